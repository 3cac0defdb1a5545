#!/bin/bash
# The decoder's ways through a picture give the same pixels: ahead of time, in strips, or whole.
. "$(dirname "$0")/../lib.sh"

# Side data needs every picture's blocks, so with this option each is parsed whole and in its turn.
plainly=(-threads 1 -export_side_data venc_params)

# Usage: same_ahead GRAPH FRAMES OPTION...
same_ahead() {
    generate "$1" "$2" -c:v rawvideo -pix_fmt yuv420p source.nut
    ffmpeg -i source.nut "${@:3}" a.frac
    equal "$(pictures -threads 9 -i a.frac)" "$(pictures "${plainly[@]}" -i a.frac)"
    above "$(decibels source.nut a.frac format=yuv420p)" 28
}

fractal=mandelbrot=s=1100x1100:maxiter=60,trim=end_frame=1,loop=-1:1
check "vectors that cross several rows" same_ahead "$fractal,crop=136:392:400:70*n" 9 -crf 30
check "a zoom" same_ahead mandelbrot=s=200x264:maxiter=60:end_pts=150 9 -crf 30
check "key frames and short mini-GOPs" same_ahead "$fractal,crop=136:136:400+n:400" 20 -g 7 -bf 2
check "a long mini-GOP in the 7 slots of large video" \
    same_ahead "$fractal,crop=1032:1024:n/8:0" 40 -preset ultrafast -bf 31 -crf 30

# Usage: same_in_strips FORMAT OPTION...
same_in_strips() {
    generate "mandelbrot=s=512x520:maxiter=40,scale=4096:4104,format=$1,noise=c0s=6" 1 \
        -preset ultrafast "${@:2}" a.frac
    equal "$(pictures -threads 3 -i a.frac)" "$(pictures "${plainly[@]}" -i a.frac)"
}
check "a huge still, with texture" same_in_strips yuv420p -crf 32

the_trace_counts_work() {
    generate "$fractal,crop=648:264:400+n:400" 9 -preset ultrafast a.frac
    ffmpeg -v debug -threads 4 -i a.frac -f null - 2>log
    above "$(sed -n 's/.*Tasks: .* work, \(.*\) times the longest chain/\1/p' log | tail -n 1)" 1
}
check "the trace of the tasks is in the debug log" the_trace_counts_work
