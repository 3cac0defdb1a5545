#!/bin/bash
# libfractal and fractaldec: conformance, the API, installing, and agreement with FFmpeg.
. "$(dirname "$0")/common.sh"

check "fractaldec passes every conformance stream" conforms "$build/lib/fractaldec" --threads 1
check "it does on three threads" conforms "$build/lib/fractaldec" --threads 3

api() {
    make_test lib api
    "$build/lib/api" "$@"
}
check "the API keeps its promises on every stream" api "$refs"/*.frac
check "it keeps to limits, and any allocation may fail" \
    api --memory "$refs"/{metadata,motion-alpha,cube-alpha}.frac

sizes() {
    make_test lib sizes
    "$build/lib/sizes"
}
check "it reads only what a view needs, takes bytes as they come, and handles mosaics" sizes

# Usage: api_on_new_stream GRAPH FRAMES OPTION...
api_on_new_stream() {
    generate "$@" a.frac
    ffmpeg -i a.frac -f rawvideo theirs
    fractaldec a.frac - | cmp - theirs
    ffmpeg -display_rotation 90 -i a.frac -c copy turned.frac
    api turned.frac
}
check "it does on a still whose tiles stand apart" \
    api_on_new_stream testsrc2=s=2600x520,format=yuv420p 1 -preset ultrafast
check "and on video with hidden frames" api_on_new_stream testsrc2=s=96x64,format=yuv420p 12 -g 8
check "and on exact pictures" \
    api_on_new_stream mandelbrot=s=96x64,format=gbrp,noise=alls=9 3 -lossless 1

# Usage: is_small_and_closed LIBRARY BYTES
is_small_and_closed() {
    above "$2" "$(wc -c <"$build/lib/$1.so")"
    nm -g --defined-only "$build/lib/$1.a" >names
    grep -q ' fractal_decode$' names
    ! grep -E ' [A-Z] ' names | grep -v ' fractal_' || fail "these names are not public"
    objdump -p "$build/lib/$1.so" >headers
    grep -qE "SONAME +$1.so.1\$" headers
    ! grep NEEDED headers | grep -vE 'lib(c|pthread)\.|ld-linux' || fail "it needs more than libc"
}

installs() {
    local flags
    make -s -C "$top" install-lib BUILD="$build" PREFIX="$PWD/usr"
    read -r -a flags < <(PKG_CONFIG_PATH=usr/lib/pkgconfig pkg-config --cflags --libs libfractal)
    cc -Wall -Wextra -Werror "$top/doc/examples/thumbnail.c" "${flags[@]}"
    LD_LIBRARY_PATH=usr/lib ./a.out "$refs/still.frac" >small.pam
    usr/bin/fractaldec --pam --quick --size 128x0 "$refs/still.frac" - | cmp - small.pam
    make -s -C "$top" uninstall-lib BUILD="$build" PREFIX="$PWD/usr"
    equal "$(find usr ! -type d | wc -l)" 0
}

if [ -e "$build/lib/libfractal.so" ]; then
    check "the decoder is under 1 MB, needs only libc, and shows only its own names" \
        is_small_and_closed libfractal-decoder 1000000
    check "likewise with the encoder, under 2 MB" is_small_and_closed libfractal 2000000
    check "it installs, and the example builds against it" installs
fi

# Usage: matches_ffmpeg STREAM "FFMPEG-OPTION..." OPTION...
matches_ffmpeg() {
    local options
    read -r -a options <<<"$2"
    ffmpeg "${options[@]}" -i "$refs/$1.frac" -fps_mode passthrough -f rawvideo theirs
    fractaldec "${@:3}" "$refs/$1.frac" - | cmp - theirs
}
check "a size is FFmpeg's" matches_ffmpeg still "-zoom_size 333x0" --size 333x0
check "also with alpha and motion" matches_ffmpeg motion-alpha "-zoom_size 150x90" --size 150x90
check "also by the maps" matches_ffmpeg still-pure "-zoom_size 300x0 -zoom_method maps" \
    --size 300x0 --maps
check "also by their fixed point" matches_ffmpeg still-pure "-zoom_size 300x0 -zoom_method stored" \
    --size 300x0 --stored
check "a part is FFmpeg's" matches_ffmpeg still "-zoom_window 20:10:6:8" --part 20:10:6:8

# Usage: looks_like_ffmpeg FILE DECIBELS
looks_like_ffmpeg() {
    ffmpeg -i "$1" -sws_flags bilinear+accurate_rnd+full_chroma_int -pix_fmt rgba \
        -update 1 theirs.pam
    fractaldec --pam "$1" ours.pam
    above "$(decibels ours.pam theirs.pam)" "$2"
}

# Usage: converts PIXEL-FORMAT MATRIX RANGE
converts() {
    generate "testsrc2=s=98x66,format=rgba,scale=out_color_matrix=$2:out_range=$3,format=$1" 1 a.frac
    looks_like_ffmpeg a.frac 44
    fractaldec --rgba16 a.frac deep.raw
    ffmpeg -f rawvideo -s 98x66 -pix_fmt rgba64 -i deep.raw -update 1 deep.png
    above "$(decibels deep.png ours.pam format=gbrap16le)" 46
}
while read -r format matrix range; do
    check "RGBA from $format, $matrix, $range" converts "$format" "$matrix" "$range"
done <<'END'
yuv420p bt601 tv
yuv422p10le bt709 pc
yuva444p bt2020 tv
gbrap bt601 pc
gray12le bt601 pc
END

# Usage: turns OPTION...
turns() {
    generate testsrc2=s=50x34,format=gbrp 1 a.frac
    ffmpeg "$@" -i a.frac -c copy turned.frac
    looks_like_ffmpeg turned.frac 900
    ffmpeg -i theirs.pam -vf crop=9:7:3:5 -update 1 theirs-part.pam
    fractaldec --pam --part 9:7:3:5 turned.frac part.pam
    above "$(decibels part.pam theirs-part.pam)" 900
}
for angle in 0 90 180 270; do
    check "it turns by $angle degrees" turns -display_rotation $angle
    check "and flips" turns -display_rotation $angle -display_hflip
done

describes() {
    generate testsrc2=s=50x34:r=10,format=yuv422p10le 5 a.frac
    equal "$(fractaldec - <a.frac | grep -E '^(width|layout|depth|frames|duration)=' | xargs)" \
        "width=50 layout=yuv422 depth=10 frames=5 duration=0.5"
}
check "it describes a file" describes

names_what_is_wrong() {
    refuses "No such file" fractaldec none.frac out
    refuses "Not a .frac file" fractaldec "$top/README.md" out
    printf '\237FR\143 later' >later.frac
    refuses "version 99 is not supported" fractaldec later.frac out
    all_but 100 "$refs/still.frac" >cut.frac
    refuses "cut short" fractaldec cut.frac out
    refuses "reaches outside" fractaldec --part 9:9:9999:0 "$refs/still.frac" out
    refuses "needs WIDTHxHEIGHT" fractaldec --size 9 "$refs/still.frac" out
    refuses "There is no frame 1" fractaldec --frame 1 "$refs/still.frac" out
}
check "it names what is wrong" names_what_is_wrong

keeps_coded_files() {
    cp "$refs/still.frac" a.frac
    cp a.frac b.frac
    cp a.frac unnamed
    ln -s b.frac link.png
    for output in a.frac b.frac unnamed link.png NEW.FRAC; do
        refuses "a .frac file" fractaldec a.frac $output
    done
    cat a.frac b.frac unnamed | cmp - <(cat "$refs/still.frac"{,,})
    test ! -e NEW.FRAC
}
check "it never writes over a .frac file" keeps_coded_files

keeps_to_limits() {
    "$top/tests/large-group.py" >large.frac
    refuses "more than the limit of 400000000" fractaldec --size 64x0 large.frac out
    refuses "more than the limit of 9" fractaldec --max-pixels 9 "$refs/still.frac" out
    generate testsrc2=s=64x48,format=gray 4 -cube 4 a.frac
    refuses "more than the limit of 12287" fractaldec --max-samples 12287 a.frac out
    test ! -e out
    quiet fractaldec --max-samples 12288 a.frac out
}
check "it keeps to its limits" keeps_to_limits

conceals_on_request() {
    generate testsrc2=s=64x48 6 -g 3 a.frac
    { head -c 300 a.frac && tail -c +310 a.frac; } >holed.frac
    refuses fractaldec: fractaldec holed.frac out
    says fractaldec: fractaldec --conceal holed.frac out
    fractaldec a.frac right
    cmp <(tail -c $((64 * 48 * 9 / 2)) out) <(tail -c $((64 * 48 * 9 / 2)) right)
}
check "after damage it stops, or on request goes on at the next key frame" conceals_on_request

# Usage: flip FILE BIT
flip() {
    python3 -c 'import sys
data, bit = bytearray(open(sys.argv[1], "rb").read()), int(sys.argv[2])
data[bit // 8] ^= 1 << bit % 8
sys.stdout.buffer.write(data)' "$@"
}

mends_as_ffmpeg_does() {
    fractaldec "$refs/v2-container.frac" right
    for bit in 0 17 25 70 140 191; do
        flip "$refs/v2-container.frac" $bit >a.frac
        fractaldec a.frac out
        cmp out right
        says "one bit was put right" pictures -i a.frac >actual
        equal "$(cat actual)" "$(pictures -i "$refs/v2-container.frac")"
    done
}
check "a changed bit in a sequence's header is put right, as in FFmpeg" mends_as_ffmpeg_does

joined_by_cat() {
    cat "$refs/v2-container.frac" "$refs/v2-container.frac" >a.frac
    refuses "Data follows the end of the sequence" fractaldec a.frac out
    cat "$refs/v2-still.frac" "$refs/v2-still.frac" >a.frac
    refuses "follow its last tile" fractaldec a.frac out
}
check "what follows a file's end is not dropped in silence" joined_by_cat
