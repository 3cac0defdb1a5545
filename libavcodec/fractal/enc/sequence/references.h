/*
 * Fractal encoder: which frames to keep, and which to predict from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_REFERENCES_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_REFERENCES_H

#include "libavcodec/fractal/enc/lookahead/lookahead.h"

#include "libavcodec/fractal/enc/rate/control.h"

typedef struct FractalKeptSuperblock {
    uint64_t hash;  ///< as in FractalFrameHashes
    int16_t qindex; ///< as in FractalStaticBlock
} FractalKeptSuperblock;

/** What is remembered of the frame in a slot. */
typedef struct FractalKept {
    FractalFrameStats stats;
    int span;          ///< as in FractalRole; 0 if the slot is free
    int looks_ahead;   ///< it refers to a later frame
    int static_frames; ///< as in FractalFrameHashes, but 0 unless it is a screen
    FractalKeptSuperblock *sbs;
    int64_t luma_error; ///< as in FractalControl
    int was_levelled;   ///< likewise
    int is_key;
} FractalKept;

/** It starts zeroed. */
typedef struct FractalReferences {
    FractalKept slots[FRACTAL_SLOTS];
    FractalKeptSuperblock *sbs; ///< of all slots
    FractalStaticBlock *static_blocks;
    int nb_sbs; ///< of each
} FractalReferences;

/** Start again, before a key frame. */
int ff_fractal_references_reset(FractalReferences *refs, const FractalLookaheadFrame *key);
void ff_fractal_references_free(FractalReferences *refs);

/** Give an inter picture one more reference, with the fade of its luma. */
void ff_fractal_add_reference(FractalHeader *header, int slot, FractalFade fade);

/**
 * Fill in the references, fades, warps, temporal layer and slot of an inter picture, whose lead is
 * set. The nearest frame before it comes first, and then the nearest after it.
 *
 * @param most how many references it may have, though both sides get one
 */
void ff_fractal_choose_references(const FractalReferences *refs, FractalHeader *header,
                                  const FractalLookaheadFrame *la_frame, int most);

/** Find the static blocks of that picture's superblocks. They last until the next call. */
FractalStaticBlock *ff_fractal_find_static_blocks(FractalReferences *refs,
                                                  const FractalHeader *header,
                                                  const FractalLookaheadFrame *la_frame);

/**
 * The largest squared error of luma that keeps that picture level with its nearest references:
 * theirs times their distance, or twice theirs if that is more. So it may fall by 3 dB from the
 * next frame.
 *
 * @return 0 if there is no limit
 */
int64_t ff_fractal_level_error(const FractalReferences *refs, const FractalHeader *header,
                               const FractalLookaheadFrame *la_frame);

/** Record the picture that was just coded in its slot. */
void ff_fractal_references_add(FractalReferences *refs, const FractalEncoder *enc,
                               const FractalLookaheadFrame *la_frame,
                               const FractalControl *control);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_REFERENCES_H */
