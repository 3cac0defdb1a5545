#!/bin/bash
# tools/fractal-chunks.sh, on this machine alone.
. "$(dirname "$0")/../lib.sh"

export FFMPEG=$build/ffmpeg FFPROBE=$build/ffprobe

chunks() {
    "$top/tools/fractal-chunks.sh" -t 0.5 "$@"
}

# Usage: make_input FILE FILTER
# 53 frames with key frames that the chunks do not line up with, and sound.
make_input() {
    ffmpeg -f lavfi -i "testsrc2=s=64x48:r=30000/1001,trim=end_frame=53,$2" -f lavfi -i sine=d=2 \
        -fps_mode passthrough -c:v fractal -g 7 -c:a pcm_s16le "$1"
}

audio() {
    ffprobe -select_streams a -show_entries packet=pts_time,data_hash -show_data_hash md5 \
        -of csv "$1"
}

# Stills do not depend on where chunks begin, so they must equal those of a single run.
same_as_one_run() {
    ffmpeg -i "$1" -an -fps_mode passthrough -c:v fractal -g 1 "${@:3}" whole.frac
    equal "$(pictures -i "$2")" "$(pictures -i whole.frac)"
    equal "$(probe "$2" packet=pts_time)" "$(probe "$1" packet=pts_time)"
    equal "$(audio "$2")" "$(audio "$1")"
}

every_frame_once() {
    make_input "in put.$1" "$2"
    quiet chunks "in put.$1" "out put.$1" -g 1 -vf hflip
    same_as_one_run "in put.$1" "out put.$1" -vf hflip
    test ! -e "out put.$1.chunks"
}
check "every frame is there once, with audio in sync" every_frame_once nut null
check "so too when the video starts late and its rate varies" \
    every_frame_once mkv 'setpts=9+N+floor(N/10)*4'

# Usage: meddle COMMAND
# From now on, ffmpeg notes each run that encodes a chunk, and does this first in the third.
meddle() {
    cat >meddler <<EOF
#!/bin/sh
if echo "\$*" | grep -q 'trim=.* frac -\$'; then
    echo >>"$PWD/runs"
    if [ \$((\$(wc -l <"$PWD/runs"))) = 3 ]; then $1; fi
fi
exec "$FFMPEG" "\$@"
EOF
    chmod +x meddler
    FFMPEG=$PWD/meddler
}

interrupt() {
    make_input in.mkv null
    meddle 'echo partial; echo out of luck >&2; kill $$'
    refuses "a chunk failed" chunks -j 1 in.mkv out.mkv -g 1
    grep '3.frac: out of luck' stderr
    test ! -e out.mkv
}

resumes() {
    interrupt
    refuses "other options" chunks -j 1 in.mkv out.mkv -g 2
    mv in.mkv first.mkv
    { all_but 1 first.mkv && printf x; } >in.mkv
    refuses "another input" chunks -j 1 in.mkv out.mkv -g 1
    mv first.mkv in.mkv
    chunks -j 1 -S : in.mkv out.mkv -g 1
    equal "$(wc -l <runs)" 5 # four chunks, one of them twice
    same_as_one_run in.mkv out.mkv
}
check "an interrupted job resumes without redoing finished chunks" resumes

# Usage: redoes COMMAND...
redoes() {
    interrupt
    "$@" out.mkv.chunks/2.frac
    says "chunk 2 is missing or damaged" chunks -j 1 in.mkv out.mkv -g 1
    equal "$(wc -l <runs)" 6
    same_as_one_run in.mkv out.mkv
}
cut_short() {
    all_but 900 "$1" >short && mv short "$1"
}
overwrite() {
    dd if=/dev/zero of="$1" bs=1 seek=2000 count=300 conv=notrunc
}
check "a finished chunk that was deleted is redone" redoes rm
check "so is one that was cut short" redoes cut_short
check "so is one that was overwritten in part" redoes overwrite

loses_frames() {
    make_input in.mkv null
    meddle "exec '$FFMPEG' -v error -f lavfi -i color=s=64x48 -frames:v 2 -sequence 1 -f frac -"
    refuses "the chunks have 40 frames" chunks -j 1 in.mkv out.mkv -preset ultrafast
    test ! -e out.mkv
    test -s out.mkv.chunks/1.frac
}
check "chunks that lack frames are an error, and the work is kept" loses_frames

unreadable_output() {
    make_input in.mkv null
    refuses "of 53 frames could be read back" \
        chunks in.mkv out.mkv -preset ultrafast -bsf:v 'noise=drop=eq(n\,20)'
    test -s out.mkv.chunks/1.frac
}
check "so is an output that lacks frames" unreadable_output

time_goes_back() {
    generate testsrc2=s=64x48 20 -c:v fractal -preset ultrafast -live 1 once.mkv
    cat once.mkv once.mkv >twice.mkv
    refuses "timestamps of $PWD/twice.mkv go back" chunks twice.mkv out.mkv
    test ! -e out.mkv
}
check "files joined end to end are refused, not halved" time_goes_back

filter_drops_frames() {
    local keep='select=gt(t\,0.1)*not(between(t\,0.4\,1.2))'
    make_input in.mkv null
    says "turned 53 frames into" chunks in.mkv out.mkv -preset ultrafast -vf "$keep"
    ffmpeg -i in.mkv -vf "$keep" -fps_mode passthrough -enc_time_base demux -c:v fractal \
        -preset ultrafast -an whole.mkv
    equal "$(probe out.mkv packet=pts_time)" "$(probe whole.mkv packet=pts_time)"
}
check "frames that a filter keeps stay at their times" filter_drops_frames

streams() {
    ffprobe -show_entries stream=codec_name -of csv=p=0 "$1" | xargs
}

# One chunk of video, with audio and subtitles.
make_film() {
    printf '1\n00:00:00,100 --> 00:00:00,300\nHello\n' >words.srt
    ffmpeg -f lavfi -i testsrc2=s=32x32:d=0.4 -f lavfi -i sine=d=0.4 -i words.srt -c:v fractal \
        -c:a pcm_s16le -c:s copy -metadata title=Film -metadata:s:v language=fin film.mkv
}

other_streams() {
    make_film
    quiet chunks film.mkv all.mkv
    equal "$(streams all.mkv)" "fractal pcm_s16le subrip"
    equal "$(probe all.mkv stream_tags=language:format_tags=title | xargs)" "fin Film"
    quiet chunks film.mkv all.mp4 -an
    equal "$(streams all.mp4)" "fractal mov_text"
    says "left out: subtitles" chunks film.mkv out.avi
    says "left out: audio" chunks film.mkv out.frac
    quiet chunks film.mkv silent.frac -an -sn
}
check "other streams are kept, or named if they cannot be" other_streams

output_options() {
    make_film
    quiet chunks film.mkv a.mkv -sn -c:a pcm_u8 -ar 8000 -metadata title=Other -pix_fmt gray
    equal "$(streams a.mkv)" "fractal pcm_u8"
    equal "$(probe a.mkv stream=pix_fmt:format_tags=title | xargs)" "gray Other"
    equal "$(probe a.mkv stream=sample_rate -select_streams a)" 8000
    quiet chunks film.mkv b.bin -map 0:v -map 0:s -f matroska -c:v fractal
    equal "$(streams b.bin)" "fractal subrip"
    refuses "cannot be written" chunks film.mkv c.mkv -c:a nonesuch
    test ! -e c.mkv.chunks/1.frac
}
check "options for audio, subtitles, tags and the container reach the output" output_options

output_among_chunks() {
    make_film
    quiet chunks -w work film.mkv work/out.mkv
    equal "$(ls work)" out.mkv
}
check "an output in the working directory outlives the chunks" output_among_chunks

bad_arguments() {
    ffmpeg -f lavfi -i sine=d=0.1 sound.wav
    refuses "has no video" chunks sound.wav out.mkv
    refuses "no such file" chunks missing.mkv out.mkv
    refuses "exists already" chunks sound.wav sound.wav
    refuses "positive number" chunks -t 0 sound.wav out.mkv
    refuses "chunk by chunk" chunks sound.wav out.mkv -ss 1
    refuses "can only be fractal" chunks sound.wav out.mkv -c:v png
    refuses "needs a value" chunks sound.wav out.mkv -crf
    refuses "only be one output" chunks sound.wav out.mkv second.mkv
    refuses "holds other files" chunks -w . sound.wav out.mkv
}
check "bad arguments are refused by name" bad_arguments
