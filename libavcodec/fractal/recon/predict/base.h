/*
 * Fractal codec: the plane as it is before any map
 * See doc/format.md, section 7.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_PREDICT_BASE_H
#define AVCODEC_FRACTAL_RECON_PREDICT_BASE_H

#include "libavcodec/fractal/recon/band.h"

/** What a mean_delta counts, in 1/256 of a sample. */
int ff_fractal_mean_unit(int step, FractalBox box);

/**
 * Work out the samples of a block's coefficients, unless they come after the sweep.
 *
 * @return their shift, or -1 if there are none
 */
int ff_fractal_early_residual(const FractalRecon *r, FractalScratch *scratch,
                              const FractalTilePlane *tp, const FractalBlock *block);

/**
 * The mean with which a block best meets the samples above it and to its left.
 *
 * @param shift from ff_fractal_early_residual()
 */
int ff_fractal_predict_mean(const FractalRecon *r, const FractalScratch *scratch,
                            const FractalTilePlane *tp, FractalBox box, int shift);

/** Write what a copy, an intra or a palette block predicts to dst, whose stride is its width. */
void ff_fractal_predict_block(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                              const FractalTilePlane *tp, const FractalBlock *block);

/** Put the prediction of a copy, a ranked map, an intra or a palette block on the canvas. */
void ff_fractal_draw_block(const FractalRecon *r, FractalScratch *scratch,
                           const FractalTilePlane *tp, FractalBlock *block);

/**
 * Put a block on level 0. For one that does not start flat, its prediction is there already.
 *
 * @param predicted from ff_fractal_predict_mean(), if the block has a mean of its own
 */
void ff_fractal_paint_block(const FractalRecon *r, const FractalScratch *scratch,
                            const FractalTilePlane *tp, FractalBlock *block, int predicted,
                            int shift);

/**
 * Begin a row: paint its motion blocks, which need nothing of their own picture. If the plane may
 * have copies, clear the others, since a copy may read what is not painted yet.
 */
void ff_fractal_move_row(const FractalRecon *r, int row, int thread);

/** Paint the other blocks of a band, after those of the bands above. No other tile is touched. */
void ff_fractal_paint_band(const FractalBand *band);

/** Do both for one tile of a key picture. */
void ff_fractal_paint_tile(const FractalRecon *r, FractalScratch *scratch, int tile);

#endif /* AVCODEC_FRACTAL_RECON_PREDICT_BASE_H */
