#!/bin/sh
# Usage: overlay.sh TREE
# Links each of our files into a patched FFmpeg tree, and drops the links of those that are gone.
set -eu

top=$(cd "$(dirname "$0")/.." && pwd)
. "$top/scripts/common.sh"

tree=$(cd "$1" && pwd)
cd "$top"

for dir in $overlay_dirs; do
    [ -d "$dir" ] || continue
    mkdir -p "$tree/$dir"
    find "$tree/$dir" -type l | while read -r link; do
        [ -e "$link" ] || rm "$link"
    done
    find "$dir" -name __pycache__ -prune -o -type f -print | while read -r file; do
        # shellcheck disable=SC3013 # every shell has -ef
        [ ! "$file" -ef "$tree/$file" ] || continue
        if [ -f "$tree/$file" ] && [ ! -L "$tree/$file" ]; then
            die "$file would hide FFmpeg's file of that name"
        fi
        mkdir -p "$tree/${file%/*}"
        ln -sf "$top/$file" "$tree/$file"
    done
done
