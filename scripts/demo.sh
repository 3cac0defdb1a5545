#!/bin/sh
# Usage: demo.sh BUILD
# Codes a generated picture and a clip, and decodes them at 1x and 2x.
set -eu

build=$(cd "$1" && pwd)
mkdir -p "$build/demo"
cd "$build/demo"

ffmpeg() {
    "$build/ffmpeg" -nostdin -hide_banner -nostats -y -v error "$@"
}

# Usage: psnr FILE REFERENCE
psnr() {
    ffmpeg -v info -i "$1" -i "$2" -lavfi psnr -f null - 2>&1 |
        sed -E -n 's/.*PSNR.* average:([0-9]*\.[0-9][0-9]|inf).*/\1/p'
}

# Usage: show NAME EXTENSION OPTION...
# Codes a half-size copy of NAME-large, so that the 2x decode has a truth to be measured against.
show() {
    name=$1
    type=$2
    shift 2
    ffmpeg "$@" "$name-large.$type"
    ffmpeg -i "$name-large.$type" -vf scale=iw/2:ih/2 "$name.$type"
    ffmpeg -i "$name.$type" -c:v fractal -crf 28 "$name.frac"
    ffmpeg -i "$name.frac" "$name-1x.$type"
    ffmpeg -zoom 2 -i "$name.frac" "$name-2x.$type"
    printf '%-12s %9d bytes, as .frac %7d; PSNR %s dB at 1x, %s dB at 2x\n' "$name.$type" \
        "$(wc -c <"$name.$type")" "$(wc -c <"$name.frac")" \
        "$(psnr "$name-1x.$type" "$name.$type")" "$(psnr "$name-2x.$type" "$name-large.$type")"
}

# Few iterations keep the set's outline wider than a pixel, as a photograph's edges are.
show picture png -f lavfi -i mandelbrot=s=1280x960:maxiter=24:inner=black -frames:v 1 -pix_fmt rgb24
show clip y4m -f lavfi -i testsrc2=s=704x576:d=1 -pix_fmt yuv420p

echo "The files are in $PWD: compare picture.png, picture-1x.png and picture-2x.png."
[ ! -x "$build/ffplay" ] || echo "To play the clip: $build/ffplay -zoom 2 $PWD/clip.frac"
