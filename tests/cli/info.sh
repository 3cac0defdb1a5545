#!/bin/bash
# fractalinfo, and the side data that the decoder exports.
. "$(dirname "$0")/../lib.sh"

fractalinfo() {
    "$build/fractalinfo" "$@"
}

# Usage: encode SIZE FRAMES OPTION... FILE
encode() {
    ffmpeg -f lavfi -i "testsrc2=s=$1" -frames:v "$2" -c:v fractal -preset ultrafast "${@:3}"
}

# Usage: pan OPTION... FILE
# Two frames of 128x96. The samples of the second lie 8 further right in the first.
pan() {
    ffmpeg -f lavfi -i "nullsrc=s=20x12,format=gray,geq='255*random(0)',scale=160:96,trim=end_frame=1" \
        -vf "loop=1:1,setpts=N,crop=128:96:8*n:0,format=yuv420p" -c:v fractal "$@"
}

# Usage: query EXPRESSION <JSON
# Prints a Python expression of report, header, frames and total.
query() {
    python3 -c '
import json, sys
report = json.load(sys.stdin)
frames = [frame for sequence in report["sequences"] for frame in sequence["frames"]]
header, total = report["sequences"][0].get("header"), report["total"]
print(eval(sys.argv[1]))' "$1"
}

# Usage: exits STATUS TEXT ARGUMENT...
# The report is left in the file "report".
exits() {
    local status=0
    fractalinfo "${@:3}" >report 2>stderr || status=$?
    equal $status "$1"
    grep -qF -- "$2" stderr || fail "no '$2' in: $(cat stderr)"
}

# Usage: adds_up FILE <JSON
adds_up() {
    cat >sums.json
    equal "$(query '" ".join("%g" % (sum(f["bits"].values()) / 8) for f in frames)' <sums.json)" \
        "$(probe "$1" packet=size | cut -d , -f 1 | xargs)"
    equal "$(query 'all(sum(p["area"].values()) == p["samples"] and min(f["bits"].values()) >= 0
                        for f in frames + [total] for p in f["planes"])' <sums.json)" True
    equal "$(query 'all(bits == sum(f["bits"][name] for f in frames)
                        for name, bits in total["bits"].items())' <sums.json)" True
}

# Usage: accounts_for SIZE SAMPLES OPTION...
accounts_for() {
    encode "$1" 3 -s "$1" "${@:3}" a.nut
    quiet fractalinfo --json a.nut >a.json
    adds_up a.nut <a.json
    equal "$(query '{tuple(p["samples"] for p in f["planes"]) for f in frames}.pop()' <a.json)" "$2"
    # What no field claims is a few bytes for each tile. A packet may carry a later frame's too.
    equal "$(query 'total["bits"]["framing"] <= 64 * header["tiles"] * len(frames)' <a.json)" True
}
check "bits and areas add up at an odd size" accounts_for 35x33 "(1155, 306, 306)"
check "bits and areas add up over tiles without checksums" \
    accounts_for 700x16 "(11200, 2800, 2800)" -crc 0 -vf noise=alls=9
check "bits and areas add up in cubes" accounts_for 64x48 "(3072,)" -pix_fmt gray -cube 4
check "bits and areas add up with alpha" \
    accounts_for 32x32 "(1024, 1024, 1024, 1024)" -pix_fmt gbrap

prints_header() {
    encode 64x48 3 -vf setsar=4/3 -pix_fmt yuv422p10 -profile:v pure -cube 2 -crf 30 a.mkv
    fractalinfo --json a.mkv >a.json
    equal "$(query '[header[key] for key in
                     ("width", "height", "pix_fmt", "profile", "crc", "sample_aspect_ratio")]' <a.json)" \
        "[64, 48, 'yuv422p10le', 'pure', True, '4:3']"
    equal "$(query '[(f["type"], f["group_size"], f["time"]) for f in frames]' <a.json)" \
        "[('key', 2, 0.0), ('show', 2, 0.04), ('key', 1, 0.08)]"
    equal "$(query 'total["bits"]["coefficients"], total["bits"]["map"] > 0' <a.json)" "(0, True)"
}
check "the header and the frames' types are reported" prints_header

prints_text() {
    encode 64x48 2 a.frac
    quiet fractalinfo a.frac >a.txt
    grep -q 'width=64  height=48  pix_fmt=yuv420p' a.txt
    equal "$(sed -n 's/^ *frame:.* bytes=\([0-9]*\).*/\1/p' a.txt)" "$(probe a.frac packet=size)"
    equal "$(awk -F '[(%]' '/area:/ { sum = 0; for (i = 2; i < NF; i += 2) sum += $i
                                     printf "%.0f\n", sum }' a.txt | sort -u)" 100
}
check "the text has the header, the sizes and areas of 100%" prints_text

reads_containers() {
    encode 64x48 2 a.frac
    fractalinfo --json a.frac | query total >expected
    for format in mkv nut avi mov; do
        ffmpeg -f lavfi -i sine=d=0.1 -i a.frac -map 0 -map 1 -c:v copy -c:a pcm_s16le a.$format
        equal "$(fractalinfo --json a.$format | query total)" "$(cat expected)"
    done
    equal "$(fractalinfo --json - <a.frac | query total)" "$(cat expected)"
}
check "every container, and standard input, gives the same figures" reads_containers

follows_size() {
    encode 64x48 2 a.nut
    encode 32x16 1 b.nut
    printf 'file %s\n' a.nut b.nut >list
    ffmpeg -f concat -i list -c copy both.nut
    equal "$(fractalinfo --json both.nut |
        query '[(s["header"]["width"], len(s["frames"])) for s in report["sequences"]]')" \
        "[(64, 2), (32, 1)]"
}
check "a new header begins a new sequence" follows_size

reports_motion() {
    pan -crf 30 -tune psnr a.nut
    equal "$(fractalinfo --json --frame 0 a.nut | query 'round(frames[0]["planes"][0]["quantizer"])')" 30
    equal "$(fractalinfo --json --frame 1 a.nut |
        query '[(f["index"], f["planes"][0]["area"]["motion"] > 128 * 96 * 0.8) for f in frames]')" \
        "[(1, True)]"
}
check "one frame can be chosen; its quantiser and its motion are reported" reports_motion

# Usage: usual_run <GREY-BYTES
# Prints the commonest length of the runs of bright samples that are longer than an arrow's head.
usual_run() {
    python3 -c '
import re, statistics, sys
print(statistics.mode(map(len, re.findall(rb"[\x50-\xff]{4,}", sys.stdin.buffer.read()))))'
}

draws() {
    pan a.nut
    quiet fractalinfo --frame 1 --scale 2 --partition p.png --maps m.png --levels l.png a.nut >drawn
    equal "$(probe p.png stream=width,height) $(probe m.png stream=width,height)" "256,192 256,192"
    equal "$(probe l.png stream=width,height)" 1024,384
    # Cyan lines of 8 samples, enlarged, with both their ends and half of a dot.
    equal "$(ffmpeg -i m.png -vf "format=gbrp,geq=r=0:b=0:g='255*eq(g(X,Y),255)*eq(r(X,Y),64)'" \
        -f rawvideo - | usual_run)" 18
    quiet fractalinfo --plane 1 --partition p.png --levels l.png a.nut >drawn
    equal "$(probe p.png stream=width,height)" 64,48
    equal "$(cat drawn)" "$(fractalinfo a.nut)"
}
check "drawings have their sizes, show the motion, and leave the report alone" draws

# Usage: ends_on_picture FRAME OPTION...
ends_on_picture() {
    encode 72x40 4 -pix_fmt gray "${@:2}" a.nut
    fractalinfo --frame "$1" --levels l.png a.nut >/dev/null
    equal "$(pictures -i l.png -vf crop=72:40:216:40,extractplanes=g)" \
        "$(pictures -i a.nut | sed -n "$(($1 + 1))p")"
    equal "$(for x in 0 72 144 216; do pictures -i l.png -vf crop=72:40:$x:0; done | sort -u | wc -l)" 4
}
check "the levels differ and end on the decoded frame" ends_on_picture 2 -profile:v pure
check "the levels of a cube end on the chosen frame" ends_on_picture 3 -cube 4 -profile:v pure

# Usage: panel COLUMN ROW, of i.png
panel() {
    ffmpeg -i i.png -vf "crop=64:48:$(($1 * 64)):$(($2 * 48)),extractplanes=g" "panel$1$2.pgm"
}

# Usage: converges [OPTION...]
converges() {
    generate mandelbrot=s=64x48,format=gray 1 -profile:v pure -crf 30 a.frac
    generate testsrc2=s=100x80 1 -update 1 start.png
    quiet fractalinfo --iteration i.png "$@" a.frac >/dev/null
    panel 0 0 && panel 1 0 && panel 2 0 && panel 3 1
    above 20 "$(decibels a.frac panel00.pgm)"
    above "$(decibels a.frac panel20.pgm)" "$(decibels a.frac panel10.pgm)"
    above "$(decibels a.frac panel31.pgm)" 33
    if [ $# != 0 ]; then
        above "$(decibels start.png panel00.pgm scale=64:48,format=gray)" 30
    fi
}
check "the iteration goes from grey to the picture" converges
check "so it does from another picture" converges --start start.png

converges_by_default() {
    generate mandelbrot=s=64x48,format=gray 1 a.frac
    quiet fractalinfo --iteration i.png a.frac >/dev/null
    panel 1 0 && panel 3 0 && panel 3 1
    above 28 "$(decibels a.frac panel10.pgm)"
    above "$(decibels a.frac panel30.pgm)" "$(decibels a.frac panel10.pgm)"
    above "$(decibels a.frac panel31.pgm)" 36
}
check "so it does by copies and edges" converges_by_default

# Usage: repeating OPTION... FILE
# 96x64 samples, whose noise comes again every 24 columns.
repeating() {
    generate color=gray:s=24x64,noise=alls=99,format=gray,split=4,hstack=4 1 "$@"
}

# Usage: lists_maps KINDS OPTION...
lists_maps() {
    generate mandelbrot=s=96x64,format=yuv420p 2 "${@:2}" a.frac
    quiet fractalinfo --json --list-maps a.frac >a.json
    equal "$(query 'all(sum(m["width"] * m["height"] for m in p["maps"] if m["kind"] == kind) == p["area"][kind]
                        for f in frames for p in f["planes"] for kind in ("map", "copy", "edge"))' <a.json)" True
    equal "$(query 'set("'"$1"'".split()) - {m["kind"] for m in frames[0]["planes"][0]["maps"]}' <a.json)" "set()"
    equal "$(query '{d["width"] * d["height"] / m["width"] / m["height"] ==
                     m.get("ratio", {"map": 2, "copy": 1}.get(m["kind"])) ** 2
                     for m in frames[0]["planes"][0]["maps"] for d in m["domains"]}' <a.json)" "{True}"
    equal "$(fractalinfo --json a.frac | query '"maps" in frames[0]["planes"][0]')" False
}
check "the listed copies and edges cover their areas" lists_maps "copy edge" -preset slower
check "so do shrinking maps" lists_maps map -profile:v pure
check "so they do in cubes" lists_maps map -profile:v pure -cube 2

# A grid that grows finer towards the lower right, as a facade does that turns away.
ranks_maps() {
    generate "nullsrc=s=192x128,format=gray,geq='128+99*sin(60*log(1+X/60)*(1+X/400))*sin(40*log(1+Y/50))',hflip,vflip" \
        1 -update 1 in.pgm
    ffmpeg -i in.pgm -tune psnr -crf 28 a.frac
    ffmpeg -i in.pgm -tune psnr -crf 28 -maps 0 plain.frac
    above "$(wc -c <plain.frac)" "$(wc -c <a.frac)"
    above "$(decibels in.pgm a.frac)" "$(decibels in.pgm plain.frac | awk '{ print $1 - 0.3 }')"
    quiet fractalinfo --json --list-maps a.frac >a.json
    above "$(query 'frames[0]["planes"][0]["area"]["map"]' <a.json)" 1000
    equal "$(query '{(d["width"] > m["width"], d["x"] >= 0, d["y"] >= 0,
                      d["x"] + d["width"] <= m["x"] or d["y"] + d["height"] <= m["y"])
                     for m in frames[0]["planes"][0]["maps"] if m["kind"] == "map"
                     for d in m["domains"]}' <a.json)" "{(True, True, True, True)}"
}
check "a default still has contractive maps, which pay and draw on painted domains" ranks_maps

# Usage: colour_at X Y FILE
colour_at() {
    ffmpeg -i "$3" -vf "crop=1:1:$1:$2" -f rawvideo - | od -An -tx1 | tr -d ' '
}

picks_range() {
    local x y from
    repeating a.frac
    quiet fractalinfo --json --range 70,40 --maps m.png a.frac >a.json
    equal "$(query '[(r["kind"], (r["x"] - r["domains"][0]["x"]) % 24, r["y"] - r["domains"][0]["y"],
                      0 <= 70 - r["x"] < r["width"], 0 <= 40 - r["y"] < r["height"])
                     for r in [frames[0]["planes"][0]["range"]]]' <a.json)" "[('copy', 0.0, 0.0, True, True)]"
    read -r x y from < <(query '" ".join("%d %d %d" % (r["x"], r["y"], r["domains"][0]["x"] + r["width"] / 2)
                                         for r in [frames[0]["planes"][0]["range"]])' <a.json)
    equal "$(colour_at $((x - 1)) $((y + 1)) m.png)" ffffff
    y=$(query '[r["y"] + r["height"] // 2 for r in [frames[0]["planes"][0]["range"]]][0]' <a.json)
    equal "$(colour_at "$from" "$y" m.png)" fff040
}
check "a picked range is reported and drawn with its domain" picks_range

reports_tools() {
    generate "color=gray:s=64x64,noise=alls=99,format=gray,lut='80*mod(val,3)'" 1 a.frac
    equal "$(fractalinfo --json a.frac |
        query '[(p["tools"]["palettes"], p["colors"], p["area"]["palette"]) for p in frames[0]["planes"]]')" \
        "[(True, 3, 4096)]"
    generate mandelbrot=s=64x64,format=gray,addroi=0:0:32:64:-0.3 1 -tune psnr a.frac
    quiet fractalinfo --json --steps s.png a.frac >a.json
    equal "$(query 'frames[0]["step_square"] >= 8, total["bits"]["steps"] > 0, header["tile_scale"]' <a.json)" \
        "(True, True, 1)"
    above $((16#$(colour_at 8 8 s.png | cut -c 5-6))) $((16#$(colour_at 8 8 s.png | cut -c 1-2)))
}
check "palettes and steps are reported, and steps drawn" reports_tools

refuses_files() {
    exits 1 "missing.frac: No such file" missing.frac
    ffmpeg -f lavfi -i testsrc2=s=32x32 -frames:v 1 a.png
    exits 3 "no fractal stream" a.png
    seq 100 >a.bin
    exits 3 "Not a media file" a.bin
    encode 32x32 1 a.frac
    exits 1 "Cannot read a picture from b.png" --iteration i.png --start b.png a.frac
    exits 1 "Cannot draw missing/a.png" --maps missing/a.png a.frac
    printf '\011' | dd of=a.frac bs=1 seek=3 conv=notrunc status=none
    exits 3 "version 9" a.frac
}
check "missing, foreign and later files have their messages and statuses" refuses_files

refuses_usage() {
    encode 32x32 2 -pix_fmt gray a.frac
    quiet fractalinfo --help | grep -q -- --partition
    exits 2 "Name one file"
    exits 2 "--help" --wrong a.frac
    exits 2 "--start needs --iteration" --start a.png a.frac
    exits 2 "from 1 to 16" --scale 0 a.frac
    exits 2 "no frame 2: the last is 1" --frame 2 a.frac
    exits 2 "as X,Y" --range 3 a.frac
    exits 2 "no sample 32,0: plane 0 is 32x32" --range 32,0 a.frac
    exits 2 "no plane 1" --plane 1 --maps a.png a.frac
}
check "wrong usage is explained" refuses_usage

reports_damage() {
    encode 700x16 1 -vf noise=alls=9 -crc 1 a.frac
    all_but 10 a.frac >cut.frac
    exits 4 "Damage in 1 of 1 frames" --json --partition p.png cut.frac
    adds_up cut.frac <report
    equal "$(query 'frames[0]["damage"], 0 < total["planes"][0]["area"]["concealed"] < 700 * 16' <report)" \
        "(['tiles'], True)"
    equal "$(probe p.png stream=width,height)" 700,16

    head -c 8 a.frac >cut.frac
    exits 4 "cut short" --json cut.frac
}
check "a still that is cut short is reported as far as it goes" reports_damage

reports_loss() {
    encode 64x48 4 -g 3 a.mkv
    ffmpeg -i a.mkv -c copy -bsf:v 'noise=drop=eq(n\,1)' gap.nut
    exits 4 "A frame was lost" --json gap.nut
    equal "$(query '["reference" in f["damage"] for f in frames]' <report)" "[False, True, False]"

    ffmpeg -i a.mkv -c copy -bsf:v 'noise=drop=eq(n\,0)' late.nut
    exits 4 "before any key frame" --json late.nut
    equal "$(query '[f["type"] for f in frames]' <report)" "['unreadable', 'unreadable', 'key']"

    for format in mkv frac; do
        ffmpeg -i a.mkv -c copy whole.$format
        all_but 200 whole.$format >cut.$format
        exits 4 "cut short" --json cut.$format
        equal "$(query 'total["frames"] - total["damaged_frames"]' <report)" 3
    done
}
check "lost frames and cut containers are reported" reports_loss

keeps_other_files() {
    encode 64x48 1 a.frac
    encode 64x48 1 a.mkv
    cp a.frac b.frac
    cp a.frac unnamed
    cp a.mkv b.mkv
    exits 2 "the name of a coded file" --maps a.frac b.frac
    exits 2 "the name of a coded file" --maps NEW.FRAC b.frac
    exits 2 "is no PNG" --partition unnamed unnamed
    exits 2 "is no PNG" --steps file:a.mkv b.mkv
    cmp a.frac b.frac
    cmp unnamed b.frac
    cmp a.mkv b.mkv
    fractalinfo --maps a.png a.frac >report
    fractalinfo --levels a.png a.frac >report
    exits 2 "the picture to start from" --iteration ./a.png --start a.png a.frac
}
check "a drawing replaces only a PNG, and no input" keeps_other_files

keeps_to_limit() {
    encode 64x48 4 -cube 4 -pix_fmt gray a.frac
    exits 1 "--max-samples" --max-samples 12287 a.frac
    fractalinfo --max-samples 12288 a.frac >report
}
check "a group past --max-samples is refused" keeps_to_limit

# Usage: shows_vectors LENGTH DECODER-OPTION...
shows_vectors() {
    pan a.nut
    equal "$(ffmpeg "${@:2}" -i a.nut -vf 'select=n,lutyuv=y=0,codecview=mv=pf,extractplanes=y' \
        -fps_mode passthrough -f rawvideo - | usual_run)" $(($1 + 1))
}
check "codecview draws the motion" shows_vectors 8 -flags2 +export_mvs
check "codecview draws it enlarged" shows_vectors 32 -export_side_data +mvs -zoom 4
check "codecview draws it reduced" shows_vectors 4 -export_side_data +mvs -lowres 1

shows_quantiser() {
    # codecview fills chroma with 128 / 31 times the CRF, or in 7.1 times half of the step of 16.
    local chroma=$((28 * 128 / 31))
    if [[ $(ffmpeg -version) == "ffmpeg version 7."* ]]; then chroma=$((8 * 128 / 31)); fi
    encode 70x50 1 -crf 28 a.frac
    equal "$(ffmpeg -export_side_data +mvs+venc_params "$@" -i a.frac \
        -vf codecview=mv=pf:qp=1,extractplanes=u -f rawvideo - | od -An -v -tu1 -w1 | sort -u | xargs)" \
        $chroma
}
check "codecview shows the quantiser" shows_quantiser
check "codecview shows it enlarged" shows_quantiser -zoom 3
check "codecview shows it reduced" shows_quantiser -lowres 3
