#!/bin/sh
# Usage: prepare.sh DIR|TARBALL BUILD
# Makes BUILD/src: a copy of FFmpeg's source, patched, with our files linked in.
set -eu

top=$(cd "$(dirname "$0")/.." && pwd)
. "$top/scripts/common.sh"

[ -e "$1" ] || die "$1: no such file or directory"
source=$(cd "$(dirname "$1")" && pwd -P)/$(basename "$1")
[ ! -d "$source" ] || source=$(cd "$source" && pwd -P)

# A build inside the source would alter it.
ancestor=$2
while [ ! -d "$ancestor" ]; do ancestor=$(dirname "$ancestor"); done
case $(cd "$ancestor" && pwd -P)/ in
"$source"/*) die "the build directory must lie outside $source" ;;
esac

mkdir -p "$2"
build=$(cd "$2" && pwd -P)
new=$build/src.new

unpack() {
    rm -rf "$new"
    mkdir "$new"
    if [ -d "$source" ]; then
        [ ! -e "$source/config.h" ] ||
            die "$source has been configured in place: run make distclean there, or give a tarball"
        (cd "$source" && tar -c -f - --exclude=.git .) | tar -x -o -f - -C "$new"
    else
        tar -x -o -f "$source" -C "$new" --strip-components=1 || die "cannot unpack $source"
    fi
    chmod -R u+w "$new"
    if [ ! -f "$new/RELEASE" ] || [ ! -f "$new/libavcodec/allcodecs.c" ]; then
        die "$source is not FFmpeg's source"
    fi
}

apply_patches() {
    series=$(cut -d . -f 1,2 "$new/RELEASE")
    is_supported "$series" ||
        die "$source is FFmpeg $(cat "$new/RELEASE"); supported are $supported_series"
    cat "$top/patches/common.patch" "$top/patches/$series.patch" >"$new/fractal.patch"
    (cd "$new" && patch -p1 -s -f -F0 --no-backup-if-mismatch <fractal.patch) ||
        die "the patches for FFmpeg $series do not apply to $source"
}

# Nearly everything includes codec_id.h, so a patched file that is as it was keeps its time.
keep_times() {
    sed -n 's|^+++ b/||p' "$build/src/fractal.patch" "$new/fractal.patch" | while read -r file; do
        if cmp -s "$build/src/$file" "$new/$file"; then
            touch -r "$build/src/$file" "$new/$file"
        else
            touch "$new/$file"
        fi
    done
}

trap 'rm -rf "$new"' EXIT
touch "$build/$build_marker"
unpack
apply_patches

if [ -d "$build/src" ]; then
    if cmp -s "$build/src/RELEASE" "$new/RELEASE"; then
        keep_times
    else
        # Another release's files may be older than the objects, and yet differ.
        find "$build" -name '*.[od]' -type f -exec rm {} +
    fi
fi
rm -rf "$build/src"
mv "$new" "$build/src"
echo "$source" >"$build/$build_marker"
"$top/scripts/overlay.sh" "$build/src"
say "FFmpeg $(cat "$build/src/RELEASE") from $source is in $2/src"
