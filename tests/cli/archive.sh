#!/bin/bash
# With -lossless or -max_error, ffmpeg keeps every frame as it is, or fails.
. "$(dirname "$0")/../lib.sh"

uneven="testsrc2=s=32x24:r=100:d=0.7,select='eq(n,0)+eq(n,10)+eq(n,12)+eq(n,62)+eq(n,64)+eq(n,65)'"

# The verification of doc/exact.md, as it stands there.
eval "$(sed -n '/^frames() {/,/^```/{/^[a-z]*() {/,/^}/p;}' "$top/doc/exact.md")"

unverified() {
    ! verify "$@" || fail "verified: $*"
}

# Usage: slice NUMBER SIZE FORMAT
slice() {
    generate "testsrc2=s=$2,format=$3,noise=alls=9:all_seed=$1,format=$3" 1 -v error -update 1 "in$1.png"
}

# Usage: keeps_timing OUTPUT OPTION...
keeps_timing() {
    generate "$uneven" 6 -fps_mode passthrough -c:v png in.mov
    quiet ffmpeg -i in.mov -c:v fractal "${@:2}" "$1"
    equal "$(probe "$1" packet=pts_time | xargs)" \
        "0.000000 0.100000 0.120000 0.620000 0.640000 0.650000"
}
for type in frac mkv mp4 nut; do
    check "uneven timestamps are kept in $type" keeps_timing a.$type -lossless 1
done
check "they are with -max_error" keeps_timing a.frac -max_error 2
check "they are in cubes" keeps_timing a.frac -lossless 1 -cube 4

# Usage: keeps_animation FORMAT
keeps_animation() {
    generate "$uneven" 6 -fps_mode passthrough -f "$1" in
    quiet ffmpeg -i in -lossless 1 a.frac
    verify in a.frac 6
    ffmpeg -i in -lossless 1 -r 10 retimed.frac
    unverified in retimed.frac "$(pictures -i retimed.frac | wc -l)"
}
for format in apng gif; do
    if ffmpeg -encoders | grep " $format " >/dev/null; then
        check "$format keeps its frames and delays, and a loss fails to verify" keeps_animation $format
    else
        skip "$format keeps its frames and delays" "this build cannot write it"
    fi
done

verifies() {
    slice 0 32x24 "$1"
    slice 1 32x24 "$1"
    quiet ffmpeg -i in%d.png -lossless 1 a.frac
    verify in%d.png a.frac 2
    ffmpeg -i in0.png -vf vflip -update 1 in1.png
    unverified in%d.png a.frac 2
}
for format in gray gray16be rgb24 rgba rgb48be rgba64be ya8 ya16be pal8 monob; do
    check "slices of $format verify, and not if one differs" verifies $format
done

# Usage: differs SIZE FORMAT, of the first slice
differs() {
    slice 0 "$1" "$2"
    slice 1 32x24 rgb48be
    refuses "Frame is 32x24 rgb48be" ffmpeg -i in%d.png -lossless 1 a.frac
    ffmpeg -i in%d.png -lossless 1 -s "$1" -pix_fmt "$2" asked.frac
    equal "$(probe asked.frac frame=width,height | uniq | tr , x)" "$1"
    unverified in%d.png asked.frac 2
}
check "a larger slice is not scaled, unless that is asked for" differs 16x12 rgb48be
check "a slice in colour does not turn grey" differs 32x24 gray16be
check "a deeper slice keeps its depth" differs 32x24 rgb24

by_filter() {
    slice 0 16x12 gray
    slice 1 32x24 rgb24
    quiet ffmpeg -i in%d.png -vf scale=8:8,format=gray -lossless 1 a.frac
    equal "$(pictures -i a.frac)" "$(pictures -i in%d.png -vf scale=8:8,format=gray)"
}
check "filters may make slices alike" by_filter

damaged_slice() {
    for i in 0 1 2 3; do slice $i 32x24 gray; done
    head -c 60 in0.png >in2.png
    refuses "" ffmpeg -i in%d.png -lossless 1 a.frac
    ffmpeg -max_error_rate 1 -i in%d.png -lossless 1 a.frac
    equal "$(pictures -i a.frac | wc -l)" 3
    unverified in%d.png a.frac 4
}
check "a slice that does not decode stops ffmpeg, unless errors are allowed" damaged_slice

missing_slice() {
    for i in 0 1 3; do slice $i 32x24 gray; done
    ffmpeg -i in%d.png -lossless 1 a.frac || true
    unverified in%d.png a.frac 3
}
check "a gap in the numbers fails to verify" missing_slice

rotation() {
    generate testsrc2=s=32x24,format=yuv422p 1 -c:v rawvideo in.nut
    refuses -noautorotate ffmpeg -display_rotation 90 -i in.nut -lossless 1 a.frac
    refuses -noautorotate ffmpeg -display_rotation 30 -i in.nut -lossless 1 a.frac
    quiet ffmpeg -display_rotation 90 -noautorotate -i in.nut -lossless 1 a.frac
    equal "$(pictures -noautorotate -i a.frac)" "$(pictures -i in.nut)"
    quiet ffmpeg -display_rotation 90 -i in.nut -pix_fmt yuv444p -lossless 1 a.frac
    quiet ffmpeg -display_rotation 180 -i in.nut -lossless 1 a.frac
    equal "$(pictures -i a.frac)" "$(pictures -i in.nut -vf hflip,vflip)"
}
check "a rotation that would change samples is refused" rotation

shared_filter() {
    slice 0 32x24 rgb24
    refuses "would be converted to yuv420p" ffmpeg -i in0.png -lavfi 'scale=16:12,split[a][b]' \
        -map '[a]' -lossless 1 a.frac -map '[b]' -pix_fmt yuv420p -f null -
}
check "another output's pixel format is not forced on an exact one" shared_filter

# Usage: tiff SUBFILE_TYPE...
# Prints a TIFF file with a picture of 2x2 for each type: 0 for a page, 1 for a thumbnail.
tiff() {
    python3 -c 'import struct, sys
out = b"II*\0\14\0\0\0abcd"
for i, kind in enumerate(sys.argv[1:], 2):
    tags = (254, int(kind)), (256, 2), (257, 2), (258, 8), (262, 1), (273, 8), (278, 2), (279, 4)
    out += struct.pack("<H", len(tags)) + b"".join(struct.pack("<HHII", t, 4, 1, v) for t, v in tags)
    out += struct.pack("<I", (len(out) + 4) * (i < len(sys.argv)))
sys.stdout.buffer.write(out)' "$@"
}

pages() {
    tiff 0 0 0 >many.tif
    refuses "has 3 pages" ffmpeg -i many.tif -lossless 1 a.frac
    refuses "has 3 pages" ffmpeg -i many.tif a.frac
    ffmpeg -page 1 -i many.tif -lossless 1 a.frac
    unverified many.tif a.frac 3
    ffmpeg -i many.tif -f null -
    tiff 0 1 >one.tif
    ffmpeg -i one.tif -lossless 1 a.frac
    verify one.tif a.frac 1
}
if ffmpeg -decoders | grep ' tiff ' >/dev/null; then
    check "a TIFF of many pages does not pass for whole" pages
else
    skip "a TIFF of many pages does not pass for whole" "this build cannot read TIFF"
fi

says_lossless() {
    equal "$(ffmpeg -codecs | awk '$2 == "fractal" { print $1 }')" DEV.LS
}
check "-codecs says that it is lossy and lossless" says_lossless
