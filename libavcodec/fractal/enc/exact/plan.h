/*
 * Fractal encoder: the blocks of an exact tile
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_EXACT_PLAN_H
#define AVCODEC_FRACTAL_ENC_EXACT_PLAN_H

#include "libavcodec/fractal/enc/config/presets.h"
#include "libavcodec/fractal/enc/dsp.h"
#include "libavcodec/fractal/enc/write.h"

/** What all tiles of an exact picture are planned from. */
typedef struct FractalExactJob {
    const FractalPicture *pic;
    const FractalPlane *source; ///< one for each of its planes
    const FractalEncDSP *dsp;
    const FractalEffort *effort;
    int maps; ///< look for copies
} FractalExactJob;

/** Choose the packing and the blocks of each plane, for ff_fractal_write_exact_tile(). */
int ff_fractal_plan_exact_tile(const FractalExactJob *job, const FractalRecon *r,
                               FractalScratch *scratch, int tile);

#endif /* AVCODEC_FRACTAL_ENC_EXACT_PLAN_H */
