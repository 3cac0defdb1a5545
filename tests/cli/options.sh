#!/bin/bash
# The encoder's options and messages, its choice of frame types, and the input that it takes.
. "$(dirname "$0")/../lib.sh"

quick=(-c:v fractal -preset ultrafast -threads 1)

# Usage: encode FRAMES OPTION... FILE
encode() {
    ffmpeg -f lavfi -i testsrc2=s=96x64 "${quick[@]}" -frames:v "$@"
}

# Usage: refused TEXT OPTION...
refused() {
    refuses "$1" encode 1 "${@:2}" a.nut
}
check "-crf below 0 is refused at 8 bits" refused "8-bit samples allow 0 to 51" -crf -0.5
check "-crf below -12 is refused at 10 bits" refused "allow -12 to 51" -crf -13 -pix_fmt gray10
check "-crf above 51 is refused" refused "out of range" -crf 52
check "-q:v 0 is refused" refused "-q:v 0.00 is out of range" -q:v 0
check "-cube 1 is refused" refused "0, 2, 4, 8 or 16" -cube 1
check "-cube 6 is refused" refused "0, 2, 4, 8 or 16" -cube 6
check "an unknown preset is refused" refused "choose one of ultrafast" -preset quick
check "an unknown profile is refused" refused "choose main or pure" -profile:v -1
check "an unknown tune is refused" refused "Unknown tune 'film'" -tune psnr,film
check "opposite tunes are refused" refused "takes only one of" -tune visual,psnr
check "zerolatency with -cube is refused" refused "cannot be combined" -tune zerolatency -cube 4
check "-global_quality above 51 is refused" refused "like -crf" -global_quality 590
check "-crf with -global_quality is refused" refused "-crf and -global_quality" \
    -crf 23 -global_quality 23
check "-crf with -b:v is refused" refused "-crf and -b:v" -crf 23 -b:v 1M
check "two targets are refused" refused "-target_size and -target_psnr" \
    -target_size 99 -target_psnr 30
check "a target with a buffer is refused" refused "cannot be combined" -target_size 99 -maxrate 1M
check "-b:v above -maxrate is refused" refused "above -maxrate" -b:v 2M -maxrate 1M
check "-bufsize alone is refused" refused "needs -maxrate" -bufsize 1M
check "-qmin above -qmax is refused" refused "above -qmax" -qmin 30 -qmax 20
check "too long a side is refused" refuses "at most 32768" \
    ffmpeg -f lavfi -i color=s=32770x2 -frames:v 1 a.frac

range_ends() {
    local options
    for options in "-crf 0" "-crf 51" "-crf -48 -pix_fmt gray16" "-q:v 0.33" "-q:v 113" "-g 0" \
        "-tune psnr" "-tune zerolatency,visual" \
        "-cube 16" "-b:v 1000" "-b:v 60G" "-qmin 69" "-qmax 0" "-b:v 1M -maxrate 2G -bufsize 2G"; do
        # shellcheck disable=SC2086 # several words
        encode 3 $options a.nut
        equal "$(pictures -xerror -i a.nut | wc -l)" 3
    done
}
check "options work at the ends of their ranges" range_ends

# Usage: quantisers FRAMES OPTION...
# Prints the q of the progress line for each frame, rounded.
quantisers() {
    encode "$@" -vstats_file stats a.nut
    sed 's/.* q= *\([^ ]*\).*/\1/' stats | awk '{ printf "%s%.0f", (NR > 1 ? " " : ""), $1 }'
}

shows_q() {
    equal "$(quantisers 1)" 23
    equal "$(quantisers 2 -crf 30 -g 1)" "30 30"
    equal "$(quantisers 1 -q:v 5)" 5
    equal "$(quantisers 1 -global_quality 31)" 31
}
check "the progress line shows q" shows_q

limits_q() {
    equal "$(quantisers 3 -crf 30 -qmax 30)" "30 30 30"
    equal "$(quantisers 3 -b:v 100M -qmin 25 -g 1)" "25 25 25"
    equal "$(quantisers 1 -q:v 5 -qmin 8)" 8
}
check "-qmin and -qmax limit every frame" limits_q

qscale() {
    encode 3 -q:v 8 a.frac
    encode 3 -crf 28 b.frac
    cmp a.frac b.frac
}
check "-q:v has MPEG's scale" qscale

reports_psnr() {
    encode 6 -flags +psnr -cube 4 -vstats_file told a.nut
    ffmpeg -i a.nut -f lavfi -i testsrc2=s=96x64 -lavfi psnr=shortest=1:f=found -f null -
    equal "$(sed 's/.*PSNR= *\([0-9.]*\).*/\1/' told)" "$(sed 's/.*psnr_y:\([0-9.]*\).*/\1/' found)"
}
check "-flags +psnr agrees with the psnr filter" reports_psnr

summary() {
    says "key frames: 2," encode 6 -v info -g 4 a.nut
    grep -q "inter frames: 4," stderr
    grep -q "area: flat .* motion [1-9]" stderr
    says "groups: 2," encode 6 -v info -cube 4 a.nut
}
check "the encoder ends with a summary" summary

progress() {
    local large=(-v verbose -f lavfi -i color=gray:s=2048x1024 -frames:v 1 -pix_fmt gray)
    says "Searching plane 1 of 1, pass 1 of 1: 50%" ffmpeg "${large[@]}" -preset slower a.frac
    says "Coded 8 of 8 tiles" ffmpeg "${large[@]}" -lossless 1 a.frac
}
check "a large picture shows progress at -v verbose" progress

profiles() {
    encode 1 a.frac
    equal "$(probe a.frac stream=profile | tr '[:upper:]' '[:lower:]')" main
    encode 1 -profile:v pure a.frac
    equal "$(probe a.frac stream=profile | tr '[:upper:]' '[:lower:]')" pure
}
check "the profile is main unless given" profiles

# Usage: keys EXPECTED GRAPH OPTION...
keys() {
    quiet ffmpeg -f lavfi -i "$2" "${quick[@]}" -crf 35 "${@:3}" a.nut
    equal "$(probe a.nut packet=flags | awk '/K/ { printf "%s%d", (n++ ? " " : ""), NR - 1 }')" "$1"
}
moving=testsrc2=s=160x128:d=0.48
cut="testsrc2=s=160x128:d=0.2[a];
     mandelbrot=s=160x128,trim=end_frame=7,format=yuv420p[b];[a][b]concat"
check "-g sets the distance of key frames" keys "0 5 10" $moving -g 5
check "-g limits groups" keys "0 3 6 9" $moving -g 3 -cube 8
check "-force_key_frames makes key frames" keys "0 3" $moving -force_key_frames 0.12
check "-force_key_frames ends a group" keys "0 3 11" $moving -force_key_frames 0.12 -cube 8
check "a scene cut gets a key frame" keys "0 5" "$cut"
check "a scene cut ends a group" keys "0 4 5 9" "$cut" -cube 4
check "-sc_threshold 0 gives it none" keys 0 "$cut" -sc_threshold 0
check "-keyint_min does if it comes too soon" keys 0 "$cut" -keyint_min 6
check "-keyint_min allows one that does not" keys "0 5" "$cut" -keyint_min 5
check "-g -1 is the default" keys 0 $moving -g -1
check "noise is no scene cut" keys 0 color=gray:s=160x128:d=0.48,noise=alls=100:allf=t
check "a fade is no scene cut" keys 0 $moving,fade=out:1:10

# Usage: flashes LUMA
# Prints a graph of 20 frames, in which flashes of one, two and three frames give that luma.
flashes() {
    echo "mandelbrot=s=160x128,trim=end_frame=20,format=yuv420p,
          geq=lum='if(eq(N,3)+between(N,7,8)+between(N,13,15),$1,p(X,Y))':cb='p(X,Y)':cr='p(X,Y)'"
}
for luma in 'min(235,2*p(X,Y)+40)' 'min(235,p(X,Y)*(3-X/80))' 235; do
    check "flashes of $luma are no scene cuts" keys 0 "$(flashes "$luma")"
    check "nor with zerolatency" keys 0 "$(flashes "$luma")" -tune zerolatency
    check "nor do they end a group" keys "0 16" "$(flashes "$luma")" -cube 16
done
check "a flash that shows other things is no scene cut" keys 0 "$(flashes 'p(Y,X/2)')"
check "a scene that comes back after longer is one" keys "0 5 12" \
    "${cut}[c];testsrc2=s=160x128:d=0.2[d];[c][d]concat"

# Usage: credits SPEED FILTERS
# Prints a graph of blocky white signs that scroll over black for 6 frames, and then a picture.
credits() {
    echo "nullsrc=s=160x128:d=0.24,format=yuv420p,
          geq=lum='16+219*lt(mod(Y+$1*N,24),12)*gt(sin(pow(trunc(X/4)+41*trunc((Y+$1*N)/4),2)),0)':cb=128:cr=128[a];
          mandelbrot=s=160x128,trim=end_frame=4,format=yuv420p,$2[b];[a][b]concat"
}
for speed in 0 3 37; do
    check "a cut from credits at speed $speed gets a key frame" keys "0 6" "$(credits $speed null)"
    check "so it does with zerolatency" keys "0 6" "$(credits $speed null)" -tune zerolatency
    check "so it does to a dim scene" keys "0 6" "$(credits $speed lutyuv=y=16+val/6)"
done

cheap_fade() {
    ffmpeg -f lavfi -i mandelbrot=s=160x128,trim=end_frame=1,format=yuv420p,loop=8:1,fade=out:0:16 \
        "${quick[@]}" -fps_mode passthrough a.nut
    # Eight frames that only darken the first cost less than half of it.
    probe a.nut packet=size | awk 'NR == 1 { key = $1 } NR > 1 { rest += $1 }
        END { print key, rest; exit !(NR == 9 && 2 * rest < key) }'
}
check "a fade costs little" cheap_fade

# Usage: takes FILE PIX_FMT EXPECTED
takes() {
    ffmpeg -f lavfi -i testsrc=s=32x24 -frames:v 1 -pix_fmt "$2" -update 1 "$1"
    quiet ffmpeg -i "$1" a.frac
    equal "$(probe a.frac stream=pix_fmt,color_range,color_space | sed 's/[lb]e,/,/')" "$3"
}
check "an RGB PNG stays RGB" takes a.png rgb24 gbrp,pc,gbr
check "an RGBA PNG keeps its alpha" takes a.png rgba gbrap,pc,gbr
check "a grey PNG keeps its alpha" takes a.png ya8 gbrap,pc,gbr
check "a palette PNG becomes RGB" takes a.png pal8 gbrp,pc,gbr
check "a 1-bit PNG becomes grey" takes a.png monob gray,pc,unknown
check "a 16-bit RGB PNG stays RGB" takes a.png rgb48be gbrp16,pc,gbr
check "a grey PNG stays grey" takes a.png gray gray,pc,unknown
check "a 16-bit grey PNG stays deep" takes a.png gray16be gray16,pc,unknown
check "a JPEG keeps its full range" takes a.jpg yuvj420p yuv420p,pc,bt470bg

palette_gains_alpha() {
    local alpha
    for alpha in 255 255 0; do
        ffmpeg -f lavfi -i "testsrc=s=32x24,format=gbrap,geq=g=g(X\,Y):a=if(X\,255\,$alpha),
            trim=end_frame=1,split[a][b];[a]palettegen[p];[b][p]paletteuse" -c:v png -f image2pipe -
    done >frames
    quiet ffmpeg -f png_pipe -i frames "${quick[@]}" a.nut
    equal "$(pictures -i a.nut -vf format=rgba,alphaextract)" \
        "$(pictures -f png_pipe -i frames -vf format=rgba,alphaextract)"
    equal "$(probe a.nut frame=pix_fmt | uniq)" gbrap
}
check "palette frames keep transparency that the first does not have" palette_gains_alpha

rotation() {
    encode 1 a.mp4
    ffmpeg -display_rotation 90 -i a.mp4 -c copy turned.mp4
    quiet ffmpeg -noautorotate -i turned.mp4 "${quick[@]}" a.frac
    equal "$(probe a.frac frame=width:frame_side_data=rotation | tr -s ',\n' ' ' | xargs)" "96 90"
    quiet ffmpeg -i turned.mp4 "${quick[@]}" a.frac
    equal "$(probe a.frac frame=width:frame_side_data=rotation | tr -s ',\n' ' ' | xargs)" 64
}
check "rotation is kept, unless it has been applied" rotation

help() {
    ffmpeg -h encoder=fractal >text
    grep -q -- '-crf .*(default 23)' text
    grep -q -- '-preset .*ultrafast, .* veryslow' text
    equal "$(grep -cwE -- 'nan|-99' text || true)" 0
}
check "the help shows real defaults, and the presets" help

overshoot() {
    local psnr ramp=nullsrc=s=256x64,format=gray,geq=X
    generate $ramp 1 -update 1 ramp.png
    for psnr in 40 45 50 55; do
        ffmpeg -i ramp.png -target_psnr $psnr a.frac 2>stderr
        grep -q "is surpassed" stderr || above $psnr.5 "$(decibels ramp.png a.frac)"
    done
}
check "-target_psnr lands near, or says that it does not" overshoot
