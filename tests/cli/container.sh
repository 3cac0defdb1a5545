#!/bin/bash
# The .frac format, and the codec in other containers.
. "$(dirname "$0")/../lib.sh"

# Usage: encode FRAMES OPTION... OUTPUT
encode() {
    ffmpeg -f lavfi -i testsrc2=s=64x48:r=25 -frames:v "$1" -c:v fractal -g 5 "${@:2}"
}

packets() {
    probe "$1" packet=pts_time,flags,data_hash -show_data_hash md5 "${@:2}"
}

# Usage: overwrite FILE OFFSET BYTES, with escapes such as \xff
overwrite() {
    printf '%b' "$3" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

still_is_its_packet() {
    quiet encode 1 a.frac
    ffmpeg -i a.frac -c copy -f rawvideo packet
    cmp a.frac packet
    equal "$(probe a.frac stream=codec_name,width,height,pix_fmt)" fractal,64,48,yuv420p
}
check "a still is exactly its packet" still_is_its_packet

found_by_content() {
    encode "$1" a.frac
    cp a.frac a.png
    pictures -i a.frac >expected
    equal "$(wc -l <expected)" "$1"
    equal "$(pictures -i a.png)" "$(cat expected)"
    encode "$1" -f frac - | tee piped | quiet pictures -i - >actual
    cmp actual expected
    cmp piped a.frac
}
check "a still is found by content, over pipes too" found_by_content 1
check "a sequence is found by content, over pipes too" found_by_content 12

large_packet_over_pipe() {
    { printf '\x9fFR\x01' && head -c 1000000 /dev/zero; } | tee expected |
        ffmpeg -v fatal -i - -c copy -f frac actual
    cmp actual expected
}
check "a still longer than any buffer arrives whole" large_packet_over_pipe

# Written from doc/container.md. The packets are not pictures: the container must not care.
specified_layout() {
    python3 -c 'import sys; sys.stdout.buffer.write(bytes.fromhex(input()))' >a.frac <<<"$(xargs <<<'
        9f465302000000010000000a0000000a00000001f732fd6f
        8046524b260000a8924661006200c5c0c3b7
        8046524b0901012175806b
        038310016e4470
        02c1b271
        8046524b05831401b7ec80
        8046524b6701814c281b
        2a011683160000000000000004000000000000004bb4693f85')"
    equal "$(probe a.frac packet=pts,duration,size,flags:format_tags -v fatal | xargs)" \
        "-1,1,2,K__ 200,1,1,___ 201,1,1,___ 202,1,1,K__ b"
    ffmpeg -v fatal -copyts -i a.frac -c copy b.frac
    cmp a.frac b.frac
}
check "a sequence is read and written as specified" specified_layout

first_layout() {
    {
        printf '\x9fFS\x01' && printf '\0\0\0\x01\0\0\0\x0a' && printf '\0\0\0\x0a\0\0\0\x01'
        printf '\x05\x01\x01' && printf '\x80k'
        printf '\x02\x83\x12\x01' && printf p
        printf '\x03\x83\x12\x01' && printf '\x80'
        printf '\0\0\0\0\0\0\0\0\x03\0\0\0\0\0\0\0\xcb\x9fFS'
    } >a.frac
    equal "$(probe a.frac packet=pts,duration,size,flags:stream=duration_ts,nb_frames -v fatal |
        xargs)" "-1,1,2,K__ 200,1,1,___ 201,1,1,K__ 203,3"
}
check "a sequence of version 1 is read as specified" first_layout

totals() {
    encode 12 -r 30000/1001 a.frac
    equal "$(probe a.frac stream=avg_frame_rate,duration,nb_frames)" 30000/1001,0.400400,12
}
check "a sequence has its frame rate, duration and frame count" totals

variable_rate() {
    encode 6 -vf 'setpts=N*N+N' a.frac
    equal "$(probe a.frac packet=pts | xargs)" "0 2 6 12 20 30"
    encode 3 -output_ts_offset -1 b.frac
    equal "$(probe b.frac packet=pts | xargs)" "-25 -24 -23"
}
check "uneven and negative timestamps survive" variable_rate

forced_sequence() {
    encode 1 -output_ts_offset 2 -sequence 1 a.frac
    equal "$(probe a.frac packet=pts_time)" 2.000000
}
check "-sequence 1 keeps a single frame's timestamp" forced_sequence

seeking() {
    encode 17 a.frac
    pictures -i a.frac >all
    for frame in 1 4 5 6 15 16; do
        equal "$(pictures -ss $((frame * 40))ms -i a.frac)" "$(tail -n +$((frame + 1)) all)"
    done
    equal "$(probe a.frac packet=pts -read_intervals '0.6%+#1,0.25%+#2,0%+#1' | xargs)" "15 5 6 0"
}
check "seeking, forwards and back, lands on key frames" seeking

looping() {
    encode "$1" a.frac
    equal "$(pictures -stream_loop 1 -i a.frac)" "$(pictures -i a.frac && pictures -i a.frac)"
}
check "a still can be looped" looping 1
check "a sequence can be looped" looping 7

seeks_by_index() {
    generate color=s=256x256,noise=alls=99:allf=t 1 -preset ultrafast a.frac
    ffmpeg -loop 1 -i a.frac -frames:v 200 -c copy long.frac
    says "bytes read" ffmpeg -v verbose -ss 7 -i long.frac -frames:v 1 -f null -
    above $(($(wc -c <long.frac) / 10)) "$(sed -n 's/.*Statistics: \([0-9]*\) bytes read.*/\1/p' stderr)"
}
check "a seek does not read what it passes" seeks_by_index

timed_still() {
    encode 1 a.frac
    equal "$(probe a.frac stream=avg_frame_rate,duration -framerate 1/5)" 1/5,5.000000
    equal "$(pictures -loop 1 -framerate 10 -t 0.7 -i - <a.frac | uniq -c | xargs)" \
        "7 $(pictures -i a.frac)"
    equal "$(pictures -loop 1 -ss 9 -t 0.2 -i a.frac | wc -l)" 5
}
check "a still takes -loop and -framerate" timed_still

timed_sequence() {
    encode 3 a.frac
    equal "$(probe a.frac packet=pts_time -framerate 2 | xargs)" "0.000000 0.500000 1.000000"
    refuses "use -stream_loop" ffmpeg -loop 1 -i a.frac -f null -
}
check "a sequence takes -framerate, and points -loop to -stream_loop" timed_sequence

segments() {
    encode 11 a.frac
    quiet encode 11 -f segment -segment_time 0.2 -segment_list list.ffconcat seg%03d.frac
    equal "$(probe seg002.frac packet=pts_time)" 0.400000
    equal "$(for file in seg*.frac; do pictures -i "$file"; done)" "$(pictures -i a.frac)"
}
check "-f segment writes sequences" segments

piped_stills() {
    encode 1 -f image2pipe - | quiet pictures -i - >actual
    equal "$(wc -l <actual)" 1
    refuses "use -f frac" encode 2 -g 1 -f image2pipe out
}
check "image2pipe takes one picture, and refuses more" piped_stills

has_muxer() {
    ffmpeg -muxers | awk -v name="$1" '$2 == name { found = 1 } END { exit !found }'
}

for format in yuv4mpegpipe mpegts vob rm hls; do
    ! has_muxer $format || check "$format, which would not read back, is refused" \
        refuses "cannot carry the fractal codec" encode 2 -f $format out
done

streaming() {
    encode 12 a.frac
    quiet encode 12 -hls_segment_type fmp4 -hls_time 0.2 a.m3u8
    equal "$(pictures -i a.m3u8)" "$(pictures -i a.frac)"
    encode 12 a.mpd
    grep -q 'codecs="PIFS"' a.mpd
    equal "$(cat init-stream0.m4s chunk-stream0-*.m4s | pictures -i -)" "$(pictures -i a.frac)"
}
! has_muxer dash || check "HLS in MP4 and DASH read back" streaming

no_frames() {
    refuses "cannot be met" encode 1 -target_size 3 "$@" a.frac
    test ! -s a.frac
    refuses "No frame was written" encode 0 "$@" b.frac
}
check "a failed encode leaves nothing that passes for a file" no_frames
check "nor does it with -sequence 1" no_frames -sequence 1

copy_through() {
    encode 12 a.frac
    quiet ffmpeg -i a.frac -c copy "b.$1"
    quiet ffmpeg -i "b.$1" -c copy c.frac
    equal "$(probe "b.$1" stream=codec_name,codec_tag_string)" fractal,PIFS
    equal "$(packets c.frac)" "$(packets a.frac)"
    quiet encode 12 "d.$1"
    equal "$(pictures -i "d.$1")" "$(pictures -i a.frac)"
}
for type in mkv nut avi mov mp4; do
    check "$type carries packets, times and key flags without warnings" copy_through $type
done

starts_between_keys() {
    encode 12 a.frac
    ffmpeg -i a.frac -c copy -bsf:v 'noise=drop=lt(n\,2)' b.frac
    equal "$(packets b.frac -v fatal)" "$(packets a.frac | tail -n +3)"
}
check "a sequence may start between key frames" starts_between_keys

audio_is_left_out() {
    ffmpeg -f lavfi -i testsrc2=s=64x48:d=0.2 -f lavfi -i sine=d=0.2 -c:v png \
        -c:a pcm_s16le in.mov
    quiet ffmpeg -i in.mov a.frac
    equal "$(ffprobe -show_entries stream=codec_name,nb_frames -of csv=p=0 a.frac)" fractal,5
    refuses "supports only codec fractal" ffmpeg -i in.mov -c:v png b.frac
}
check "the name alone picks the codec and leaves audio out" audio_is_left_out

numbered() {
    quiet encode 3 -g 1 out%03d.frac
    encode 3 -g 1 all.frac
    pictures -i all.frac >expected
    equal "$(for file in out00[123].frac; do pictures -i "$file"; done)" "$(cat expected)"
    equal "$(pictures -i out%03d.frac)" "$(cat expected)"
}
check "numbered stills decode alone and as a series" numbered
check "numbered output of other frames names -g 1" refuses "-g 1" encode 3 out%03d.frac
check "numbered output of cubes names -cube 0" refuses "-cube 0" encode 4 -cube 4 out%03d.frac

cut_short() {
    encode 3 a.frac
    size=$(wc -c <a.frac)
    last=$(probe a.frac packet=pos | tail -n 1)
    for length in 10 21 24 30 "$last" $((last + 1)) $((size - 41)) $((size - 20)) $((size - 1)); do
        head -c "$length" a.frac >cut.frac
        refuses "truncated at byte $length" ffmpeg -xerror -i cut.frac -c copy -f null -
    done
    head -c "$last" a.frac >cut.frac
    equal "$(pictures -i cut.frac)" "$(pictures -i a.frac | sed -n 1,2p)"
}
check "a cut sequence is reported, and its whole frames are kept" cut_short

# Usage: damaged FILE OFFSET BYTES MESSAGE
damaged() {
    cat "$top/fate-suite-refs/$1.frac" >a.frac
    overwrite a.frac "$2" "$3"
    refuses "$4" ffmpeg -max_alloc 10000000 -xerror -f frac -i a.frac -c copy -f null -
}
check "a wrong signature is refused" damaged container 0 '\x00' "signature is missing"
check "a later version is refused by name" damaged container 3 '\x07' "version 7"
check "a zero time base is refused" damaged container 8 '\0\0\0\0' "time base 1/0"
check "a changed frame rate is reported" damaged container 13 '\x11' "header is damaged"
check "version 1: a length of a gigabyte takes no memory" \
    damaged fade 20 '\x87\xff\xff\xff\x7e\x00\x01' truncated
check "version 1: a length over the limit is refused" \
    damaged fade 20 '\xff\xff\xff\xff\x7f\x00\x01' "Damaged record"
check "version 1: an endless number is refused" \
    damaged fade 20 "$(printf '\\xff%.0s' {1..12})" "Damaged record"
check "version 1: a false end is refused" damaged fade 20 '\x00' "Damaged record"

goes_on() {
    encode 15 a.frac
    pictures -i a.frac >all
    overwrite a.frac "$(probe a.frac packet=pos | sed -n 3p)" '\0\0\0\0\0\0'
    says "bytes are lost" pictures -i a.frac >actual
    equal "$(cat actual)" "$(sed 3,5d all)"
    equal "$(pictures -i <(cat a.frac))" "$(sed 3,5d all)"
}
check "reading goes on at the key frame after a damaged record" goes_on

joined_by_cat() {
    encode 3 a.frac
    cat a.frac a.frac >b.frac
    says "concat demuxer" pictures -i b.frac >actual
    equal "$(cat actual)" "$(pictures -i a.frac)"
    refuses "Data follows the end" ffmpeg -xerror -i b.frac -f null -
}
check "data after a sequence is an error, and the sequence is kept" joined_by_cat

interleaved() {
    ffmpeg -f lavfi -i testsrc2=s=32x24:r=2:d=50 -f lavfi -i sine=r=8000:d=50 -c:v fractal \
        -preset ultrafast -c:a pcm_s16le a.mkv
    above 1 "$(ffprobe -show_entries packet=pts_time -of csv=p=0 a.mkv |
        awk '$1 > latest { latest = $1 } latest - $1 > lead { lead = latest - $1 } END { print lead + 0 }')"
}
check "audio does not run ahead of a slow video that the encoder holds back" interleaved
