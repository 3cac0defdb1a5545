#!/bin/bash
# Usage: conformance.sh BUILD DIR
# Makes the conformance streams that DIR lacks, each with the checksums of its pictures. A stream
# that is there stays as it is: it must decode for ever, whatever the encoder comes to write.
set -euo pipefail

build=$1
dir=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$dir/scaled" "$dir/encoder"

ffmpeg() {
    "$build/ffmpeg" -nostdin -y -v error "$@"
}

# Usage: stream NAME FORMAT FRAMES GRAPH [OPTION...]
stream() {
    [ -e "$dir/$1.frac" ] ||
        ffmpeg -f lavfi -i "$4,scale=flags=bitexact+accurate_rnd,format=$2" -frames:v "$3" \
            "${@:5}" "$work/$1.frac"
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

# The tools.
stream still yuv420p 1 "$(zooming 131x77)" -crf 26 -preset veryslow
stream still-rgb gbrp 1 "$(zooming 45x34)" -crf 32 -preset slower
stream still-pure gray 1 "$(zooming 96x80)" -crf 26 -preset veryslow -profile:v pure
stream still-pure-colour yuv420p 1 "$(zooming 70x50)" -crf 30 -preset slow -profile:v pure
stream still-smooth yuv444p 1 "gradients=s=136x72:seed=1:c0=navy:c1=orange" -crf 24
stream still-fine gbrp16le 1 "$(moving 16x16)" -crf -48 -maps 0
stream motion yuv420p 12 "$panning,noise=alls=6:allf=t" -crf 30 -preset veryslow
stream motion-pure yuv422p 6 "$(zooming 40x32)" -crf 32 -preset veryslow -profile:v pure
stream fade yuv420p 6 "$(moving 48x32),fade=out:0:7" -crf 30 -preset slow
stream long gray 70 "$(zooming 8x8)" -crf 30
stream cube yuv420p 11 "$(zooming 40x32)" -crf 32 -preset veryslow -cube 8
stream cube-pure gray 16 "$(zooming 32x24)" -crf 32 -preset veryslow -cube 16 -profile:v pure
stream cube-alpha yuva444p 5 "$(moving 24x16),$alpha" -crf 32 -cube 4 -crc 1
stream motion-alpha yuva420p 5 "$(moving 35x33),$alpha" -crf 32 -g 4 -crc 1
stream regions yuv420p 2 "$(moving 64x48),$regions" -crf 32
stream tiles-across yuv420p 2 "$(zooming 650x9)" -crf 34 -preset slow -crc 1
stream tiles-down gray 2 "$(zooming 5x1160)" -crf 38 -cube 2 -profile:v pure
stream tiles-alpha yuva420p 4 "$(moving 642x6),$alpha" -crf 36
stream tiles-padded gray 1 "color=gray:s=256x192"
stream cube-deep gray 16 "$(moving 16x16),trim=end_frame=1,loop=-1:1,fade=out:0:40" -crf 26 -cube 16
stream one-pixel yuv420p 1 "$(moving 1x1)"

# Hidden frames and prediction from both sides; references that are enlarged and turned.
turning="$(zooming 160x128),trim=end_frame=1,loop=-1:1,rotate=n/60,crop=112:80"
stream hidden yuv420p 19 "$panning,noise=alls=6:allf=t" -crf 28 -bf 7 -preset slow
stream hidden-alpha yuva422p 7 "$(moving 35x33),$alpha" -crf 32 -crc 1 -sc_threshold 0
stream hidden-fade yuv420p 9 "$(moving 48x32),fade=out:0:10" -crf 30
stream hidden-pure gray 6 "$(zooming 40x32)" -crf 32 -profile:v pure
stream hidden-long gray 70 "$(zooming 8x8)" -crf 30 -sc_threshold 0
stream warp yuv420p 5 "$turning" -crf 32 -preset slow
stream zerolatency yuv420p 10 "$panning" -crf 30 -tune zerolatency

# The container: tags, an index, and both even and uneven times.
[ -e "$dir/container.frac" ] ||
    ffmpeg -i "$(dirname "$0")/../fate-suite-refs/motion-alpha.frac" -c copy \
        -bsf:v 'setts=ts=N+2*gte(N\,2)' -metadata title=Tags -metadata:s language=eng \
        "$work/container.frac"

# Tiles with several rows and columns of roots, so that maps, motion and filters cross their edges.
# The one with four tiles has no slow filters, for the sake of the decoder in Python.
stream seams-four gray 1 "$(zooming 643x641)" -crf 42 -preset superfast -profile:v pure
stream seams-motion yuv420p 2 "$(zooming 642x300),crop=642:72" -crf 36 -preset slow -crc 1
stream seams-filters gray 1 "$(zooming 300x644),crop=72:644" -crf 34 -preset slower

# Every field that describes the display, and every chunk that FFmpeg reads from a PNG.
if [ ! -e "$dir/metadata.frac" ]; then
    "$(dirname "$0")/../tests/tagged-png.py" icc exif hdr >"$work/tagged.png"
    ffmpeg -noautorotate -i "$work/tagged.png" -chroma_sample_location topleft \
        -pix_fmt yuv420p10le \
        -vf setsar=16/11,setparams=tff:pc:bt2020:smpte2084:bt2020nc "$work/metadata.frac"
fi

# The pixel formats.
for layout in gray yuv420p yuv422p yuv444p gbrp yuva420p yuva422p yuva444p gbrap; do
    for format in "$layout" "$layout"{10,12,16}le; do
        [ "$format" = yuva420p12le ] || # FFmpeg has no such format
            stream "format-$format" "$format" 2 "$(moving 13x7),$alpha" -crf 24
    done
done

# What no encoder would write: every field at its limits.
"$build/tests/api/api-fractal-extremes-test" "$work"

for path in "$work"/*.frac; do
    name=$(basename "$path" .frac)
    [ ! -e "$dir/$name.frac" ] || continue
    ffmpeg -xerror -noautorotate -noauto_conversion_filters -i "$path" -fps_mode passthrough \
        -bitexact -f framemd5 "$dir/$name.framemd5"
    cp "$path" "$dir"
done
