/*
 * Fractal codec: any view of a frame, from the cheapest of its sizes
 * See doc/format.md, section 2.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SIZES_H
#define AVCODEC_FRACTAL_SIZES_H

#include "libavcodec/fractal/zoom/pixels.h"

#include "decoder.h"

/** What a decoder needs for the packets within its own. It starts zeroed. */
typedef struct FractalSizes {
    int depth; ///< how many overviews this picture lies within
    struct FractalInnerPacket *overview, *panel;
    FractalPixelZoom zoom;
} FractalSizes;

/** Call this whenever the decoder begins a different packet. */
void ff_fractal_sizes_reset(FractalSizes *sizes);
void ff_fractal_sizes_free(FractalSizes *sizes);

/** Whether a view of a parsed packet is drawn from that packet's own tiles, if all goes well. */
int ff_fractal_view_needs_tiles(const FractalDecoder *dec, const FractalZoomView *view);

/**
 * Write a view of the parsed frame as pixels, parsing more of it if need be. A small view comes
 * from an overview, and so does what is lost of a larger one. Damage is added to the decoder's.
 *
 * @param output has no planes. Its view is of the coded size, and its level is the one to draw
 *               tiles at
 */
int ff_fractal_draw_view(FractalSizes *sizes, FractalDecoder *dec, const FractalImage *dst,
                         const FractalOutput *output);

#endif /* AVCODEC_FRACTAL_SIZES_H */
