#!/bin/bash
# Usage: conformance.sh BUILD DIR
# Makes the conformance streams that DIR lacks, each with the checksums of its pictures. A stream
# that is there stays as it is: it must decode for ever, whatever the encoder comes to write.
# Names start with the version that the encoder writes, so an older stream is never made again.
set -euo pipefail

build=$1
dir=$2
top=$(dirname "$0")/..
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$dir/scaled" "$dir/encoder"

ffmpeg() {
    "$build/ffmpeg" -nostdin -y -v error "$@"
}

# Usage: make_stream NAME ARGUMENT...
make_stream() {
    [ -e "$dir/v3-$1.frac" ] || ffmpeg "${@:2}" "$work/v3-$1.frac"
}

# Usage: stream NAME FORMAT FRAMES GRAPH [OPTION...]
stream() {
    make_stream "$1" -f lavfi -i "$4,scale=flags=bitexact+accurate_rnd,format=$2" -frames:v "$3" \
        "${@:5}"
}

# Usage: drawn KIND WIDTHxHEIGHT COLOURS
drawn() {
    "$top/tests/drawn-png.py" "$@" >"$work/$1-$2-$3.png"
    echo "movie=$work/$1-$2-$3.png,format=gbrp,loop=-1:1,setpts=N"
}

# Usage: zooming WIDTHxHEIGHT, moving WIDTHxHEIGHT
zooming() {
    echo "mandelbrot=s=$1:end_pts=12:maxiter=60"
}
moving() {
    echo "testsrc2=s=192x144,scale=$1"
}

# Clear, partial and opaque bands that move for the first frames, and then stand still.
alpha="format=gbrap,geq=r='r(X,Y)':g='g(X,Y)':b='b(X,Y)':a='clip(30*(X+Y/2-6-min(N,2)),0,255)'"
panning="$(zooming 128x96),trim=end_frame=1,loop=-1:1,crop=w=96:h=72:x=3*n:y=n,scale=56x40"
regions="addroi=0:0:iw/2:ih/2:-0.3,addroi=iw/3:ih/3:iw/2:ih/2:0.2"

# The tools of photographs: block copies, intra prediction, contractive maps, the quantisation matrix,
# quantiser offsets and the filters.
stream still yuv420p 1 "$(zooming 131x77)" -crf 26 -preset veryslow
stream still-rgb gbrp 1 "$(zooming 45x34)" -crf 32 -preset slower -tune psnr
stream still-pure yuv420p 1 "$(zooming 70x50)" -crf 30 -preset slower -profile:v pure
stream still-smooth yuv444p 1 "gradients=s=136x72:seed=1:c0=navy:c1=orange" -crf 24
stream still-fine gbrp16le 1 "$(zooming 24x16),format=gbrp16le,noise=alls=9" -crf -48 -maps 0
stream rings gray 1 "nullsrc=s=160x160,geq='128+99*sin(hypot(X-80,Y-80)/2)'" -crf 26 -preset slower
stream perspective gray 1 "nullsrc=s=160x96,geq='128+99*sin(500/(X/9+3))*sin(300/(Y/9+4))'" -crf 28
stream weave yuv420p 2 "nullsrc=s=650x40,geq='128+50*(sin(X/(1.3+N)+Y/5)+sin(Y/(1.1+N)))':'128+X/9'" \
    -crf 30 -preset slower -sc_threshold 0
stream motion yuv420p 12 "$panning,noise=alls=6:allf=t" -crf 30 -preset veryslow
stream motion-pure yuv422p 6 "$(zooming 40x32)" -crf 32 -preset veryslow -profile:v pure
stream motion-alpha yuva420p 5 "$(moving 35x33),$alpha" -crf 32 -g 4 -crc 1
stream fade yuv420p 6 "$(moving 48x32),fade=out:0:7" -crf 30 -preset slower
stream cube yuv420p 11 "$(zooming 40x32)" -crf 32 -preset veryslow -cube 8
stream cube-alpha yuva444p 5 "$(moving 24x16),$alpha" -crf 32 -cube 4 -crc 1
waves='128+60*sin(X/3+Y*N/90)*cos(N/4)'
stream cube-smooth yuva420p 16 "nullsrc=s=40x24,format=yuva420p,geq='$waves':'128+N*X/9':a='128+99*sin(X*Y/40+N/9)'" \
    -cube 16 -sc_threshold 0 -target_psnr 40
stream bridged yuv420p 19 "$panning,noise=alls=9:allf=t" -crf 28 -cube 16 -preset slower
stream bridged-alpha yuva422p 8 "$panning,$alpha" -crf 32 -cube 8 -crc 1
stream regions yuv420p 2 "$(zooming 64x48),$regions" -crf 32
stream one-pixel yuv420p 1 "$(moving 1x1)"

# The neural filter, over more than one of the decoder's jobs. The noise keeps palettes out.
stream neural gray 1 "$(zooming 260x140),noise=alls=3" -crf 33 -preset slow -tune psnr

# Hidden frames and prediction from both sides; references that are enlarged and turned.
turning="$(zooming 160x128),trim=end_frame=1,loop=-1:1,rotate=n/60,crop=112:80"
stream hidden yuv420p 19 "$panning,noise=alls=6:allf=t" -crf 28 -bf 7 -preset slower
stream hidden-alpha yuva422p 7 "$(moving 35x33),$alpha" -crf 32 -crc 1 -sc_threshold 0
stream hidden-fade yuv420p 9 "$(moving 48x32),fade=out:0:10" -crf 30
stream hidden-pure gray 6 "$(zooming 40x32)" -crf 32 -profile:v pure
stream hidden-long gray 70 "$(zooming 8x8)" -crf 30 -sc_threshold 0
stream warp yuv420p 5 "$turning" -crf 32 -preset slower
stream resting yuv420p 6 "$(moving 642x16),trim=end_frame=1,loop=-1:1,drawbox=0:0:8:8:red:enable=gt(n\\,3)" \
    -crf 36 -crc 1
stream bridged-resting gray 16 "color=gray:s=642x64,drawbox=0:0:8:8:red:enable=gt(n\\,3)" -cube 16 \
    -tune psnr -sc_threshold 0
stream zerolatency yuv420p 10 "$panning" -crf 30 -tune zerolatency

# The tools of drawings: palettes, and exact copies of them. In the video, a new page comes in.
scrolling="crop=90:44:0:7*n,split[a][b];[a]negate,crop=42:22,hflip[a];[b][a]overlay=y=9:enable=gte(n\,2)"
stream text gbrp 1 "$(drawn text 130x44 4)"
stream sprites yuv420p 1 "$(drawn sprites 144x72 8)"
stream colours gbrp 1 "$(drawn sprites 72x48 256)" -crf 4
stream chart-alpha gbrap 1 "$(drawn chart 70x40 5),$alpha"
stream scrolling yuv444p 5 "$(drawn text 90x88 3),$scrolling"
stream new-page gbrp 2 "$(drawn sprites 144x72 8),negate=enable=n" -sc_threshold 0
stream page yuv422p10le 2 "$(drawn text 64x64 2)[a];$(zooming 64x64)[b];[a][b]hstack" -preset slower

# Exact pictures. The tiled one has copies, and the drawn one patterns.
grainy="noise=alls=9:allf=t"
tiled="$(zooming 57x33),format=yuv420p,noise=alls=40,geq='p(mod(X,19),mod(Y,11))'"
stream exact-still gbrp 1 "$(zooming 37x22),$grainy" -lossless 1
stream exact-deep gbrap16le 1 "$(moving 18x9),$alpha" -lossless 1
stream exact-drawn yuv420p 3 "$(moving 70x36)" -lossless 1
stream exact-tiled yuv420p 1 "$tiled" -lossless 1
stream exact-sparse gray16le 1 "$(zooming 21x12),$grainy,format=gray" -max_error 255
stream exact-motion yuv420p 4 "$panning,crop=35:33" -lossless 1
stream exact-near yuva422p10le 3 "$(moving 23x17),$grainy,$alpha" -max_error 3 -crc 1
stream exact-cube gray12le 5 "$(zooming 34x18),$grainy" -max_error 1 -cube 4
dithered="format=rgb24,split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1"
stream exact-indexed gbrap 2 "$(zooming 72x48),$grainy,$dithered" -lossless 1
stream exact-indexed-cube gray 3 "nullsrc=s=70x30,format=gray,geq='255*gt(mod(3*X+Y*Y+N*gt(X,50),7),3)'" \
    -lossless 1 -cube 4
scatter() { # a number below $1 that looks random
    echo "mod(floor(abs(sin(X*12.9898+Y*78.233))*43758),$1)"
}
stream exact-indexed-raw gray 1 "nullsrc=s=24x16,format=gray,geq='64*$(scatter 3)'" -lossless 1
stream exact-indexed-alpha gbrap 1 "nullsrc=s=64x40,format=gbrap,geq=r='X-mod(X,4)+128*$(scatter 2)':g='37*floor(Y/8)':b='128*$(scatter 2)':a='99+X-mod(X,8)'" \
    -lossless 1
stream exact-indexed-changes gbrp 3 "nullsrc=s=48x32,format=gbrp,geq=r='if(N*lt(X,9),90*$(scatter 3),5*X)':g='if(N*lt(X,9),40*$(scatter 3),7*Y)':b=9" \
    -lossless 1 -sc_threshold 0
stream exact-seams gray 2 "$(zooming 645x3),$grainy" -lossless 1

# Tiles with several rows and columns of superblocks, so that motion and filters cross their edges.
# The grain keeps tiles small. The one with four has no slow filters, for the decoder in Python.
grain=noise=alls=8
stream seams-four gray 1 "$(zooming 643x641),$grain" -crf 42 -preset superfast
stream seams-motion yuv420p 3 "$(zooming 642x300),crop=642:72,$grain" -crf 36 -preset slower -crc 1
stream seams-filters yuv420p 1 "$(zooming 300x644),crop=72:644,$grain" -crf 34 -preset slower
stream seams-bridged gray 6 "$(zooming 700x200),trim=end_frame=1,loop=-1:1,crop=642:72:5*n:n,$grain" \
    -crf 38 -cube 8
stream tiles-pure gray 2 "$(zooming 5x1160),$grain" -crf 38 -cube 2 -profile:v pure
stream tiles-alpha yuva420p 4 "$(moving 642x6),$grain,$alpha" -crf 36
stream rows-alpha yuva420p 1 "$(moving 10x70),$alpha,setparams=bff" -crf 36
stream tiles-drawn gray 1 "$(drawn text 5130x8 2)"
stream tiles-padded gray 1 "color=gray:s=256x192"

# The container: tags, an index, and both even and uneven times.
make_stream container -i "$top/fate-suite-refs/motion-alpha.frac" -crf 32 -g 2 -crc 1 \
    -bsf:v 'setts=ts=N+2*gte(N\,2)' -metadata title=Tags -metadata:s language=eng

# Every field that describes the display, and every chunk that FFmpeg reads from a PNG.
"$top/tests/tagged-png.py" icc exif hdr >"$work/tagged1.png"
make_stream metadata -noautorotate -i "$work/tagged1.png" -chroma_sample_location topleft \
    -pix_fmt yuv420p10le -vf setsar=16/11,setparams=tff:pc:bt2020:smpte2084:bt2020nc

# Metadata that changes between key packets, in inter and in show packets.
"$top/tests/tagged-png.py" text | tee "$work"/tagged{2,3}.png >"$work/tagged5.png"
"$top/tests/tagged-png.py" icc >"$work/tagged4.png"
make_stream metadata-changes -noautorotate -reinit_filter 0 -i "$work/tagged%d.png" -g 3 -crc 1
make_stream metadata-changes-cube -noautorotate -reinit_filter 0 -i "$work/tagged%d.png" -cube 4 -crc 1

# Each layout and each depth.
for format in gray12le yuv420p10le yuv422p16le yuv444p12le gbrp10le yuva420p16le yuva422p \
    yuva444p10le gbrap12le; do
    stream "format-$format" "$format" 2 "$(moving 13x7),$alpha" -crf 24
done

# Texture: a still's map, and grain in colour that follows the brightness, beside a black bar.
stream texture-still gbrp 1 "$(zooming 90x70),noise=alls=6" -crf 34
stream texture-grain yuv420p 10 "$(zooming 130x96),format=yuv420p,noise=alls=12:allf=t,pad=130:120" \
    -crf 34 -g 6
stream texture-cube gray 4 "$(zooming 96x80),noise=alls=12:allf=t" -crf 36 -cube 4

# An index, and an overview within an overview.
stream overviews yuv420p 1 "$(zooming 1030x70)" -crf 34 -overviews 2

# A mosaic with an overview, and with four panels that are each coded in another way.
# Usage: inner NAME FILTER OPTION...
inner() {
    ffmpeg -f lavfi -i "$(zooming 276x140),scale=flags=bitexact+accurate_rnd,format=yuv420p,$2" \
        -frames:v 1 -crf 40 "${@:3}" "$work/inner-$1.frac"
}
inner 0 scale=138:70:flags=bitexact+accurate_rnd -overviews 1
inner 1 crop=256:128:0:0
inner 2 crop=19:128:256:0:exact=1 -profile:v pure
inner 3 crop=256:11:0:128:exact=1 -crc 0
ffmpeg -i "$work/inner-2.frac" -vf crop=19:11:exact=1 -lossless 1 "$work/inner-4.frac"
"$top/tests/mosaic.py" 275 139 "$work"/inner-?.frac >"$work/v3-mosaic.frac"

# Linear light is companded.
stream companded gbrap16le 2 "$(moving 13x7),$alpha,setparams=color_trc=linear" -crf 24

# What no encoder would write: every field at its limits.
"$build/tests/api/api-fractal-extremes-test" "$work"
"$build/tests/api/api-fractal-exact-extremes-test" "$work"

for path in "$work"/v3-*.frac; do
    name=$(basename "$path" .frac)
    [ ! -e "$dir/$name.frac" ] || continue
    ffmpeg -xerror -noautorotate -noauto_conversion_filters -i "$path" -fps_mode passthrough \
        -bitexact -f framemd5 "$dir/$name.framemd5"
    cp "$path" "$dir"
done
