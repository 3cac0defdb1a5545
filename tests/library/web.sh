#!/bin/bash
# The WebAssembly build: its size, its kernels, and the script and the viewer in browsers.
# ONLY is a pattern for the names of the tests in Chromium to run.
. "$(dirname "$0")/common.sh"

is_small() {
    above 290000 "$(cat "$build"/web/fractal.{js,wasm} | gzip -9 | wc -c)"
}
check "the decoder and its script are under 290 kB gzipped" is_small

kernels() {
    make -s -j "${JOBS:-1}" -C "$top" -f web/Makefile OUT="$build/lib-wasm" "$build/lib-wasm/kernels"
    passes node --no-warnings "$top/web/tests/wasi.js" "$build/lib-wasm/kernels"
}
check "WebAssembly's kernels agree with C" kernels

make_stills() {
    local name
    fractaldec --pam --size 600x0 "$refs/still.frac" still-600.pam
    ffmpeg -i still-600.pam -update 1 still-600.png
    generate mandelbrot=s=120x80 1 -pix_fmt rgb24 -update 1 card.png
    generate "nullsrc=s=64x48,format=gbrap,geq=r=0:g=0:b=255:a='255*gte(X,32)'" 1 -update 1 clear.png
    generate color=0xd92a17:s=32x32 1 -update 1 plain.jpg
    "$top/web/tests/colours.py"
    for name in card clear srgb p3 icc grey-icc pq hlg; do
        "$build/lib/fractalenc" --quiet --lossless $name.png $name.frac
    done
    generate "color=0x4080c0:s=3072x2048,format=yuv420p,noise=c0s=20" 1 big.y4m
    "$build/lib/fractalenc" --quiet --preset ultrafast --crf 26 big.y4m big.frac
    generate testsrc2=s=2304x256,format=gray,noise=c0s=20,loop=15:1,tile=16x1 1 -update 1 mosaic.pgm
    "$build/lib/fractalenc" --quiet --preset ultrafast --crf 30 mosaic.pgm mosaic.frac
    fractaldec --part 160:256:18352:0 mosaic.frac mosaic-part.png
    generate testsrc2=s=500x512,format=gray,scale=4000:4096 1 -preset ultrafast tall.frac
    head -c 40 plain.jpg >bad.jpg
    all_but 100 "$refs/still.frac" >cut.frac
    printf '\237FR\143 later' >later.frac
    "$top/tests/large-group.py" >large.frac
}

make_sequences() {
    local tenths="nullsrc=s=192x128:r=10:d=2,format=gbrp,geq=r=10*N:g=60:b=90"
    generate "$tenths" 20 -lossless 1 even.frac
    generate "$tenths,select='eq(n,0)+eq(n,2)+eq(n,10)+eq(n,12)+eq(n,16)+eq(n,19)'" 6 \
        -fps_mode passthrough -lossless 1 uneven.frac
    generate nullsrc=s=64x48,format=gray16,geq=1000*N 5 -lossless 1 stack.frac
    ffmpeg -i even.frac -c copy even.mkv -c copy even.mp4
    generate testsrc2=s=96x64 4 -g 1 -preset ultrafast -crf 10 sound.frac
    { all_but 300 sound.frac && printf damage && tail -c 294 sound.frac; } >hurt.frac
}

in_chromium() {
    "$top/scripts/node-modules.sh"
    make_stills
    make_sequences
    passes node "$top/web/tests/run.js" "$build/web" "$refs" "$PWD" "${ONLY:-}"
}
check "the script and the viewer work in Chromium" in_chromium

in_firefox() {
    "$top/scripts/node-modules.sh"
    passes node "$top/web/tests/firefox.js" "$build/web" "$refs" "$PWD"
}
check "Firefox passes the conformance streams" in_firefox
