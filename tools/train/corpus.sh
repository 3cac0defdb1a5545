#!/bin/bash
# Codes the corpus that the tables are trained on, and prints each stream's name and its source's.
# usage: corpus.sh FFMPEG MEDIA WORK
# MEDIA has the folders training and training-large (stills), clips, and volumes (grey).
set -euo pipefail
ffmpeg=$1 media=$2 work=$3
count=0

# code FILE FILTERS FRAMES OPTION...
code() {
    local name=$work/$((count += 1))
    local crfs=(20 34 27 41 24 31 38 16 29 36 22)

    "$ffmpeg" -nostdin -v error -y -i "$1" -an -frames:v "$3" -fps_mode passthrough -vf "$2" \
        -c:v rawvideo "$name.source.nut"
    "$ffmpeg" -nostdin -v error -y -i "$name.source.nut" -c:v fractal -crf "${crfs[count % 11]}" \
        "${@:4}" "$name.nut"
    echo "$name.nut $name.source.nut"
}

# Each still is coded in several ways, by turns.
turn=0
formats=(gbrp yuv420p gbrp)
for file in "$media"/training/*; do
    turn=$((turn + 1))
    code "$file" "format=${formats[turn % 3]}" 1
    code "$file" "hflip,format=${formats[(turn + 1) % 3]}" 1 -tune psnr
    case $((turn % 10)) in
    0 | 4 | 6) code "$file" vflip,format=gbrp 1 -tune psnr -preset slow ;;
    1) code "$file" format=yuv420p 1 -tune psnr -profile:v pure ;;
    2) code "$file" vflip,format=gray 1 -tune psnr ;;
    3 | 8) code "$file" format=gbrp 1 -profile:v pure ;;
    5) code "$file" format=gray 1 -tune psnr -profile:v pure -preset slow ;;
    esac
done
for file in "$media"/training-large/*; do
    turn=$((turn + 1))
    code "$file" "format=${formats[turn % 3]}" 1
    code "$file" crop=iw/2:ih/2,hflip,format=gbrp 1 -tune psnr
    code "$file" scale=iw/2:ih/2:flags=lanczos,format=gbrp 1 -tune psnr
    code "$file" scale=iw/3:ih/3:flags=lanczos,hflip,format=gbrp 1 -tune psnr -preset slow
done

# Real clips are few, so more are made of stills: a part of the picture moves in front of the rest.
for file in "$media"/training-large/*; do
    turn=$((turn + 1))
    speed=$((turn % 4))
    scene="scale=1200:800,loop=-1:1,split[a][b];[a]rotate=n*$speed/1500,crop=960:600:30+n*$speed:60+n/2[a];
           [b]hflip,rotate=-n/150,crop=360:300[b];[a][b]overlay=60+n*(2+$speed):120+30*sin(n/7),
           scale=480:300,format=yuv420p,noise=alls=$((turn % 3 * 2)):allf=t"
    code "$file" "$scene" 33
    code "$file" "$scene,hflip" 33 -tune psnr
done
for file in "$media"/clips/*; do
    code "$file" format=yuv420p 33
    code "$file" hflip,format=yuv420p 33 -tune psnr
    code "$file" reverse,format=yuv420p 17 -tune psnr -preset slow
    code "$file" vflip,format=yuv420p 17 -bf 7
    code "$file" transpose,format=yuv420p 25 -bf 3 -tune psnr
    code "$file" format=yuv420p 9 -tune zerolatency
    code "$file" format=yuv420p 16 -cube 16
    code "$file" format=yuv420p 8 -cube 8 -tune psnr -preset fast
    code "$file" format=yuv420p 17 -profile:v pure -crf 33
    code "$file" format=yuv420p 4 -cube 4 -profile:v pure -crf 36
done
for file in "$media"/volumes/*; do
    code "$file" format=gray 96 -cube 16 -tune psnr
    code "$file" format=gray 96 -cube 16 -tune psnr -crf 19
    code "$file" format=gray 48 -cube 16 -crf 27
    code "$file" format=gray 16 -cube 8 -preset slower
    code "$file" format=gray 8 -cube 8 -profile:v pure
done
