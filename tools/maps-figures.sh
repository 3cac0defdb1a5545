#!/bin/bash
# Makes the figures of doc/maps.md from one crop of a picture.
set -eu

if [ $# != 3 ]; then
    echo "usage: $0 PICTURE FOLDER WIDTH:HEIGHT:X:Y" >&2
    exit 2
fi
build=${BUILD:-$(dirname "$0")/../build}
ffmpeg=("$build/ffmpeg" -nostdin -v error -y)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for profile in main pure; do
    "${ffmpeg[@]}" -i "$1" -vf "crop=$3" -profile:v $profile -crf 28 "$work/$profile.frac"
    "$build/fractalinfo" --scale 2 --maps "$work/ranges-$profile.png" "$work/$profile.frac" >/dev/null
    "$build/fractalinfo" --iteration "$work/rounds-$profile.png" "$work/$profile.frac" >/dev/null
done
"${ffmpeg[@]}" -i "$work/ranges-pure.png" -i "$work/ranges-main.png" \
    -lavfi '[0]pad=iw+4:color=white[pure];[pure][1]hstack' -update 1 -pred mixed -bitexact "$2/maps-ranges.png"
"${ffmpeg[@]}" -i "$work/rounds-pure.png" -pix_fmt gray -update 1 -pred mixed -bitexact "$2/maps-rounds.png"
