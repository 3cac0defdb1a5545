#!/bin/sh
# Usage: dist.sh DIR
# Writes a tarball of the last commit into DIR, and prints its path.
set -eu

top=$(cd "$(dirname "$0")/.." && pwd)
. "$top/scripts/common.sh"

[ -e "$top/.git" ] || die "a tarball can only be made from a git checkout"
git -C "$top" diff --quiet HEAD || say "changes that are not committed are left out"

name=fractal-$(git -C "$top" describe --tags --always)
mkdir -p "$1"
tarball=$(cd "$1" && pwd)/$name.tar.gz
git -C "$top" archive --prefix="$name/" --output="$tarball" HEAD
echo "$tarball"
