#!/bin/sh
# Usage: packages.sh GROUP...
# Installs the Debian packages that the groups need and this system lacks. With NO_INSTALL=1, or
# without apt, it only names them.
set -eu
. "$(dirname "$0")/common.sh"

# Each line: group, package, and a command that succeeds if the package or its like is present.
needs() {
    cat <<'EOF'
build   gcc              have cc
build   libc6-dev        has_header stdio.h
build   make             have "${MAKE:-make}"
build   patch            have patch
build   xz-utils         have xz
build   nasm             have nasm || ! is_x86
build   pkg-config       have pkg-config
build   zlib1g-dev       has_header zlib.h
player  libsdl2-dev      pkg-config --exists sdl2
lgpl    libdav1d-dev     pkg-config --exists dav1d
lgpl    libjxl-dev       pkg-config --exists libjxl
lgpl    libwebp-dev      pkg-config --exists libwebp
lgpl    libopus-dev      pkg-config --exists opus
lgpl    libzimg-dev      pkg-config --exists zimg
gpl     libx264-dev      pkg-config --exists x264
test    python3          have python3
test    parallel         parallel --version | grep GNU
test    curl             have curl
test    git              have git
clang   clang            have clang
clang   libclang-rt-dev  echo 'int main(){}' | clang -fsanitize=address -x c -o /dev/null -
lint    clang-format     have clang-format
lint    clang-tidy       have clang-tidy
lint    shellcheck       have shellcheck
lint    flake8           have flake8
lint    mypy             have mypy

lint           libgdk-pixbuf-2.0-dev   pkg-config --exists gdk-pixbuf-2.0
lint           python3-numpy           /usr/bin/python3 -c 'import numpy'
lint           npm                     have npm
web            clang                   have clang
web            lld                     "$(clang -print-prog-name=wasm-ld)" --version
web            wasi-libc               test -d /usr/include/wasm32-wasi
web            libclang-rt-dev-wasm32  test -f "$(clang --target=wasm32-wasi -print-libgcc-file-name)"
web            binaryen                have wasm-opt
web            esbuild                 have esbuild
tools          gcc                     have cc
tools          libc6-dev               has_header stdio.h
tools          pkg-config              have pkg-config
tools          libpng-dev              pkg-config --exists libpng
tools          libjpeg-dev             pkg-config --exists libjpeg
tools          libtiff-dev             pkg-config --exists libtiff-4
tools          liblcms2-dev            pkg-config --exists lcms2
desktop        pkg-config              have pkg-config
desktop        libgdk-pixbuf-2.0-dev   pkg-config --exists gdk-pixbuf-2.0
check-tools    libtiff-tools           have tiffcp
check-tools    python3-numpy           /usr/bin/python3 -c 'import numpy'
check-tools    python3-pil             /usr/bin/python3 -c 'import PIL'
check-web      npm                     have npm
check-web      chromium                have "${CHROMIUM:-chromium}"
check-web      firefox-esr             have "${FIREFOX:-firefox-esr}"
check-desktop  shared-mime-info        have update-mime-database
check-python   python3-numpy           /usr/bin/python3 -c 'import numpy'
check-python   python3-pil             /usr/bin/python3 -c 'import PIL'
check-python   python3-pip             /usr/bin/python3 -c 'import pip'
check-arm      gcc-aarch64-linux-gnu   have aarch64-linux-gnu-gcc
check-arm      libc6-dev-arm64-cross   echo '#include <stdio.h>' | aarch64-linux-gnu-gcc -E -
check-arm      qemu-user               have qemu-aarch64
EOF
}

has_header() {
    echo "#include <$1>" | cc -E -
}

is_x86() {
    uname -m | grep -E 'x86|amd64|i.86'
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Usage: list_missing GROUP...
list_missing() {
    needs | while read -r group package check; do
        case " $* " in
        *" $group "*) eval "$check" </dev/null >/dev/null 2>&1 || printf ' %s' "$package" ;;
        esac
    done
}

missing=$(list_missing "$@")
[ -n "$missing" ] || exit 0

if [ "${NO_INSTALL:-0}" != 0 ] || ! have apt-get || { [ "$(id -u)" != 0 ] && ! have sudo; }; then
    say "missing packages, by their names in Debian:$missing"
    exit 0
fi

say "installing with apt:$missing (NO_INSTALL=1 prevents this)"
as_root apt-get -qq update >&2 || say "apt could not refresh all its lists; trying those it has"
# shellcheck disable=SC2086 # one package per word
as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends $missing >&2 ||
    die "apt could not install:$missing"
