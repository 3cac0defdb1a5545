#!/bin/bash
# The gdk-pixbuf loader, the MIME type and the thumbnailer entry, installed in a scratch folder.
. "$(dirname "$0")/common.sh"

root=$scratch/root
export XDG_DATA_DIRS=$root/usr/share GDK_PIXBUF_MODULE_FILE=$root/loaders.cache

installs() {
    local query
    query=$(pkg-config --variable=gdk_pixbuf_query_loaders gdk-pixbuf-2.0)
    make -s -C "$top" install-desktop BUILD="$build" DESTDIR="$root" PREFIX=/usr
    update-mime-database "$root/usr/share/mime"
    "$query" "$(find "$root" -name '*.so')" >"$GDK_PIXBUF_MODULE_FILE"
    grep -q image/x-fractal "$GDK_PIXBUF_MODULE_FILE"
}
check "it installs" installs

# Usage: thumbnail SIZE FILE
# Writes out.png as a file manager would, by the entry's own command.
thumbnail() {
    local command
    read -r -a command < <(sed -n "s|^Exec=||; s|%s|$1|; s|%u|file://$PWD/$2|; s|%o|out.png|p" \
        "$root/usr/share/thumbnailers/fractal.thumbnailer")
    "${command[@]}"
}

# Usage: makes_thumbnail NAME FRAMES SIZE
makes_thumbnail() {
    generate testsrc2=s=320x160 "$2" -f frac "$1"
    thumbnail "$3" "$1"
    fractaldec --pam --quick --frame 0 --size "$3x0" "$1" right.pam
    above "$(decibels out.png right.pam format=rgba)" 900
}
check "a still gets a thumbnail" makes_thumbnail a.frac 1 128
check "so does a sequence, known by its contents alone" makes_thumbnail clip 3 64

is_upright() {
    generate testsrc2=s=200x100,setsar=2 1 a.frac
    ffmpeg -display_rotation 90 -i a.frac -c copy turned.frac
    thumbnail 128 turned.frac
    ffmpeg -i out.png -update 1 out.pam
    equal "$(sed -n 2,3p out.pam | xargs)" "WIDTH 32 HEIGHT 128"
}
check "rotation and the pixels' shape are applied" is_upright

names_damage() {
    all_but 100 "$refs/still.frac" >cut.frac
    refuses "cut short" thumbnail 64 cut.frac
}
check "a damaged file is refused, with the cause" names_damage

uninstalls() {
    make -s -C "$top" uninstall-desktop BUILD="$build" DESTDIR="$root" PREFIX=/usr
    equal "$(find "$root" -name 'fractal.*' -o -name '*.so' | wc -l)" 0
}
check "it uninstalls" uninstalls
