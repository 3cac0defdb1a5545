#!/bin/bash
# make install, uninstall and patch, on the build at hand. tests/ship/ tries them from scratch.
. "$(dirname "$0")/../lib.sh"

run_make() {
    make -s -C "$top" BUILD="$build" "$@"
}

staged() {
    mkdir -p stage/opt/f/bin
    echo other >stage/opt/f/bin/ffmpeg
    run_make install DESTDIR="$PWD/stage" PREFIX=/opt/f SUFFIX=-x
    stage/opt/f/bin/ffmpeg-x -h encoder=fractal | grep 'Encoder fractal'
    equal "$(PKG_CONFIG_PATH=stage/opt/f/lib/fractal/pkgconfig \
        pkg-config --variable=libdir libavcodec)" /opt/f/lib/fractal
    run_make uninstall DESTDIR="$PWD/stage" PREFIX=/opt/f
    equal "$(find stage ! -type d)" stage/opt/f/bin/ffmpeg
    equal "$(cat stage/opt/f/bin/ffmpeg)" other
}
check "install and uninstall honour DESTDIR, and spare another ffmpeg" staged

example() {
    run_make install PREFIX="$PWD/usr"
    export PKG_CONFIG_PATH=$PWD/usr/lib/fractal/pkgconfig
    read -r -a flags < <(pkg-config --cflags --libs libavformat libavcodec libswscale libavutil)
    read -r -a compiler < <(sed -n 's/^CC=//p' "$build/ffbuild/config.mak")
    mapfile -t sanitizers < <(grep -o -- '-fsanitize=[a-z,]*' "$build/ffbuild/config.mak" | sort -u)
    "${compiler[@]}" "${sanitizers[@]}" usr/share/doc/fractal/examples/fractal_zoom.c "${flags[@]}"

    ffmpeg -f lavfi -i testsrc2=s=64x48 -frames:v 1 -pix_fmt gbrp a.frac
    ./a.out a.frac 2 >large.ppm
    equal "$(pictures -i large.ppm)" "$(pictures -zoom 2 -i a.frac -pix_fmt rgb24)"
}
check "the example builds with pkg-config and enlarges a picture" example

patch_applies() {
    patch_plain_ffmpeg tree
    for dir in libavcodec libavformat fftools doc tests/api tests/checkasm tests/fate; do
        diff -r "tree/$dir" "$build/src/$dir"
    done
}
check "the patch turns a plain FFmpeg into the tree that was built" patch_applies
