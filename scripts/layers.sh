#!/bin/sh
# Checks that each part of the codec includes only those before it: see doc/architecture.md.
set -eu
cd "$(dirname "$0")/../libavcodec/fractal"

# A file belongs to the longest of these that its path starts with.
parts='
    port. bytes. pages. scheduler. syntax/ metadata/ container/
    recon/fit_dsp recon/layer_dsp recon/predict/ranked_dsp.h recon/predict/optical_flow.h
    recon/dsp recon/move_template.
    recon/plane. recon/frame. recon/workspace.h recon/recon. recon/band.
    recon/transform. recon/predict/ recon/workspace.c recon/maps/ recon/predict/base.
    recon/maps/iteration. recon/filter/ recon/lowres. recon/stages. recon/rows. recon/export. recon/texture/
    recon/image. exact/ zoom/ dec/ decoder. sizes.
    enc/port. enc/config/ enc/dsp. enc/progress. enc/write. enc/input/ enc/analysis/ enc/lookahead/
    enc/search/ enc/exact/ enc/picture/ enc/rate/ enc/sequence/
    x86/ simd128/ lavu/ lavc/'

# shellcheck disable=SC2016 # the dollars are awk's
find . -name '*.[ch]' | sed 's|^\./||' | sort | PARTS=$parts xargs awk '
    function rank(path,    i, best) {
        for (i = 1; i <= count; i++)
            if (index(path, parts[i]) == 1 && length(parts[i]) > length(parts[best]))
                best = i
        return best
    }
    function report(text) {
        print FILENAME ":" FNR ": " text
        status = 1
    }
    BEGIN { count = split(ENVIRON["PARTS"], parts) }
    FNR == 1 {
        own = rank(FILENAME)
        folder = FILENAME
        sub(/[^\/]*$/, "", folder)
        is_core = FILENAME !~ /^lav[uc]\//
        if (!own)
            report("give this file a place in scripts/layers.sh")
    }
    /^#include "/ {
        path = $2
        gsub(/"/, "", path)
        if (!sub(/^libavcodec\/fractal\//, "", path) && path ~ /^(lib|config\.h)/) {
            if (is_core && FILENAME !~ /^(enc\/)?port\.h$/)
                report("only port.h may include " path)
        } else {
            if ($2 !~ /^"libavcodec/)
                path = folder path
            if (own && rank(path) > own)
                report(parts[own] " may not include " path ", which comes later")
        }
    }
    is_core && /AVFrame|AVPix|AV_PIX_FMT/ { report("only lavu/ and lavc/ may know FFmpeg frames") }
    FILENAME !~ /^lavc\// && /AVCodecContext|avcodec\.h/ { report("only lavc/ may know AVCodecContext") }
    END { exit status }'
