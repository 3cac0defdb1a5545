/*
 * Fractal codec: least squares in integers, for zoom's filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_SOLVE_H
#define AVCODEC_FRACTAL_ZOOM_SOLVE_H

#include "examples.h"

#define FRACTAL_ZOOM_WEIGHT_BITS 16

/** For each output of an example, what each of its inputs counts. */
typedef struct FractalZoomWeights {
    int32_t of[4][FRACTAL_ZOOM_FILTER_AREA];
} FractalZoomWeights;

/**
 * Move weights to where they minimise the examples' squared error plus the ridge times their own
 * squared distance from where they began. They stay within +-8, and where they are if the system
 * is too near singular.
 *
 * @param ridge at least 1
 */
void ff_fractal_zoom_solve(FractalZoomWeights *weights, const FractalZoomMoments *moments,
                           int64_t ridge);

#endif /* AVCODEC_FRACTAL_ZOOM_SOLVE_H */
