/*
 * Fractal encoder: filtering a frame along its motion, before it is coded
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_TEMPORAL_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_TEMPORAL_H

#include "libavcodec/fractal/enc/lookahead/lookahead.h"

#include "libavcodec/fractal/enc/picture/encoder.h"
#include "queue.h"

/** Scratch space, which starts zeroed. */
typedef struct FractalTemporalFilter {
    FractalPlane others[FRACTAL_MAX_PLANES];
    FractalFlow rough, flow;
    struct FractalBlend *blends; ///< for each cell of the flow
    unsigned blends_size;
} FractalTemporalFilter;

/**
 * Denoise a loaded frame that many others depend on, by blending its motion-compensated neighbours
 * into it. Its noise would cost bits, and predict nothing.
 *
 * @param index its place in the queue
 * @param crf of the stream, in 1/256
 * @param reach how many frames on each side it may read
 */
int ff_fractal_filter_in_time(FractalTemporalFilter *filter, FractalEncoder *enc,
                              FractalQueue *queue, int index, int crf, int reach);

void ff_fractal_temporal_filter_free(FractalTemporalFilter *filter);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_TEMPORAL_H */
