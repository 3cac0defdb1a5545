#!/bin/bash
# A large photograph is coded one row of tiles at a time, and must come out as an ordinary picture.
. "$(dirname "$0")/../lib.sh"

# Its last row of tiles is the highest that there can be, and its size is odd. The top is plain, so
# strips choose different filters and textures.
photo=$scratch/photo.nut
generate "mandelbrot=s=160x800:maxiter=40,scale=1283:6271,format=yuv420p,noise=alls=6,
    pad=1284:6784:0:512:gray,crop=1283:6783:0:0:exact=1" 1 -c:v rawvideo "$photo"

# Usage: encode OPTION... OUTPUT
encode() {
    ffmpeg -v verbose -i "$photo" "$@" 2>log
}

is_sound() {
    encode -preset veryfast -threads 1 a.frac
    grep -q 'strip 13 of 13' log
    above "$(decibels "$photo" a.frac)" 34
    equal "$(pictures -zoom_window 200:200:400:420 -i a.frac)" \
        "$(pictures -i a.frac -vf crop=200:200:400:420)"
    encode -preset veryfast -threads 3 b.frac
    cmp a.frac b.frac
}
check "strips make a picture with windows, the same on any threads" is_sound

reports_psnr() {
    local reported measured
    encode -preset superfast -tune psnr a.frac
    encode -preset superfast -tune psnr -flags +psnr -vstats_file stats b.frac
    cmp a.frac b.frac
    reported=$(sed -n 's/.*PSNR= *\([0-9.]*\).*/\1/p' stats)
    measured=$(decibels "$photo" a.frac extractplanes=y)
    equal "$reported" "$(printf %.2f "$measured")"
}
check "the PSNR that is reported is the whole picture's, and changes no byte" reports_psnr

is_exact() {
    encode -preset ultrafast -lossless 1 -g 1 -overviews 0 a.frac
    grep -q 'strip 13 of 13' log
    equal "$(pictures -i a.frac)" "$(pictures -i "$photo")"
}
check "lossless strips are exact" is_exact

meets_size() {
    encode -preset ultrafast -target_size 200000 -g 1 -overviews 0 a.frac
    grep -q 'strip 13 of 13' log
    above "$(wc -c <a.frac)" 190000
    above 200001 "$(wc -c <a.frac)"
}
check "strips meet a target size together" meets_size
