#!/bin/bash
# Makes the pictures that zoom's networks learn from, and prints the trainer's list of them.
# usage: corpus.sh FFMPEG TRAINER PHOTOGRAPHS WORK
set -euo pipefail
trainer=$2 photographs=$3 work=$4
ffmpeg=("$1" -nostdin -v error -y)
raw=(-f rawvideo -pix_fmt gray)
side=384 # LARGE_SIDE in examples.h
sheets=9
count=0

for file in "$photographs"/*; do
    "${ffmpeg[@]}" -i "$file" -frames:v 1 -vf crop=512:512 "${raw[@]}" -
done >"$work/photographs.raw"

# Usage: originals SIZE
# Each set has its own scale, crops and drawings, or the networks would learn them by heart.
originals() {
    local place="n*37+$count*53" sheet
    "${ffmpeg[@]}" "${raw[@]}" -s 512x512 -i "$work/photographs.raw" -vf "
        scale=$1:$1:flags=lanczos+accurate_rnd,
        crop=$side:$side:'mod($place,iw-ow+1)':'mod(($place)*7,ih-oh+1)'" "${raw[@]}" -
    for ((sheet = 0; sheet < sheets; sheet++)); do
        "$trainer" draw $((count * sheets + sheet))
    done
}

# Usage: halve SIZE KERNEL CRF [PROFILE]
halve() {
    count=$((count + 1))
    local large=$work/large$count.raw small=$work/small$count.raw profile=${4:-main}

    originals "$1" >"$large"
    "${ffmpeg[@]}" "${raw[@]}" -s ${side}x$side -i "$large" \
        -vf "scale=iw/2:ih/2:flags=$2+accurate_rnd" \
        -c:v fractal -g 1 -preset fast -tune psnr -crf "$3" -profile:v "$profile" -f nut - |
        "${ffmpeg[@]}" -i - "${raw[@]}" "$small"
    # The step of a -crf, doubled in the pure profile as the decoder does.
    echo "$large $small $(awk "BEGIN { print 2 ^ (($3 - 4) / 6 + (\"$profile\" == \"pure\")) }")"
}

# Sizes above 512 stand for cameras, few of which are as sharp as a picture shrunk for the web.
halve 512 bicubic 2
halve 400 bicubic 4
halve 600 bicubic 6
halve 450 bicubic 8
halve 512 bicubic 10
halve 680 bicubic 12
halve 420 bicubic 15
halve 512 bicubic 19
halve 560 bicubic 23
halve 512 bicubic 26
halve 680 bicubic 29
halve 430 bicubic 32
halve 480 bicubic 38
halve 512 bicubic 22 pure
halve 512 area 6
halve 640 area 13
halve 440 area 23
halve 512 area 34
