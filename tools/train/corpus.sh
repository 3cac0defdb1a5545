#!/bin/bash
# Codes the corpus that the tables are trained on, and prints each stream's name and its source's.
# usage: corpus.sh FFMPEG MEDIA WORK
# MEDIA has folders of stills (photos, buildings, classic, zoom), of clips, and of grey volumes.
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

for file in "$media"/{photos,buildings}/*; do
    code "$file" yuv420p 1
    code "$file" yuv420p 1 -preset slower -maps 0
done
for file in "$media"/{photos,photos,buildings,buildings,buildings}/*; do
    code "$file" yuv420p 1 -preset slower
done
for file in "$media"/zoom/*; do
    code "$file" gbrp 1
    code "$file" gbrp 1 -preset slower
    code "$file" yuv420p 1 -profile:v pure
    code "$file" yuv420p 1 -profile:v pure -preset slower
done
for file in "$media"/classic/*; do
    code "$file" gray 1 -profile:v pure
    code "$file" gray 1 -profile:v pure -preset slower
done
for file in "$media"/clips/*; do
    code "$file" yuv420p 33
    code "$file" yuv420p 17
    code "$file" yuv420p 17 -bf 7
    code "$file" yuv420p 9 -tune zerolatency
    code "$file" yuv420p 4 -cube 4 -preset fast
    code "$file" yuv420p 3 -profile:v pure -preset veryfast
done
for file in "$media"/volumes/*; do
    code "$file" gray 40 -cube 8 -preset fast
    code "$file" gray 8 -cube 8 -profile:v pure -preset veryfast
done
