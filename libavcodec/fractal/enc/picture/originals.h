/*
 * Fractal encoder: the sources of the frames that the decoder keeps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PICTURE_ORIGINALS_H
#define AVCODEC_FRACTAL_ENC_PICTURE_ORIGINALS_H

#include "libavcodec/fractal/recon/frame.h"

/** Each stands beside the frame at the same place in a store's pool. */
typedef struct FractalOriginals {
    FractalFrame pool[FRACTAL_POOLED_FRAMES];
    FractalFrame *refs[FRACTAL_MAX_REFS]; ///< of the picture at hand
    FractalFrame *own;                    ///< that its source is to become, or NULL
} FractalOriginals;

/** Find the originals of the references of a store's current frame, and a place for its own. */
void ff_fractal_find_originals(FractalOriginals *originals, const FractalFrameStore *store);

/** Once that frame is done with, keep its source, and leave planes that are no longer needed. */
void ff_fractal_keep_original(FractalOriginals *originals, FractalPlane source[FRACTAL_MAX_PLANES]);

void ff_fractal_originals_free(FractalOriginals *originals);

#endif /* AVCODEC_FRACTAL_ENC_PICTURE_ORIGINALS_H */
