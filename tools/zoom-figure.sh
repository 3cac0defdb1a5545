#!/bin/bash
# Make a side-by-side zoom figure: Lanczos, -zoom and the original, from left to right.
# The picture is shrunk, coded, and enlarged again; the figure shows one crop of it.
# $METHODS names the values of -zoom_method to show, and $ENCODE the encoder's options.
set -eu

if [ $# -lt 2 ] || [ $# -gt 4 ]; then
    echo "usage: $0 PICTURE FIGURE.png [WIDTH:HEIGHT:X:Y [FACTOR]]" >&2
    exit 2
fi
picture=$1
figure=$2
crop=${3:-256:256}
factor=${4:-4}
ffmpeg=("${FFMPEG:-$(dirname "$0")/../build/ffmpeg}" -nostdin -v error -y)
read -r -a encode <<<"${ENCODE:--crf 6}"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

whole="crop=trunc(iw/$factor)*$factor:trunc(ih/$factor)*$factor:0:0,format=gbrp"
panels=0

# Usage: panel FILTERS INPUT-OPTION...
panel() {
    panels=$((panels + 1))
    "${ffmpeg[@]}" "${@:2}" -vf "$1,crop=$crop" -frames:v 1 -update 1 "$work/$panels.ppm"
}

"${ffmpeg[@]}" -i "$picture" -vf "$whole,scale=iw/$factor:ih/$factor:flags=bicubic" \
    -c:v fractal "${encode[@]}" "$work/small.nut"

panel "scale=iw*$factor:ih*$factor:flags=lanczos" -i "$work/small.nut"
for method in ${METHODS:-detail}; do
    panel null -zoom "$factor" -zoom_method "$method" -i "$work/small.nut"
done
panel "$whole" -i "$picture"

"${ffmpeg[@]}" -i "$work/%d.ppm" -vf "tile=${panels}x1:padding=4:color=white,format=rgb24" \
    -frames:v 1 -update 1 -pred mixed -bitexact "$figure"
