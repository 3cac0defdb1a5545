/*
 * Fractal encoder: motion search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_MOTION_H
#define AVCODEC_FRACTAL_ENC_SEARCH_MOTION_H

#include "search.h"

/**
 * Find the best way to predict a box from earlier frames.
 *
 * @param related motions of boxes around it, then of boxes within it
 * @return the squared error of that prediction
 */
int64_t ff_fractal_choose_motion(FractalSearch *s, const FractalSite *site, FractalChoice *best,
                                 const FractalMotion *const *related, int count);

/** Now that a luma block's neighbours are final, signal its motion as cheaply as they allow. */
void ff_fractal_settle_motion(FractalSearch *s, const FractalSite *site, FractalBlock *block);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_MOTION_H */
