/*
 * Fractal encoder: what the frames in the queue are likely to cost
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_QUEUE_ESTIMATE_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_QUEUE_ESTIMATE_H

#include "libavcodec/fractal/enc/rate/ratecontrol.h"

#include "queue.h"

/**
 * Describe the planned frames to rate control.
 *
 * @param base the crf of the stream, in 1/256
 * @param weighed propagation has just run at that crf, so the costs are estimated again
 */
void ff_fractal_estimate_queue(FractalQueueEstimate *estimate, FractalQueue *queue, int base,
                               int weighed);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_QUEUE_ESTIMATE_H */
