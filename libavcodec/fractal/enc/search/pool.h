/*
 * Fractal encoder: nearest-neighbour search among far domains
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_POOL_H
#define AVCODEC_FRACTAL_ENC_SEARCH_POOL_H

#include "search.h"

#define FRACTAL_MAX_LEAVES 64 ///< that FractalMapEffort.leaves can be
#define FRACTAL_MAX_FOUND  64

int ff_fractal_pool_init(FractalSearch *s);
void ff_fractal_pool_free(FractalSearch *s);

/** Forget the domains, because the tile or the half-size plane has changed. */
void ff_fractal_pool_reset(FractalSearch *s);

/** List domains of the tile that look like a range. @return how many */
int ff_fractal_pool_find(FractalSearch *s, FractalBox box, FractalMap found[FRACTAL_MAX_FOUND]);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_POOL_H */
