#!/bin/bash
# Small versions in front of a still: who gets them, who uses them, and what they stand in for.
. "$(dirname "$0")/../lib.sh"

alpha="format=gbrap,geq=r='r(X,Y)':g='g(X,Y)':b='b(X,Y)':a='clip(400*sin((X+Y)/15),0,255)'"

# Usage: source_of SIZE FORMAT
source_of() {
    generate "mandelbrot=s=160x120:maxiter=40:end_pts=40,$alpha,scale=$1,format=$2,noise=c0s=12" 1 \
        -c:v rawvideo source.nut
}

# Usage: encode OPTION... OUTPUT
encode() {
    ffmpeg -i source.nut -preset ultrafast "$@"
}

# Usage: count_overviews FILE
count_overviews() {
    python3 -c 'import sys; print(open(sys.argv[1], "rb").read().count(b"\x9fFR\x03") - 1)' "$1"
}

# Usage: is_close DECIBELS DECODER-OPTION...
# The view of a.frac is drawn from its overview, and is like that of plain.frac, which has none.
is_close() {
    ffmpeg "${@:2}" -i a.frac -c:v rawvideo ours.nut
    ffmpeg "${@:2}" -i plain.frac -c:v rawvideo theirs.nut
    above "$(decibels ours.nut theirs.nut "${seen:-null}")" "$1"
    above 900 "$(decibels ours.nut theirs.nut)"
}

by_default() {
    source_of 1920x1080 yuv420p
    encode a.frac
    equal "$(count_overviews a.frac)" 0
    source_of 2001x1101 yuv420p
    encode a.frac
    encode -overviews 0 plain.frac
    equal "$(count_overviews a.frac) $(count_overviews plain.frac)" "1 0"
    above $(($(wc -c <plain.frac) * 104 / 100)) "$(wc -c <a.frac)"
    equal "$(pictures -i a.frac)" "$(pictures -i plain.frac)"
    equal "$(pictures -zoom 0.2 -i a.frac)" "$(pictures -zoom 0.2 -i plain.frac)"
    is_close 36 -zoom 0.125
    is_close 36 -zoom_size 200x0
    is_close 36 -zoom_size 61x0 -zoom_window 803:501:333:107
    is_close 30 -lowres 3
    quiet "$build/fractalinfo" a.frac >report
}
check "a large still gets one, for at most 4% more, and small views use it" by_default

# Usage: matches FORMAT OPTION...
matches() {
    source_of 643x403 "$1"
    case $1 in yuva* | gbrap*) seen=format=gbrap,premultiply=inplace=1 ;; esac
    encode -crf 12 "${@:2}" -overviews 2 a.frac
    encode -crf 12 "${@:2}" plain.frac
    equal "$(count_overviews a.frac)" 2
    is_close 32 -zoom_size 64x0
    is_close 30 -zoom_size 16x0
}
for format in gray yuv422p10le gbrp yuva420p gbrap16le; do
    check "overviews match a picture of $format" matches $format
done

is_exact() {
    source_of 643x403 gbrp
    encode -lossless 1 -overviews 1 a.frac
    equal "$(count_overviews a.frac)" 1
    equal "$(pictures -i a.frac)" "$(pictures -i source.nut)"
}
check "a lossless picture stays so" is_exact

down_to_a_pixel() {
    generate color=0x406080:s=4500x70,format=gbrp 1 -preset ultrafast -crf 10 a.frac
    for options in "-zoom_size 1x1" "-zoom 1/4000"; do
        # shellcheck disable=SC2086
        equal "$(ffmpeg $options -i a.frac -f rawvideo -pix_fmt rgb24 - | od -An -tx1 | xargs)" "40 60 80"
    done
}
check "any picture shrinks to one pixel" down_to_a_pixel

cut_short() {
    local size last=30
    source_of 1600x600 yuv420p
    encode -crf 18 -overviews 1 -texture 0 a.frac
    size=$(wc -c <a.frac)
    for percent in 8 50 80; do
        head -c $((size * percent / 100)) a.frac >cut.frac
        says "cut short" ffmpeg -i cut.frac -c:v rawvideo cut.nut
        above "$(decibels cut.nut a.frac)" "$last"
        last=$(decibels cut.nut a.frac)
        refuses "cut short" ffmpeg -err_detect explode -xerror -i cut.frac -f null -
    done
    equal "$(pictures -i cut.frac -vf crop=400:600:0:0 2>log)" "$(pictures -i a.frac -vf crop=400:600:0:0)"
}
check "a cut file is reported, and the overview stands in for its lost tiles" cut_short

survives_copying() {
    source_of 643x403 yuv420p
    encode -overviews 1 -metadata title=once a.frac
    ffmpeg -display_rotation 90 -i a.frac -c copy turned.frac
    equal "$(grep -ao once turned.frac | wc -l)" 1
    equal "$(pictures -lowres 3 -i turned.frac)" "$(pictures -lowres 3 -i a.frac -vf transpose=cclock)"
}
check "they share the picture's tags and rotation" survives_copying

meets_target() {
    source_of 1000x600 yuv420p
    encode -overviews 1 -target_size 40000 a.frac
    equal "$(count_overviews a.frac)" 1
    above 40001 "$(wc -c <a.frac)"
    above "$(wc -c <a.frac)" 39000
}
check "they count towards -target_size" meets_target

in_video() {
    generate testsrc2=s=160x120 3 -lossless 1 -overviews 1 a.frac
    generate testsrc2=s=160x120 3 -lossless 1 plain.frac
    equal "$(pictures -lowres 3 -i a.frac | tail -n 2)" "$(pictures -lowres 3 -i plain.frac | tail -n 2)"
    refuses "-overviews is for stills" generate testsrc2 1 -overviews 1 -b:v 1M b.frac
}
check "frames may follow one that has an overview" in_video

reads_a_mosaic() {
    source_of 300x100 yuv420p
    encode -vf scale=150:50 small.frac
    encode -vf crop=256:100:0:0 left.frac
    encode -vf crop=44:100:256:0 right.frac
    "$top/tests/mosaic.py" 300 100 small.frac left.frac right.frac >a.frac
    equal "$(pictures -zoom_window 44:100:256:0 -i a.frac)" "$(pictures -i right.frac)"
    equal "$(pictures -zoom 0.5 -i a.frac)" "$(pictures -i small.frac)"
    refuses "A mosaic is not read" "$build/fractalinfo" a.frac
}
check "a mosaic gives its windows and its overview" reads_a_mosaic
