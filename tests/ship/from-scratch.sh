#!/bin/bash
# What is shipped, tried as a user would, outside the checkout. Each case builds a small FFmpeg.
. "$(dirname "$0")/../lib.sh"

origin=$(cat "$build/ffmpeg-origin")

# No more of FFmpeg than coding a picture needs.
small=(--disable-everything --disable-autodetect --disable-network --disable-debug --disable-x86asm
    --disable-avdevice --optflags=-O1 --enable-zlib --enable-protocol=file --enable-filter=scale
    --enable-{en,de}"coder=fractal,png" --enable-{,de}"muxer=frac,image2")

# Usage: codes_a_picture FFMPEG
codes_a_picture() {
    ffmpeg -f lavfi -i mandelbrot=s=160x120 -frames:v 1 -update 1 photo.png
    "$1" -i photo.png photo.frac
    "$1" -zoom 2 -i photo.frac large.png
    equal "$(probe large.png stream=width,height)" 320,240
}

# Usage: installs [OPTION...]
# Installs from ./source, which is deleted before anything is tried.
installs() {
    (cd source && ./configure --no-install --ffmpeg-src="$origin" --disable-doc "${small[@]}" \
        --prefix="$OLDPWD/usr" "$@")
    make -C source install
    rm -rf source
    codes_a_picture usr/bin/ffmpeg-fractal
    usr/bin/fractalinfo photo.frac | grep 'width=160  height=120'

    export PKG_CONFIG_PATH=$PWD/usr/lib/fractal/pkgconfig
    read -r -a flags < <(pkg-config --cflags --libs libavformat libavcodec libswscale libavutil)
    cc usr/share/doc/fractal/examples/fractal_zoom.c "${flags[@]}"
    ./a.out photo.frac 3 >larger.ppm
    equal "$(probe larger.ppm stream=width,height)" 480,360
}

from_tarball() {
    mkdir source
    tar -x -f "$("$top/scripts/dist.sh" .)" -C source --strip-components=1
    installs
}
check "the tarball builds and installs" from_tarball

from_clone() {
    git clone -q "file://$top" source
    installs --enable-shared
    for program in usr/bin/ffmpeg-fractal a.out; do
        ldd "$program" | grep "libavcodec.* => $PWD/usr/"
    done
}
check "a clone builds and installs, with shared libraries" from_clone

from_patch() {
    patch_plain_ffmpeg tree
    (cd tree && ./configure "${small[@]}")
    make -C tree -j "${JOBS:-1}" ffmpeg doc/ffmpeg-codecs.pod doc/ffmpeg-formats.pod
    codes_a_picture tree/ffmpeg
    grep zoom_detail tree/doc/ffmpeg-codecs.pod
    grep 'Fractal still or sequence muxer' tree/doc/ffmpeg-formats.pod
}
check "a plain FFmpeg builds with the patch, manual included" from_patch
