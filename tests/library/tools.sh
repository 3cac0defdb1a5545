#!/bin/bash
# fractalenc and fractaldec, on files as people have them.
. "$(dirname "$0")/common.sh"

python=$(find_python)
PATH=$build/lib:$PATH

# Usage: tools_test CLASS
tools_test() {
    "$python" -B "$top/tests/library/tools_test.py" "$1"
}
check "PNG of every kind" tools_test Png
check "JPEG of every kind" tools_test Jpeg
check "TIFF of every kind" tools_test Tiff
check "PNM of every kind" tools_test Pnm
check "folders, names, bad files and interrupts" tools_test Files
check "fractaldec's PNG and TIFF" tools_test Decoding

# Usage: matches_ffmpeg NAME PIXEL-FORMAT FRAMES OPTION VALUE
matches_ffmpeg() {
    generate testsrc2=s=98x66:r=30000/1001 "$3" -pix_fmt "$2" -strict -1 -update 1 "$1"
    ffmpeg -i "$1" "-$4" "$5" theirs.frac
    quiet fractalenc "--$4" "$5" - ours.frac <"$1"
    cmp ours.frac theirs.frac
}
check "a PNG gives FFmpeg's bytes" matches_ffmpeg a.png rgb24 1 crf 28
check "so does a Y4M" matches_ffmpeg a.y4m yuv420p 5 preset fast
check "also in cubes" matches_ffmpeg a.y4m gray12le 5 cube 4

# Usage: keeps_y4m PIXEL-FORMAT
keeps_y4m() {
    generate testsrc2=s=50x34,scale=49:33 3 -pix_fmt "$1" -f rawvideo right
    ffmpeg -f rawvideo -s 49x33 -pix_fmt "$1" -i right -strict -1 a.y4m
    says "3 frames, verified: exact" fractalenc --lossless --verify a.y4m a.frac
    fractaldec a.frac - | cmp - right
    all_but 1 a.y4m >cut.y4m
    refuses "cut.y4m: The file is cut short" fractalenc cut.y4m cut.frac
    test ! -e cut.frac
}
for format in yuv420p yuv422p yuv444p10le yuva444p gray16le; do
    check "a Y4M of $format is kept exactly" keeps_y4m $format
done

beyond_ffmpeg() {
    "$python" -c 'import sys
sys.stdout.buffer.write(b"P5 2097152 2 255\n" + 2 * bytes(x >> 13 for x in range(1 << 21)))' >a.pgm
    quiet fractalenc --preset ultrafast --lossless --overviews 1 a.pgm a.frac
    refuses "choose a part or a size" ffmpeg -i a.frac -f null -
    ffmpeg -zoom_window 2:1:$((200 * 8192 - 1)):0 -i a.frac -f rawvideo part
    equal "$(od -An -tu1 part | xargs)" "199 200"
    quiet ffmpeg -zoom_size 256x1 -i a.frac -f rawvideo small
    fractaldec --size 256x1 a.frac - | cmp - small
}
check "FFmpeg gives windows and small sizes of a picture that it cannot hold" beyond_ffmpeg

meets_a_rate() {
    generate testsrc2=s=96x64:r=10 20 -pix_fmt yuv420p a.y4m
    quiet fractalenc --preset veryfast --b 40k --two-pass a.y4m a.frac
    above "$(wc -c <a.frac)" 8500
    above 11500 "$(wc -c <a.frac)"
}
check "two passes meet a rate" meets_a_rate

installs() {
    local tool option
    make -s -C "$top" install-tools BUILD="$build" PREFIX="$PWD/my usr"
    for tool in fractalenc fractaldec; do
        "my usr/bin/$tool" --help | sed '/encoder.s options/q' | grep -oE -- '--[a-z0-9-]+' >options
        while read -r option; do
            grep -qF -- "${option//-/\\-}" "my usr/share/man/man1/$tool.1" ||
                fail "the manual page of $tool lacks $option"
        done <options
    done
    make -s -C "$top" uninstall-tools BUILD="$build" PREFIX="$PWD/my usr"
    equal "$(find "my usr" ! -type d | wc -l)" 0
}
check "they install, with manual pages that have their options, and uninstall" installs
