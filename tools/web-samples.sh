#!/bin/sh
# Make the viewer's samples in web/samples/, from Kodak's kodim23 and a generated clip.
set -eu

if [ $# != 2 ]; then
    echo "usage: $0 FFMPEG kodim23.png" >&2
    exit 2
fi
ffmpeg=$1
picture=$2
samples=$(dirname "$0")/../web/samples

encode() {
    "$ffmpeg" -nostdin -y -v warning "$@"
}

encode -i "$picture" -crf 22 "$samples/photo.frac"
encode -i "$picture" -preset slow -crf 23 -profile:v pure "$samples/maps-alone.frac"
encode -f lavfi -i mandelbrot=s=320x180:start_scale=0.6:end_scale=0.1:end_pts=50:maxiter=256 \
    -frames:v 50 -pix_fmt yuv420p -g 25 -crf 34 "$samples/clip.frac"
