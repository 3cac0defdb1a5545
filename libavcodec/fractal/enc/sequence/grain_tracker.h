/*
 * Fractal encoder: following a video's grain from scene to scene
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_GRAIN_TRACKER_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_GRAIN_TRACKER_H

#include "libavcodec/fractal/enc/lookahead/grain.h"

#include "queue.h"

/** It starts zeroed. */
typedef struct FractalGrainTracker {
    FractalGrain grain;
    FractalFormat format;                           ///< of the last frame
    FractalPlane planes[2][FRACTAL_TEXTURE_PLANES]; ///< of a frame, and of the one before
    int64_t held; ///< the number of the frame after that in planes[0], or 0
    int64_t due;  ///< the number of the next frame to measure at
} FractalGrainTracker;

/**
 * Measure the grain again, if that is due at a frame that is about to be coded.
 *
 * @param index its place in the queue
 */
int ff_fractal_track_grain(FractalGrainTracker *tracker, FractalQueue *queue, int index);

void ff_fractal_grain_tracker_free(FractalGrainTracker *tracker);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_GRAIN_TRACKER_H */
