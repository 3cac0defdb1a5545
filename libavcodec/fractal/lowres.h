/*
 * Fractal codec: decoding at a lower resolution
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LOWRES_H
#define AVCODEC_FRACTAL_LOWRES_H

#include "canvas.h"

/**
 * Rebuild a key picture at 1 / 2^level of its size, in canvas->planes, by
 * stopping the sweep there. Nothing is filtered.
 */
int ff_fractal_rebuild_small(FractalCanvas *canvas, const FractalPicture *pic, int level);

/** Shrink a finished plane by 2^level. */
int ff_fractal_make_thumbnail(FractalCanvas *canvas, FractalPlane *dst, int plane, int level);

#endif /* AVCODEC_FRACTAL_LOWRES_H */
