/*
 * Fractal codec: from blocks to samples
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_REBUILD_H
#define AVCODEC_FRACTAL_REBUILD_H

#include "canvas.h"

/** Rebuild one plane as far as the deblocking filter, on level 0. */
int ff_fractal_rebuild_unfiltered(FractalCanvas *canvas, const FractalPicture *pic, int plane);

/** Apply the lossless mask to the finished alpha plane. */
void ff_fractal_apply_mask(FractalCanvas *canvas, const FractalPicture *pic);

/** Rebuild all planes, in canvas->planes. */
int ff_fractal_rebuild(FractalCanvas *canvas, const FractalPicture *pic);

#endif /* AVCODEC_FRACTAL_REBUILD_H */
