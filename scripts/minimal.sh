#!/bin/sh
# Prints the options for FFmpeg's configure that --minimal stands for: what the tests need.
set -eu

# Usage: want KIND NAME...
want() {
    kind=$1
    shift
    echo "--enable-$kind=$(echo "$*" | tr ' ' ,)"
}

echo --disable-everything --disable-autodetect --disable-network --disable-doc --enable-zlib

codecs='fractal rawvideo wrapped_avframe png mjpeg pgm ppm pam pcm_s16le'
formats='frac matroska nut avi mov image2 image2pipe rawvideo yuv4mpegpipe wav pcm_s16le'

want encoder "$codecs"
want decoder "$codecs"
want muxer "$formats" mp4 segment framecrc framemd5 crc md5 null
want demuxer "$formats" concat image_png_pipe image_jpeg_pipe
want parser png mjpeg
want bsf noise setts
want protocol file pipe fd md5 concat
want indev lavfi
want filter testsrc testsrc2 mandelbrot color gradients rgbtestsrc smptebars nullsrc sine
want filter scale format crop pad hflip vflip transpose geq noise fade lut lutyuv negate
want filter drawbox rotate movie
want filter psnr ssim addroi codecview showinfo signalstats metadata blend overlay hstack vstack
want filter setpts settb fps select trim loop tile premultiply concat split null copy aresample asetpts
want filter setparams setsar setfield alphaextract alphamerge extractplanes mergeplanes
want filter palettegen paletteuse

# Subtitles and a second audio codec, for fractal-chunks.
want demuxer srt
want decoder subrip
want encoder movtext pcm_u8
