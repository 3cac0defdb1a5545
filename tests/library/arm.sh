#!/bin/bash
# 64-bit Arm, under qemu: the NEON kernels, the decoder and the encoder.
. "$(dirname "$0")/common.sh"

cross=(CC=aarch64-linux-gnu-gcc CFLAGS=-O1 LDFLAGS=-static IMAGE_LIBS=)
out=$build/lib-arm

kernels() {
    make_test lib-arm kernels "${cross[@]}"
    passes qemu-aarch64 "$out/kernels"
}
check "the NEON kernels agree with C" kernels

decodes() {
    make_test lib-arm fractaldec "${cross[@]}"
    conforms qemu-aarch64 "$out/fractaldec"
}
check "it passes every conformance stream" decodes

# Usage: draws_alike ARGUMENT...
draws_alike() {
    qemu-aarch64 "$out/fractaldec" "$@" there
    fractaldec "$@" - | cmp - there
}
check "it enlarges as this machine does" draws_alike --rgba --size 420x0 --part 99:99:150:80 \
    "$refs/still.frac"
check "by maps too" draws_alike --rgba --maps --size 420x0 --part 99:99:150:80 "$refs/still-pure.frac"
check "and shrinks" draws_alike --rgba16 --size 23x0 "$refs/motion-alpha.frac"

build_encoders() {
    make_test lib encode
    make_test lib-arm encode "${cross[@]}"
    aarch64-linux-gnu-nm "$out/encode" >names
    grep -q ff_fractal_encdsp_init_simd128 names
}
check "the encoder builds, with its NEON kernels" build_encoders

# Usage: encodes_alike PIXEL-FORMAT FRAMES OPTIONS
encodes_alike() {
    ffmpeg -f lavfi -i testsrc2=s=104x72,noise=alls=5:allf=t -frames:v "$2" -pix_fmt "$1" \
        -f rawvideo in.raw
    "$build/lib/encode" 104x72 "$1" "$3" <in.raw >here
    qemu-aarch64 "$out/encode" 104x72 "$1" "$3" <in.raw >there
    test -s here
    cmp here there
}
while read -r format frames options; do
    check "it writes the same bytes: $format, $options" encodes_alike "$format" "$frames" "$options"
done <<'END'
yuv420p 5 crf=28
yuv444p10le 1 crf=20:preset=veryslow
gray 4 crf=30:cube=4
yuva420p 1 crf=24:profile=pure
gbrp 1 lossless=1
END
