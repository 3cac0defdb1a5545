/*
 * Fractal encoder: a quick look at each frame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LOOKAHEAD_LOOKAHEAD_H
#define AVCODEC_FRACTAL_ENC_LOOKAHEAD_LOOKAHEAD_H

#include "hashes.h"
#include "scenes.h"

/** A frame's place in the hierarchy. */
typedef struct FractalRole {
    int reach[2]; ///< how many frames back and ahead it is predicted from, or 0
    int span;     ///< about how many frames depend on it, itself included
} FractalRole;

static inline int ff_fractal_temporal_layer(FractalRole role)
{
    return (role.span < 12) + (role.span < 3);
}

/** How well a cell of 16x16 pixels is predicted, and how much other frames depend on it. */
typedef struct FractalLookaheadCell {
    uint16_t contrast, error; ///< as in FractalFlowVector: from its mean, and from its prediction
    uint8_t sides;            ///< bit 0: it is predicted from before; bit 1: from after
    uint8_t novelty;          ///< see ff_fractal_novelty()
    uint32_t weight;          ///< of its squared error, in 1/256: its own, and its dependants'
} FractalLookaheadCell;

typedef struct FractalLookaheadFrame {
    FractalFrameStats stats;
    FractalFrameHashes hashes;
    FractalRole role;
    FractalPlane half;    ///< luma at half the size, filled up to whole cells
    FractalFlow step;     ///< to the frame before
    FractalFlow flows[2]; ///< to the frames that role.reach names
    FractalLookaheadCell *cells;
    unsigned cells_size;
} FractalLookaheadFrame;

typedef struct FractalLookahead {
    FractalKernels kernels;
    FractalLookaheadFrame frames[FRACTAL_MAX_QUEUE + 1];
    int length;           ///< how many of them the ring buffer uses
    int64_t first, count; ///< numbers of the first frame since a flush, and of the next
    FractalSceneDetector scenes;
    FractalPlane rows; ///< scratch: a frame for each thread
} FractalLookahead;

/** @param queue how many frames must be remembered, beside the one before them */
void ff_fractal_lookahead_init(FractalLookahead *lookahead, FractalKernels kernels, int queue);
void ff_fractal_lookahead_free(FractalLookahead *lookahead);

/** Make the next frame's thumbnails and hashes, and find its motion, cut and fade. */
int ff_fractal_lookahead_add(FractalLookahead *la, const FractalInput *frame);

static inline FractalLookaheadFrame *ff_fractal_lookahead_frame(FractalLookahead *la,
                                                                int64_t number)
{
    return &la->frames[number % la->length];
}

/** Find the motion of a frame's thumbnail to another's, by way of the frames between them. */
int ff_fractal_track_far(FractalLookahead *la, FractalFlow *flow, int64_t number, int64_t other);

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_LOOKAHEAD_H */
