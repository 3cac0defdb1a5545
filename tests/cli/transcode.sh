#!/bin/bash
# Other codecs in and out, through the libraries that configure takes in by default.
. "$(dirname "$0")/../lib.sh"

# tests/samples/ has this pattern, from "avifenc -q 70", "cjxl -d 1" and libaom at "-crf 20".
pattern=testsrc=s=64x48

# Usage: with LIBRARY DESCRIPTION COMMAND...
with() {
    if grep -qi "^CONFIG_$1=yes" "$build/ffbuild/config.mak"; then
        check "${@:2}"
    else
        skip "$2" "this build has no $1"
    fi
}

# Usage: reads SAMPLE FRAMES
reads() {
    generate "$pattern" "$2" -c:v rawvideo source.nut
    ffmpeg -i "$top/tests/samples/$1" -crf 10 a.frac
    equal "$(pictures -i a.frac | wc -l)" "$2"
    above "$(decibels source.nut a.frac format=gbrp,format=gray)" 32
}
with libdav1d "AV1 is read" reads testsrc.ivf 5
with libdav1d "AVIF is read" reads testsrc.avif 1
with libjxl "JPEG XL is read" reads testsrc.jxl 1

# Usage: writes FILE FRAMES CODEC
writes() {
    generate "$pattern" "$2" -c:v fractal -crf 10 -pix_fmt yuv420p a.mkv
    ffmpeg -i a.mkv "$1"
    equal "$(probe "$1" stream=codec_name)" "$3"
    above "$(decibels a.mkv "$1" format=gbrp,format=gray)" 30
}
with libx264 "an MP4 gets H.264 by default" writes out.mp4 5 h264
with libjxl "JPEG XL is written" writes out.jxl 1 jpegxl
with libwebp "WebP is written" writes out.webp 1 webp

# Usage: hands_over OPTION...
hands_over() {
    local tags=stream=pix_fmt,color_range,color_space,color_transfer,color_primaries
    generate "$pattern" 3 -vf format=yuv420p10le,setparams=prog:pc:bt2020:smpte2084:bt2020nc a.frac
    ffmpeg -i a.frac "$@" -f matroska - >piped.mkv
    equal "$(probe piped.mkv "$tags")" yuv420p10le,pc,bt2020nc,smpte2084,bt2020
    equal "$(pictures -i piped.mkv)" "$(pictures -i a.frac)"
}
with libx264 "lossless H.264 hands on samples and colour tags" \
    hands_over -c:v libx264 -qp 0 -preset ultrafast
with ffv1_encoder "FFV1 does too" hands_over -c:v ffv1 -color_range pc

has_sound() {
    ffmpeg -f lavfi -i "$pattern:d=0.2" -f lavfi -i sine=d=0.2 -c:v fractal -c:a libopus a.mkv
    equal "$(ffprobe -show_entries stream=codec_name -of csv=p=0 a.mkv | xargs)" "fractal opus"
}
with libopus "Opus goes beside the video" has_sound

converts_curve() {
    generate "$pattern" 1 -vf format=yuv420p10le,setparams=tff:tv:bt2020:smpte2084:bt2020nc hdr.frac
    ffmpeg -i hdr.frac -vf zscale=t=bt709:p=bt709:m=bt709 sdr.frac
    equal "$(probe sdr.frac stream=color_transfer)" bt709
}
with libzimg "zscale converts HDR" converts_curve
