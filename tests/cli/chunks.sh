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

resumes() {
    make_input in.mkv null
    cat >flaky <<EOF
#!/bin/sh
case \$* in *trim=*) echo >>"$PWD/runs" ;; esac
if [ "\$(wc -l <"$PWD/runs")" = 3 ]; then echo partial; kill \$\$; fi
exec "$FFMPEG" "\$@"
EOF
    chmod +x flaky
    FFMPEG=$PWD/flaky
    refuses "a chunk failed" chunks -j 1 in.mkv out.mkv -g 1
    test ! -e out.mkv
    refuses "other options" chunks -j 1 in.mkv out.mkv -g 2
    chunks -j 1 -S : in.mkv out.mkv -g 1
    equal "$(wc -l <runs)" 5 # four chunks, one of them twice
    same_as_one_run in.mkv out.mkv
}
check "an interrupted job resumes without redoing finished chunks" resumes

bad_arguments() {
    ffmpeg -f lavfi -i sine=d=0.1 sound.wav
    refuses "has no video" chunks sound.wav out.mkv
    refuses "no such file" chunks missing.mkv out.mkv
    refuses "exists already" chunks sound.wav sound.wav
    refuses "positive number" chunks -t 0 sound.wav out.mkv
    refuses "chunk by chunk" chunks sound.wav out.mkv -ss 1
    refuses "holds other files" chunks -w . sound.wav out.mkv
}
check "bad arguments are refused by name" bad_arguments
