#!/bin/bash
# libfractal under ASan and UBSan: its API test, and libFuzzer with the options in FUZZ_OPTIONS.
# What the fuzzer learns and finds stays in BUILD/lib-asan/corpus*.
. "$(dirname "$0")/common.sh"

sanitizers='-fsanitize=address,undefined -fno-sanitize-recover=all'
out=$build/lib-asan

make_sanitized() {
    make_test lib-asan "$1" CC=clang LDFLAGS="$sanitizers" CPPFLAGS=-DFRACTAL_ASSERT \
        CFLAGS="-O1 -g1 $sanitizers -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp"
}

api() {
    make_sanitized api
    "$out/api" "$refs"/{metadata,one-pixel,container,motion-alpha,cube-alpha,format-yuv422p}.frac
    "$out/api" --memory "$refs/metadata.frac"
}
check "the API test is clean under the sanitizers" api

# The two bytes after a file choose the view and the allocation that fails: see fuzzer.c.
fuzzes() {
    local stream choices options
    read -r -a options <<<"${FUZZ_OPTIONS:--seed=1 -runs=1500}"
    make_sanitized fuzzer
    mkdir -p seeds "$out/corpus"
    for stream in "$refs"/*.frac; do
        [ "$(wc -c <"$stream")" -lt 4000 ] || continue
        for choices in '\x00\x00' '\xb5\x61'; do
            { cat "$stream" && printf '%b' "$choices"; } >"seeds/${stream##*/}${choices//\\x/}"
        done
    done
    "$out/fuzzer" -max_len=4096 -timeout=60 -artifact_prefix="$out/corpus-" "${options[@]}" \
        "$out/corpus" seeds
}
check "the fuzzer finds nothing" fuzzes
