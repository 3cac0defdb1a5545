/*
 * Fractal codec: completing mapped blocks at full size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LATE_H
#define AVCODEC_FRACTAL_LATE_H

#include "canvas.h"

/*
 * After the sweep, a tile's late blocks are completed one by one. Each is then
 * shrunk into canvas->completed, where the tile's later maps find it with its
 * coefficients. No block feeds back into an earlier one, so the encoder knows
 * each prediction exactly by the time it codes the residual.
 */

/** Begin a tile: its part of canvas->completed becomes level 1 of the sweep. */
void ff_fractal_start_late(const FractalCanvas *canvas, const FractalPicture *pic,
                           const FractalLayer *layer);

/** Put a late block's prediction on level 0. That of a region comes with its first block. */
void ff_fractal_predict_late(const FractalCanvas *canvas, FractalScratch *scratch,
                             const FractalPicture *pic, const FractalLayer *layer,
                             const FractalBlock *block);

/** Add its coefficients, and let later maps see it. */
void ff_fractal_complete_late(const FractalCanvas *canvas, FractalScratch *scratch,
                              const FractalPicture *pic, const FractalLayer *layer,
                              const FractalBlock *block);

/** All three, for all blocks of a plane. */
void ff_fractal_complete_plane(FractalCanvas *canvas, const FractalPicture *pic, int plane);

#endif /* AVCODEC_FRACTAL_LATE_H */
