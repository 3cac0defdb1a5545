#!/bin/bash
# Codes the corpus that the tables are trained on, and prints each stream's name and its source's.
# usage: corpus.sh FFMPEG MEDIA WORK
# MEDIA has the folders training (stills), clips, and volumes (grey).
set -euo pipefail
ffmpeg=$1 media=$2 work=$3
count=0

# code FILE PIXEL_FORMAT FRAMES OPTION...
code() {
    local name=$work/$((count += 1))
    local crfs=(20 34 27 41 24 31 38)

    "$ffmpeg" -nostdin -v error -y -i "$1" -an -frames:v "$3" -fps_mode passthrough -pix_fmt "$2" \
        -c:v rawvideo "$name.source.nut"
    "$ffmpeg" -nostdin -v error -y -i "$name.source.nut" -c:v fractal -crf "${crfs[count % 7]}" \
        "${@:4}" "$name.nut"
    echo "$name.nut $name.source.nut"
}

# Each still is coded in one or two ways, by turns.
turn=0
formats=(gbrp yuv420p gbrp)
tunes=(visual psnr)
for file in "$media"/training/*; do
    turn=$((turn + 1))
    code "$file" "${formats[turn % 3]}" 1 -tune "${tunes[turn % 2]}"
    case $((turn % 10)) in
    0 | 6) code "$file" "${formats[turn % 3]}" 1 -tune psnr -preset slower ;;
    1) code "$file" yuv420p 1 -tune psnr -profile:v pure ;;
    3 | 8) code "$file" gbrp 1 -profile:v pure ;;
    5) code "$file" gray 1 -tune psnr -profile:v pure -preset slow ;;
    esac
done
for file in "$media"/clips/*; do
    code "$file" yuv420p 33
    code "$file" yuv420p 17
    code "$file" yuv420p 17 -bf 7
    code "$file" yuv420p 9 -tune zerolatency
    code "$file" yuv420p 16 -cube 16
    code "$file" yuv420p 8 -cube 8 -tune psnr -preset fast
    code "$file" yuv420p 17 -profile:v pure -crf 33
    code "$file" yuv420p 4 -cube 4 -profile:v pure -crf 36
done
for file in "$media"/volumes/*; do
    code "$file" gray 96 -cube 16 -tune psnr
    code "$file" gray 96 -cube 16 -tune psnr -crf 19
    code "$file" gray 48 -cube 16 -crf 27
    code "$file" gray 16 -cube 8 -preset slower
    code "$file" gray 8 -cube 8 -profile:v pure
done
