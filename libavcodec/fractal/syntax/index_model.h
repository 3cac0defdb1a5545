/*
 * Fractal codec: what predicts the samples of blocks with a palette
 * See doc/format.md, section 5.9.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_INDEX_MODEL_H
#define AVCODEC_FRACTAL_SYNTAX_INDEX_MODEL_H

#include "picture.h"

#define FRACTAL_INDEX_MARGIN 4 ///< of background around an index plane

/** The palette index of each sample of a tile plane, as far as it is known. */
typedef struct FractalIndexPlane {
    uint16_t *data; ///< at the tile's corner; NULL if the plane has no palette
    ptrdiff_t stride;
    uint16_t *buffer;
} FractalIndexPlane;

/** Learns which indices go with which neighbours, in tables that hashes index. */
typedef struct FractalIndexModel {
    int32_t *weights;   ///< 16 times a log-odds, plus how often it has learnt
    uint32_t *memories; ///< of the index that last followed a context: part of its hash, and that
    int shift;          ///< from a hash to a place in either
    FractalWeight calm[2];
    void *memory; ///< that both tables lie in
} FractalIndexModel;

/** Fill with the palette's background, or leave empty if there is no palette. */
int ff_fractal_index_plane_init(FractalIndexPlane *plane, const FractalTilePlane *tp);
void ff_fractal_index_plane_free(FractalIndexPlane *plane);

/** Put a block's indices in place. A copy takes its domain's along. */
void ff_fractal_index_plane_note(const FractalIndexPlane *plane, const FractalTilePlane *tp,
                                 const FractalBlock *block);

/** Forget everything, and fit the tables to a tile plane's size. */
int ff_fractal_index_model_init(FractalIndexModel *model, const FractalTilePlane *tp);
void ff_fractal_index_model_free(FractalIndexModel *model);

static inline uint16_t *ff_fractal_index_at(const FractalIndexPlane *plane,
                                            const FractalTilePlane *tp, int x, int y)
{
    return plane->data + ((y - tp->y0) * plane->stride + (x - tp->x0));
}

#endif /* AVCODEC_FRACTAL_SYNTAX_INDEX_MODEL_H */
