#!/bin/bash
# The benchmark, on tiny media. Its times are not looked at.
. "$(dirname "$0")/../lib.sh"

bench() {
    PYTHONPATH=$top/tests python3 -m bench --build "$build" --media media --preset ultrafast "$@"
}

# Usage: figure ROW
# Prints the first figure in the row of report.md that begins so.
figure() {
    sed -n "s/^| $1 | \([^ ]*\) .*/\1/p" report.md
}

# Usage: between LOW FIGURE HIGH
between() {
    python3 -c "assert $1 < $2 < $3, $2"
}

reports() {
    mkdir -p media/more
    ffmpeg -f lavfi -i mandelbrot=s=66x65 -frames:v 1 media/still.png
    ffmpeg -f lavfi -i testsrc2=s=48x32 -frames:v 4 -c:v rawvideo -pix_fmt gray media/more/scan.nut
    cp media/still.png media/unused.png
    seq 1000 >media/notes.txt

    # Our own build stands in for the system's: it has JPEG, and no libwebp unless asked to.
    bench peers eye cubes zoom curves --limit 1 --peers "$build/ffmpeg" --svg . >report.md
    equal "$(grep -E '^- (Stills|Clips|Volumes)' report.md | xargs)" \
        "- Stills: still.png - Volumes: more/scan.nut"
    between 0.1 "$(figure 'stills | JPEG')" 1
    between 0.1 "$(figure 'volumes | 4')" 1
    between 0.5 "$(figure '.-tune psnr.')" 2
    grep -qE '^(- AVIF is skipped|\| AVIF)' report.md
    between -3 "$(figure '2x | detail')" 6
    grep -qE '^(- WebP is skipped|\| stills \| WebP)' report.md
    python3 -c '
from xml.etree import ElementTree
lines = ElementTree.parse("still-png.svg").findall("{*}polyline")
assert len(lines) >= 2 and len(lines[0].get("points").split()) == 5'
}
check "media are sorted, measured and drawn" reports

# Usage: stand_in NAME COMMAND
# A rival's program, played by our own ffmpeg.
stand_in() {
    mkdir -p bin
    printf '#!/bin/sh\nffmpeg() { %q -y -v error "$@"; }\n%s\n' "$build/ffmpeg" "$2" >"bin/$1"
    chmod +x "bin/$1"
}

# shellcheck disable=SC2016 # the stand-ins expand these
lossless() {
    mkdir media
    generate mandelbrot=s=64x48 1 media/still.png
    stand_in cwebp 'ffmpeg -i "$3" -f image2 -c:v ppm "$5"'
    stand_in dwebp 'ffmpeg -c:v ppm -i "$1" "$3"'
    stand_in cjxl 'cp "$4" "$5"'
    stand_in djxl 'ffmpeg -c:v png -i "$1" -vf negate "$2"'
    PATH=$PWD/bin:$PATH bench lossless window --peers "$build/ffmpeg" >report.md
    between 0.05 "$(figure WebP)" 0.8
    grep 'JPEG XL is skipped: a lossless file does not decode to its source' report.md
    grep '^| still.png | 64x48 | [0-9]' report.md
}
check "lossless sizes count only if the pictures come back" lossless

video() {
    mkdir media
    generate mandelbrot=s=64x64:end_pts=20 4 -c:v rawvideo media/clip.nut
    bench video --peers "$build/ffmpeg" >report.md
    grep -qE '^(- SVT-AV1 is skipped|\| visual \| SVT-AV1)' report.md
    between 0.2 "$(figure 'visual | x264')" 3
}
if grep -q '^CONFIG_LIBX264=yes' "$build/ffbuild/config.mak"; then
    check "clips are compared by XPSNR" video
else
    skip "clips are compared by XPSNR" "this build has no x264"
fi

finds_ratio() {
    PYTHONPATH=$top/tests python3 -c '
from bench.curves import Point, ratio
def curve(levels, factor):
    return [Point(db, factor * 2 ** (db / 6), 1, 1) for db in levels]
assert abs(ratio(curve([30, 33, 41], 0.75), curve([28, 35, 39], 1), "size") - 0.75) < 1e-9
assert ratio(curve([30, 36], 1), curve([35, 40], 1), "size") is None'
}
check "sizes are compared at equal PSNR, where the curves overlap" finds_ratio

refuses_nothing() {
    mkdir media
    refuses "no pictures or videos in media" bench
    refuses "no part 'speed'" bench speed
}
check "an empty folder and an unknown part are refused" refuses_nothing
