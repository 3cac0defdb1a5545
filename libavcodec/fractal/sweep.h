/*
 * Fractal codec: the coarse-to-fine sweep
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SWEEP_H
#define AVCODEC_FRACTAL_SWEEP_H

#include "canvas.h"

/** Make dst, which has half the size, from src. It may write to src's margin. */
void ff_fractal_shrink(const FractalCanvas *canvas, const FractalPlane *dst, FractalPlane *src);

/** Apply all maps once at a level, with their domains from the level after. */
void ff_fractal_map_level(FractalCanvas *canvas, const FractalPicture *pic, int plane, int level);

/**
 * Shrink the base on a level into all coarser ones, and apply the maps there from
 * the coarsest down. The level after the one given then holds its domains.
 */
void ff_fractal_sweep(FractalCanvas *canvas, const FractalPicture *pic, int plane, int level);

#endif /* AVCODEC_FRACTAL_SWEEP_H */
