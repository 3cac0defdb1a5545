#!/bin/bash
# libfractal's encoder: its API, and that its bytes are FFmpeg's.
. "$(dirname "$0")/common.sh"

encode() {
    "$build/lib/encode" "$@"
}
check "its test program builds" make_test lib encode

api() {
    make_test lib encoder_api
    "$build/lib/encoder_api"
}
check "the API keeps its promises, and any allocation may fail" api

has_every_option() {
    ffmpeg -h encoder=fractal | sed -n 's/^  -\([a-z_]*\) .*/\1/p' | sort >theirs
    "$build/lib/encoder_api" --options | sort >ours
    grep -qx crf theirs
    comm -23 theirs ours | cmp - /dev/null
}
check "it has every option of FFmpeg's encoder" has_every_option

# Usage: link_example NAME
link_example() {
    cc -Wall -Wextra -Werror -I"$build/lib" -o "$1" "$top/doc/examples/$1.c" \
        "$build/lib/libfractal.a" -pthread
}

links_what_is_called() {
    link_example animation
    link_example thumbnail
    ./animation >a.frac
    equal "$(pictures -i a.frac | sort -u | wc -l)" 20
    grep -q ff_fractal_encode_picture animation
    ! grep -q ff_fractal_encode_picture thumbnail "$build"/lib/libfractal-decoder.* ||
        fail "the encoder was linked"
}
check "the example works, and a program that only decodes links no encoder" links_what_is_called

moving='testsrc2=s=98x66,noise=alls=5:allf=t'

# Usage: raw PIXEL-FORMAT FRAMES
raw() {
    ffmpeg -f lavfi -i "$moving,format=rgba,geq=r='r(X,Y)':g='g(X,Y)':b='b(X,Y)':a='clip(6*X-99,0,255)'" \
        -frames:v "$2" -pix_fmt "$1" -f rawvideo in.raw
}

# Usage: theirs PIXEL-FORMAT OPTIONS [FFMPEG-OPTION...]
theirs() {
    local options input
    IFS=' =:' read -r -a options <<<"${2:+-}${2//:/:-}"
    read -r -a input <<<"${INPUT:-}"
    ffmpeg -f rawvideo -s 98x66 -pix_fmt "$1" "${input[@]}" -i in.raw "${options[@]}" \
        "${@:3}" theirs.frac
}

# Usage: matches PIXEL-FORMAT FRAMES OPTIONS [FFMPEG-OPTION...]
matches() {
    raw "$1" "$2"
    theirs "$1" "${@:3}"
    encode 98x66 "$1" "$3" <in.raw >ours.frac
    cmp ours.frac theirs.frac
}
while read -r format frames options more; do
    # shellcheck disable=SC2086 # several words
    check "the bytes are FFmpeg's: $format, $frames, $options" \
        matches "$format" "$frames" "$options" $more
done <<'END'
yuv420p 1
rgb24 1 crf=27.5
rgba 1 preset=slow:crc=1
rgb48le 1 crf=-3:preset=ultrafast
rgba64le 1 lossless=1
gray 1 profile=pure
gray12le 1 target_psnr=41.3:preset=fast
ya8 1 lossless=true
ya16le 1 max_error=9
gbrp10le 1 target_size=1.5k:preset=veryfast
gbrap 1 tune=psnr:maps=0
yuv422p10le 1 q=3.5
yuva444p 1 sequence=1
yuv420p 12 crf=30
yuv420p 12 g=5:bf=2:sc_threshold=0:crc=1:preset=veryfast
yuv420p 30 b=80k:maxrate=100k:bufsize=50k:qmin=20:preset=superfast
yuva420p 5 tune=zerolatency:preset=fast
yuv444p 9 cube=8:crf=32:preset=fast
yuv420p 4 lossless=1
END

on_threads() {
    raw yuv420p 6
    encode 98x66 yuv420p preset=fast <in.raw >one.frac
    encode -t 3 98x66 yuv420p preset=fast <in.raw | cmp - one.frac
}
check "they are the same on three threads" on_threads

in_two_passes() {
    raw yuv420p 12
    theirs yuv420p b=90k:preset=superfast:pass=1
    theirs yuv420p b=90k:preset=superfast:pass=2
    encode -s stats 98x66 yuv420p b=90k:preset=superfast:pass=1 <in.raw >first.frac
    cmp stats ffmpeg2pass-0.log
    encode -S stats 98x66 yuv420p b=90k:preset=superfast:pass=2 <in.raw | cmp - theirs.frac
}
check "two passes give FFmpeg's statistics and bytes" in_two_passes

with_properties() {
    raw yuv420p10le 5
    printf 'Ftitle\0A lake\0' >tags
    INPUT='-framerate 30000/1001 -color_range tv -color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc -chroma_sample_location topleft' \
        theirs yuv420p10le preset=fast -vf addroi=8:4:40:30:-3/10 -force_key_frames 'expr:eq(n,3)' \
        -metadata 'title=A lake'
    encode -c 1:9:16:9:3 -r 8:4:40:30:-0.3 -k 3 -m 33:tags 98x66 yuv420p10le \
        preset=fast:framerate=30000/1001 <in.raw | cmp - theirs.frac
}
check "so do colour tags, a frame rate, a region, a forced key frame and a title" with_properties

with_tags() {
    raw yuv420p 1
    printf 'Ftitle\0%0400d\0Flocation\0SOMEWHERE\0' 0 >tags
    theirs yuv420p target_size=1500 -metadata title="$(printf %0400d 0)"
    encode -m 33:tags 98x66 yuv420p target_size=1500:exif=noplace <in.raw | cmp - theirs.frac
    above 1501 "$(wc -c <theirs.frac)"
}
check "a still's tags count towards its size, and lose the place on request" with_tags

# Usage: turned ORIENTATION FFMPEG-OPTIONS
turned() {
    raw rgb24 1
    INPUT="-noautorotate $2" theirs rgb24 preset=ultrafast
    encode -o "$1" 98x66 rgb24 preset=ultrafast <in.raw | cmp - theirs.frac
}
while read -r orientation options; do
    check "and orientation $orientation" turned "$orientation" "$options"
done <<'END'
2 -display_hflip
3 -display_rotation 180
4 -display_vflip
5 -display_rotation 270 -display_hflip
6 -display_rotation 270
7 -display_rotation 90 -display_hflip
8 -display_rotation 90
END
