#!/bin/bash
# ffplay plays the codec, with SDL's drivers that need no screen and no sound card.
. "$(dirname "$0")/../lib.sh"

# Usage: shown FILE [OPTION...]
# Prints the time and the size of each frame that ffplay takes in.
shown() {
    SDL_VIDEODRIVER=dummy SDL_AUDIODRIVER=dummy \
        "$build/ffplay" -nostats -autoexit -noframedrop -vf showinfo "$@" 2>log
    sed -n 's/.* pts_time:\([0-9.]*\) .* s:\([0-9x]*\) .*/\1 \2/p' log
}

plays() {
    ffmpeg -f lavfi -i testsrc2=s=64x48:r=50:d=0.2 -f lavfi -i sine=d=0.2 -c:v fractal \
        -preset ultrafast "$@" -c:a pcm_s16le a.mkv
    equal "$(shown a.mkv | wc -l)" 10
    equal "$(shown a.mkv -ss 0.1 | sed -n 1p)" "0.08 64x48"
    equal "$(shown a.mkv -zoom 2 | tail -n 1)" "0.18 128x96"
    equal "$(shown a.mkv -zoom 2.5 -zoom_window 20:10:4:6 | tail -n 1)" "0.18 50x25"
}

still() {
    generate testsrc2=s=64x48 1 -preset ultrafast a.frac
    equal "$(shown a.frac)" "0 64x48"
}

if grep -qx '!CONFIG_FFPLAY=yes' "$build/ffbuild/config.mak"; then
    skip playback "ffplay is not in this build"
else
    check "ffplay plays, seeks and zooms frame by frame" plays -g 4
    check "ffplay plays, seeks and zooms in cubes" plays -cube 4
    check "ffplay shows a still" still
fi
