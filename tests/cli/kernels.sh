#!/bin/bash
# Which vector kernels are built, under other settings than this build's.
. "$(dirname "$0")/../lib.sh"

# Usage: preprocess "SETTING..." [OPTION...]
# Writes the x86 files and those that call them to ./code, with the settings of config.h turned off.
preprocess() {
    local compiler file
    read -r -a compiler < <(sed -n 's/^CC=//p' "$build/ffbuild/config.mak")
    sed -E "s/^(#define (${1// /|})) 1/\1 0/" "$build/config.h" >config.h
    for file in "$top"/libavcodec/fractal/{x86/*,*/dsp}.c; do
        "${compiler[@]}" -E -w -I. -I"$build" -I"$build/src" -DHAVE_AV_CONFIG_H "${@:2}" "$file"
    done >code
}

# Usage: lacks PATTERN
lacks() {
    ! grep -E -m 3 "$1" code || fail "this should not be built"
}

without_avx512() {
    preprocess "$1"
    grep -q 'target("avx2")' code
    grep -q '^ *ff_fractal_dsp_init_x86(' code
    lacks 'target\("avx2,avx512|^ *ff_fractal_[a-z_]*avx512\('
}

plain_c() {
    preprocess "$@"
    lacks 'target\("avx|__m256i|^ *ff_fractal_[a-z_]*_x86\('
}

if grep -qx 'HAVE_AVX2=yes' "$build/ffbuild/config.mak"; then
    check "--disable-avx512 leaves AVX2" without_avx512 HAVE_AVX512
    check "--disable-avx512icl too" without_avx512 HAVE_AVX512ICL
    check "--disable-avx2 leaves plain C" plain_c HAVE_AVX2
    check "so does a compiler without target attributes" plain_c NONE '-D__has_attribute(x)=0'
else
    skip "the choice of x86 kernels" "this build has none"
fi
