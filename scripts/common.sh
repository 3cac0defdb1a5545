# shellcheck shell=sh disable=SC2034 # the variables are for the scripts that read this one
# What the build's scripts share.

# FFmpeg's release series that patches/ covers, the preferred one first.
supported_series='9.0 7.1'

# The directories whose files belong in FFmpeg's tree, at the same paths.
overlay_dirs='libavcodec libavformat fftools tests fate-suite-refs doc/fractal'

# A build directory of ours holds this file, which says where its FFmpeg came from.
build_marker=ffmpeg-origin

say() {
    printf 'fractal: %s\n' "$*" >&2
}

die() {
    say "error: $*"
    exit 1
}

have() {
    command -v "$1" >/dev/null 2>&1
}

is_supported() {
    case " $supported_series " in
    *" $1 "*) return 0 ;;
    *) return 1 ;;
    esac
}

# Debian itself: its derivatives' mirrors do not carry Debian's suites.
is_debian() {
    grep -qx 'ID=debian' "${FRACTAL_OS_RELEASE:-/etc/os-release}" 2>/dev/null
}

sha256() {
    if have sha256sum; then sha256sum; else shasum -a 256; fi <"$1" | cut -d ' ' -f 1
}
