/*
 * Fractal encoder: a large photograph, one row of tiles at a time
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_STRIPS_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_STRIPS_H

#include "libavcodec/fractal/enc/rate/target.h"

#include "summary.h"

/*
 * A key picture's tiles stand apart: only the filters cross their edges, and no tile's bytes depend
 * on those. So each row of tiles, a strip, can be coded as a picture of its own, in a fraction of
 * the memory. Together under one header, they are an ordinary picture.
 */

typedef struct FractalStrips {
    FractalBytes packet; ///< a spare buffer
    FractalAreas areas;  ///< of the last attempt
} FractalStrips;

/**
 * Whether a key picture that nothing refers to is to be coded in strips. That may unload the
 * encoder.
 *
 * @return 1 or 0, or a negative error code
 */
int ff_fractal_plan_strips(FractalEncoder *enc, const FractalPictureJob *job);

/**
 * A FractalTrials.code_group, whose opaque is a FractalStrips. The encoder is left with the whole
 * picture's header and packet, but with its samples only if the settings ask for those.
 */
int ff_fractal_try_strips(const FractalTrials *trials, const FractalAttempt *attempt);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_STRIPS_H */
