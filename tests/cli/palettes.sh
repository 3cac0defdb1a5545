#!/bin/bash
# Lossless pictures that came from a palette are exact, and no larger than their PNG or GIF.
. "$(dirname "$0")/../lib.sh"

# Usage: photo SIZE
# Prints a graph of soft shapes in many colours, with grain, that drift from frame to frame.
photo() {
    local wave="128+70*sin((X+2*N)/17+3*sin(Y/23))"
    echo "nullsrc=s=$1,format=gbrp,geq=r='$wave':g='$wave+30*sin(Y/9)':b='120+90*cos(X*Y/1900)'," \
        "noise=alls=9:all_seed=1"
}

# Usage: reduce GRAPH FRAMES PALETTEGEN_OPTIONS PALETTEUSE_OPTIONS OUTPUT
reduce() {
    generate "$1,trim=end_frame=$2,split[a][b];[a]palettegen=$3[p];[b][p]paletteuse=$4" "$2" \
        -compression_level 9 "$5" 2>/dev/null
}

# Usage: beats SOURCE PERCENT [OPTION...]
beats() {
    quiet ffmpeg -i "$1" -lossless 1 "${@:3}" a.frac
    equal "$(pictures -i a.frac -pix_fmt rgba)" "$(pictures -i "$1" -pix_fmt rgba)"
    above $(($(wc -c <"$1") * $2 / 100)) "$(wc -c <a.frac)"
}

# Usage: still COLOURS DITHER [FILTERS]
still() {
    reduce "$(photo 128x96)${3:+,$3}" 1 "max_colors=$1" "dither=$2" a.png
    beats a.png 80
}
for dither in none floyd_steinberg bayer; do
    for colours in 4 32 256; do
        check "$colours colours, dither $dither" still $colours $dither
    done
done
check "a grey palette" still 24 sierra2_4a format=gray,format=rgb24
check "a palette with a clear colour" still 256 sierra2_4a \
    "format=gbrap,geq=r='r(X,Y)':g='g(X,Y)':b='b(X,Y)':a='255*lt(hypot(X-64,Y-48),55)'"

any_form() {
    still 256 sierra2_4a
    for format in rgb24 bgra; do
        beats a.png 80 -pix_fmt $format
    done
    for preset in ultrafast veryslow; do
        beats a.png 80 -preset $preset
    done
}
check "as RGB or BGRA too, and at any preset" any_form

tiles() {
    reduce "$(photo 8300x12)" 1 max_colors=256 dither=sierra2_4a a.png
    beats a.png 90
    equal "$(pictures -zoom_window 40:5:8201:3 -i a.frac -pix_fmt rgba)" \
        "$(pictures -i a.png -vf format=rgba,crop=40:5:8201:3)"
}
check "a picture of several tiles, and a window of it" tiles

noise() {
    python3 -c "import random, sys; random.seed(1)
indices = bytes(random.getrandbits(8) for _ in range(128 * 128))
palette = bytes(random.getrandbits(8) if i % 4 < 3 else 255 for i in range(1024))
sys.stdout.buffer.write(indices + palette)" >a.raw
    ffmpeg -f rawvideo -pix_fmt pal8 -s 128x128 -i a.raw a.png
    beats a.png 100
}
check "random indices" noise

bounded() {
    reduce "$(photo 64x48)" 4 max_colors=200 dither=none a%d.png
    for bound in 1 24; do
        quiet ffmpeg -i a%d.png -max_error $bound a.frac
        ffmpeg -i a.frac -pix_fmt rgb24 -f rawvideo back.raw
        ffmpeg -i a%d.png -pix_fmt rgb24 -f rawvideo a.raw
        python3 -c "
a, b = (open(name, 'rb').read() for name in ('a.raw', 'back.raw'))
assert len(a) == len(b) and max(abs(x - y) for x, y in zip(a, b)) <= $bound"
    done
}
check "-max_error keeps its bound, whichever coding is smaller" bounded

# Usage: animation PALETTEGEN_OPTIONS PALETTEUSE_OPTIONS
animation() {
    reduce "$(photo 64x48)" 5 "$1" "$2" a.gif
    beats a.gif 80
    beats a.gif 80 -cube 4
}
# Usage: key_frames [OPTION...]
key_frames() {
    quiet ffmpeg -i a%d.png -vf loop=-1:2,setpts=N -frames:v 260 -lossless 1 "$@" a.frac
    probe a.frac packet=flags | grep -c K
}

at_rest() {
    reduce "$(photo 64x48),trim=end_frame=1,loop=1:1,setpts=N/25/TB" 2 max_colors=64 dither=bayer a%d.png
    equal "$(key_frames)" 1
    equal "$(key_frames -g 250)" 2
}
check "a long animation at rest gets no periodic key frame, unless -g asks" at_rest

if ffmpeg -encoders | grep ' gif ' >/dev/null; then
    check "a GIF with one palette" animation stats_mode=full dither=bayer
    check "a GIF with a palette for each frame" animation stats_mode=single new=1
else
    skip "animated GIFs" "this build has no GIF"
fi
