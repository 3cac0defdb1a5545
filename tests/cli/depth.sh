#!/bin/bash
# One -crf is about as good whatever range the samples use, and whatever their transfer curve.
. "$(dirname "$0")/../lib.sh"

size=96x64
quick=(-c:v fractal -preset fast -threads 1)

# Eight frames of 8-bit grey with shadows and highlights, as a column of numbers.
ffmpeg -v error -f lavfi -i mandelbrot=s=$size:maxiter=60:end_pts=60,format=gray,noise=alls=5,format=gray \
    -frames:v 8 -f rawvideo - | od -An -v -tu1 | tr -s ' ' '\n' | grep . >"$scratch/source"

# Usage: samples EXPRESSION
# Prints 16-bit words, each a function of the source's value v, its frame n and its place i.
samples() {
    awk "{ v = \$1; n = int((NR - 1) / (96 * 64)); i = NR; s = int(($1) + 0.5)
           printf \"\\\\x%02x\\\\x%02x\", s % 256, int(s / 256) } NR % 1024 == 0 { print \"\" }" \
        "$scratch/source" | while read -r line; do printf %b "$line"; done
}

# Usage: code FORMAT FORWARD BACK OPTION...
# Codes the source through FORWARD. Sets bytes, and error: the RMS of BACK, a function of the
# decoded sample s, less v. Where BACK gives a negative number, the sample does not count.
code() {
    samples "$2" >source.raw
    ffmpeg -v error -f rawvideo -pix_fmt "$1" -s $size -i source.raw "${quick[@]}" "${@:4}" a.frac
    bytes=$(wc -c <a.frac)
    error=$(ffmpeg -texture 0 -i a.frac -f rawvideo - | od -An -v -tu2 | tr -s ' ' '\n' | grep . |
        paste - "$scratch/source" |
        awk "NF == 2 { s = \$1; v = \$2; i = NR; b = $3; if (b >= 0) { sum += (b - v) ^ 2; count++ } }
             END { print sqrt(sum / count) }")
}

# Usage: near NUMBER NUMBER FACTOR
near() {
    above "$(awk "BEGIN { print $2 * $3 }")" "$1"
    above "$(awk "BEGIN { print $1 * $3 }")" "$2"
}

# Usage: as_if_whole FORMAT FORWARD BACK OPTION...
as_if_whole() {
    local whole_error whole_bytes
    code gray16le 'v * 256' 's / 256' "${@:4}"
    whole_error=$error whole_bytes=$bytes
    code "$@"
    near "$error" "$whole_error" 1.2
    near "$bytes" "$whole_bytes" 1.2
}
check "12 bits in 16" as_if_whole gray16le 'v * 16' 's / 16' -cube 8 -tune psnr
check "12 bits in 16, at the defaults" as_if_whole gray16le 'v * 16' 's / 16'
check "12 bits in 16, in a still" as_if_whole gray16le 'v * 16' 's / 16' -frames:v 1

gets_no_texture() {
    code gray16le 'v * 16' 's / 16' -frames:v 1
    equal "$(pictures -i a.frac)" "$(pictures -texture 0 -i a.frac)"
}
check "such samples get no synthesised texture" gets_no_texture
check "8 bits in 16" as_if_whole gray16le v s -tune psnr
check "14 bits in 16" as_if_whole gray16le 'v * 64' 's / 64' -tune zerolatency
check "10 bits in 12" as_if_whole gray12le 'v * 4' 's / 4' -cube 8
check "12 bits around an offset" as_if_whole gray16le '31000 + v * 16' '(s - 31000) / 16'
check "12 bits and hot pixels" as_if_whole gray16le 'i % 3072 ? v * 8 + i % 8 : 65535' \
    'i % 3072 ? (s - i % 8) / 8 : -1' -tune psnr -crf 29
check "12 bits that a converter has tagged" \
    as_if_whole gray16le 'v * 16' 's / 16' -vf setparams=color_trc=bt470m

# Usage: stays_cheap FORWARD OPTION...
stays_cheap() {
    local bright
    code gray16le 'v * 257' 's / 257' "${@:2}"
    bright=$bytes
    code gray16le "$1" s "${@:2}"
    above $((bright * 6 / 10)) "$bytes"
}
check "a dark picture that is tagged stays cheap" \
    stays_cheap 'v * 40' -vf setparams=color_trc=iec61966-2-1
check "so does one that was widened from 8 bits" stays_cheap 'int(v / 8) * 257'
check "so does the end of a fade" stays_cheap 'v * 257 / 2 ^ n' -g 1
check "so does the start of one" stays_cheap 'v * 257 / 2 ^ (7 - n)' -force_key_frames 'expr:1'

# Usage: as_if_usual TAG FORWARD BACK FACTOR OPTION...
# The expressions are for samples from 0 to 1, of which a display shows the power 2.2.
as_if_usual() {
    local usual_error usual_bytes
    code gray16le 'v * 257' 'v < 64 ? s / 257 : -1' "${@:5}"
    usual_error=$error usual_bytes=$bytes
    code gray16le "65535 * (${2//x/(v / 255)})" "v < 64 ? 255 * (${3//y/(s / 65535)}) : -1" \
        -vf "setparams=color_trc=$1" "${@:5}"
    above "$(awk "BEGIN { print $usual_error * $4 }")" "$error"
    near "$bytes" "$usual_bytes" "$4"
}
check "shadows in linear light" as_if_usual linear 'x ^ 2.2' 'y ^ (1 / 2.2)' 1.25 -frames:v 1
check "so in video" as_if_usual linear 'x ^ 2.2' 'y ^ (1 / 2.2)' 1.25
check "so in cubes" as_if_usual linear 'x ^ 2.2' 'y ^ (1 / 2.2)' 1.25 -cube 8
check "a gamma of 2.8" as_if_usual bt470bg 'x ^ (2.2 / 2.8)' 'y ^ (2.8 / 2.2)' 1.25 -frames:v 1

# Usage: shown_quality FORMAT TAG FORWARD BACK
# Prints the PSNR, as shown, of a dark picture that is coded on a curve, given as lutyuv expressions.
shown_quality() {
    local unit="(clip(val-4096,1,56064)/56064)"
    generate "mandelbrot=s=$size:maxiter=60,noise=alls=9,format=$1,lutyuv=y=4096+val/3" 1 -c:v rawvideo shown.nut
    quiet ffmpeg -i shown.nut -vf "lutyuv=y='4096+56064*(${3//X/$unit})',setparams=color_trc=$2" \
        "${quick[@]}" a.frac
    ffmpeg -i a.frac -vf "lutyuv=y='4096+56064*(${4//X/$unit})'" -c:v rawvideo back.nut
    decibels shown.nut back.nut lutyuv=u=0:v=0
}

# Usage: luma_as_if_usual TAG FORWARD BACK
luma_as_if_usual() {
    near "$(shown_quality yuv444p16le "$@")" "$(shown_quality yuv444p16le bt709 X X)" 1.06
}
check "linear light in YUV" luma_as_if_usual linear 'pow(X,2.2)' 'pow(X,1/2.2)'
check "a logarithmic curve" luma_as_if_usual log316 '1+0.88*log(X)/log(10)' 'pow(10,(X-1)/0.88)'
pq='pow(0.0203*pow(X,2.2),0.1593)' root='pow(X,1/78.84)'
check "PQ" luma_as_if_usual smpte2084 "pow((0.8359+18.8516*$pq)/(1+18.6875*$pq),78.84)" \
    "pow(pow(max($root-0.8359,0)/(18.8516-18.6875*$root),1/0.1593)/0.0203,1/2.2)"
check "HLG" luma_as_if_usual arib-std-b67 '0.891*pow(X,0.917)' 'pow(X/0.891,1/0.917)'

# By the linear profile, the same faint noise shows far more, and is worth more bytes.
linear_profile() {
    "$top/tests/tagged-png.py" grey-icc >usual.png
    "$top/tests/tagged-png.py" linear-icc >linear.png
    for name in usual linear; do
        ffmpeg -i $name.png -vf "scale=$size,format=gray,noise=alls=20,format=gray,lut=val/8" $name.frac
    done
    above "$(wc -c <linear.frac)" $(($(wc -c <usual.frac) * 3 / 2))
}
check "a linear ICC profile counts as the tag does" linear_profile
