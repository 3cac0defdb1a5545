/*
 * Fractal encoder: the frames that wait for their packets, and the plan for them
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_QUEUE_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_QUEUE_H

#include "libavcodec/fractal/enc/analysis/depth.h"
#include "libavcodec/fractal/enc/analysis/transfer.h"
#include "libavcodec/fractal/enc/lookahead/lookahead.h"
#include "libavcodec/fractal/enc/rate/stats.h"

#include "libavcodec/fractal/enc/input/frame.h"
#include "libavcodec/fractal/enc/input/metadata.h"
#include "libavcodec/fractal/recon/frame.h"

/** What is known of a frame in the queue. */
typedef struct FractalEntry {
    FractalFrameFormat described;
    FractalPacketMetadata metadata;
    FractalTransfer transfer; ///< that steps allow for
    int new_fields;           ///< its interlacing differs from that of the frame before
    int needs_key;            ///< it must be a key frame, whatever it shows
    int64_t gap;              ///< microseconds since the frame before
    int index;                ///< frames since the key frame; with -cube, only 0 means anything

    int64_t cost; ///< as in FractalFrameEstimate

    /* Once it is coded. */
    int is_coded;
    int crf; ///< in 1/256
    FractalPassRecord record;
    FractalBytes packet; ///< if that was made ahead of its time
    FractalFrame *recon; ///< held, if the store has moved on and the host wants to see it
} FractalEntry;

typedef struct FractalQueue {
    const FractalSettings *settings;
    FractalInput frames[FRACTAL_MAX_QUEUE];
    FractalEntry entries[FRACTAL_MAX_QUEUE];
    int count;
    int planned;    ///< how many of the first have their roles
    int has_ended;  ///< no more frames will come
    int64_t number; ///< of the first frame

    FractalLookahead lookahead;
    FractalDepthMeter depth;
    FractalMetadataTracker tracker;
    FractalEntry newest; ///< of the last frame to arrive, without its metadata
    int64_t newest_pts;
    int said_budget;  ///< has warned that max_samples brings key frames
    int has_palette;  ///< the first picture was all indexed tiles, as that of a lossless GIF is
    int64_t key_debt; ///< bytes of inter pictures still to come before a periodic key frame
} FractalQueue;

void ff_fractal_queue_init(FractalQueue *queue, const FractalSettings *settings,
                           FractalKernels kernels);
void ff_fractal_queue_free(FractalQueue *queue);

/** Add a frame, while fewer wait than the settings' queue. On success the queue will release it. */
int ff_fractal_queue_push(FractalQueue *queue, const FractalInput *frame);
/** Tell the queue of a coded picture, whose size can put off the next key frame. */
void ff_fractal_queue_count_bytes(FractalQueue *queue, const FractalPicture *pic, int64_t bytes);

void ff_fractal_queue_pop(FractalQueue *queue);

/** Drop the frames that wait. The next is a key frame, and its timestamp may be any. */
void ff_fractal_queue_flush(FractalQueue *queue);

/** After a failure: the first frame becomes a key frame, and none counts as coded. */
void ff_fractal_queue_restart(FractalQueue *queue);

/** How many frames come before a recent cut that may yet prove to be a flash; else all. */
int ff_fractal_queue_settled(FractalQueue *queue);

/** Give roles to all frames whose mini-GOP is known to be complete. A still gets none. */
int ff_fractal_queue_plan(FractalQueue *queue);

static inline FractalLookaheadFrame *ff_fractal_queued_frame(FractalQueue *queue, int index)
{
    return ff_fractal_lookahead_frame(&queue->lookahead, queue->number + index);
}

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_QUEUE_H */
