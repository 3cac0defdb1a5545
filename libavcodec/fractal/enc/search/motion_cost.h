/*
 * Fractal encoder: rough costs of motions
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_MOTION_COST_H
#define AVCODEC_FRACTAL_ENC_SEARCH_MOTION_COST_H

#include "search.h"

int ff_fractal_motion_cost_init(FractalSearch *s);

/** Forget what was measured in the last superblock. */
void ff_fractal_motion_cost_reset(FractalSearch *s);

/** About what the residual of a luma box would cost, under a motion. */
int ff_fractal_motion_cost(FractalSearch *s, FractalBox box, const FractalMotion *motion);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_MOTION_COST_H */
