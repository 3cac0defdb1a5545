#!/bin/bash
# Each kind of work that threads share, on the least input that lets them overlap. Results must not
# depend on the threads. It is quick enough for CI to run it under TSan.
. "$(dirname "$0")/../lib.sh"

# Usage: panning WIDTH:HEIGHT
panning() {
    echo "mandelbrot=s=704x208:maxiter=60,trim=end_frame=1,loop=-1:1,crop=$1:3*n:n,noise=alls=5"
}

# Usage: same_on_threads GRAPH FRAMES OPTION...
same_on_threads() {
    generate "$1" "$2" -c:v rawvideo -pix_fmt yuv420p source.nut
    ffmpeg -i source.nut "${@:3}" -threads 1 one.frac
    ffmpeg -i source.nut "${@:3}" -threads 4 four.frac
    cmp one.frac four.frac
    equal "$(pictures -threads 4 -i one.frac)" "$(pictures -threads 1 -i one.frac)"
    above "$(decibels source.nut one.frac format=yuv420p)" 24
}

"$top/tests/drawn-png.py" text 260x200 3 >"$scratch/text.png"
scrolling="movie=$scratch/text.png,loop=-1:1,setpts=N,crop=260:136:0:7*n"

check "a still's wavefront" same_on_threads "$(panning 260:136)" 1
check "one with exact prices" same_on_threads "$(panning 200:72)" 1 -preset slow
check "tiles, with alpha" same_on_threads "$(panning 648:72)" 2 -preset veryfast -pix_fmt yuva420p
check "motion and hidden frames" same_on_threads "$(panning 260:136)" 9 -crf 30
check "B-frames side by side, with grain" same_on_threads "$(panning 136:136),noise=c0s=9:c0f=t" 18 -preset fast
check "a bit rate" same_on_threads "$(panning 200:72)" 6 -preset veryfast -b:v 300k -tune zerolatency
check "a screen" same_on_threads "$scrolling" 3
check "a drawing's wavefront" same_on_threads "movie=$scratch/text.png,loop=5:1,tile=3x2" 1
check "the pure profile" same_on_threads "$(panning 648:24)" 2 -profile:v pure -preset veryfast
check "cubes" same_on_threads "$(panning 200:72)" 8 -cube 8 -crf 30
check "exact pictures" same_on_threads "$(panning 648:24)" 2 -lossless 1

# Usage: decodes_alike OPTION...
decodes_alike() {
    generate "$(panning 648:72)" 2 -preset ultrafast a.frac
    equal "$(pictures -threads 4 "$@" -i a.frac)" "$(pictures -threads 1 "$@" -i a.frac)"
}
check "zoom" decodes_alike -zoom 2 -zoom_detail 1
check "a window, by maps" decodes_alike -zoom 2 -zoom_window 200:72:300:0 -zoom_method maps
check "a smaller size" decodes_alike -lowres 1
