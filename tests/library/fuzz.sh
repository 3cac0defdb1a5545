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

encoder_api() {
    make_sanitized encoder_api
    "$out/encoder_api"
}
check "the encoder's API test is clean under the sanitizers" encoder_api

# A line of options, and bytes that choose the failure and the frames: see encoder_fuzzer.c.
fuzzes_encoder() {
    local line choices options count=0
    read -r -a options <<<"${FUZZ_OPTIONS:--seed=1 -runs=600}"
    make_sanitized encoder_fuzzer
    mkdir -p seeds "$out/corpus-encoder"
    for line in crf=30 lossless=1 max_error=2:cube=2 profile=pure:preset=veryfast cube=4:crc=1 \
        b=9k:maxrate=9k:preset=fast target_size=99:preset=ultrafast time_base=1/90:g=2:exif=0; do
        for choices in '\x00\x00\x13\x0b\x00' '\x01\x0a\x11\x11\x09' '\x02\x40\x07\x08\x20\x5e'; do
            count=$((count + 1))
            printf '%s\n%b\0Rings\0and\0noise' "$line" "$choices" >"seeds/$count"
        done
    done
    "$out/encoder_api" --options | sed 's/.*/":&="/' >words
    "$out/encoder_fuzzer" -max_len=600 -timeout=60 -dict=words -artifact_prefix="$out/corpus-encoder-" \
        "${options[@]}" "$out/corpus-encoder" seeds
}
check "nor does the encoder's" fuzzes_encoder
