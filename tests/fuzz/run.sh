#!/bin/bash
# Usage: run.sh BUILD STREAMS [LIBFUZZER-OPTION...]
# Runs each fuzzer from the .frac files in STREAMS. What it learns and finds stays in BUILD/fuzz.
set -u
shopt -s nullglob

build=$1
streams=("$2"/*.frac)
shift 2
passed=0
failed=0

if [ ${#streams[@]} = 0 ]; then
    echo "there are no streams to start from: run make conformance" >&2
    exit 1
fi

# An input ends with two bytes of settings: see input.h. To the decoder's target, these mean
# plain decoding, -lowres 2, and -zoom 2 on three threads.
seeds=$build/fuzz/seeds
rm -rf "$seeds"
mkdir -p "$seeds"
for stream in "${streams[@]}"; do
    for settings in '\x00\x00' '\x05\x08' '\xc6\x01'; do
        { cat "$stream" && printf '%b' "$settings"; } >"$seeds/${stream##*/}-${settings//\\x/}"
    done
done

# The encoder's target reads any bytes as options.
for target in ${FUZZ_TARGETS:-decoder demuxer encoder}; do
    work=$build/fuzz/$target
    mkdir -p "$work"
    if "$build/tests/fuzz/$target" -max_len=16384 -timeout=30 -malloc_limit_mb=512 \
        -artifact_prefix="$work-" "$@" "$work" "$seeds" 2>"$work.log"; then
        echo "ok      $target: $(grep -o '^#.*DONE.*' "$work.log" | xargs)"
        passed=$((passed + 1))
    else
        echo "FAILED  $target"
        tail -n 60 "$work.log"
        failed=$((failed + 1))
    fi
done

echo "$passed passed, $failed failed"
[ "$failed" = 0 ]
