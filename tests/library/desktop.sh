#!/bin/bash
# The gdk-pixbuf loader, the MIME type and the thumbnailer entry, installed in a scratch folder.
. "$(dirname "$0")/common.sh"

root=$scratch/root
export XDG_DATA_DIRS=$root/usr/share GDK_PIXBUF_MODULE_FILE=$root/loaders.cache

installs() {
    local query flags
    query=$(pkg-config --variable=gdk_pixbuf_query_loaders gdk-pixbuf-2.0)
    make -s -C "$top" install-desktop BUILD="$build" DESTDIR="$root" PREFIX=/usr
    update-mime-database "$root/usr/share/mime"
    "$query" "$(find "$root" -name '*.so')" >"$GDK_PIXBUF_MODULE_FILE"
    grep -q image/x-fractal "$GDK_PIXBUF_MODULE_FILE"
    read -r -a flags < <(pkg-config --cflags --libs gdk-pixbuf-2.0)
    cc "$top/tests/library/pixbuf.c" "${flags[@]}" -o "$scratch/pixbuf"
}
check "it installs" installs

# Usage: thumbnail SIZE FILE
# Writes out.png as a file manager would, by the entry's own command.
thumbnail() {
    local command
    read -r -a command < <(sed -n "s|^Exec=||; s|%s|$1|; s|%i|$PWD/$2|; s|%o|out.png|p" \
        "$root/usr/share/thumbnailers/fractal.thumbnailer")
    env PATH="$root/usr/bin" "${command[@]}"
}

# The same, as a program that loads it through gdk-pixbuf.
loader() {
    "$scratch/pixbuf" "$1" "$2" out.png
}

# Usage: shrinks thumbnail|loader NAME FRAMES SIZE
shrinks() {
    generate testsrc2=s=320x160 "$3" -f frac "$2"
    "$1" "$4" "$2"
    fractaldec --pam --quick --frame 0 --size "$4x0" "$2" right.pam
    above "$(decibels out.png right.pam format=rgba)" 900
}

is_upright() {
    generate testsrc2=s=200x100,setsar=2 1 a.frac
    ffmpeg -display_rotation 90 -i a.frac -c copy turned.frac
    "$1" 128 turned.frac
    ffmpeg -i out.png -update 1 out.pam
    equal "$(sed -n 2,3p out.pam | xargs)" "WIDTH 32 HEIGHT 128"
}

names_the_cause() {
    all_but 100 "$refs/still.frac" >cut.frac
    refuses "cut short" "$1" 64 cut.frac
    "$top/tests/large-group.py" >large.frac
    refuses "more than the limit" "$1" 64 large.frac
}

for way in thumbnail loader; do
    check "$way: a still is shrunk" shrinks $way a.frac 1 128
    check "$way: so is a sequence, known by its contents alone" shrinks $way clip 3 64
    check "$way: rotation and the pixels' shape are applied" is_upright $way
    check "$way: damage and a group past the limit are refused" names_the_cause $way
done

uninstalls() {
    make -s -C "$top" uninstall-desktop BUILD="$build" DESTDIR="$root" PREFIX=/usr
    equal "$(find "$root" -name 'fractal*' -o -name '*.so' | wc -l)" 0
}
check "it uninstalls" uninstalls
