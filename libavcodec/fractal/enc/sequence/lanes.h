/*
 * Fractal codec: B-frames that are coded side by side
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_LANES_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_LANES_H

#include <stdatomic.h>

#include "references.h"
#include "temporal.h"

#define FRACTAL_MAX_LANES 16

/**
 * One picture under way. It starts when its references are coded, and reads nothing of other
 * pictures but those and its anchor. Its bytes are therefore the same however many lanes there are.
 */
typedef struct FractalLane {
    FractalEncoder enc; ///< its store only points to frames of the anchor's
    int index;          ///< of its frame in the queue
    int crf_offset;     ///< from the stream's

    struct FractalLanes *all;
    FractalPictureJob job;
    FractalAttempt attempt;
    FractalTemporalFilter filter;
    FractalFrame *original; ///< that its source becomes
    FractalGraph graph;
    int error;
} FractalLane;

/** It starts zeroed, but for the first three. */
typedef struct FractalLanes {
    FractalEncoder *anchor; ///< has coded the last frame of the mini-GOP, and has the store
    FractalQueue *queue;
    FractalReferences *references;
    int crf; ///< of the stream, in 1/256

    FractalLane *lanes[FRACTAL_MAX_LANES]; ///< the oldest that is busy first
    int busy;
    atomic_int error; ///< that any of those has met
} FractalLanes;

/** Whether a picture must be taken out before another can be added. */
int ff_fractal_lanes_are_full(const FractalLanes *lanes);

/**
 * Give a picture its frame and its slot, and have it coded.
 *
 * @param job has its references chosen, but no static blocks
 */
int ff_fractal_lanes_add(FractalLanes *lanes, const FractalPictureJob *job,
                         const FractalEffort *effort, int index, int crf_offset);

/** Wait for the oldest picture. @return its lane, which lasts until another picture is added */
FractalLane *ff_fractal_lanes_take(FractalLanes *lanes);

/** None may be busy. */
void ff_fractal_lanes_free(FractalLanes *lanes);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_LANES_H */
