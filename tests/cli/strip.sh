#!/bin/bash
# A request to leave metadata out does so, whether the stream is coded or copied.
. "$(dirname "$0")/../lib.sh"

placed() {
    "$top/tests/placed-png.py" "$@"
}

# Usage: holds TEXT FILE, or lacks
holds() {
    grep -aqF "$1" "$2" || fail "no '$1' in $2"
}

lacks() {
    ! grep -aqF "$1" "$2" || fail "'$1' is still in $2"
}

# A clip whose second frame alone has a place, and whose container has one too.
make_clip() {
    generate color=s=8x8,format=gray 3 in%d.png
    placed "${1:-II}" >in2.png
    ffmpeg -i in%d.png -c:v fractal -sc_threshold 0 -metadata location=SOMEWHERE \
        -metadata:s:v com.apple.quicktime.location.ISO6709=SOMEWHERE \
        -metadata copyright="FILE OWNER" clip.mkv
    holds "TEXT OWNER" clip.mkv
}

# Usage: strips_all CODEC OUTPUT OPTION...
strips_all() {
    placed II >in.png
    ffmpeg -i in.png still.frac
    holds SOMEWHERE still.frac
    make_clip
    for input in still.frac clip.mkv; do
        quiet ffmpeg -i $input -c:v "$1" "${@:3}" "$2"
        lacks SOMEWHERE "$2"
        lacks "TEXT OWNER" "$2"
        lacks "EXIF OWNER" "$2"
        quiet pictures -xerror -i "$2" >actual
        [ "$1" != copy ] || equal "$(cat actual)" "$(pictures -i $input)"
    done
}
for codec in fractal copy; do
    check "$codec: -map_metadata -1 strips" strips_all $codec a.frac -map_metadata -1
    check "$codec: -exif 0 strips" strips_all $codec a.frac -exif 0
    check "$codec: it does in Matroska" strips_all $codec a.mkv -exif:v 0
    check "$codec: it does in MP4, for streams" strips_all $codec a.mp4 -map_metadata:s:v -1
done
check "it does after another bitstream filter" strips_all copy a.nut -bsf:v setts -exif 0

exif_overrules() {
    placed II >in.png
    ffmpeg -i in.png -map_metadata -1 -exif 1 a.frac
    holds "TEXT OWNER" a.frac
}
check "-exif 1 keeps what -map_metadata -1 would strip" exif_overrules

# Usage: keeps_the_rest CODEC BYTE_ORDER
keeps_the_rest() {
    make_clip "$2"
    quiet ffmpeg -i clip.mkv -c:v "$1" -exif noplace a.frac
    lacks SOMEWHERE a.frac
    holds "FILE OWNER" a.frac
    quiet ffprobe -show_entries frame_tags -of json a.frac >tags.json
    python3 - <<'PYTHON'
import json, xml.dom.minidom
tags = json.load(open("tags.json"))["frames"][1]["tags"]
assert tags["Statement"] == "George, OWNER"
xmp = xml.dom.minidom.parseString(tags["XML:com.adobe.xmp"])
assert xmp.getElementsByTagName("dc:rights")[0].firstChild.data == "XMP OWNER"
assert xmp.getElementsByTagName("rdf:Description")[0].getAttribute("dc:format") == "png"
PYTHON
    # FFmpeg 7.1 does not read a PNG's EXIF data.
    if grep -aq "EXIF OWNER" clip.mkv; then
        holds "EXIF OWNER" tags.json
        holds "CAMERA OWNER" tags.json
        holds "IPTC OWNER" a.frac
        equal "$(grep -ao "XMP OWNER" a.frac | wc -l)" 2
    fi
}
check "-exif noplace keeps all but the place" keeps_the_rest fractal II
check "it does without coding again" keeps_the_rest copy MM

earlier_versions() {
    for name in metadata v2-metadata v2-news v2-news-cube; do
        quiet ffmpeg -i "$top/fate-suite-refs/$name.frac" -c copy -exif 0 a.frac
        equal "$(pictures -xerror -i a.frac)" "$(pictures -i "$top/fate-suite-refs/$name.frac")"
        ffprobe -show_frames a.frac >frames
        lacks TAG: frames
        lacks EXIF frames
    done
}
check "streams of earlier versions are stripped too" earlier_versions

damaged_packet() {
    placed II >in.png
    ffmpeg -i in.png in.frac
    printf x | dd of=in.frac bs=1 seek=60 conv=notrunc status=none
    refuses "cannot be left out" ffmpeg -i in.frac -c copy -exif 0 a.frac
    lacks SOMEWHERE a.frac
    refuses "takes 0, 1 or noplace" ffmpeg -i in.frac -c copy -exif some a.frac
}
check "a packet that cannot be stripped is an error" damaged_packet

# Usage: tags_count OUTPUT FILE OPTION...
tags_count() {
    quiet generate testsrc2=s=96x64,noise=alls=30 "${@:3}" -target_size 1500 \
        -metadata comment="$(printf %0400d 0)" -metadata:s:v title=t "$1"
    equal "$(probe "$2" format_tags=comment | wc -c)" 401
    above 1501 "$(wc -c <"$2")"
    above "$(wc -c <"$2")" 1460
}
check "a still's tags count towards -target_size" tags_count a.frac a.frac 1
check "those of each numbered still do" tags_count a%d.frac a2.frac 2 -g 1
