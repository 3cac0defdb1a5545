#!/bin/bash
# How configure finds, verifies and treats FFmpeg's source. Nothing is compiled or downloaded.
. "$(dirname "$0")/../lib.sh"
. "$top/scripts/common.sh"

release=$(cat "$build/src/RELEASE")
series=$(cut -d . -f 1,2 <<<"$release")

# A copy of the build system, and a small stand-in for FFmpeg's release: the files that the patches
# touch. The copy knows that release by its checksum, and finds it on a release site in ./site.
set_up() {
    mkdir -p project site "ffmpeg-$release"
    cp -R "$top"/{configure,scripts,patches} project
    mkdir project/libavformat
    cp "$top/libavformat/frac.h" project/libavformat

    { echo RELEASE && sed -n 's|^+++ b/||p' "$build/src/fractal.patch"; } |
        tar -c -C "$build/src" -T - | tar -x -C "ffmpeg-$release"
    patch -R -s -p1 --no-backup-if-mismatch -d "ffmpeg-$release" <"$build/src/fractal.patch"
    tarball=site/ffmpeg-$release.tar.xz
    XZ_OPT=-0 tar -c -J -f "$tarball" "ffmpeg-$release"
    printf '%s %s\n' "$release" "$(sha256 "$tarball")" 9.0.999 0 \
        >project/scripts/releases.txt

    echo ID=another >os-release
    export FRACTAL_OS_RELEASE=$PWD/os-release FRACTAL_RELEASE_SITE=file://$PWD/site
    export FRACTAL_DOWNLOADS=$PWD/downloads
}

configure() {
    project/configure --no-install --prepare-only "$@"
}

is_prepared() {
    grep -q AV_CODEC_ID_FRACTAL project/build/src/libavcodec/codec_id.h
    test project/build/src/libavformat/frac.h -ef project/libavformat/frac.h
}

release_site() {
    set_up
    says "downloading file://" configure --ffmpeg-version="$series"
    is_prepared
    rm -r site project/build
    configure --ffmpeg-version="$series"
    is_prepared
}
check "the release site is used off Debian, and only once" release_site

bad_download() {
    set_up
    echo >>"$tarball"
    refuses "wrong SHA-256" configure --ffmpeg-version="$series"
    test -z "$(ls -A downloads)"
    test ! -e project/build/src
}
check "a download with a bad checksum is refused and dropped" bad_download

bad_earlier_download() {
    set_up
    mkdir downloads
    echo damaged >"downloads/${tarball#site/}"
    says "wrong SHA-256" configure --ffmpeg-version="$series"
    cmp "$tarball" "downloads/${tarball#site/}"
}
check "a damaged earlier download is replaced" bad_earlier_download

fallback() {
    set_up
    mv "$tarball" site/ffmpeg-7.1.999.tar.xz
    sed -i.old "1s/^[^ ]*/7.1.999/" project/scripts/releases.txt
    says "falling back to 7.1" configure
    rm -r site downloads
    refuses --ffmpeg-src configure
}
check "7.1 stands in for 9.0 with a notice, and no source at all is explained" fallback

users_tree() {
    set_up
    snapshot() { ls -lR "ffmpeg-$release"; }
    snapshot >before
    configure --ffmpeg-src="ffmpeg-$release"
    is_prepared
    refuses "must lie outside" configure --ffmpeg-src="ffmpeg-$release" \
        --build-dir="ffmpeg-$release/build"
    snapshot | cmp - before
    test -z "$(find "ffmpeg-$release" -newer before)"
}
check "a tree that the user gave is left unaltered" users_tree

times_are_kept() {
    set_up
    configure --ffmpeg-src="$tarball"
    touch marker
    configure --ffmpeg-src="$tarball"
    test ! project/build/src/libavcodec/codec_id.h -nt marker
}
check "configuring again does not make everything rebuild" times_are_kept

overlay() {
    set_up
    configure --ffmpeg-src="$tarball"
    mv project/libavformat/{frac.h,renamed.h}
    project/scripts/overlay.sh project/build/src
    test -f project/build/src/libavformat/renamed.h
    test ! -L project/build/src/libavformat/frac.h
    touch project/libavformat/riff.c
    refuses "would hide" project/scripts/overlay.sh project/build/src
}
check "links follow our files, and never replace FFmpeg's" overlay

bad_arguments() {
    set_up
    refuses "no such file" configure --ffmpeg-src=missing
    refuses "needs a value" configure --ffmpeg-src
    refuses "not FFmpeg's source" configure --ffmpeg-src=site
    refuses "cannot unpack" configure --ffmpeg-src=os-release
    refuses "not supported" configure --ffmpeg-version=4.4
    refuses "absolute path" configure --prefix=here
    says "ignores --libdir" configure --ffmpeg-src="$tarball" --libdir=/opt/lib
    refuses "holds other files" configure --build-dir=site
    echo 4.4.1 >"ffmpeg-$release/RELEASE"
    refuses "is FFmpeg 4.4.1" configure --ffmpeg-src="ffmpeg-$release"
}
check "bad arguments are refused by name" bad_arguments

# Usage: passed_on OPTION...
# Prints what FFmpeg's configure is given, on a system that has every library but those in $lacks.
passed_on() {
    PATH=$PWD/bin:$PATH project/configure --no-install --ffmpeg-src="ffmpeg-$release" "$@"
    sed 's/--disable-debug *//' project/build/configure.log
}

other_codecs() {
    set_up
    mkdir bin
    printf '#!/bin/sh\necho "$*"\n' >"ffmpeg-$release/configure"
    # shellcheck disable=SC2016 # the stand-in expands these
    printf '#!/bin/sh\n[ "${2%%%% *}" != "${lacks:-}" ]\n' >bin/pkg-config
    chmod +x "ffmpeg-$release/configure" bin/pkg-config

    local lgpl='--enable-libdav1d --enable-libjxl --enable-libwebp --enable-libopus --enable-libzimg'
    equal "$(passed_on)" "$lgpl --enable-gpl --enable-libx264"
    equal "$(passed_on --disable-gpl)" "$lgpl --disable-gpl"
    equal "$(passed_on --disable-libx264)" "$lgpl --disable-libx264"
    equal "$(passed_on --disable-everything)" --disable-everything
    equal "$(passed_on --cross-prefix=arm- --disable-gpl)" "--cross-prefix=arm- --disable-gpl"
    equal "$(lacks=x264 passed_on)" "$lgpl"
    lacks=libjxl says "building without libjxl" passed_on --disable-gpl >options
    equal "$(cat options)" "${lgpl/ --enable-libjxl/} --disable-gpl"
}
check "other codecs are taken in if found, and only x264 brings the GPL" other_codecs

# With a PATH that lacks the linters, and an apt-get that only takes notes.
packages() {
    mkdir bin
    for tool in cat dirname env; do ln -s "$(command -v $tool)" bin; done
    printf '#!/bin/sh\necho "$*" >>%q\n' "$PWD/calls" >bin/apt-get
    printf '#!/bin/sh\necho 0\n' >bin/id
    chmod +x bin/apt-get bin/id

    says "missing packages" env PATH="$PWD/bin" NO_INSTALL=1 "$top/scripts/packages.sh" lint
    test ! -e calls
    says "installing with apt" env PATH="$PWD/bin" NO_INSTALL=0 "$top/scripts/packages.sh" lint
    grep 'install .*shellcheck' calls
}
check "missing packages are installed with notice, or only named" packages
