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

dry_run() {
    run_make -n install check PREFIX="$PWD/usr" TESTS="$PWD/missing" | grep install.sh
    test ! -e usr
}
check "make -n installs nothing, and tests nothing" dry_run

configured_prefix() {
    mkdir -p other/ffbuild
    echo prefix=/opt/configured >other/ffbuild/config.mak
    unset PREFIX
    run_make -n uninstall BUILD="$PWD/other" | grep "'/opt/configured'"
    run_make -n uninstall BUILD="$PWD/other" PREFIX=/opt/given | grep "'/opt/given'"
    run_make -n uninstall BUILD="$PWD/none" | grep "'/usr/local'"
}
check "PREFIX is the one given to configure, unless make is given another" configured_prefix

other_make() {
    mkdir bin
    ln -s "$(type -P "${MAKE:-make}")" bin/gmake
    printf '#!/bin/sh\nexit 1\n' >bin/make
    chmod +x bin/make
    unset MAKE
    PATH=$PWD/bin:$PATH gmake -s -C "$top" BUILD="$build" install PREFIX="$PWD/usr"
    test -f usr/include/fractal/libavcodec/avcodec.h
}
check "GNU make may have another name" other_make

example() {
    run_make install PREFIX="$PWD/usr"
    export PKG_CONFIG_PATH=$PWD/usr/lib/fractal/pkgconfig
    read -r -a flags < <(pkg-config --cflags --libs libavformat libavcodec libswscale libavutil)
    read -r -a compiler < <(sed -n 's/^CC=//p' "$build/ffbuild/config.mak")
    read -r -a sanitizers <<<"$(grep -o -- '-fsanitize=[a-z,]*' "$build/ffbuild/config.mak" | xargs)"
    "${compiler[@]}" "${sanitizers[@]}" usr/share/doc/fractal/examples/fractal_zoom.c "${flags[@]}"

    ffmpeg -f lavfi -i testsrc2=s=64x48 -frames:v 1 -pix_fmt gbrp a.frac
    ./a.out a.frac 2 >large.ppm
    equal "$(pictures -i large.ppm)" "$(pictures -zoom 2 -i a.frac -pix_fmt rgb24)"

    for tags in pc:bt470bg tv:bt709 pc:bt709 tv:bt2020nc unknown:unknown; do
        for format in yuv420p yuv444p10le gray; do
            generate "smptebars=s=64x48,format=$format" 1 -preset ultrafast -vf \
                "setparams=range=${tags%:*}:colorspace=${tags#*:}" a.frac
            ./a.out a.frac 2 >large.ppm
            ffmpeg -zoom 2 -i a.frac -pix_fmt rgb24 -update 1 expected.ppm
            above "$(decibels large.ppm expected.ppm)" 60
        done
    done
}
check "the example builds with pkg-config, and enlarges a picture in its own colours" example

patch_applies() {
    patch_plain_ffmpeg tree
    for dir in libavcodec libavformat fftools doc tests/api tests/checkasm tests/fate; do
        diff -r "tree/$dir" "$build/src/$dir"
    done
}
check "the patch turns a plain FFmpeg into the tree that was built" patch_applies
