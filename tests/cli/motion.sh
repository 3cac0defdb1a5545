#!/bin/bash
# The order in which frames are coded, and what the encoder makes of time.
. "$(dirname "$0")/../lib.sh"

codec=(-c:v fractal -preset veryfast -threads 1)
still="mandelbrot=s=256x192:maxiter=80,noise=alls=12,format=yuv420p,trim=end_frame=1,loop=-1:1"
still+=",setpts=N/25/TB"
pan="$still,crop=128:96:n/3:n/6"

# Usage: page SEED WIDTHxHEIGHT
# Random marks in lines on white, which like text neither repeat nor predict each other.
page() {
    echo "color=s=$2:d=0.04,format=gray,geq='if(lt(mod(Y,12),7)*lt(mod(sin(X*X*0.37+Y*Y*X*0.11+Y*$1)*999,1),0.3),0,255)'"
}

# Usage: raw GRAPH FRAMES
raw() {
    generate "$1" "$2" -c:v rawvideo source.nut
}

types() {
    probe "$1" frame=pict_type | tr -d ',\n'
}

# The bytes of all packets but the first, over those of the first.
later_share() {
    probe "$1" packet=size | awk 'NR == 1 { key = $1; next } { sum += $1 } END { print sum / key }'
}

# Prints each frame's luma PSNR against source.nut.
each_psnr() {
    ffmpeg -i "$1" -i source.nut -lavfi psnr=f=- -f null - | sed 's/.*psnr_y:\([^ ]*\).*/\1/'
}

# Usage: orders TYPES OPTION...
orders() {
    quiet generate "$pan" ${#1} "${codec[@]}" "${@:2}" a.nut
    equal "$(types a.nut)" "$1"
}
check "frames between anchors are predicted from both sides" orders IBBBBBBBBP
check "-bf limits their number" orders IBBPBBPBP -bf 2
check "-bf 0 has none" orders IPPPP -bf 0
check "zerolatency has none" orders IPPPP -tune zerolatency
check "no frame is predicted across a key frame" orders IBBPIBBPIP -g 4
check "nor across a forced one" orders IBPIBP -force_key_frames 0.12

check "-bf is refused beyond its range" refuses "from 0 to 31" \
    generate "$pan" 2 "${codec[@]}" -bf 32 a.nut
check "-bf is refused with zerolatency" refuses "cannot be combined" \
    generate "$pan" 2 "${codec[@]}" -bf 1 -tune zerolatency a.nut

waits_for_nothing() {
    generate "$pan" 3 "${codec[@]}" -tune zerolatency -f framecrc short.txt
    generate "$pan" 9 "${codec[@]}" -tune zerolatency -f framecrc long.txt
    equal "$(grep -v '^#' long.txt | sed 3q)" "$(grep -v '^#' short.txt)"
}
check "with zerolatency, a packet does not depend on later frames" waits_for_nothing

heirs() {
    raw "$still" 30
    ffmpeg -i source.nut -frames:v 1 "${codec[@]}" -tune psnr -crf 33 one.nut
    ffmpeg -i source.nut "${codec[@]}" -tune psnr -crf 33 all.nut
    above "$(each_psnr all.nut | sed -n 1p)" "$(each_psnr one.nut | awk 'NR == 1 { print $1 + 3 }')"
}
check "a frame that many others repeat is coded better" heirs

filters_noise() {
    raw "$still" 17
    ffmpeg -i source.nut -vf noise=alls=5:allf=t -c:v rawvideo noisy.nut
    ffmpeg -i noisy.nut "${codec[@]}" -tune psnr -crf 26 a.nut
    above "$(decibels a.nut source.nut trim=end_frame=1)" "$(decibels a.nut noisy.nut trim=end_frame=1)"
}
check "a key frame leaves out the noise that its neighbours do not share" filters_noise

# Usage: stays_visible PLACE CONTRAST PERCENT
# Every frame keeps that much of the contrast of what lies where the expression PLACE is not 0.
stays_visible() {
    local frames="nullsrc=s=128x64:d=0.68,format=gray"
    generate "$frames,geq='100+X/4+$2*($1)',noise=alls=3:allf=t,format=gray" 17 -c:v rawvideo source.nut
    ffmpeg -i source.nut -threads 1 a.frac
    paste <(generate "$frames,geq='$1'" 17 -f rawvideo - | od -An -v -tu1 | tr -s ' ' '\n' | grep .) \
        <(ffmpeg -i a.frac -f rawvideo - | od -An -v -tu1 | tr -s ' ' '\n' | grep .) |
        awk -v contrast="$2" '$1 { n = int((NR - 1) / 8192); count[n]++; sum[n] += $2 - 100 - (NR - 1) % 128 / 4 }
            END { for (n in sum) print 100 * sum[n] / count[n] / contrast }' | sort -n >kept
    equal "$(wc -l <kept)" 17
    above "$(sed -n 1p kept)" "$3"
}
check "a faint moving dot shows in every frame" stays_visible 'between(X-5*N,20,22)*between(Y,26,28)' 20 40
check "so do sparks that last one frame" \
    stays_visible 'not(mod(X+N*N*7,37))*lt(mod(Y+N*23+X*5,64),8)' 30 40

turns() {
    quiet generate "$still,rotate=n/200,crop=224:160" 9 -c:v fractal -crf 28 a.nut
    above 0.3 "$(later_share a.nut)"
}
check "a camera that turns costs little" turns

# Usage: ends_black START:LENGTH OPTION...
ends_black() {
    quiet generate "$pan,fade=out:$1" 40 -c:v fractal -crf 35 "${@:2}" a.nut
    equal "$(pictures -i a.nut | tail -n 1)" "$(pictures -f lavfi -i color=s=128x96:d=0.04)"
}
check "a fade to black leaves no ghost" ends_black 4:12
check "nor if its first black frame is an anchor" ends_black 8:24
check "nor with zerolatency" ends_black 4:12 -tune zerolatency

at_rest() {
    quiet generate "$(page 1 320x192),loop=-1:1" 12 "${codec[@]}" "$@" a.nut
    above 10 "$(probe a.nut packet=size | sed -n '$p')"
    equal "$(pictures -i a.nut | uniq | wc -l)" 1
}
check "a screen that does not change takes a few bytes a frame" at_rest
check "so it does with zerolatency" at_rest -tune zerolatency

scrolls() {
    quiet generate "$(page 1 192x1400),loop=-1:1,crop=192:1024:0:301*n" 2 "${codec[@]}" -crf 33 a.nut
    equal "$(types a.nut)" IP
    above 0.45 "$(later_share a.nut)"
}
check "a page that scrolls far costs only its new lines" scrolls

comes_back() {
    local a b
    a="$(page 1 192x128),loop=19:1"
    b="$(page 2 192x128),loop=19:1"
    quiet generate "${a}[a];${b}[b];${a}[c];[a][b][c]concat=3,setpts=N/25/TB" 60 "${codec[@]}" "$@" a.nut
    above 1.3 "$(later_share a.nut)"
    equal "$(pictures -i a.nut | sed -n '$p')" "$(pictures -i a.nut | sed -n 20p)"
}
check "a window that comes back is not coded again" comes_back
check "nor with zerolatency" comes_back -tune zerolatency

# Usage: timed [OPTION...] -i FILE
# Prints each frame's timestamp and checksum.
timed() {
    ffmpeg "$@" -fps_mode passthrough -f framemd5 - | awk -F ', *' '!/^#/ { print $3, $NF }'
}

skips_frames() {
    timed -i "$1" >all
    probe "$1" frame=pict_type | cut -c 1 | grep . | paste - all | awk '$1 != "B" { print $2, $3 }' >anchors
    quiet timed -skip_frame bidir -i "$1" >actual
    equal "$(cat actual)" "$(cat anchors)"
    quiet timed -skip_frame noref -i "$1" >actual
    equal "$(grep -Fxf actual all)" "$(cat actual)"
    above "$(wc -l <all)" "$(wc -l <actual)"
    above "$(wc -l <actual)" "$(wc -l <anchors)"
}

skips_new_frames() {
    generate testsrc2=s=64x48 45 -bf 7 -g 30 -preset slow a.frac
    skips_frames a.frac
}
check "-skip_frame bidir and noref leave frames out, and the others as they are" skips_new_frames
check "they do in version 2" skips_frames "$top/fate-suite-refs/v2-hidden-long.frac"
