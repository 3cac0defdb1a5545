/*
 * Fractal encoder: measuring film grain and sensor noise in a video
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LOOKAHEAD_GRAIN_H
#define AVCODEC_FRACTAL_ENC_LOOKAHEAD_GRAIN_H

#include "flow.h"

/** What is known of a scene's grain. It starts zeroed. */
typedef struct FractalGrain {
    FractalTextureModel model; ///< of all the grain; luma's strength is 0 if there is none
    uint8_t *frozen;           ///< for each node of luma: nothing changed there, as under a caption
    unsigned frozen_size;
} FractalGrain;

/**
 * Bring the model up to date. It stays as it is if the frames nearly agree with it.
 *
 * @param now,before the planes of two frames in a row
 * @param flow       from the one to the other, at half their size
 */
int ff_fractal_measure_grain(FractalGrain *grain, const FractalKernels *kernels,
                             const FractalFormat *format, const FractalPlane *now,
                             const FractalPlane *before, const FractalFlow *flow);

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_GRAIN_H */
