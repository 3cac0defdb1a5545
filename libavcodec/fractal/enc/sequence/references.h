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

/** What is remembered of the frame in a slot. */
typedef struct FractalKept {
    FractalFrameStats stats;
    int span;           ///< as in FractalRole; 0 if the slot is free
    int looks_ahead;    ///< it refers to a later frame
    int static_frames;  ///< as in FractalFrameHashes, but 0 unless it is a screen
    uint64_t *hashes;   ///< of its superblocks, as in FractalFrameHashes
    int64_t luma_error; ///< as in FractalControl
    int was_levelled;   ///< likewise
    int is_key;
} FractalKept;

/** It starts zeroed, but for the store. */
typedef struct FractalReferences {
    const FractalFrameStore *store;
    FractalKept slots[FRACTAL_SLOTS];
    uint64_t *hashes;  ///< of all slots
    int16_t *qindices; ///< for each frame of the store's pool, as in FractalStaticBlock
    FractalStaticBlock *static_blocks; ///< for one picture
    int nb_sbs;                        ///< of each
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

/** Find which references have that picture's superblocks. They need not be coded yet. */
void ff_fractal_match_static_blocks(const FractalReferences *refs, FractalStaticBlock *blocks,
                                    const FractalHeader *header,
                                    const FractalLookaheadFrame *la_frame);

/** Once they are, choose the finest for each. @param frames of the references */
void ff_fractal_rate_static_blocks(const FractalReferences *refs, FractalStaticBlock *blocks,
                                   FractalFrame *const *frames);

/**
 * The largest squared error of luma that keeps that picture level with its nearest references:
 * theirs times their distance, or twice theirs if that is more. So it may fall by 3 dB from the
 * next frame.
 *
 * @return 0 if there is no limit
 */
int64_t ff_fractal_level_error(const FractalReferences *refs, const FractalHeader *header,
                               const FractalLookaheadFrame *la_frame);

/** Record a picture in its slot. @param control that has just coded it, or NULL */
void ff_fractal_references_add(FractalReferences *refs, const FractalHeader *header,
                               const FractalLookaheadFrame *la_frame,
                               const FractalControl *control);

/** Record how finely the superblocks of an encoder's picture are coded. */
void ff_fractal_note_quality(const FractalReferences *refs, const FractalEncoder *enc);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_REFERENCES_H */
