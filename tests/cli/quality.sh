#!/bin/bash
# Quality, on ordinary pictures and on those that are known to trip codecs up.
. "$(dirname "$0")/../lib.sh"

# Usage: survives GRAPH FRAMES DECIBELS [OPTION...]
survives() {
    generate "$1" "$2" -c:v rawvideo source.nut
    quiet ffmpeg -i source.nut "${@:4}" a.frac
    pictures -xerror -err_detect explode -i a.frac >checksums
    equal "$(wc -l <checksums)" "$2"
    equal "$(probe a.frac stream=width,height)" "$(probe source.nut stream=width,height)"
    above "$(decibels source.nut a.frac)" "$3"
}

for size in 1x1 5x5 35x33 1x64 64x1 643x5 5x643; do
    check "$size with subsampled chroma" \
        survives "testsrc2=s=64x64,scale=$size,format=yuv420p" 2 36 -crf 18 -preset fast -tune psnr
done

for shade in black gray white; do
    check "flat $shade frames" survives "color=$shade:s=48x40" 5 48
    check "flat $shade frames with a bit rate" survives "color=$shade:s=48x40" 5 48 -b:v 100k
    check "flat $shade cubes with a bit rate" survives "color=$shade:s=48x40" 5 48 -b:v 100k -cube 4
done

checkerboard="nullsrc=s=64x64,format=gray,geq='255*mod(X+Y,2)'"
noise="color=gray:s=650x160,format=yuv444p,noise=alls=100:allf=u"
check "a one-pixel checkerboard" survives "$checkerboard" 1 34
check "a one-pixel checkerboard, in a hurry" survives "$checkerboard" 1 34 -preset ultrafast
check "large pure noise at top quality" survives "$noise" 1 50 -crf 0 -preset superfast -tune psnr
check "16-bit noise at top quality" \
    survives "$noise,scale=40:40:neighbor,format=gbrp16le" 1 86 -crf -48 -preset fast -tune psnr
check "the same with steps that grow with frequency" \
    survives "$noise,scale=40:40:neighbor,format=gbrp16le" 1 82 -crf -48 -preset fast
check "one frame with -cube 16" survives testsrc2=s=64x48 1 34 -cube 16
check "-crf 0 passes 50 dB" survives mandelbrot=s=96x64,format=yuv420p 1 50 -crf 0
check "-crf 0 passes 50 dB in RGB" survives mandelbrot=s=96x64,format=rgb24 1 50 -crf 0 -tune psnr

# Usage: rises FRAMES "CRF..." [OPTION...]
rises() {
    local crf size=0 quality=0 last_size last_quality
    generate mandelbrot=s=96x64:end_pts=30,format=yuv420p "$1" -c:v rawvideo source.nut
    for crf in $2; do
        last_size=$size last_quality=$quality
        ffmpeg -i source.nut -crf "$crf" "${@:3}" a.frac
        size=$(wc -c <a.frac) quality=$(decibels source.nut a.frac)
        above "$size" "$last_size"
        above "$quality" "$last_quality"
    done
}
check "quality and size rise with each step down in -crf" rises 1 "$(seq 30 -1 20)"
check "they rise over its whole range" rises 1 "51 44 36 28 20 12 4 0"
check "they rise in pure" rises 1 "51 42 33 24" -profile:v pure
check "they rise with motion" rises 4 "44 34 24 14" -preset veryfast
check "they rise in cubes" rises 4 "44 34 24 14" -preset veryfast -cube 4

# Usage: mends_detail PRESET
# No motion predicts these fine lines, so inter frames need ranges as small as a key frame's.
mends_detail() {
    generate "nullsrc=s=64x48,format=gray,geq='128+60*sin(X*(6+N)/11+Y*Y/(59+9*N))'" 6 -c:v rawvideo source.nut
    quiet ffmpeg -i source.nut -c:v fractal -profile:v pure -preset "$1" -crf 14 -sc_threshold 0 a.nut
    equal "$(probe a.nut packet=flags | grep -c K)" 1
    above "$(decibels source.nut a.nut trim=start_frame=1)" 33
}
check "pure's inter frames keep fine detail" mends_detail medium
check "so they do at a quick preset" mends_detail faster
