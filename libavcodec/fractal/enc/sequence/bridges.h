/*
 * Fractal encoder: groups whose boxes follow motion
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_BRIDGES_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_BRIDGES_H

#include "libavcodec/fractal/enc/rate/target.h"

#include "queue.h"
#include "summary.h"
#include "temporal.h"

/*
 * In a straight group, boxes keep their place through all frames, and must be split wherever
 * anything moves. In a bridged group every few frames are anchors, and the frames between two
 * anchors are one picture, a bridge. Each of its boxes is predicted along one vector, and its
 * residual is transformed along time too.
 */

typedef struct FractalBridges {
    FractalQueue *queue;
    FractalTemporalFilter *filter;
    FractalBytes packet; ///< scratch, which the owner frees
    FractalAreas areas;  ///< of the last trial
} FractalBridges;

/**
 * Decide whether the first frames of the queue are better bridged, and if so give them their roles.
 *
 * @param crf about what they will get, in 1/256
 * @return 1 if they are, 0, or a negative error code
 */
int ff_fractal_plan_bridges(FractalQueue *queue, int frames, int crf);

/**
 * A FractalTrials.code_group, whose opaque is a FractalBridges. The encoder is left with the
 * group's key header, and with the bytes of all its pictures.
 */
int ff_fractal_try_bridges(const FractalTrials *trials, const FractalAttempt *attempt);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_BRIDGES_H */
