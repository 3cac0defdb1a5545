#!/bin/bash
# The WebAssembly build: its size, its kernels, and the script and the viewer in Chromium.
. "$(dirname "$0")/common.sh"

is_small() {
    above 250000 "$(cat "$build"/web/fractal.{js,wasm} | gzip -9 | wc -c)"
}
check "the decoder and its script are under 250 kB gzipped" is_small

kernels() {
    make -s -j "${JOBS:-1}" -f "$top/web/Makefile" OUT="$build/lib-wasm" "$build/lib-wasm/kernels"
    passes node --no-warnings "$top/web/tests/wasi.js" "$build/lib-wasm/kernels"
}
check "WebAssembly's kernels agree with C" kernels

in_chromium() {
    "$top/scripts/node-modules.sh"
    fractaldec --pam --size 600x0 "$refs/still.frac" still-600.pam
    ffmpeg -i still-600.pam -update 1 still-600.png
    all_but 100 "$refs/still.frac" >cut.frac
    printf '\237FR\143 later' >later.frac
    "$top/tests/large-group.py" >large.frac
    passes node "$top/web/tests/run.js" "$build/web" "$refs" "$PWD"
}
check "the script and the viewer work in Chromium" in_chromium
