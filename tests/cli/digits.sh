#!/bin/bash
# No copy, palette or skip may turn one digit into another.
. "$(dirname "$0")/../lib.sh"

# Usage: stay_legible "INK PAPER NOISE FRAMES" OPTION...
stay_legible() {
    local page
    read -r -a page <<<"$1"
    "$top/tests/digits.py" draw "${page[@]}" >in.rgb
    ffmpeg -f rawvideo -pix_fmt rgb24 -s 240x120 -i in.rgb "${@:2}" a.frac
    ffmpeg -i a.frac -f rawvideo -pix_fmt rgb24 out.rgb
    equal "$("$top/tests/digits.py" read "${page[@]}" <out.rgb)" 0
}
check "digits on a faint scan" stay_legible "a0a0a0 ebebeb 2 1" -pix_fmt gray -crf 27
check "digits on a faint screenshot" stay_legible "c0c0c0 ebebeb 0 1" -crf 36
check "red digits that change on a still screen" stay_legible "800000 000000 0 7" -tune zerolatency -crf 30
check "blue digits that change between anchors" stay_legible "000080 000000 0 7" -crf 30
