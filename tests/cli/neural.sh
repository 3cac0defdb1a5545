#!/bin/bash
# The neural filter of the slow presets.
. "$(dirname "$0")/../lib.sh"

# Curved stripes, whose edges ring. The noise keeps palettes out.
stripes='128+60*clip(4*sin(hypot(X-350,Y+40)/5+sin(X/23)),-1,1)'
picture="nullsrc=s=700x96,format=gray,geq='$stripes',noise=alls=3,format=gray"

strength() {
    "$build/fractalinfo" a.frac | sed -n 's/.* neural=\([0-9]*\).*/\1/p' | sed -n 1p
}

# Usage: code GRAPH OPTION...
code() {
    generate "$1" 1 -c:v rawvideo source.nut
    ffmpeg -i source.nut -tune psnr "${@:2}" a.frac
}

slow_presets_alone() {
    local plain size
    code "$picture" -crf 34 -preset medium
    equal "$(strength)" 0
    plain=$(decibels a.frac source.nut) size=$(wc -c <a.frac)
    code "$picture" -preset slow -target_size "$size"
    above "$(strength)" 0
    above "$(decibels a.frac source.nut)" "$(awk -v db="$plain" 'BEGIN { print db + 0.3 }')"
}
check "slow has it, and is 0.3 dB closer to the source than medium in as many bytes" slow_presets_alone

stays_flat() {
    code "$picture,drawbox=0:0:200:96:gray:fill,format=gray16le" -crf 34 -preset slow
    above "$(strength)" 0
    equal "$(ffmpeg -i a.frac -vf crop=32:32:16:16 -f rawvideo - | od -An -v -tu2 -w2 | sort -u | wc -l)" 1
}
check "it leaves no pattern in a flat area" stays_flat

# The second tile starts at 384.
windows() {
    local window
    code "$picture,format=yuv420p" -crf 34 -preset slow
    above "$(strength)" 0
    for window in 40:96:296:0 40:96:432:0 100:40:334:30; do
        equal "$(pictures -zoom_window "$window" -i a.frac)" "$(pictures -i a.frac -vf "crop=$window")"
    done
}
check "a window beside another tile is the crop of the whole" windows
