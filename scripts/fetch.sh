#!/bin/sh
# Usage: fetch.sh [SERIES]
# Prints the path of a verified tarball of FFmpeg, which it downloads unless it has before.
set -eu

top=$(cd "$(dirname "$0")/.." && pwd)
. "$top/scripts/common.sh"

wanted=${1:-$supported_series}
downloads=${FRACTAL_DOWNLOADS:-$top/downloads}
release_site=${FRACTAL_RELEASE_SITE:-https://ffmpeg.org/releases}

# Prints "VERSION SHA256" for the known releases of a series.
known_releases() {
    awk -v series="$1" 'index($1, series ".") == 1' "$top/scripts/releases.txt"
}

# Usage: verify FILE VERSION [SHA256]
# Our own checksum of a release overrules the one that came with it.
verify() {
    expected=$(awk -v version="$2" '$1 == version { print $2 }' "$top/scripts/releases.txt")
    [ "$(sha256 "$1")" = "${expected:-${3:-}}" ]
}

# Usage: keep VERSION SHA256
# Moves a finished download into place.
keep() {
    tarball=$downloads/ffmpeg-$1.tar.xz
    verify "$work/download" "$@" || die "the download of FFmpeg $1 has the wrong SHA-256 checksum"
    echo "$2" >"$tarball.sha256"
    mv "$work/download" "$tarball"
}

# Each from_* function takes a series, and sets $tarball if it succeeds.

from_earlier_download() {
    for tarball in "$downloads/ffmpeg-$1".*tar.xz; do
        [ -f "$tarball" ] || continue
        version=${tarball##*/ffmpeg-}
        verify "$tarball" "${version%.tar.xz}" "$(cat "$tarball.sha256" 2>/dev/null)" && return
        say "ignoring $tarball, which has the wrong SHA-256 checksum"
    done
    return 1
}

from_apt() {
    offer=$("$top/scripts/apt-source.sh" "$1" "$work") || return 1
    # shellcheck disable=SC2086 # version and checksum
    keep $offer
}

from_release_site() {
    release=$(known_releases "$1" | head -n 1)
    url=$release_site/ffmpeg-${release% *}.tar.xz
    say "downloading $url"
    if have curl; then
        curl --fail --silent --show-error --location --output "$work/download" "$url" || return 1
    elif have wget; then
        wget --no-verbose --output-document="$work/download" "$url" || return 1
    else
        die "downloading FFmpeg needs curl or wget"
    fi
    # shellcheck disable=SC2086 # version and checksum
    keep $release
}

from_network() {
    if is_debian; then from_apt "$1"; else from_release_site "$1"; fi
}

mkdir -p "$downloads"
downloads=$(cd "$downloads" && pwd)
work=$(mktemp -d "$downloads/partial.XXXXXX")
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM

for series in $wanted; do
    if from_earlier_download "$series" || from_network "$series"; then
        [ "$series" = "${wanted%% *}" ] ||
            say "FFmpeg ${wanted%% *} is not on offer: falling back to $series"
        echo "$tarball"
        exit
    fi
done
die "could not get FFmpeg's source (tried $wanted): give a copy with --ffmpeg-src=DIR|TARBALL"
