#!/bin/bash
# Pictures come back as they went in: their colours, their transparency and their tags.
. "$(dirname "$0")/../lib.sh"

photo=mandelbrot=s=64x48:maxiter=40,scale=128:96
fading="format=gbrap,geq=r='r(X,Y)':g='g(X,Y)':b='b(X,Y)':a='clip(8*(X-Y),0,255)'"

# Colour under clear pixels is not kept.
seen="format=gbrap16,geq=i=n:a='alpha(X,Y)':r='r(X,Y)*gt(alpha(X,Y),0)'"
seen+=":g='g(X,Y)*gt(alpha(X,Y),0)':b='b(X,Y)*gt(alpha(X,Y),0)'"

# Usage: round_trip FILE CODED-FORMAT [OPTION...]
round_trip() {
    quiet ffmpeg -i "$1" -crf 12 -preset veryfast "${@:3}" a.frac
    equal "$(probe a.frac stream=pix_fmt)" "$2"
    quiet ffmpeg -i a.frac -update 1 back.png
    above "$(decibels "$1" back.png "format=rgba64,$seen")" 38
}

# Usage: png FORMAT CODED-FORMAT
png() {
    generate "$photo,$fading" 1 -pix_fmt "$1" -update 1 a.png
    round_trip a.png "$2"
}
check "an RGB PNG stays RGB" png rgb24 gbrp
check "a 16-bit RGB PNG stays 16-bit RGB" png rgb48be gbrp16le
check "a PNG keeps its alpha" png rgba gbrap
check "a 16-bit PNG keeps its alpha" png rgba64be gbrap16le
check "a grey PNG stays grey" png gray gray
check "a 16-bit grey PNG stays 16-bit grey" png gray16be gray16le
check "a 1-bit PNG is coded as grey" png monob gray

grey_with_alpha() {
    generate "$photo,$fading" 1 -pix_fmt ya8 -update 1 a.png
    quiet ffmpeg -i a.png -crf 12 -preset veryfast a.frac
    above "$(decibels a.png a.frac "format=rgba,$seen")" 38
}
check "a grey PNG keeps its alpha" grey_with_alpha

# Prints a checksum of where a file is clear, opaque, or neither.
opacity() {
    pictures -i "$1" -vf "format=gbrap,alphaextract,lut='if(between(val,1,254),128,val)'"
}

palette() {
    # palettegen reads to the end of its input, so there must be one.
    local quantise="trim=end_frame=1,split[a][b];[a]palettegen[p];[b][p]paletteuse"
    generate "$photo,$fading,$quantise" 1 -update 1 a.png
    equal "$(probe a.png stream=pix_fmt)" pal8
    round_trip a.png gbrap
    equal "$(opacity back.png)" "$(opacity a.png)"
}
check "a palette PNG keeps its colours and its transparency" palette

exact_opacity() {
    generate "$photo,$fading" 1 -update 1 a.png
    ffmpeg -i a.png -crf 51 -preset veryfast -profile:v "$1" a.frac
    equal "$(opacity a.frac)" "$(opacity a.png)"
}
check "clear and opaque areas stay exactly so at the lowest quality" exact_opacity main
check "they do in pure too" exact_opacity pure

jpeg() {
    generate "$photo" 1 -v error -pix_fmt "yuvj$1p" -update 1 a.jpg
    quiet ffmpeg -i a.jpg -crf 12 -preset veryfast a.frac
    equal "$(probe a.frac stream=pix_fmt,color_range,color_space,chroma_location)" \
        "yuv$1p,$(probe a.jpg stream=color_range,color_space,chroma_location)"
    above "$(decibels a.jpg a.frac format=rgb24)" 36
}
check "a 4:2:0 JPEG keeps its colours and its full range" jpeg 420
check "a 4:4:4 JPEG does too" jpeg 444

aspect_ratio() {
    generate "$photo,setsar=40/33" 1 -update 1 "a.$1"
    ffmpeg -i "a.$1" -preset ultrafast a.frac
    ffmpeg -i a.frac -update 1 "back.$1"
    equal "$(probe "back.$1" stream=sample_aspect_ratio)" 40:33
}
check "a PNG keeps its aspect ratio" aspect_ratio png
check "a JPEG keeps its aspect ratio" aspect_ratio jpg

# Prints the ICC profile of a PNG, in hexadecimal.
icc_profile() {
    python3 - "$1" <<'PYTHON'
import sys, zlib
chunk = open(sys.argv[1], "rb").read().split(b"iCCP")[1]
print(zlib.decompressobj().decompress(chunk[chunk.index(0) + 2:]).hex())
PYTHON
}

icc() {
    "$top/tests/tagged-png.py" icc >a.png
    quiet ffmpeg -i a.png -c:v fractal "a.$1"
    quiet ffmpeg -i "a.$1" -update 1 back.png
    equal "$(icc_profile back.png)" "$(icc_profile a.png)"
}
check "an ICC profile survives" icc frac
check "it does in a container that has no place for one" icc avi

hdr_levels() {
    probe "$1" frame_side_data=red_x,white_point_y,max_luminance,max_content,max_average |
        tr , '\n' | grep . | sort | xargs
}

hdr() {
    "$top/tests/tagged-png.py" hdr >a.png
    quiet ffmpeg -i a.png -vf setparams=color_primaries=bt2020:color_trc=smpte2084 a.frac
    equal "$(probe a.frac stream=color_transfer,color_primaries)" smpte2084,bt2020
    equal "$(hdr_levels a.frac)" "$(hdr_levels a.png)"
}
check "HDR colour tags and light levels survive" hdr

rotation() {
    generate "$photo" 1 -update 1 a.png
    ffmpeg -display_rotation 90 -i a.png -c copy turned.mov
    quiet ffmpeg "$@" -i turned.mov -crf 12 -preset veryfast a.frac
    quiet ffmpeg -i a.frac -update 1 back.png
    equal "$(probe back.png stream=width,height)" 96,128
    above "$(decibels turned.mov back.png format=rgb24)" 38
}
check "a rotation that ffmpeg applies is not applied again" rotation -autorotate
check "a rotation left as a tag survives" rotation -noautorotate

# FFmpeg 7.1 does not read a PNG's orientation, and then neither picture is turned.
orientation() {
    "$top/tests/tagged-png.py" exif >a.png
    quiet ffmpeg "$@" -i a.png -crf 12 a.frac
    above "$(decibels a.png a.frac format=rgb24)" 38
}
check "an EXIF orientation that ffmpeg applies is not applied again" orientation -autorotate
check "an EXIF orientation left as a tag survives" orientation -noautorotate

described() {
    generate "$photo" 1 -preset ultrafast -pix_fmt yuv422p10le -profile:v "$1" a.frac
    equal "$(probe a.frac stream=profile,width,height,pix_fmt | tr '[:upper:]' '[:lower:]')" \
        "$1,128,96,yuv422p10le"
}
check "ffprobe shows the size, the format and the profile main" described main
check "ffprobe shows the profile pure" described pure

overhead() {
    generate color=gray:s=64x64 1 a.frac
    above 32 "$(wc -c <a.frac)"
}
check "a plain still takes under 32 bytes" overhead
