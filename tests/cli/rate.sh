#!/bin/bash
# Targets, bit rates and buffers.
. "$(dirname "$0")/../lib.sh"

quick=(-c:v fractal -preset ultrafast -threads 1 -fps_mode passthrough)
photo=$scratch/photo.nut
clip=$scratch/clip.nut
uneven=$scratch/uneven.nut
ffmpeg -f lavfi -i mandelbrot=s=160x120,noise=alls=6,format=yuv420p -frames:v 4 \
    -c:v rawvideo "$photo"
ffmpeg -f lavfi -i testsrc2=s=96x64:d=8,noise=alls=8:allf=t -c:v rawvideo "$clip"
ffmpeg -i "$clip" -vf 'select=lt(n\,50)+not(mod(n\,3))+eq(n\,199)' -fps_mode passthrough \
    -c:v rawvideo "$uneven"

# Usage: between LOW VALUE HIGH
between() {
    awk -v low="$1" -v value="$2" -v high="$3" \
        'BEGIN { exit !(value != "" && low <= value + 0 && value + 0 <= high) }' ||
        fail "'$2' is not from $1 to $3"
}

bytes() {
    probe "$1" packet=size | awk '{ sum += $1 } END { print sum }'
}

# Usage: psnr FILE SOURCE [FILTER]
psnr() {
    local filter=${3:-null}
    ffmpeg -v info -i "$1" -i "$2" -lavfi "[0]${filter}[a];[1]${filter}[b];[a][b]psnr=shortest=1" \
        -f null - 2>&1 | sed -n 's/.*PSNR.*average:\([^ ]*\).*/\1/p'
}

# Usage: fills BYTES OPTION...
fills() {
    quiet ffmpeg -i "$photo" -frames:v 1 "${quick[@]}" -target_size "$@" a.frac
    between $(($1 * 98 / 100)) "$(wc -c <a.frac)" "$1"
}
check "-target_size fills a still" fills 1500
check "-target_size fills a tiny still" fills 200
check "-target_size fills a still in pure" fills 700 -profile:v pure
check "-target_size holds at a preset that starts with drafts" fills 1000 -preset medium

fills_each_frame() {
    quiet ffmpeg -i "$clip" -frames:v 5 "${quick[@]}" -preset veryfast -target_size 600 a.nut
    equal "$(probe a.nut packet=size | awk '$1 >= 588 && $1 <= 600 { n++ } END { print n }')" 5
}
check "-target_size holds for each frame" fills_each_frame

fills_group() {
    quiet ffmpeg -i "$clip" -frames:v 4 "${quick[@]}" -cube 4 -crc 1 -target_size 300 a.nut
    between 1176 "$(bytes a.nut)" 1200
}
check "-target_size holds for a group and its later packets" fills_group

# Usage: reaches DB PIX_FMT OPTION...
reaches() {
    ffmpeg -i "$photo" -vf scale=159:119 -pix_fmt "$2" -c:v rawvideo source.nut
    quiet ffmpeg -i source.nut "${quick[@]}" -target_psnr "$1" "${@:3}" a.nut
    between "$1" "$(psnr a.nut source.nut)" "$1.1"
}
check "-target_psnr is reached in YUV" reaches 36 yuv420p -frames:v 1
check "-target_psnr is reached in RGB with alpha" reaches 40 gbrap -frames:v 1
check "-target_psnr is reached at 16 bits" reaches 70 gray16le -frames:v 1
check "-target_psnr is reached in pure" reaches 25 yuv420p -frames:v 1 -profile:v pure
check "-target_psnr is reached in a group" reaches 35 yuv420p -cube 4

# Usage: names_nearest OPTION VALUE OPTION...
names_nearest() {
    local still=(ffmpeg -i "$photo" -frames:v 1 "${quick[@]}" "${@:3}")
    refuses "cannot be met" "${still[@]}" "$1" "$2" a.frac
    "${still[@]}" "$1" "$(sed -n 's/.*possible is \([0-9.]*\).*/\1/p' stderr)" a.frac
}
check "too small a size is refused, with one that works" names_nearest -target_size 5
check "too high a PSNR is refused, with one that works" \
    names_nearest -target_psnr 60 -profile:v pure
check "a size that cannot be filled is told" says "cannot be filled" \
    ffmpeg -i "$photo" -frames:v 1 "${quick[@]}" -target_size 10000000 a.frac

# Usage: keeps_rate SOURCE OPTION...
# The sources last 8 seconds, so bytes are the rate in bit/s.
keeps_rate() {
    quiet ffmpeg -i "$@" "${quick[@]}" -b:v 60k -pass 1 one.nut
    between 54000 "$(bytes one.nut)" 66000
    quiet ffmpeg -i "$@" "${quick[@]}" -b:v 50k -pass 2 two.nut
    between 48500 "$(bytes two.nut)" 51500
}
check "-b:v holds in one pass and in two" keeps_rate "$clip"
check "-b:v holds in groups" keeps_rate "$clip" -cube 8
check "-b:v holds with key frames only" keeps_rate "$clip" -g 1
check "-b:v holds at a variable frame rate" keeps_rate "$uneven"
check "-b:v holds in groups at a variable frame rate" keeps_rate "$uneven" -cube 4
check "-b:v holds after a black start" keeps_rate "$clip" -vf fade=in:25:10
check "-b:v holds with zerolatency" keeps_rate "$clip" -tune zerolatency -g 40
check "-b:v holds with zerolatency after a black start" \
    keeps_rate "$clip" -tune zerolatency -vf drawbox=t=fill:enable='lt(n\,30)'

# Slow pans, where a key frame takes the bits of seconds. Thumbnails hide the grainy one's detail.
panning='trim=end_frame=1,loop=-1:1,setpts=N/25/TB,crop=128:96:n/3:n/6'
textured="mandelbrot=s=96x64:maxiter=80,format=yuv420p,noise=alls=50,scale=288:192,$panning"
grainy="mandelbrot=s=256x192:maxiter=80,noise=alls=12,format=yuv420p,$panning"

# Usage: pan GRAPH FRAMES RATE OPTION...
# Keeps the rate within 6%, and leaves each frame's luma PSNR in the file "each".
pan() {
    generate "$1" "$2" -c:v rawvideo source.nut
    quiet ffmpeg -i source.nut "${quick[@]}" -preset veryfast -b:v "${@:3}" a.nut
    between $(($3 * 94 / 100)) $(($(bytes a.nut) * 8 * 25 / $2)) $(($3 * 106 / 100))
    ffmpeg -i a.nut -i source.nut -lavfi psnr=f=- -f null - | sed 's/.*psnr_y:\([^ ]*\).*/\1/' >each
}

spread() {
    sort -n | awk 'NR == 1 { least = $1 } { most = $1 } END { if (NR > 1) print most - least }'
}

# At a constant -crf, single frames of these pans lie 4 dB or more apart.
stays_level() {
    pan "$@"
    between 0 "$(spread <each)" 4
}
check "one pass is level across a key frame" stays_level "$textured" 300 16000 -g 150

# A quarter of a sample a frame. The second key frame falls between samples, and so lacks fine detail
# that every fourth frame has.
never_dips() {
    pan "mandelbrot=s=200x96:start_scale=0.05:maxiter=300,trim=end_frame=1,format=yuv444p,scale=800:384,
         loop=-1:1,setpts=N/25/TB,crop=512:384:n:0,scale=128:96,format=yuv420p" 300 20000 -g 102 "$@"
    between 0 "$(awk 'NR > 1 && last - $1 > most { most = last - $1 } { last = $1 } END { print most }' each)" 3.4
}
check "quality does not dip from one frame to the next" never_dips -preset medium

fed_after_key() {
    pan "$grainy" 200 20000
    between -1 "$(awk 'NR > 8 && NR <= 40 { early += $1 } { all += $1 }
                       END { print early / 32 - all / NR }' each)" 2
}
check "one pass does not starve the frames after the first" fed_after_key

# Every 16th frame is a better one, and the first 16 rest on a guess.
settles() {
    pan "$textured" 300 16000 -g 150 -tune zerolatency "$@"
    awk '{ sum += $1 } NR % 16 == 0 { print sum / 16; sum = 0 }' each >means
    between 0 "$(sed 1d means | spread)" 3
    between 0 "$(spread <means)" 7.5
}
check "zerolatency settles within a second, and is then level" settles
check "so it does under a roomy buffer" settles -maxrate 48k -bufsize 96k

flat_frames() {
    local colour pass
    for colour in black gray white; do
        ffmpeg -f lavfi -i "color=$colour:s=64x48:d=1" -c:v rawvideo source.nut
        for pass in 1 2; do
            quiet ffmpeg -i source.nut "${quick[@]}" -b:v 500k -pass $pass "$@" a.nut
            between 25 "$(bytes a.nut)" 1000
            equal "$(pictures -i a.nut)" "$(pictures -i source.nut)"
        done
    done
}
check "flat frames with a bit rate are small and exact" flat_frames
check "flat groups with a bit rate are small and exact" flat_frames -cube 8

check "a rate that is out of reach is told" says "cannot be kept" \
    ffmpeg -i "$clip" -frames:v 50 "${quick[@]}" -b:v 10k -qmax 20 a.nut

bad_stats() {
    local encode=(ffmpeg -i "$clip" "${quick[@]}" -b:v 50k -frames:v 5) log=ffmpeg2pass-0.log
    "${encode[@]}" -pass 1 a.nut
    cp $log good
    refuses "had only 5 frames" "${encode[@]}" -frames:v 9 -pass 2 a.nut
    refuses "another size or -cube" "${encode[@]}" -cube 4 -pass 2 a.nut
    refuses "needs a bit rate" "${encode[@]}" -b:v 0 -pass 2 a.nut
    sed '/^frame:2 /d' good >$log
    refuses "damaged at frame 2" "${encode[@]}" -pass 2 a.nut
    sed '$s/..$//' good >$log
    refuses "damaged at frame 4" "${encode[@]}" -pass 2 a.nut
    sed 's/bits:/bits:99999999999999999999/' good >$log
    refuses "damaged at frame 0" "${encode[@]}" -pass 2 a.nut
    echo "in:0 out:0 type:1" >$log
    refuses "another encoder's" "${encode[@]}" -pass 2 a.nut
}
check "bad stats are refused" bad_stats

# Usage: keeps_buffer SOURCE BUFSIZE OPTION...
# The buffer never runs dry, and most of the rate is used.
keeps_buffer() {
    quiet ffmpeg -i "$1" "${quick[@]}" -maxrate 40k -bufsize "${@:2}" a.nut
    between 0 "$(probe a.nut packet=pts_time,size | awk -F, -v size="$2" '
        { fill = NR == 1 ? size * 3 / 4 : fill + ($1 - time) * 40000; time = $1 }
        { fill = (fill > size ? size : fill) - 8 * $2 }
        NR == 1 || fill < least { least = fill }
        END { print least }')" "$2"
    between 32000 "$(bytes a.nut)" 45000
}
check "the buffer holds with -crf" keeps_buffer "$clip" 20000 -crf 10
check "the buffer holds with -b:v" keeps_buffer "$uneven" 20000 -b:v 40k
check "the buffer holds with zerolatency" keeps_buffer "$clip" 10000 -b:v 40k -tune zerolatency -g 40
check "the buffer holds in groups" keeps_buffer "$clip" 30000 -crf 10 -cube 8

buffer_in_two_passes() {
    keeps_buffer "$clip" 20000 -b:v 38k -pass 1
    keeps_buffer "$clip" 20000 -b:v 38k -pass 2
}
check "the buffer holds in two passes" buffer_in_two_passes

shortens_groups() {
    keeps_buffer "$clip" 8000 -crf 10 -cube 16
    between 50 "$(probe a.nut packet=flags | grep -c K)" 100
}
check "groups that cannot fit are shortened" shortens_groups

idle_buffer() {
    ffmpeg -i "$clip" -frames:v 20 "${quick[@]}" a.frac
    ffmpeg -i "$clip" -frames:v 20 "${quick[@]}" -maxrate 10M -bufsize 10M b.frac
    cmp a.frac b.frac
}
check "a buffer that is never short changes nothing" idle_buffer

check "a buffer that cannot hold is told" says "Buffer underflow" \
    ffmpeg -i "$clip" -frames:v 3 "${quick[@]}" -maxrate 1000 -bufsize 100 a.nut

same_everywhere() {
    local encode=(ffmpeg -i "$clip" -frames:v 30 "${quick[@]}" -b:v 50k -maxrate 60k)
    "${encode[@]}" a.frac
    "${encode[@]}" -threads 3 -cpuflags 0 b.frac
    cmp a.frac b.frac
}
check "rate control gives the same bytes with any CPU and threads" same_everywhere

# Usage: region QOFFSET LOW HIGH
# The region gains from LOW to HIGH dB, and the rest stays as it was.
region() {
    local encode=(ffmpeg -i "$photo" -frames:v 1 "${quick[@]}" -crf 28 -tune psnr)
    gain() {
        echo "$(psnr b.nut "$photo" "$1") $(psnr a.nut "$photo" "$1")" | awk '{ print $1 - $2 }'
    }
    "${encode[@]}" a.nut
    quiet "${encode[@]}" -vf "addroi=0:0:64:ih:$1" b.nut
    between "$2" "$(gain crop=64:ih:0:0)" "$3"
    between -0.5 "$(gain crop=88:ih:72:0)" 0.5
}
check "a region of interest gets better" region -1/4 3 15
check "a region of no interest gets worse" region 1/4 -15 -2
