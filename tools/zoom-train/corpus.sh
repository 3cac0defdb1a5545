#!/bin/bash
# Makes the pictures that zoom's networks learn from, and prints the trainer's list of them.
# Every tenth photograph is held out, and only measured on.
# usage: corpus.sh FFMPEG TRAINER WORK FOLDER...
set -euo pipefail
trainer=$2 work=$3
ffmpeg=("$1" -nostdin -v error -y)
raw=(-f rawvideo -pix_fmt gray)
side=384 # LARGE_SIDE in examples.h
sheets=9
count=0
shift 3

rm -f "$work/learn.ppm" "$work/test.ppm"
for folder; do
    for file in "$folder"/*; do
        count=$((count + 1)) use=learn
        ((count % 10 != 5)) || use="test"
        "${ffmpeg[@]}" -i "$file" -frames:v 1 -c:v ppm -pix_fmt rgb24 -f image2pipe - >>"$work/$use.ppm"
    done
done
count=0

# Usage: originals learn|test
# Each set to learn from has its own crops and drawings.
originals() {
    local sheet
    if [ "$1" = test ]; then
        "$trainer" cut 0 <"$work/test.ppm"
        return
    fi
    "$trainer" cut $count <"$work/learn.ppm"
    for ((sheet = 0; sheet < sheets; sheet++)); do
        "$trainer" draw $((count * sheets + sheet))
    done
}

# Usage: halve learn|test KERNEL CRF [psnr|visual]
# At a CRF of 0 the halves are not coded.
halve() {
    count=$((count + 1))
    local large=$work/large$count.raw small=$work/small$count.raw
    local tune=${4:-psnr} factor=1
    local coder=(fractal -g 1 -preset fast -crf "$3" -tune "$tune")

    # The factor on the step is that of ff_fractal_zoom_noise().
    [ "$tune" = psnr ] || factor=3
    [ "$3" != 0 ] || coder=(rawvideo)
    originals "$1" >"$large"
    "${ffmpeg[@]}" "${raw[@]}" -s ${side}x$side -i "$large" -threads 1 \
        -vf "scale=iw/2:ih/2:flags=$2+accurate_rnd" -c:v "${coder[@]}" -f nut - |
        "${ffmpeg[@]}" -i - "${raw[@]}" "$small"
    echo "$1 $large $small $(awk "BEGIN { print $factor * 2 ^ (($3 - 4) / 6) }")"
}

for crf in 0 0 0 0 0 0 4 5 6 6 7 8 9 10 12 14 16 21 28 35; do
    halve learn bicubic $crf
done
halve learn bicubic 24 visual
for crf in 0 0 23; do
    halve learn area $crf
done

halve test bicubic 6
halve test area 6
halve test bicubic 28
