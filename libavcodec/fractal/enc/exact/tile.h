/*
 * Fractal encoder: an exact tile, as planes or as indexed colours
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_EXACT_TILE_H
#define AVCODEC_FRACTAL_ENC_EXACT_TILE_H

#include "plan.h"

/** Write a tile, and leave it with the blocks and the samples that the decoder will have. */
int ff_fractal_encode_exact_tile(FractalBytes *out, const FractalExactJob *job,
                                 const FractalRecon *r, FractalScratch *scratch, int index);

#endif /* AVCODEC_FRACTAL_ENC_EXACT_TILE_H */
