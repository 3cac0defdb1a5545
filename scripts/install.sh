#!/bin/sh
# Usage: install.sh install DESTDIR PREFIX SUFFIX BUILD
#        install.sh uninstall DESTDIR PREFIX SUFFIX
# Nothing takes a name that the system's FFmpeg has: programs get the suffix, and libraries and
# headers a directory of their own.
set -eu

top=$(cd "$(dirname "$0")/.." && pwd)
. "$top/scripts/common.sh"

prefix=$3
suffix=$4
case $2 in
'' | /*) root=$2$prefix ;;
*) root=$PWD/$2$prefix ;;
esac
case $prefix in
/*) ;;
*) die "PREFIX must be an absolute path, not '$prefix'" ;;
esac

# The names of the installed programs, so that uninstall removes no one else's.
manifest=$root/lib/fractal/programs

# Usage: install_program FILE NAME
install_program() {
    [ -f "$1" ] || return 0
    install -m 755 "$1" "$root/bin/$2"
    echo "$2" >>"$manifest"
}

# Usage: install_libraries BUILD
install_libraries() {
    MAKEFLAGS='' "${MAKE:-make}" -s -C "$1" install-libs install-headers \
        LIBDIR="$root/lib/fractal" SHLIBDIR="$root/lib/fractal" \
        INCDIR="$root/include/fractal" PKGCONFIGDIR="$root/lib/fractal/pkgconfig" >/dev/null

    # A program that links the shared libraries must find them when it runs: see ffmpeg.mak.
    run_path=
    # shellcheck disable=SC2016 # pkg-config expands this
    [ ! -e "$root/lib/fractal/libavutil.so" ] || run_path=' -Wl,--disable-new-dtags,-rpath,${libdir}'

    # FFmpeg wrote these for the prefix that it was configured with.
    for pc in "$root"/lib/fractal/pkgconfig/*.pc; do
        {
            echo "prefix=$prefix"
            # shellcheck disable=SC2016 # pkg-config expands these
            printf '%s\n' 'libdir=${prefix}/lib/fractal' 'includedir=${prefix}/include/fractal'
            grep -Ev '^(prefix|exec_prefix|libdir|includedir)=' "$pc" | sed "s/^Libs:/&$run_path/"
        } >"$pc.new"
        mv "$pc.new" "$pc"
    done
}

install_all() {
    mkdir -p "$root/bin" "$root/lib/fractal" "$root/share/doc/fractal/examples"
    built_suffix=$(sed -n 's/^PROGSSUF=//p' "$1/ffbuild/config.mak")
    for program in ffmpeg ffprobe ffplay; do
        install_program "$1/$program$built_suffix" "$program$suffix"
    done
    install_program "$1/fractalinfo" fractalinfo
    install_program "$top/tools/fractal-chunks.sh" fractal-chunks
    install_libraries "$1"
    install -m 644 "$top"/LICENSE "$top"/doc/*.md "$root/share/doc/fractal"
    install -m 644 "$top"/doc/examples/* "$root/share/doc/fractal/examples"
    say "installed in $root: try ffmpeg$suffix -h encoder=fractal"
}

uninstall_all() {
    [ -f "$manifest" ] || die "nothing is installed in $root"
    while read -r program; do
        rm -f "$root/bin/$program"
    done <"$manifest"
    rm -rf "$root/lib/fractal" "$root/include/fractal" "$root/share/doc/fractal"
    say "removed from $root"
}

case $1 in
install) install_all "$5" ;;
uninstall) uninstall_all ;;
esac
