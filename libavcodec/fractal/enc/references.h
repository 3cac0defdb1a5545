/*
 * Fractal encoder: which frames to keep, and which to predict from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_REFERENCES_H
#define AVCODEC_FRACTAL_ENC_REFERENCES_H

#include "libavcodec/fractal/enc/rate/lookahead.h"

/** What is remembered of the frame in a slot. */
typedef struct FractalKept {
    FractalReport report;
    int span; ///< as in FractalRole; 0 if the slot is free
} FractalKept;

typedef struct FractalReferences {
    FractalKept slots[FRACTAL_SLOTS];
} FractalReferences;

/** Start again from a key frame. */
void ff_fractal_references_reset(FractalReferences *refs, const FractalGlance *key);

/**
 * Fill in the references, fades, tier and slot of an inter picture, whose lead is set.
 * The nearest frame before it comes first, and then the nearest after it.
 *
 * @param most how many references it may have, though both sides get one
 */
void ff_fractal_choose_references(FractalReferences *refs, FractalHeader *header,
                                  const FractalGlance *glance, int most);

#endif /* AVCODEC_FRACTAL_ENC_REFERENCES_H */
