/*
 * From frames to pictures and packets: key frames, groups and timing
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_SEQUENCE_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_SEQUENCE_H

#include "libavcodec/fractal/enc/rate/control.h"

#include "bridges.h"
#include "grain_tracker.h"
#include "lanes.h"
#include "overview.h"
#include "queue_estimate.h"
#include "queue.h"
#include "references.h"
#include "strips.h"
#include "summary.h"
#include "temporal.h"

typedef struct FractalSequence {
    const FractalSettings *settings;
    FractalQueue queue;
    FractalReferences references;
    FractalTemporalFilter filter;
    FractalGrainTracker grain_tracker;
    FractalBridges bridges;
    FractalStrips strips;
    FractalEncoder enc;
    FractalLanes lanes;
    FractalControl control;
    FractalQueueEstimate estimate;
    FractalSummary summary;
    FractalOverview overview; ///< of the still at hand
    int front_size;           ///< bytes that it and the index will add, if they must be allowed for
    FractalEffort effort;     ///< the preset's, adjusted to the other settings

    FractalBytes packet; ///< of the first frame in the queue
    int since_key;       ///< frames from the last key packet to that one
} FractalSequence;

enum FractalFrameType {
    FRACTAL_FRAME_I,
    FRACTAL_FRAME_P,
    FRACTAL_FRAME_B,
};

/** A frame's packet. It stays valid until ff_fractal_sequence_pop(). */
typedef struct FractalEncodedFrame {
    const FractalInput *source;
    const uint8_t *data;
    int size;
    enum FractalFrameType type;
    int z;   ///< the frame's place in its picture
    int crf; ///< in 1/256
    FractalPassRecord record;
} FractalEncodedFrame;

/** The settings and the jobs must outlive the sequence, which must be freed even after a failure.
 */
int ff_fractal_sequence_init(FractalSequence *seq, const FractalSettings *settings,
                             const FractalJobs *jobs);
void ff_fractal_sequence_free(FractalSequence *seq);

/**
 * Make the packet of the oldest frame.
 *
 * @param draining no more frames will come
 * @return AVERROR(EAGAIN) if the queue needs more frames, AVERROR_EOF if all have their packets
 */
int ff_fractal_sequence_peek(FractalSequence *seq, FractalEncodedFrame *out, int draining);

/** Release that frame. */
void ff_fractal_sequence_pop(FractalSequence *seq);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_SEQUENCE_H */
