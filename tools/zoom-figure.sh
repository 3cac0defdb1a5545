#!/bin/sh
# Make the side-by-side zoom figure: Lanczos, -zoom and the original, from left to right.
# The picture is shrunk, coded, and enlarged again both ways; the figure shows one crop of it.
set -eu

if [ $# -lt 2 ] || [ $# -gt 4 ]; then
    echo "usage: $0 PICTURE FIGURE.png [WIDTH:HEIGHT:X:Y [FACTOR]]" >&2
    exit 2
fi
picture=$1
figure=$2
crop=${3:-256:256}
factor=${4:-4}
ffmpeg=${FFMPEG:-$(dirname "$0")/../build/ffmpeg}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

whole="crop=trunc(iw/$factor)*$factor:trunc(ih/$factor)*$factor:0:0,format=gbrp"

"$ffmpeg" -v error -i "$picture" -vf "$whole,scale=iw/$factor:ih/$factor:flags=bicubic" \
    -c:v fractal -crf 6 "$work/small.nut"

"$ffmpeg" -v error -y -i "$work/small.nut" -zoom "$factor" -i "$work/small.nut" -i "$picture" \
    -filter_complex "
        [0] scale=iw*$factor:ih*$factor:flags=lanczos, crop=$crop, pad=iw+4:color=white [lanczos];
        [1] crop=$crop, pad=iw+4:color=white [zoom];
        [2] $whole, crop=$crop [original];
        [lanczos][zoom][original] hstack=3, format=rgb24" \
    -frames:v 1 -update 1 -pred mixed -bitexact "$figure"
