#!/bin/bash
# Bits go where they are seen or asked for: regions of interest, and nothing under clear pixels.
. "$(dirname "$0")/../lib.sh"

grain="mandelbrot=s=128x96:maxiter=40,format=gbrp,noise=alls=30"

# Usage: hides_colour FORMAT FRAMES OPTION...
hides_colour() {
    local seen='lt(hypot(X-60,Y-44),30)' name
    local visible="scale=flags=neighbor,format=gbrap,geq=i=n:r='r(X,Y)*$seen':g='g(X,Y)*$seen':b='b(X,Y)*$seen':a='255*$seen'"
    generate "$grain,format=gbrap,geq=i=n:r='r(X,Y)':g='g(X,Y)':b='b(X,Y)':a='255*$seen',format=$1" "$2" \
        -c:v rawvideo cut.nut
    generate "$grain,$visible,format=$1" "$2" -c:v rawvideo cleared.nut
    generate "$grain,format=$1" "$2" -c:v rawvideo whole.nut
    for name in cut cleared whole; do
        ffmpeg -i $name.nut "${@:3}" $name.frac
    done
    above $(($(wc -c <cleared.frac) * 105 / 100)) "$(wc -c <cut.frac)"
    above $(($(wc -c <whole.frac) / 2)) "$(wc -c <cut.frac)"
    above "$(decibels cut.nut cut.frac "$visible")" \
        "$(decibels whole.nut whole.frac "$visible" | awk '{ print $1 - 0.5 }')"
}
check "colour under clear pixels is free, and the rest is as good" hides_colour gbrap 1
check "so it is with subsampled chroma" hides_colour yuva420p 1
check "so it is in video" hides_colour yuva444p 4 -preset veryfast
check "so it is in cubes" hides_colour yuva444p 4 -preset veryfast -cube 4

# Usage: square_errors FILE FILE
# Prints the squared error in the first 16x16 samples of each 32x32, of 256x192 grey ones.
square_errors() {
    paste <(ffmpeg -i "$1" -f rawvideo - | od -An -v -tu1 -w1) <(ffmpeg -i "$2" -f rawvideo - | od -An -v -tu1 -w1) |
        awk '{ x = (NR - 1) % 256; y = int((NR - 1) / 256) }
             x % 32 < 16 && y % 32 < 16 { sum[int(y / 32) * 8 + int(x / 32)] += ($1 - $2) ^ 2 }
             END { for (i = 0; i < 48; i++) print sum[i] + 0 }'
}

# Usage: many_regions OPTION...
many_regions() {
    local i regions=null
    for ((i = 0; i < 48; i++)); do
        regions+=,addroi=$((i % 8 * 32)):$(((i - i % 8) * 4)):16:16:-0.3
    done
    generate color=gray:s=256x192,noise=alls=40,format=gray 1 -c:v rawvideo source.nut
    ffmpeg -i source.nut -crf 30 "$@" plain.frac
    quiet ffmpeg -i source.nut -vf "$regions" -crf 30 "$@" regions.frac
    equal "$(paste <(square_errors source.nut plain.frac) <(square_errors source.nut regions.frac) |
        awk '$1 > 3 * $2 { n++ } END { print n }')" 48
}
check "each of 48 regions of interest is coded better" many_regions
check "so it is with -tune psnr" many_regions -tune psnr -preset veryfast
