#!/bin/bash
# Synthesised texture and grain: as strong as the source's, and only where it had any.
. "$(dirname "$0")/../lib.sh"

size=192x192

# Usage: code "FRAMES DARK BRIGHT COLOUR [MOTION]" [OPTION...]
# Leaves in.yuv, a.frac, and its decodings with.yuv and plain.yuv.
code() {
    # shellcheck disable=SC2086 # several arguments
    "$top/tests/grain.py" draw $size $1 >in.yuv
    ffmpeg -f rawvideo -pix_fmt yuv444p -s $size -i in.yuv -preset veryfast "${@:2}" a.frac
    ffmpeg -i a.frac -f rawvideo with.yuv
    ffmpeg -texture 0 -i a.frac -f rawvideo plain.yuv
}

# Usage: keeps FILE PART AXIS LEAST MOST
keeps() {
    local least most
    read -r least most < <("$top/tests/grain.py" kept $size "$2" "$3" in.yuv "$1")
    above "$least" "$4"
    above "$5" "$most"
}

spares_lower_half() {
    local crop=(-i a.frac -vf crop=iw:ih/2:0:ih/2)
    equal "$(pictures "${crop[@]}")" "$(pictures -texture 0 "${crop[@]}")"
}

still() {
    code "1 1.5 3 0" -crf 34
    for part in dark bright; do
        keeps plain.yuv $part across -1 0.3
        keeps with.yuv $part across 0.7 1.05
    done
    spares_lower_half
}
check "a still regains its faint texture, and its gradient stays clean" still

fine_still() {
    code "1 3 6 0" -crf 8
    keeps with.yuv dark across 0.9 1.05
    keeps with.yuv bright across 0.9 1.05
}
check "texture that was coded is not added again" fine_still

strength() {
    code "1 3 3 0" -crf 36 -texture 0.5
    keeps with.yuv dark across 0.35 0.55
    code "1 3 3 0" -crf 36 -texture 2
    keeps with.yuv dark across 1.4 2.1
}
check "-texture scales it" strength

has_none() {
    code "$@"
    cmp with.yuv plain.yuv
}
check "none with -texture 0" has_none "1 3 3 0" -crf 34 -texture 0
check "none with -tune psnr" has_none "1 3 3 0" -crf 34 -tune psnr
check "none with -target_psnr" has_none "1 3 3 0" -target_psnr 30 -tune visual
check "none in the pure profile" has_none "1 3 3 0" -crf 34 -profile:v pure
check "none on a video's surface that stands still" has_none "6 3 3 0 0" -crf 34
check "none on a video's surface that moves" has_none "6 5 5 0 2" -crf 30

options() {
    code "1 3 3 0" -crf 34
    equal "$(pictures -export_side_data film_grain -i a.frac)" "$(pictures -texture 0 -i a.frac)"
    refuses "cannot be combined with -lossless" ffmpeg -i a.frac -lossless 1 -texture 1 b.frac
    refuses "only one of visual, psnr and grain" ffmpeg -i a.frac -tune psnr,grain b.frac
}
check "options" options

transparent() {
    "$top/tests/grain.py" draw $size 1 3 3 0 >in.yuv
    head -c $((192 * 40)) /dev/zero >>in.yuv
    head -c $((192 * 152)) /dev/zero | tr '\0' '\377' >>in.yuv
    ffmpeg -f rawvideo -pix_fmt yuva444p -s $size -i in.yuv -crf 34 a.frac
    equal "$(pictures -i a.frac -vf crop=iw:40:0:0)" "$(pictures -texture 0 -i a.frac -vf crop=iw:40:0:0)"
    [ "$(pictures -i a.frac)" != "$(pictures -texture 0 -i a.frac)" ]
}
check "clear pixels get none" transparent

grain() {
    code "12 3 7 0.7" "$@"
    for part in dark bright colour; do
        keeps with.yuv $part across 0.8 1.15
        keeps with.yuv $part time 0.7 1.15
    done
    spares_lower_half
}
check "grain follows brightness and colour, and is new in each frame" grain -crf 36
check "grain is level across key frames" grain -crf 26 -g 5
check "grain in cubes" grain -crf 36 -cube 4

live_grain() {
    code "12 5 5 0" -crf 34 -tune zerolatency
    # The first frame has none before it to tell grain by.
    for name in in with; do
        tail -c $((11 * 3 * 192 * 192)) $name.yuv >rest.yuv
        mv rest.yuv $name.yuv
    done
    keeps with.yuv bright across 0.8 1.15
}
check "grain without a lookahead" live_grain

real_grain() {
    code "12 7 7 0" -crf 20 -tune grain
    cmp with.yuv plain.yuv
    keeps with.yuv dark across 0.75 1.05
    keeps with.yuv dark time 0.75 1.05
}
check "-tune grain codes the real grain in every frame" real_grain

# Usage: window FRAMES
window() {
    size=1280x192
    code "$1 3 6 1" -crf 36 -preset ultrafast
    if cmp -s with.yuv plain.yuv; then fail "there is no texture"; fi
    for part in 37:50:347:11 90:40:590:50 61:33:1219:0 40:20:690:30; do
        equal "$(pictures -zoom_window $part -i a.frac)" "$(pictures -i a.frac -vf crop=$part)"
    done
    equal "$(pictures -zoom 3 -zoom_window 30:20:600:30 -i a.frac -frames:v 1)" \
        "$(pictures -zoom 3 -i a.frac -vf crop=90:60:1800:90 -frames:v 1)"
}
check "a still's texture is the same in any window" window 1
check "so is grain" window 2

sizes() {
    code "1 3 3 0" -crf 36
    # Shrunk, it averages out as the whole picture's does.
    ffmpeg -zoom 3/4 -i a.frac small.y4m
    ffmpeg -i a.frac -vf scale=144:144:flags=lanczos+accurate_rnd expected.y4m
    ffmpeg -texture 0 -zoom 3/4 -i a.frac bare.y4m
    above "$(decibels small.y4m expected.y4m crop=56:56:8:8)" 50
    above 50 "$(decibels bare.y4m expected.y4m crop=56:56:8:8)"
    # Enlarged, it has finer detail than interpolation leaves, and no more than the source.
    size=768x768
    ffmpeg -zoom 4 -i a.frac -f rawvideo large.yuv
    ffmpeg -i a.frac -vf scale=768:768:flags=lanczos+accurate_rnd -f rawvideo in.yuv
    keeps large.yuv dark across 1.3 3
}
check "texture at other sizes" sizes
