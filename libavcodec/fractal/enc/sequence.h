/*
 * From frames to pictures and packets: key frames, groups and timing
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_H

#include "libavcodec/fractal/enc/rate/control.h"
#include "libavcodec/fractal/enc/rate/lookahead.h"

#include "notes.h"
#include "summary.h"

#define FRACTAL_HISTORY 128 ///< frames whose reports are kept; more than any reference's age

/** What is known of a frame in the queue. */
typedef struct FractalEntry {
    FractalIntake intake;
    FractalNotes notes;
    int new_fields; ///< it is interlaced otherwise than the frame before
    int64_t gap;    ///< microseconds since the frame before
    int anew;       ///< it cannot or should not be predicted from that frame
} FractalEntry;

typedef struct FractalSequence {
    const FractalSettings *settings;
    FractalEncoder enc;
    FractalControl control;
    FractalLookahead lookahead;
    FractalSummary summary;
    FractalReport reports[FRACTAL_HISTORY]; ///< by frame number
    FractalNoteTaker taker;
    FractalDisplay imposed;
    unsigned first_count; ///< sets the counters apart from those of a stream joined to this one
    AVFrame *decoded;     ///< scratch

    /** Frames that have no packet yet. The first may belong to a group that is coded already. */
    AVFrame *frames[FRACTAL_MAX_FRAMES];
    FractalEntry entries[FRACTAL_MAX_FRAMES];
    int queued;
    FractalIntake newest; ///< of the last frame to arrive
    int64_t newest_pts;

    int64_t number;       ///< of the first frame in the queue
    int since_key;        ///< frames from the last key frame to that one; 0 if it must be one too
    int to_show;          ///< frames of the last picture that have no packet yet
    FractalRecord record; ///< for each frame of that picture

} FractalSequence;

/** A frame's packet. It stays valid until ff_fractal_sequence_pop(). */
typedef struct FractalOutput {
    const AVFrame *source;
    const uint8_t *data;
    int size;
    int key;
    int z;   ///< the frame's place in its group
    int crf; ///< in 1/256
    FractalRecord record;
} FractalOutput;

/** The settings and the jobs must outlive the sequence, which must be freed even after a failure.
 */
int ff_fractal_sequence_init(FractalSequence *seq, const FractalSettings *settings,
                             const FractalJobs *jobs);
void ff_fractal_sequence_free(FractalSequence *seq);

/** Add a frame, after ff_fractal_sequence_peek() asked for one. It is left empty. */
int ff_fractal_sequence_push(FractalSequence *seq, AVFrame *frame);

/**
 * Make the packet of the oldest frame.
 *
 * @param draining no more frames will come
 * @return AVERROR(EAGAIN) if it takes more frames, AVERROR_EOF if all have their packets
 */
int ff_fractal_sequence_peek(FractalSequence *seq, FractalOutput *out, int draining);

/** Be done with that frame. */
void ff_fractal_sequence_pop(FractalSequence *seq);

/** Drop the frames that wait. The next is a key frame, and its timestamp may be any. */
void ff_fractal_sequence_flush(FractalSequence *seq);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_H */
