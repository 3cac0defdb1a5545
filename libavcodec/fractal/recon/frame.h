/*
 * Fractal codec: finished frames, and those kept as references
 * See doc/format.md, section 10.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FRAME_H
#define AVCODEC_FRACTAL_RECON_FRAME_H

#include "libavcodec/fractal/syntax/picture.h"

#include "plane.h"

typedef struct FractalFrame {
    FractalPlane planes[FRACTAL_MAX_PLANES];
    FractalMotionField field;
    FractalRefInfo past; ///< of its picture
    int64_t time;        ///< frames from the key packet to its first
    int keep;            ///< as in a header of version 1
    int users;           ///< its memory serves another frame when there are none
    /* In a decoder, the work that may still be writing its field and its samples, or NULL. */
    struct FractalPending *parser, *maker;
} FractalFrame;

typedef struct FractalSlot {
    FractalFrame *frame;
    int hidden;                           ///< it is yet to be shown,
    FractalFrame *refs[FRACTAL_MAX_REFS]; ///< and till then may hold on to its references
} FractalSlot;

#define FRACTAL_MAX_PENDING 48 ///< pieces of work, each on one picture, that are under way at once

/**
 * Each slot may hold a frame and its references. Work under way holds what the slots did when it
 * began, and its own frames. About 8 are used.
 */
#define FRACTAL_POOLED_FRAMES \
    ((FRACTAL_SLOTS + 1) * (FRACTAL_MAX_REFS + 1) + FRACTAL_MAX_PENDING + 1)

typedef struct FractalFrameStore {
    int keeps_refs;        ///< of hidden frames, so that they can be reconstructed again when shown
    FractalFrame *current; ///< where the picture at hand goes
    FractalFrame *refs[FRACTAL_MAX_REFS];
    FractalSlot slots[FRACTAL_SLOTS];
    FractalFrame pool[FRACTAL_POOLED_FRAMES];
} FractalFrameStore;

/** Begin a key picture. The store, zeroed at first, must not move afterwards. */
void ff_fractal_store_reset(FractalFrameStore *store);
void ff_fractal_store_free(FractalFrameStore *store);

/** Let a pointer, which is NULL at first, count as a user of a frame, or of none. */
void ff_fractal_hold_frame(FractalFrame **place, FractalFrame *frame);

int ff_fractal_store_count_used(const FractalFrameStore *store);

/** Give the current frame what later pictures need of its picture to be parsed. */
int ff_fractal_store_finish(FractalFrameStore *store, const FractalPicture *pic);

/** Put the current frame where its picture's header says. */
void ff_fractal_store_place(FractalFrameStore *store, const FractalHeader *h);

/** Do both. */
int ff_fractal_store_keep(FractalFrameStore *store, const FractalPicture *pic);

/**
 * Begin an inter picture: give it a frame and its references.
 *
 * @param now the time of its packet
 */
void ff_fractal_store_begin(FractalFrameStore *store, FractalPicture *pic, int64_t now);

/** Make the hidden frame of a time the current one. @return its slot, or -1 if there is none */
int ff_fractal_store_show(FractalFrameStore *store, int64_t time);

/** The first slot whose frames start last, but no later than a time. */
int ff_fractal_store_latest(const FractalFrameStore *store, int64_t time);

/** In a bridged group, make that slot's frames the current ones. @return the slot */
int ff_fractal_store_visit(FractalFrameStore *store, int time);

/** After a loss, put the current frame in the place of all that are older. */
void ff_fractal_store_conceal(FractalFrameStore *store);

void ff_fractal_frame_free(FractalFrame *frame);

#endif /* AVCODEC_FRACTAL_RECON_FRAME_H */
