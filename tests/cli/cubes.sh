#!/bin/bash
# Groups of 3D blocks: straight where all changes in its place, and bridged where it moves.
. "$(dirname "$0")/../lib.sh"

codec=(-c:v fractal -preset veryfast -tune psnr -threads 1 -cube 16)
pan="mandelbrot=s=256x192:maxiter=80,noise=alls=12,format=yuv420p,trim=end_frame=1,loop=-1:1"
pan+=",setpts=N/25/TB,crop=128:96:4*n:2*n"
volume="nullsrc=s=96x96,format=gray,geq='128+50*sin(X/3)*sin(Y/5)*cos(N/9)+40*sin(X*Y/90)*sin(N/12)'"

# Usage: kinds GRAPH TYPES OPTION...
kinds() {
    generate "$1" ${#2} -c:v rawvideo source.nut
    quiet ffmpeg -i source.nut "${codec[@]}" "${@:3}" a.nut
    equal "$(probe a.nut frame=pict_type | tr -d ',\n')" "$2"
    above "$(decibels a.nut source.nut)" 36
}
check "a pan is bridged" kinds "$pan" IBBBBPBBBBPBBBBP
check "a short group has its anchors spread evenly" kinds "$pan" IBBPBBBP
check "a volume is straight" kinds "$volume" IPPPPPPPPPPPPPPP -crf 16
check "so is a pan with a target for its quality" kinds "$pan" IPPPPPPP -target_psnr 38

bridges_pay() {
    kinds "$pan" IBBBBPBBBBPBBBBP
    ffmpeg -i source.nut "${codec[@]}" -target_psnr "$(decibels a.nut source.nut)" straight.nut
    above "$(wc -c <straight.nut)" $((2 * $(wc -c <a.nut)))
}
check "bridges take less than half of what straight boxes do on a pan" bridges_pay

deep_boxes() {
    kinds "$pan" IBBBBP
    "$build/fractalinfo" --json a.nut >info
    equal "$(grep -o '"group_size": *6' info | wc -l)" 6
    equal "$(probe a.nut packet=size | tail -n +2 | sort -u)" 1
}
check "a bridged group is all in its key packet" deep_boxes

# Usage: sees_each_frame OPTION...
sees_each_frame() {
    kinds "$pan" IBBBBPBBBBP
    ffmpeg "$@" -i a.nut -vf scale=32:24:flags=area -c:v rawvideo small.nut
    ffmpeg -i source.nut -vf scale=32:24:flags=area -c:v rawvideo expected.nut
    above "$(decibels small.nut expected.nut)" 36
}
check "-lowres shows each frame of a bridged group" sees_each_frame -lowres 2
check "so does -zoom" sees_each_frame -zoom 1.5

# A frame of the pan has 18432 samples.
refuses_large_groups() {
    kinds "$pan" IBBPBBBP
    refuses "A group has 8 frames of 128x96" ffmpeg -max_samples 147455 -i a.nut -f null -
    quiet ffmpeg -max_samples 147456 -i a.nut -f null -
    quiet ffmpeg -max_samples 1 -i a.nut -c copy copy.nut
}
check "a group past -max_samples is refused, but can be copied" refuses_large_groups

refuses_by_default() {
    "$top/tests/large-group.py" >a.frac
    refuses "more than the limit of 400000000" ffmpeg -zoom_size 128x0 -i a.frac -f null -
}
check "by default, so are 16 frames of 4096x4096 with alpha" refuses_by_default

refuses_large_video() {
    generate "$pan" 8 -c:v fractal -preset ultrafast a.nut
    refuses "Video counts as 4 frames" ffmpeg -xerror -max_samples 73727 -i a.nut -f null -
    quiet ffmpeg -max_samples 73728 -i a.nut -f null -
}
check "video counts as four frames" refuses_large_video

# Usage: keeps_to_limit SAMPLES KEY-FRAMES WARNING OPTION...
keeps_to_limit() {
    generate "$pan" 8 -c:v rawvideo source.nut
    says "$3" ffmpeg -i source.nut -c:v fractal -max_samples "$1" "${@:4}" a.nut
    equal "$(probe a.nut frame=key_frame | tr -d ',\n')" "$2"
    quiet ffmpeg -max_samples "$1" -i a.nut -f null -
    above "$(decibels a.nut source.nut)" 28
}
check "the encoder shortens groups to fit the limit" \
    keeps_to_limit 55296 10010010 "Groups are shortened" -cube 16 -lossless 1
check "and does without motion where that would not fit" \
    keeps_to_limit 73727 11111111 "Every frame is a key frame" -preset ultrafast

# Usage: keeps_quality GRAPH OPTION...
keeps_quality() {
    local apart

    generate "$1" 16 -c:v rawvideo source.nut
    quiet ffmpeg -i source.nut -c:v fractal -preset veryfast -crf 30 "${@:2}" cube.nut
    quiet ffmpeg -i source.nut -c:v fractal -preset veryfast -crf 30 "${@:2}" -cube 0 frames.nut
    apart=$(awk -v a="$(decibels cube.nut source.nut)" -v b="$(decibels frames.nut source.nut)" \
        'BEGIN { print (a > b ? a - b : b - a) }')
    above 2 "$apart"
}
busy=mandelbrot=s=96x64:maxiter=80,format=yuv420p,noise=alls=6:allf=t
for frames in 2 8 16; do
    check "one -crf gives one quality with -cube $frames and without" keeps_quality "$busy" -cube "$frames"
done
check "so it does on a pan" keeps_quality "$pan" -cube 16
check "so it does on a volume" keeps_quality "$volume" -cube 8 -tune psnr
check "so it does in pure" keeps_quality "$busy" -cube 8 -profile:v pure

one_frame() {
    generate "$busy" 1 -c:v fractal -cube 8 cube.nut
    generate "$busy" 1 -c:v fractal still.nut
    equal "$(pictures -i cube.nut)" "$(pictures -i still.nut)"
}
check "a group of one frame is as good as a still" one_frame

# Prints how many luma samples of a file's first frame lie under contractive maps.
mapped_area() {
    "$build/fractalinfo" --json --frame 0 "$1" | sed -n '/"area"/,/}/s/.*"map": *\([0-9]*\).*/\1/p' | sed -n 1p
}

# Straight edges look the same at every scale, and these fade in place.
wedges="nullsrc=s=96x96,format=gray,geq='128+(60+4*N)*clip(40*sin(atan2(Y-41,X-37)*3)*hypot(X-37,Y-41)/99,-1,1)'"

maps_pay() {
    generate "$wedges" 8 -c:v rawvideo source.nut
    quiet ffmpeg -i source.nut -c:v fractal -cube 8 -target_psnr 38 maps.nut
    quiet ffmpeg -i source.nut -c:v fractal -cube 8 -target_psnr 38 -maps 0 plain.nut
    above "$(mapped_area maps.nut)" 400
    above "$(decibels maps.nut source.nut)" 37.99
    above "$(wc -c <plain.nut)" "$(wc -c <maps.nut)"
}
check "straight groups have maps by default, which make them smaller" maps_pay

pure_boxes_pay() {
    generate "${wedges/4\*N/N/4}" 8 -c:v rawvideo source.nut
    quiet ffmpeg -i source.nut -c:v fractal -profile:v pure -target_psnr 36 -cube 8 boxes.nut
    quiet ffmpeg -i source.nut -c:v fractal -profile:v pure -target_psnr 36 -g 1 frames.nut
    above "$(mapped_area boxes.nut)" 1000
    above "$(decibels boxes.nut source.nut)" 35.99
    above "$(wc -c <frames.nut)" $((2 * $(wc -c <boxes.nut)))
}
check "pure's boxes take less than half of what its key frames do" pure_boxes_pay
