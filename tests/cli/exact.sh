#!/bin/bash
# -lossless and -max_error as a user meets them, and the recipes of doc/exact.md.
. "$(dirname "$0")/../lib.sh"

scene="testsrc2=s=192x144,scale=70x46,format=gbrap16le,noise=alls=20:allf=t"

# Usage: same FILE FILE FORMAT
same() {
    equal "$(pictures -i "$1" -pix_fmt "$3")" "$(pictures -i "$2" -pix_fmt "$3")"
}

# Usage: noise FORMAT SIZE BYTES OUTPUT
noise() {
    python3 -c "import random, sys; random.seed(1)
sys.stdout.buffer.write(bytes(random.getrandbits(8) for _ in range($3)))" >noise.raw
    ffmpeg -f rawvideo -pix_fmt "$1" -s "$2" -i noise.raw "$4"
}

# Usage: keeps_png FORMAT BYTES_PER_PIXEL
keeps_png() {
    noise "$1" 24x9 $((24 * 9 * $2)) a.png
    quiet ffmpeg -i a.png -lossless 1 a.frac
    same a.png a.frac "$1"
}
for format in gray:1 gray16be:2 rgb24:3 rgba:4 rgb48be:6 rgba64be:8; do
    check "a PNG of ${format%:*} comes back as it was" keeps_png "${format%:*}" "${format#*:}"
done

keeps_grey_and_alpha() {
    noise ya16be 24x9 $((24 * 9 * 4)) a.png
    quiet ffmpeg -i a.png -lossless 1 a.frac
    ffmpeg -i a.frac -pix_fmt rgba64be -f rawvideo back.raw
    python3 -c "
a, b = (open(name, 'rb').read() for name in ('noise.raw', 'back.raw'))
assert b == b''.join(3 * a[i:i + 2] + a[i + 2:i + 4] for i in range(0, len(a), 4))"
}
check "grey with alpha becomes RGBA of the same values" keeps_grey_and_alpha

# Usage: keeps_format FORMAT FORMAT_TO_COMPARE_IN
keeps_format() {
    generate "$scene,format=$1" 2 -c:v rawvideo a.nut
    quiet ffmpeg -i a.nut -lossless 1 a.frac
    same a.nut a.frac "$2"
}
check "one bit is kept" keeps_format monow gray
check "a palette is kept" keeps_format pal8 rgba
check "nv12 is kept" keeps_format nv12 yuv420p
check "yuyv422 is kept" keeps_format yuyv422 yuv422p

refuses_format() {
    generate "$scene,format=$1" 1 -c:v rawvideo a.nut
    refuses "Samples of $1 cannot be kept exactly" ffmpeg -i a.nut -lossless 1 a.frac
    refuses "-pix_fmt" ffmpeg -i a.nut -max_error 1 a.frac
    quiet ffmpeg -i a.nut -pix_fmt "$2" -lossless 1 a.frac
}
check "4:1:1 is not resampled unasked" refuses_format yuv411p yuv444p16
check "14 bits are not rescaled unasked" refuses_format gray14le gray16

refuses_options() {
    refuses "-crf and -lossless" generate "$scene" 1 -lossless 1 -crf 9 a.frac
    refuses "-lossless and -max_error" generate "$scene" 1 -lossless 1 -max_error 1 a.frac
    refuses "-maxrate" generate "$scene" 1 -max_error 1 -maxrate 1M a.frac
    refuses "pure" generate "$scene" 1 -lossless 1 -profile:v pure a.frac
}
check "options that break the promise are refused" refuses_options

scales() {
    generate "testsrc2=s=192x144,format=rgb24" 1 a.png
    quiet ffmpeg -i a.png -lossless 1 a.frac
    quiet ffmpeg -i a.png -crf 0 fine.frac
    for option in "-zoom 2" "-zoom 0.4" "-zoom 3 -zoom_window 30:20:51:33" "-lowres 1"; do
        # shellcheck disable=SC2086 # an option and its value
        ffmpeg $option -i a.frac $option -i fine.frac -map 0 a-scaled.png -map 1 fine-scaled.png
        above "$(decibels a-scaled.png fine-scaled.png)" 35
    done
}
check "zoom and -lowres give what they do for a fine lossy picture" scales

window_is_exact() {
    noise rgb48be 1300x4 $((1300 * 4 * 6)) a.png
    quiet ffmpeg -i a.png -lossless 1 a.frac
    equal "$(pictures -zoom_window 40:2:1201:1 -i a.frac -pix_fmt rgb48be)" \
        "$(pictures -i a.png -vf crop=40:2:1201:1)"
    equal "$(pictures -zoom 2 -zoom_window 40:2:1201:1 -i a.frac)" \
        "$(pictures -zoom 2 -i a.frac -vf crop=80:4:2402:2)"
}
check "a window of 16-bit RGB is exact, and zooms as the whole does" window_is_exact

archives_stack() {
    generate "$scene,format=gray16be" 20 slice%03d.png
    quiet ffmpeg -i slice%03d.png -lossless 1 -cube 16 -crc 1 volume.frac
    equal "$(ffmpeg -i slice%03d.png -pix_fmt gray16le -f md5 -)" \
        "$(ffmpeg -xerror -err_detect explode -i volume.frac -f md5 -)"
    quiet ffmpeg -ss 0.68 -i volume.frac -frames:v 1 -update 1 one.png
    same one.png slice018.png gray16le
    "$build/fractalinfo" volume.frac >info
    grep -q 'max_error=0' info
}
check "a stack is archived and verified, and gives one slice" archives_stack

spare_bits_are_free() {
    generate "$scene,format=gray12le" 3 -f rawvideo a.raw
    for format in gray12le gray16le; do
        ffmpeg -f rawvideo -pix_fmt $format -s 70x46 -i a.raw -lossless 1 $format.frac
    done
    above 16 $(($(wc -c <gray16le.frac) - $(wc -c <gray12le.frac)))
}
check "12-bit values cost no more in a 16-bit format" spare_bits_are_free

keeps_gif() {
    generate "testsrc2=s=64x48:r=100:d=0.4,select='eq(n,0)+eq(n,7)+eq(n,30)+eq(n,34)'" 4 \
        -fps_mode passthrough a.gif
    quiet ffmpeg -i a.gif -fps_mode passthrough -enc_time_base demux -lossless 1 a.frac
    same a.gif a.frac rgba
    equal "$(probe a.frac packet=pts_time)" "$(probe a.gif packet=pts_time)"
}
if ffmpeg -encoders | grep ' gif ' >/dev/null; then
    check "a GIF keeps its pixels and its uneven delays" keeps_gif
else
    skip "a GIF keeps its pixels and its uneven delays" "this build has no GIF"
fi
