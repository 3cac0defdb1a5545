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
    int users; ///< its memory serves another frame when there are none
} FractalFrame;

typedef struct FractalFrameStore {
    FractalFrame *current; ///< where the picture at hand goes
    FractalFrame *refs[FRACTAL_MAX_REFS];
    FractalHistory history; ///< how many of them there are, and their ages
    FractalFrame pool[FRACTAL_MAX_REFS + 1];
} FractalFrameStore;

/** Start with no references. The store, zeroed at first, must not move afterwards. */
void ff_fractal_store_reset(FractalFrameStore *store);
void ff_fractal_store_free(FractalFrameStore *store);

/** Make the current frame, which holds a picture, the newest reference, and take another. */
int ff_fractal_store_advance(FractalFrameStore *store, const FractalPicture *pic);

void ff_fractal_frame_free(FractalFrame *frame);

#endif /* AVCODEC_FRACTAL_RECON_FRAME_H */
