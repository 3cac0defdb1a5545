#!/bin/bash
# Decoding at other sizes: -zoom and -lowres.
. "$(dirname "$0")/../lib.sh"

# Usage: decode OPTION... OUTPUT, from a.frac
decode() {
    quiet ffmpeg "${@:1:$#-1}" -i a.frac -c:v rawvideo "${!#}"
}

# Usage: sizes FORMAT [OPTION...]
sizes() {
    local zoom
    generate testsrc2=s=64x48,scale=13x9,setsar=4/3 2 -pix_fmt "$1" "${@:2}" a.frac
    for zoom in {2..8}; do
        equal "$(probe a.frac frame=width,height,pix_fmt,sample_aspect_ratio -zoom "$zoom" |
            cut -d , -f 1-4 | uniq -c | xargs)" "2 $((13 * zoom)),$((9 * zoom)),$1,4:3"
    done
}
check "-zoom N gives N times the size, and keeps the aspect ratio" sizes yuv420p
check "so it does in cubes with alpha" sizes yuva422p10le -cube 2
check "so it does in pure RGB" sizes gbrp16le -profile:v pure

# A round spot in every plane, which mirroring leaves as it is. A shift would show as a difference.
spot="255*exp(-(pow((X+0.5)/W-0.5,2)+pow((Y+0.5)/H-0.5,2))*30)"

# Usage: in_place ZOOM [OPTION...]
in_place() {
    generate "nullsrc=s=32x32,format=yuva420p,geq='$spot':'$spot':'$spot':'$spot'" 1 -crf 0 \
        -chroma_sample_location center a.frac
    decode -zoom "$@" large.nut
    ffmpeg -i large.nut -vf hflip,vflip -c:v rawvideo mirrored.nut
    above "$(decibels large.nut mirrored.nut)" 46
}
check "-zoom 2 shifts neither luma, chroma nor alpha" in_place 2
check "nor does -zoom 3" in_place 3
check "nor does -zoom 8" in_place 8
check "nor does -zoom 2.5" in_place 2.5
check "nor does -zoom 0.625" in_place 0.625
check "nor does -zoom_detail 0" in_place 2 -zoom_detail 0
check "nor does -zoom_detail 1" in_place 2 -zoom_detail 1
check "nor do the maps" in_place 3 -zoom_method maps

# Usage: beats_lanczos DECIBELS FACTOR [OPTION...]
beats_lanczos() {
    generate mandelbrot=s=384x288:maxiter=30,scale=192:144,format=gray 1 -c:v rawvideo large.nut
    ffmpeg -i large.nut -vf "scale=192/$2:144/$2" -crf 4 -preset veryfast a.frac
    decode -zoom "${@:2}" zoomed.nut
    ffmpeg -i a.frac -vf scale=192:144:flags=lanczos -c:v rawvideo lanczos.nut
    above "$(decibels large.nut zoomed.nut)" \
        "$(decibels large.nut lanczos.nut | awk "{ print \$1 + $1 }")"
}
check "-zoom 2 comes closer to the original than Lanczos" beats_lanczos 0.6 2
check "so does -zoom 1.5" beats_lanczos 0.6 1.5
check "so does -zoom 4" beats_lanczos 0.3 4
check "so does -zoom_detail 0" beats_lanczos 0.2 2 -zoom_detail 0
check "so does -zoom_detail 1" beats_lanczos 0.5 2 -zoom_detail 1
check "so does -zoom_detail 2" beats_lanczos 0.6 2 -zoom_detail 2

check "so do the maps" beats_lanczos 0.6 2 -zoom_method maps
check "so they do at -zoom 4" beats_lanczos 0.2 4 -zoom_method maps

# Usage: maps_in_video OPTION...
# The last frame is predicted from others, and has no stored maps to speak of.
maps_in_video() {
    local last=trim=start_frame=3
    generate mandelbrot=s=384x288:maxiter=30,scale=192:144,format=yuv420p 4 -c:v rawvideo large.nut
    ffmpeg -i large.nut -vf scale=96:72 -crf 4 -preset veryfast "$@" a.frac
    decode -zoom 2 -zoom_method maps zoomed.nut
    ffmpeg -i a.frac -vf scale=192:144:flags=lanczos -c:v rawvideo lanczos.nut
    above "$(decibels large.nut zoomed.nut $last)" \
        "$(decibels large.nut lanczos.nut $last | awk '{ print $1 + 0.3 }')"
}
check "so they do in video" maps_in_video
check "so they do in cubes" maps_in_video -cube 4

# A bar of 200 on a ground of 50, which Lanczos overshoots by about 20.
no_ringing() {
    local range
    generate "nullsrc=s=48x48,format=gray,geq='50+150*between(X+0.3*Y,20,32)'" 1 -lossless 1 a.frac
    range=$(ffmpeg -zoom 2 -zoom_method maps -i a.frac -f rawvideo - | od -An -v -tu1 | tr -s ' ' '\n' | grep . |
        sort -n | sed -n '1p;$p' | xargs)
    above "${range% *}" 39
    above 211 "${range#* }"
}
check "the maps leave little halo beside a hard edge" no_ringing

by_fixed_point() {
    generate "nullsrc=s=256x256,format=gray,geq='60+130*gt(X*0.6+40,Y)'" 1 -c:v rawvideo large.nut
    ffmpeg -i large.nut -vf scale=64:64:flags=area -profile:v pure -preset slow -crf 16 a.frac
    decode -zoom 4 -zoom_method stored zoomed.nut
    ffmpeg -i zoomed.nut -vf scale=64:64:flags=area -c:v rawvideo back.nut
    above "$(decibels a.frac back.nut)" 40
    ffmpeg -i a.frac -vf scale=256:256:flags=lanczos -c:v rawvideo lanczos.nut
    above "$(decibels large.nut zoomed.nut)" "$(decibels large.nut lanczos.nut)"
}
check "the stored maps draw an edge sharper than Lanczos, and it shrinks back" by_fixed_point

no_maps() {
    generate mandelbrot=s=64x48 1 a.frac
    says "mostly interpolated" ffmpeg -zoom 2 -zoom_method stored -i a.frac -f null -
}
check "a picture with few such maps gets a warning" no_maps

# Usage: no_halo FORMAT OPTION...
# A white disc, whose clear pixels are black, must be white wherever it shows.
no_halo() {
    local disc="255*lt(hypot(X-24,Y-24),15)" darkest
    generate "nullsrc=s=48x48,format=gbrap,geq=r='$disc':g='$disc':b='$disc':a='$disc'" 1 \
        -pix_fmt "$1" -crf 0 -preset veryfast a.frac
    darkest=$(ffmpeg "${@:2}" -i a.frac -pix_fmt rgba -f rawvideo - | od -An -v -tu1 | xargs -n 64 |
        awk 'BEGIN { least = 999 }
            { for (i = 1; i < NF; i += 4) if ($(i + 3) > 8 && $i < least) least = $i }
            END { print least % 999 }')
    above "$darkest" 245
}
check "clear pixels leave no halo at -zoom 4" no_halo gbrap -zoom 4
check "nor at -zoom 1.5 in 4:2:0" no_halo yuva420p -zoom 1.5
check "nor by the maps" no_halo gbrap -zoom 2 -zoom_method maps
check "nor by their fixed point" no_halo gbrap -zoom 2 -zoom_method stored
check "nor when shrinking" no_halo gbrap -zoom 0.3
check "nor with -lowres" no_halo gbrap -lowres 2

# The right end moves. Wherever the left end repeats a frame at 1x, it must do so enlarged.
half_still() {
    local still=mandelbrot=s=128x32,trim=end_frame=1,loop=-1:1
    generate "${still}[a];testsrc2=s=32x32[b];[a][b]hstack" 8 \
        -pix_fmt yuv420p -preset veryfast "$@" a.frac
}

steady() {
    local method left=(-i a.frac -vf crop=iw/4:ih:0:0)
    half_still "$@"
    pictures "${left[@]}" >small
    above 5 "$(uniq small | wc -l)"
    for method in detail maps; do
        pictures -zoom 2 -zoom_method $method "${left[@]}" >large
        equal "$(paste small large | uniq | wc -l)" "$(uniq small | wc -l)"
    done
}
check "what stands still does not flicker under zoom" steady
check "nor does it in cubes" steady -cube 8

# Key frames that look the same may differ in the fractions of their samples, which zoom sees.
steady_keys() {
    half_still -g 2
    ffmpeg -zoom 2 -i a.frac -vf crop=iw/4:ih:0:0,trim=end_frame=6 -c:v rawvideo early.nut
    ffmpeg -zoom 2 -i a.frac -vf crop=iw/4:ih:0:0,trim=start_frame=2,setpts=PTS-STARTPTS \
        -c:v rawvideo late.nut
    above "$(decibels early.nut late.nut)" 55
}
check "nor does it from one key frame to the next" steady_keys

no_drift() {
    generate testsrc2=s=64x48 12 -crf 16 -preset veryfast a.frac
    decode -zoom 2 large.nut
    above "$(decibels a.frac large.nut trim=start_frame=11,scale=64:48)" 36
}
check "zoom leaves the frames that others are predicted from alone" no_drift

copies_own_size() {
    generate testsrc2=s=64x48 2 -preset ultrafast a.frac
    ffmpeg -zoom 2 -i a.frac -c copy a.avi
    equal "$(probe a.avi stream=width,height -nofind_stream_info)" 64,48
}
check "-zoom does not leak into the headers of -c copy" copies_own_size

# Usage: refused MESSAGE OPTION...
refused() {
    generate testsrc2=s=64x48 1 -preset ultrafast a.frac
    refuses "$1" ffmpeg "${@:2}" -i a.frac -f null -
}
check "-zoom with -lowres is refused" refused "only one of them" -zoom 2 -lowres 1
check "-zoom 0 is refused" refused "out of range" -zoom 0
check "-zoom 17 is refused" refused "out of range" -zoom 17
check "-zoom_detail 4 is refused" refused "out of range" -zoom_detail 4
check "a zoom past -max_pixels is refused" refused "-max_pixels" -zoom 4 -max_pixels 40000

# Usage: thumbnails FRAMES [OPTION...]
thumbnails() {
    local level
    generate mandelbrot=s=128x96:maxiter=40:end_pts=30,format=yuv420p "$1" \
        -preset fast "${@:2}" a.frac
    for level in 1 2 3; do
        decode -lowres $level small.nut
        ffmpeg -i a.frac -vf "scale=$((128 >> level)):$((96 >> level)):flags=area" \
            -c:v rawvideo shrunk.nut
        above "$(decibels small.nut shrunk.nut)" 32
    done
}
check "-lowres is close to a shrunk decode" thumbnails 1
check "so it is in pure" thumbnails 1 -profile:v pure
check "so it is in RGB with alpha" thumbnails 1 -pix_fmt rgba
check "so it is with motion" thumbnails 3
check "so it is in cubes" thumbnails 3 -cube 4

odd_thumbnail() {
    generate testsrc2=s=64x48,scale=35x9 1 a.frac
    equal "$(pictures -lowres 3 -i a.frac | wc -l)" 1
    equal "$(probe a.frac frame=width,height -lowres 3)" 5,2
}
check "-lowres rounds an odd size up" odd_thumbnail
