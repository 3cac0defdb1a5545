#!/bin/bash
# Makes the figure of crops at equal size: the source, this codec, AVIF and JPEG XL, from left to
# right. It needs avifenc, avifdec, cjxl and djxl, and prints the three sizes.
set -euo pipefail

if [ $# != 4 ]; then
    echo "usage: $0 PICTURE FIGURE.png WIDTH:HEIGHT:X:Y CRF" >&2
    exit 2
fi
ffmpeg=${FFMPEG:-$(dirname "$0")/../build/ffmpeg}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

avif() {
    avifenc -q "$1" "$work/source.png" "$work/avif.avif"
}

jxl() {
    cjxl -d "$(((2500 - 25 * $1) / 100)).$(printf %02d $(((2500 - 25 * $1) % 100)))" \
        "$work/source.png" "$work/jxl.jxl"
}

# Usage: match CODEC
# Leaves the codec's smallest file that is no smaller than ours.
match() {
    local low=0 high=99 middle
    while ((low < high)); do
        middle=$(((low + high) / 2))
        "$1" "$middle" >/dev/null 2>&1
        if (($(wc -c <"$work/$1.$1") < size)); then low=$((middle + 1)); else high=$middle; fi
    done
    "$1" "$low" >/dev/null 2>&1
    echo "$1: $(wc -c <"$work/$1.$1") bytes"
}

"$ffmpeg" -v error -i "$1" -pix_fmt rgb24 "$work/source.ppm"
"$ffmpeg" -v error -i "$work/source.ppm" "$work/source.png"
"$ffmpeg" -v error -i "$work/source.png" -crf "$4" "$work/ours.frac"
size=$(wc -c <"$work/ours.frac")
echo "fractal: $size bytes"
match avif
match jxl
avifdec -d 8 "$work/avif.avif" "$work/avif.png" >/dev/null
djxl "$work/jxl.jxl" "$work/jxl.png" 2>/dev/null

cut="format=rgb24, crop=$3, scale=iw*2:ih*2:flags=neighbor"
"$ffmpeg" -v error -y -i "$work/source.png" -i "$work/ours.frac" -i "$work/avif.png" \
    -i "$work/jxl.png" -filter_complex "
        [0] $cut, pad=iw+4:color=white [a]; [1] $cut, pad=iw+4:color=white [b];
        [2] $cut, pad=iw+4:color=white [c]; [3] $cut [d]; [a][b][c][d] hstack=4" \
    -frames:v 1 -update 1 -pred mixed -bitexact "$2"
