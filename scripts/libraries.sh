#!/bin/sh
# Usage: libraries.sh gpl|lgpl
# Prints the options for FFmpeg's configure that turn on those of other codecs' libraries which
# this system has. The versions are the oldest that FFmpeg takes.
set -eu
. "$(dirname "$0")/common.sh"

# Usage: offer MODULES OPTION...
offer() {
    if pkg-config --exists "$1"; then
        shift
        echo "$@"
    else
        say "building without ${1%% *}, which was not found"
    fi
}

offer 'dav1d >= 1.0.0' --enable-libdav1d
offer 'libjxl >= 0.7.0 libjxl_threads' --enable-libjxl
offer 'libwebp >= 0.2.0' --enable-libwebp
offer opus --enable-libopus
offer 'zimg >= 2.7.0' --enable-libzimg
[ "$1" = lgpl ] || offer 'x264 >= 0.155' --enable-gpl --enable-libx264
