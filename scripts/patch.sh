#!/bin/sh
# Usage: patch.sh BUILD DIR
# Writes one patch into DIR that adds the codec to BUILD's series of FFmpeg, and prints its path.
set -eu

top=$(cd "$(dirname "$0")/.." && pwd)
. "$top/scripts/common.sh"

have git || die "making the patch needs git"
tree=$(cd "$1/src" && pwd)
mkdir -p "$2"
output=$(cd "$2" && pwd)/fractal-ffmpeg-$(cut -d . -f 1,2 "$tree/RELEASE").patch
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/a" "$work/b"

# Usage: copy FROM TO, with the names on standard input
copy() {
    (cd "$1" && tar -c -f - -T -) | tar -x -f - -C "$2"
}

# a/ gets the files that registration touches, as FFmpeg had them; b/ gets them patched.
for side in a b; do
    sed -n 's|^+++ b/||p' "$tree/fractal.patch" | copy "$tree" "$work/$side"
done
(cd "$work/a" && patch -p1 -R -s -f --no-backup-if-mismatch <"$tree/fractal.patch")

# Our own files, but for the tests that need this repository around them.
cd "$top"
for dir in $overlay_dirs; do
    [ ! -d "$dir" ] || find "$dir" -type f
done | grep -Ev '__pycache__|^tests/(cli/|ship/|library/|[^/]*\.sh$)' | copy "$top" "$work/b"

# git exits with 1 when there are differences.
cd "$work"
git diff --no-index --no-prefix --no-renames --no-color --no-ext-diff --binary a b >"$output" ||
    [ $? = 1 ]
echo "$output"
