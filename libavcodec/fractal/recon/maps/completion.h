/*
 * Fractal codec: completing mapped blocks at full size
 * See doc/format.md, section 7.3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_MAPS_COMPLETION_H
#define AVCODEC_FRACTAL_RECON_MAPS_COMPLETION_H

#include "libavcodec/fractal/recon/band.h"

/*
 * After the sweep, a tile's mapped blocks are completed one by one. Each is then
 * shrunk into r->work->completed, where the tile's later maps find it with its
 * coefficients. No block feeds back into an earlier one, so the encoder knows
 * each prediction exactly by the time it codes the residual.
 */

/** In a plane with intra blocks, chroma from luma is completed at once, so that they can use it. */
static inline int ff_fractal_completes_at_once(const FractalRecon *r, const FractalBlock *b)
{
    return b->kind == FRACTAL_LUMA && r->pic->header.planes[r->plane].intra;
}

/** Begin a tile: its part of r->work->completed becomes level 1 of the sweep. */
void ff_fractal_start_completion(const FractalRecon *r, const FractalTilePlane *tp);

/** Put a mapped block's prediction on level 0. That of a region comes with its first block. */
void ff_fractal_predict_mapped(const FractalRecon *r, FractalScratch *scratch,
                               const FractalTilePlane *tp, const FractalBlock *block);

/** Add its coefficients, and let later maps see it. */
void ff_fractal_complete_block(const FractalRecon *r, FractalScratch *scratch,
                               const FractalTilePlane *tp, const FractalBlock *block);

/** All three, for all blocks of a plane that has maps. */
void ff_fractal_complete_plane(const FractalRecon *r);

/** In a plane without maps, complete the blocks of a row that follow luma. */
void ff_fractal_complete_row(const FractalRecon *r, int row, int thread);

#endif /* AVCODEC_FRACTAL_RECON_MAPS_COMPLETION_H */
