#!/bin/bash
# Makes the pictures that zoom's networks learn from, and prints the trainer's list of them.
# usage: corpus.sh FFMPEG TRAINER PHOTOGRAPHS WORK
set -euo pipefail
trainer=$2 photographs=$3 work=$4
ffmpeg=("$1" -nostdin -v error -y)
raw=(-f rawvideo -pix_fmt gray)
count=0

{
    for file in "$photographs"/*; do
        "${ffmpeg[@]}" -i "$file" -frames:v 1 -vf crop=512:512 "${raw[@]}" -
    done
    for seed in {1..9}; do
        "$trainer" draw "$seed"
    done
} >"$work/sharp.raw"

# Few cameras are as sharp as a photograph that was shrunk for the web.
"${ffmpeg[@]}" "${raw[@]}" -s 512x512 -i "$work/sharp.raw" \
    -vf crop=384:384,scale=512:512:flags=lanczos+accurate_rnd "${raw[@]}" "$work/soft.raw"

# Usage: halve ORIGINALS KERNEL CRF [PROFILE]
halve() {
    local large=$work/$1.raw small=$work/small$((count += 1)).raw profile=${4:-main}

    "${ffmpeg[@]}" "${raw[@]}" -s 512x512 -i "$large" -vf "scale=256:256:flags=$2+accurate_rnd" \
        -c:v fractal -threads 1 -g 1 -preset fast -crf "$3" -profile:v "$profile" -f nut - |
        "${ffmpeg[@]}" -i - "${raw[@]}" "$small"
    # The step of a -crf, doubled in the pure profile as the decoder does.
    echo "$large $small $(awk "BEGIN { print 2 ^ (($3 - 4) / 6 + (\"$profile\" == \"pure\")) }")"
}

halve sharp bicubic 2
halve sharp bicubic 10
halve sharp bicubic 19
halve sharp bicubic 26
halve sharp bicubic 32
halve sharp bicubic 22 pure
halve sharp area 6
halve sharp area 23
halve sharp area 38
halve soft bicubic 6
halve soft bicubic 29
halve soft area 13
