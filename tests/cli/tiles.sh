#!/bin/bash
# A window decodes only some of a picture's tiles, and must not show it.
. "$(dirname "$0")/../lib.sh"

alpha="format=gbrap,geq=r='r(X,Y)':g='g(X,Y)':b='b(X,Y)':a='clip(400*sin((X+Y)/9),0,255)'"

# Usage: encode SIZE TILES FRAMES FORMAT OPTION...
# The grain keeps it from being taken for a drawing, which would get larger tiles.
encode() {
    local filters=scale=$1,noise=alls=12
    case $4 in yuva* | gbrap*) filters+=,$alpha ;; esac
    generate "mandelbrot=s=160x120:maxiter=40:end_pts=40,format=yuv444p,$filters,format=$4" "$3" \
        -crf 30 "${@:5}" a.frac
    "$build/fractalinfo" a.frac >report
    grep -q " tiles=$2\( \|$\)" report
}

# Usage: equal_crops WINDOW...
equal_crops() {
    local window
    ffmpeg -i a.frac -c:v rawvideo whole.nut
    for window; do
        equal "$(pictures -zoom_window "$window" -i a.frac)" \
            "$(pictures -i whole.nut -vf "crop=$window:exact=1")" || fail "in the window $window"
    done
}

# Usage: across FRAMES FORMAT OPTION...
# Tiles end at 384 and 768. Windows lie within one, up to an edge, near it, and over it.
across() {
    encode 1160x40 3 "$@"
    equal_crops 100:20:520:10 384:40:384:0 40:40:344:0 300:30:426:2 21:9:758:30 16:16:1144:24
}
for format in gray yuv420p yuv422p10le yuv444p gbrp yuva420p gbrap16le; do
    check "windows of $format are crops" across 1 $format
done
check "so they are at a slow preset" across 1 yuv420p -preset slower
check "so they are in pure" across 1 yuv420p -profile:v pure
check "so they are in cubes" across 5 yuv420p -cube 4 -preset veryfast
check "so they are in the frames after a key frame" across 5 yuv420p -g 4 -preset veryfast

# Usage: down FORMAT OPTION...
down() {
    encode 40x1160 3 1 "$@"
    equal_crops 20:100:10:520 40:384:0:384 40:40:0:344 30:300:2:426 9:21:30:758
}
check "windows of a tall picture are crops" down yuva420p
check "so they are at a slow preset" down yuv422p -preset slower

# Usage: joins OPTION...
joins() {
    local window inputs=()
    for window in 60:60:324:324 24:60:384:324 60:24:324:384 24:24:384:384; do
        inputs+=("$@" -zoom_window "$window" -i a.frac)
    done
    equal "$(ffmpeg "${inputs[@]}" -lavfi '[0][1]hstack[a];[2][3]hstack[b];[a][b]vstack' -f md5 -)" \
        "$(ffmpeg "$@" -zoom_window 84:84:324:324 -i a.frac -f md5 -)"
}

# Usage: corner OPTION...
# Four of the tiles meet at 384, 384.
corner() {
    encode 1160x648 6 1 yuv420p -preset veryfast "$@"
    equal_crops 100:100:500:100 384:264:384:384 30:30:370:370 60:60:770:386 8:8:376:376
    joins -zoom 2.5
    joins -zoom 2 -zoom_method maps
    joins -zoom 4 -zoom_method stored
}
check "windows at the corners of tiles are crops, and join when enlarged" corner
check "so they do in pure" corner -profile:v pure

# Usage: enlarged FRAMES OPTION...
enlarged() {
    local window inputs=()
    encode 1160x24 3 "$1" yuv420p "${@:2}"
    for window in 384:24:0:0 116:24:384:0 200:24:500:0 460:24:700:0; do
        inputs+=(-zoom 2 -zoom_window "$window" -i a.frac)
    done
    equal "$(ffmpeg "${inputs[@]}" -lavfi hstack=4 -f md5 -)" "$(ffmpeg -zoom 2 -i a.frac -f md5 -)"
}
check "enlarged windows join into the enlarged whole" enlarged 1 -preset slower
check "so they do in video" enlarged 3 -preset veryfast

# Usage: drawing GRAPH TILES
drawing() {
    generate "$1,format=gray" 1 -preset veryfast -overviews 0 a.frac
    "$build/fractalinfo" a.frac >report
    grep -q " tiles=$2\( \|$\)" report
    equal_crops 100:100:850:500
}
"$top/tests/drawn-png.py" text 300x200 3 >"$scratch/text.png"
"$top/tests/drawn-png.py" noise 360x240 8 >"$scratch/patches.png"
patches="movie=$scratch/patches.png,scale=1800:1200:flags=neighbor"
check "a large drawing is cut into tiles" drawing "$patches" 2
check "not if it is mostly blank" drawing "$patches,crop=900:600,pad=1800:1200:400:300" 1
check "nor if its shapes repeat all over" drawing "movie=$scratch/text.png,loop=35:1,tile=6x6" 1
