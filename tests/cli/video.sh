#!/bin/bash
# Video behaves as with any other codec, frame by frame and in cubes.
. "$(dirname "$0")/../lib.sh"

containers=(mkv nut mov mp4 avi frac)

# Usage: encode FRAMES OPTION... OUTPUT
encode() {
    generate testsrc2=s=64x48:r=25 "$1" -c:v fractal -preset veryfast "${@:2}"
}

keys() {
    probe "$1" packet=flags | cut -c 1 | tr -d '\n'
}

carried() {
    local type
    encode 10 "$@" a.frac
    for type in "${containers[@]}"; do
        quiet encode 10 "$@" "b.$type"
        quiet pictures -i "b.$type" >actual
        equal "$(cat actual)" "$(pictures -i a.frac)"
    done
}

# Each container is both read and written, and the stream ends up where it began.
copied() {
    local type last=first.frac
    encode 10 "$@" $last
    for type in "${containers[@]}"; do
        quiet ffmpeg -i "$last" -c copy "copy.$type"
        last=copy.$type
        equal "$(keys "$last")" K___K___K_
    done
    equal "$(pictures -i "$last")" "$(pictures -i first.frac)"
}

seeks() {
    local type frame
    for type in frac mkv mp4; do
        encode 10 "$@" "a.$type"
        pictures -i "a.$type" >all
        for frame in {0..9}; do
            equal "$(pictures -ss $((frame * 40))ms -i "a.$type")" "$(tail -n +$((frame + 1)) all)"
        done
    done
}

starts_between_keys() {
    encode 10 "$@" a.nut
    ffmpeg -i a.nut -c copy -bsf:v "noise=drop=lt(n\,2)" b.nut
    equal "$(pictures -i b.nut)" "$(pictures -i a.nut | tail -n 6)"
}

loses_a_packet() {
    encode 10 "$@" a.nut
    ffmpeg -i a.nut -c copy -bsf:v "noise=drop=eq(n\,1)" b.nut
    says "was lost" pictures -i b.nut >actual
    equal "$(tail -n 6 actual)" "$(pictures -i a.nut | tail -n 6)"
    refuses "was lost" ffmpeg -xerror -err_detect explode -i b.nut -f null -
}

# The stream is of version 1, whose headers have no checksum. Byte 9 of a key packet holds the matrix.
damaged_colours() {
    local bit
    for bit in 1 2 4 8 16 32 64 128; do
        python3 - "$top/fate-suite-refs/fade.frac" $bit <<'PYTHON' >a.frac
import sys
data = bytearray(open(sys.argv[1], "rb").read())
data[data.index(b"\x9fFR") + 9] ^= int(sys.argv[2])
sys.stdout.buffer.write(data)
PYTHON
        printf 'file %s\n' "$top/fate-suite-refs/fade.frac" a.frac >list
        ffmpeg -f concat -safe 0 -i list -pix_fmt rgb24 -f null -
    done
}
check "a damaged colour tag does not stop ffmpeg" damaged_colours

changes_size() {
    encode 5 "$@" a.mkv
    encode 6 "$@" -s 35x33 b.mkv
    printf 'file %s\n' a.mkv b.mkv a.mkv >list
    quiet ffmpeg -f concat -i list -c copy joined.mkv
    equal "$(probe joined.mkv frame=width | tr -d , | uniq -c | xargs)" "5 64 6 35 5 64"
    equal "$(ffmpeg -i joined.mkv -noautoscale -f md5 -)" \
        "$(for part in a b a; do ffmpeg -i $part.mkv -f rawvideo -; done |
            ffmpeg -f s16le -i - -c copy -f md5 -)"
}

drops_old_colours() {
    local source=(-f lavfi -i testsrc2=s=32x24 -frames:v 1 -c:v fractal -preset ultrafast)
    ffmpeg "${source[@]}" -pix_fmt gbrp a.nut
    ffmpeg "${source[@]}" -vf setparams=range=unknown:colorspace=unknown b.nut
    printf 'file %s\n' a.nut b.nut >list
    ffmpeg -f concat -i list -c copy joined.nut
    equal "$(probe joined.nut frame=pix_fmt,color_space | xargs)" "gbrp,gbr yuv420p,unknown"
}
check "colour tags end with the stream that had them" drops_old_colours

varies_in_rate() {
    local type times=(-show_entries 'packet=stream_index,pts_time' -of csv=p=0)
    for type in mkv mp4 nut; do
        ffmpeg -f lavfi -i 'testsrc2=s=64x48:r=25:d=0.44,setpts=N*(N+1)/2' -f lavfi -i sine=d=2.3 \
            -fps_mode passthrough -c:v png -c:a pcm_s16le "source.$type"
        ffmpeg -i "source.$type" -fps_mode passthrough -c:v fractal -preset ultrafast "$@" \
            -c:a copy "a.$type"
        equal "$(probe "a.$type" frame=pts_time | tr -d , | xargs)" \
            "$(awk 'BEGIN { for (n = 0; n < 11; n++) printf "%f\n", n * (n + 1) / 50 }' | xargs)"
        equal "$(ffprobe "${times[@]}" "a.$type" | sort)" \
            "$(ffprobe "${times[@]}" "source.$type" | sort)"
    done
}

for mode in "-g 4" "-cube 4"; do
    read -ra options <<<"$mode"
    check "$mode: every container carries it without a warning" carried "${options[@]}"
    check "$mode: -c copy keeps the pictures and the key flags" copied "${options[@]}"
    check "$mode: -ss to any frame gives that frame" seeks "${options[@]}"
    check "$mode: a stream may start between key frames" starts_between_keys "${options[@]}"
    check "$mode: a lost packet is reported and recovered from" loses_a_packet "${options[@]}"
    check "$mode: streams of different sizes can be joined" changes_size "${options[@]}"
    check "$mode: a variable frame rate keeps in step with audio" varies_in_rate "${options[@]}"
done

all_stills() {
    encode 4 -g 1 a.frac
    equal "$(keys a.frac)" KKKK
}
check "-g 1 makes every frame a key frame" all_stills

forced_keys() {
    encode 6 -force_key_frames 0.12 a.frac
    equal "$(keys a.frac)" K__K__
}
check "-force_key_frames is obeyed" forced_keys

full_range() {
    local picture=smptebars=s=64x48,scale=out_range=pc,format=yuv420p
    generate "$picture" 3 -pix_fmt rgb24 -c:v rawvideo source.nut
    quiet generate "$picture" 3 -c:v fractal -crf 8 "a.$1"
    equal "$(probe "a.$1" frame=color_range | tr -d , | xargs)" "pc pc pc"
    above "$(decibels source.nut "a.$1" format=rgb24)" 38
}
check "full-range video is not washed out" full_range mkv
check "nor is it in a container without colour tags" full_range avi

# Usage: interlaced FIELD-ORDER FLAGS
interlaced() {
    quiet encode 3 -vf "setfield=$1" a.frac
    equal "$(probe a.frac frame=interlaced_frame,top_field_first | cut -d , -f 1,2 | uniq)" "$2"
}
check "top field first survives" interlaced tff 1,1
check "bottom field first survives" interlaced bff 1,0
check "progressive stays progressive" interlaced prog 0,0

lasting_metadata() {
    "$top/tests/tagged-png.py" hdr >a.png
    quiet ffmpeg -loop 1 -i a.png -frames:v 3 a.frac
    equal "$(probe a.frac frame_side_data=max_content | grep -c 900)" 3
}
check "HDR light levels are on every frame, not just key frames" lasting_metadata
