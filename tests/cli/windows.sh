#!/bin/bash
# Any part at any size: -zoom_window, -zoom_size, and factors that are not whole.
. "$(dirname "$0")/../lib.sh"

# Usage: size OPTION..., of a.frac
size() {
    probe a.frac frame=width,height "$@" | sed -n 1p | cut -d , -f 1-2
}

factors() {
    generate testsrc2=s=64x48,scale=50x33 1 -preset ultrafast a.frac
    equal "$(size -zoom 2.5) $(size -zoom 3/2) $(size -zoom 16)" "125,83 75,50 800,528"
    equal "$(size -zoom 0.5) $(size -zoom 1/16)" "25,17 3,2"
    equal "$(size -zoom_size 70x20) $(size -zoom_size 100x0)" "70,20 100,66"
    equal "$(size -zoom_size 0x11) $(size -zoom_size qcif)" "17,11 176,144"
    equal "$(size -zoom_window 10:6:4:2 -zoom 2.5)" 25,15
    equal "$(size -zoom_window 10:6:4:2 -zoom_size 0x30)" 50,30
}
check "sides round to the nearest sample, and a side of 0 keeps the shape" factors

# Usage: like_scale FILTERS OPTION...
like_scale() {
    generate mandelbrot=s=96x64:maxiter=20,scale=32:20:flags=area,scale=96:64,setsar=0,format=yuv420p 2 -crf 8 -preset ultrafast a.frac
    quiet ffmpeg "${@:2}" -i a.frac -c:v rawvideo ours.nut
    ffmpeg -i a.frac -vf "$1:flags=lanczos+accurate_rnd" -c:v rawvideo theirs.nut
    above "$(decibels ours.nut theirs.nut)" 40
}
check "-zoom 2.5 shows what the scale filter does" like_scale scale=240:160 -zoom 2.5
check "so does -zoom 0.75" like_scale scale=72:48 -zoom 0.75
check "so does a size that stretches one way and shrinks the other" \
    like_scale scale=150:50 -zoom_size 150x50
check "so does a window with a size" \
    like_scale crop=48:32:20:10,scale=132:88 -zoom_window 48:32:20:10 -zoom_size 132x0

# Usage: no_alias FACTOR
no_alias() {
    generate "nullsrc=s=192x192,format=gray,geq='128+100*sin(2.5*X)*cos(2.2*Y)'" 1 -crf 4 \
        -preset ultrafast a.frac
    ffmpeg -zoom "$1" -i a.frac -c:v rawvideo small.nut
    ffmpeg -i small.nut -vf geq=128 -c:v rawvideo grey.nut
    above "$(decibels small.nut grey.nut crop=iw-4:ih-4)" 44
}
check "a pattern too fine for -zoom 0.4 turns grey" no_alias 0.4
check "so it does at 1/16" no_alias 1/16

# Usage: equals_crop WINDOW OPTION...
equals_crop() {
    generate testsrc2=s=96x64 3 -preset ultrafast "${@:2}" a.frac
    equal "$(pictures -zoom_window "$1" -i a.frac)" "$(pictures -i a.frac -vf "crop=$1:exact=1")"
}
check "a window is the crop of the whole" equals_crop 40:22:30:18 -pix_fmt yuv420p10le
check "so it is at odd places" equals_crop 41:23:55:41 -pix_fmt yuv420p
check "so it is in cubes with alpha" equals_crop 1:7:95:3 -pix_fmt rgba -cube 4

# Usage: joins OPTION...
joins() {
    local window inputs=()
    generate mandelbrot=s=96x64,format=yuv420p 1 -preset veryfast -profile:v pure a.frac
    for window in 36:28:0:0 60:28:36:0 36:36:0:28 60:36:36:28; do
        inputs+=("$@" -zoom_window "$window" -i a.frac)
    done
    equal "$(ffmpeg "${inputs[@]}" -lavfi '[0][1]hstack[a];[2][3]hstack[b];[a][b]vstack' -f md5 -)" \
        "$(ffmpeg "$@" -i a.frac -f md5 -)"
}
check "enlarged windows join into the enlarged whole" joins -zoom 2.5
check "so they do by the maps" joins -zoom 4 -zoom_method maps
check "so they do by the fixed point" joins -zoom 4 -zoom_method stored

corner() {
    generate color=red:s=2048x1200 1 -preset ultrafast a.frac
    refuses "more than FFmpeg allows" ffmpeg -zoom 16 -i a.frac -f null -
    equal "$(size -zoom 16 -zoom_window 8:6:2040:1194)" 128,96
}
check "only the output must fit the limits" corner

keeps_shape() {
    generate testsrc2=s=64x48,setsar=4/3 1 -preset ultrafast a.frac
    ffmpeg -zoom_window 30:20:2:2 -zoom 1.5 -i a.frac -c:v rawvideo a.nut
    equal "$(probe a.nut stream=width,height,sample_aspect_ratio)" 45,30,4:3
    says "setsar=2/3" ffmpeg -zoom_size 128x48 -i a.frac -f null -
}
check "the samples keep their shape, or a warning says how to keep it" keeps_shape

turned() {
    generate testsrc2=s=64x48 1 -preset ultrafast -pix_fmt gray -c:v fractal upright.mov
    ffmpeg -display_rotation 90 -i upright.mov -c copy turned.mov
    equal "$(pictures -zoom_window 20:10:4:6 -zoom 1.5 -i turned.mov)" \
        "$(pictures -zoom_window 20:10:4:6 -zoom 1.5 -i upright.mov -vf transpose=cclock)"
}
check "a window is taken before rotation" turned

# ffmpeg cannot be told to write cropping, so Matroska's DisplayUnit becomes a PixelCropLeft of 8.
cropped() {
    generate testsrc2=s=64x48,setsar=0 1 -c:v fractal -preset ultrafast -write_crc32 0 whole.mkv
    python3 -c '
import sys
data = sys.stdin.buffer.read()
sys.stdout.buffer.write(data.replace(bytes.fromhex("54b28104"), bytes.fromhex("54cc8108"), 1))
' <whole.mkv >cropped.mkv
    equal "$(pictures -i cropped.mkv)" "$(pictures -i whole.mkv -vf crop=56:48:8:0)"
    equal "$(pictures -zoom 2.5 -i cropped.mkv)" \
        "$(pictures -zoom 2.5 -i whole.mkv -vf crop=140:120:20:0)"
    equal "$(pictures -zoom_size 28x0 -i cropped.mkv)" \
        "$(pictures -zoom_size 28x0 -zoom_window 56:48:8:0 -i whole.mkv)"
    equal "$(pictures -zoom_window 20:10:4:6 -i cropped.mkv)" \
        "$(pictures -zoom_window 20:10:4:6 -i whole.mkv)"
}
check "a container's cropping is scaled too, and gives way to a window" cropped

copies() {
    generate testsrc2=s=64x48 2 -preset ultrafast a.frac
    ffmpeg -i a.frac -c copy -bitexact plain.avi
    ffmpeg -zoom_window 20:10:4:6 -zoom_size 50x50 -i a.frac -c copy -bitexact zoomed.avi
    cmp plain.avi zoomed.avi
}
check "-c copy takes no notice of a window or a size" copies

# Usage: refused MESSAGE OPTION...
refused() {
    generate testsrc2=s=96x48 1 -preset ultrafast a.frac
    refuses "$1" ffmpeg "${@:2}" -i a.frac -f null -
}
check "a window past the edge is refused" \
    refused "outside the picture of 96x48" -zoom_window 10:10:90:0
check "a window of three numbers is refused" refused WIDTH:HEIGHT:X:Y -zoom_window 10:10:0
check "an empty window is refused" refused "sides above 0" -zoom_window 0:10:0:0
check "a size of 0x0 is refused" refused WIDTHxHEIGHT -zoom_size 0x0
check "a size with a factor is refused" refused "only one of them" -zoom_size 9x9 -zoom 2
check "a window with -lowres is refused" refused "only one of them" -zoom_window 8:8:0:0 -lowres 1
