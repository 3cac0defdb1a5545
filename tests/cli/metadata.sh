#!/bin/bash
# What describes a picture stays with that picture, and with no other.
. "$(dirname "$0")/../lib.sh"

png() {
    "$top/tests/tagged-png.py" "$@"
}

# Usage: shown FILE ENTRIES
# Prints a word for each frame: the values of the entries, or a dash if it has none.
shown() {
    ffprobe -show_entries "frame=key_frame:$2" -of json "$1" | python3 -c '
import json, sys
for frame in json.load(sys.stdin)["frames"]:
    parts = frame.get("side_data_list", []) + [frame.get("tags", {})]
    print("+".join(str(v).split()[0] for part in parts for v in part.values()) or "-")' | xargs
}

kinds=frame_side_data=side_data_type

numbered() {
    png icc place text >im1.png
    png >im2.png
    quiet ffmpeg -i im%d.png -g 1 b%d.frac
    [[ $(shown b1.frac $kinds:frame_tags) = *ICC*Ann ]]
    equal "$(shown b2.frac $kinds:frame_tags)" -
}
check "an untagged picture gets nothing from the one before" numbered

comes_and_goes() {
    png icc >im1.png
    png >im2.png
    png >im3.png
    png icc text >im4.png
    png icc text >im5.png
    png >im6.png
    quiet ffmpeg -i im%d.png -c:v fractal "$@"
    equal "$(shown "${*: -1}" $kinds:frame_tags)" "ICC - - ICC+Ann ICC+Ann -"
    equal "$(probe "${*: -1}" packet=flags | grep -c K)" 1
}
check "a profile and text come and go between key frames" comes_and_goes a.frac
check "they do within a group" comes_and_goes -cube 8 -crc 1 a.frac
check "they do where the container repeats the first frame's" comes_and_goes -movflags prefer_icc+write_colr a.mov

# Usage: turned DEGREES OUTPUT
turned() {
    generate testsrc2=s=32x16 2 -c:v png plain.mov
    ffmpeg -display_rotation "$1" -i plain.mov -c copy turned.mov
    ffmpeg -noautorotate -i turned.mov -c:v fractal "$2"
}

rotations() {
    shown "$1" frame_side_data=rotation
}

turns() {
    turned 90 a.frac
    turned -90 b.frac
    generate testsrc2=s=32x16,format=gbrp 2 -c:v fractal c.frac
    printf 'file %s.frac\n' a b c >list
    ffmpeg -f concat -i list -c copy joined.frac
    ffmpeg -noautorotate -i joined.frac -c:v fractal "$1"
    equal "$(rotations "$1")" "90 90 -90 -90 - -"
    equal "$(pictures -noautorotate -ss 0.16 -i "$1")" "$(pictures -ss 0.16 -i "$1")"
}
check "a rotation changes and ends mid-stream" turns out.frac
check "it does in MP4, which has one of its own" turns out.mp4

copied_rotation() {
    turned 90 a.frac
    generate testsrc2=s=32x16 1 b.frac
    quiet ffmpeg -display_rotation -90 -i a.frac -c copy "c.$1"
    equal "$(rotations "c.$1")" "-90 -90"
    quiet ffmpeg -display_rotation 90 -i b.frac -c copy "d.$1"
    equal "$(rotations "d.$1")" 90
    equal "$(pictures -noautorotate -i "d.$1")" "$(pictures -i b.frac)"
}
check "-display_rotation works with -c copy" copied_rotation frac
check "it does into MP4" copied_rotation mp4
check "it does into NUT, which has no place for one" copied_rotation nut

copied_upright() {
    turned 90 a.frac
    quiet ffmpeg -display_rotation 0 -i a.frac -c copy "b.$1"
    equal "$(pictures -i "b.$1")" "$(pictures -noautorotate -i a.frac)"
}
for type in frac mp4 mkv; do
    check "-display_rotation 0 undoes a rotation in $type" copied_upright $type
done

copied_aspect() {
    generate testsrc2=s=32x16 "$@" a.frac
    ffmpeg -i a.frac -c copy -aspect 4:1 b.frac
    equal "$(probe b.frac frame=sample_aspect_ratio | uniq)" 2:1
    equal "$(quiet pictures -i b.frac)" "$(pictures -i a.frac)"
}
check "-aspect works with -c copy" copied_aspect 1
check "it does for every key frame" copied_aspect 4 -g 2 -crc 1

file_tags() {
    local entries=(-show_entries format_tags:stream_tags -of default=nw=1)
    generate testsrc2=s=32x16 "$1" plain.frac
    generate testsrc2=s=32x16 "$1" -metadata copyright='© x=y' -metadata:s title=T a.frac
    equal "$(ffprobe "${entries[@]}" - <a.frac | xargs)" "TAG:title=T TAG:copyright=© x=y"
    quiet ffmpeg -i a.frac -c copy b.frac
    cmp a.frac b.frac
    quiet ffmpeg -i a.frac -c copy -map_metadata -1 c.frac
    cmp c.frac plain.frac
}
check "a still keeps -metadata, and can lose it again" file_tags 1
check "so does a sequence" file_tags 3

numbered_tags() {
    generate testsrc2=s=32x16 2 -g 1 -metadata copyright=x a%d.frac
    equal "$(probe a2.frac format_tags=copyright)" x
    equal "$(quiet pictures -i a%d.frac | wc -l)" 2
}
check "so does each numbered file" numbered_tags

exif() {
    png place >a.png
    quiet ffmpeg -i a.png a.frac
    equal "$(shown a.frac frame_tags)" "$(shown a.png frame_tags)"
}
check "ffprobe shows EXIF as it does for the source" exif

without_exif() {
    png icc place text >a.png
    ffmpeg -display_rotation 90 -noautorotate -i a.png -c:v fractal -exif 0 "$1"
    equal "$(shown "$1" $kinds:frame_tags | tr + '\n' | sort | xargs)" "3x3 ICC"
}
check "-exif 0 leaves out EXIF and text, and keeps the profile and the rotation" without_exif a.frac
check "it does in MP4" without_exif a.mp4

grey_profile() {
    png grey-icc >a.png
    quiet ffmpeg -i a.png a.frac
    ffmpeg -i a.frac -update 1 back.png
    python3 - <<'PYTHON'
import struct, zlib
chunk = open("back.png", "rb").read().split(b"iCCP")[1]
icc = zlib.decompressobj().decompress(chunk[chunk.index(0) + 2:])
assert icc[16:20] == b"RGB " and struct.unpack_from(">I", icc)[0] == len(icc)
entries = struct.iter_unpack(">4sII", icc[132:132 + 12 * icc[131]])
tags = {name: icc[place:place + length] for name, place, length in entries}
assert tags[b"rTRC"] == tags[b"gTRC"] == tags[b"bTRC"] == b"curv\0\0\0\0\0\0\0\1\1\xcd"
white, *primaries = (struct.unpack(">8x3I", tags[n]) for n in (b"wtpt", b"rXYZ", b"gXYZ", b"bXYZ"))
assert tuple(map(sum, zip(*primaries))) == white
PYTHON
    says "not one for grey" ffmpeg -i back.png -pix_fmt gray b.frac
    equal "$(shown b.frac $kinds)" -
}
check "a profile follows grey into RGBA, and is not kept for other samples" grey_profile

fields() {
    local part graph=
    for part in tff prog bff; do
        graph+="color=s=16x16:d=0.08,setfield=${part}[$part];"
    done
    quiet generate "${graph}[tff][prog][bff]concat=3" 6 "$@" a.frac
    equal "$(probe a.frac frame=interlaced_frame,top_field_first | xargs)" "1,1 1,1 0,0 0,0 1,0 1,0"
}
check "interlacing ends and starts between key frames" fields
check "it does at key frames" fields -g 2
check "it does within a group" fields -cube 8

colours() {
    generate "color=s=16x16:d=0.04,setparams=color_primaries=bt2020:color_trc=bt709[a];
        color=s=16x16:d=0.04[b];[a][b]concat" 2 a.frac
    equal "$(probe a.frac frame=color_primaries | xargs)" "bt2020 unknown"
}
check "a colour tag ends with the frames that had it" colours
