/*
 * Fractal codec: a huge still, decoded a row of tiles at a time
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DEC_STRIPS_H
#define AVCODEC_FRACTAL_DEC_STRIPS_H

#include "pipeline.h"

/** From this many pixels on, that saves more memory than it costs time. */
#define FRACTAL_MIN_STRIPS_AREA (1 << 24)

/** Parse some of a picture's tiles. @return 0, or a negative error code */
typedef int (*FractalTileParser)(void *opaque, int first, int count);

/**
 * Parse, reconstruct and write out a picture whose tiles stand apart, and which goes by rows. The
 * memory of its blocks and samples is given back to the system as it goes, so neither is left.
 */
int ff_fractal_decode_in_strips(FractalRecon recon, const FractalExport *export,
                                FractalTileParser parse, void *opaque);

#endif /* AVCODEC_FRACTAL_DEC_STRIPS_H */
