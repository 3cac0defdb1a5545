#!/bin/bash
# Pictures that were drawn, not photographed: hard edges, few colours and repeats.
. "$(dirname "$0")/../lib.sh"

# Usage: worst_error FILE FILE FORMAT
# Prints the largest difference between samples. FORMAT must have 16-bit words.
worst_error() {
    ffmpeg -i "$1" -pix_fmt "$3" -f rawvideo first
    ffmpeg -i "$2" -pix_fmt "$3" -f rawvideo second
    paste <(od -An -v -tu2 -w2 first) <(od -An -v -tu2 -w2 second) |
        awk '{ d = $1 - $2; if (d * d > most * most) most = d } END { print most < 0 ? -most : most + 0 }'
}

# Usage: hard_edges FORMAT EXPRESSION CRF PRESET...
hard_edges() {
    local preset
    generate "nullsrc=s=96x96,format=$1,geq='$2'" 1 -c:v rawvideo source.nut
    for preset in "${@:4}"; do
        ffmpeg -i source.nut -crf "$3" -preset "$preset" -tune "$tune" a.frac
        above 3 "$(worst_error source.nut a.frac "$1")" || fail "with -preset $preset"
    done
}
tune=visual
squares='mod(floor(X/11)+floor(Y/13),2)'
check "black and white squares are off by 2 at most" hard_edges gray12le "4095*$squares" -24 \
    ultrafast superfast veryfast faster fast medium slow slower veryslow placebo
check "so are rings" hard_edges gray12le '4095*mod(floor(hypot(X-40,Y-50)/7),2)' -24 \
    ultrafast fast medium slower
check "so are slanted stripes in 10 bits" hard_edges gray10le '1023*mod(floor((3*X+Y)/29),2)' -12 \
    ultrafast fast medium slower
check "so are squares of 16 bits in colour" hard_edges yuv420p16le "65535*$squares" -48 medium
tune=psnr # or errors would hide in their texture
check "so are squares of too many shades for a palette" \
    hard_edges gray12le "abs(4095*$squares-mod(X*X*Y+7*Y*Y,1021))" -24 ultrafast medium slower

# Usage: beats_png KIND SIZE COLOURS DECIBELS RIVAL...
# A rival is palette or rgb: the picture as such a PNG.
beats_png() {
    local source rival
    "$top/tests/drawn-png.py" "${@:1:3}" >palette.png
    ffmpeg -i palette.png -pix_fmt rgb24 -pred mixed -compression_level 9 -update 1 rgb.png
    for source in palette rgb; do
        quiet ffmpeg -i $source.png a.frac
        for rival in "${@:5}"; do
            above $(($(wc -c <"$rival.png") + 1)) "$(wc -c <a.frac)"
        done
        above "$(decibels rgb.png a.frac format=gbrp)" "$4"
    done
}

# Usage: against RIVALS KIND SIZE COLOURS [DECIBELS]
against() {
    local rivals
    read -r -a rivals <<<"$1"
    check "$2 of $3 in $4 colours is no larger than its PNG: ${1// /, }" \
        beats_png "$2" "$3" "$4" "${5:-30}" "${rivals[@]}"
}
against "palette rgb" text 60x11 2
against "palette rgb" text 300x200 2
against "palette rgb" text 1100x660 5
against "palette rgb" dither 200x150 16
against "palette rgb" sprites 24x24 4
against "palette rgb" sprites 480x360 32
against "palette rgb" chart 40x30 3
against "palette rgb" chart 400x300 8
against "palette rgb" noise 1x1 2
against "palette rgb" noise 8x8 4
against "palette rgb" noise 16x16 256 22

# A palette PNG packs these more tightly than the model of indices, which looks for patterns.
against rgb dither 200x150 2
against rgb noise 128x128 2
against rgb noise 128x128 3
against rgb noise 128x128 16
against rgb noise 128x128 64
against rgb noise 256x256 256 22

# Usage: count_maps FILE
# Prints how many copies, edges with a direction and shrinking maps there are.
count_maps() {
    "$build/fractalinfo" --list-maps "$1" |
        awk '{ for (i = 1; i <= NF; i++) n += $i ~ /^(kind=copy|kind=map)$/ } END { print n + 0 }'
}

# Usage: without_maps FRAMES OPTION...
without_maps() {
    "$top/tests/drawn-png.py" sprites 96x128 8 >sprites.png
    ffmpeg -f lavfi -i mandelbrot=s=96x128:end_pts=9 -loop 1 -i sprites.png -frames:v "$1" \
        -lavfi hstack,format=yuv420p -c:v rawvideo source.nut
    ffmpeg -i source.nut "${@:2}" with.frac
    ffmpeg -i source.nut "${@:2}" -maps 0 without.frac
    above "$(count_maps with.frac)" 10
    equal "$(count_maps without.frac)" 0
    above "$("$build/fractalinfo" --list-maps without.frac | grep -c direction=)" 10
}
check "-maps 0 leaves no copies or contractive maps, but angular prediction" without_maps 1
check "nor does it in slow video" without_maps 3 -preset slower
