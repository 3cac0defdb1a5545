/*
 * Fractal codec: the coarse-to-fine sweep
 * See doc/format.md, section 7.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_MAPS_SWEEP_H
#define AVCODEC_FRACTAL_RECON_MAPS_SWEEP_H

#include "libavcodec/fractal/recon/recon.h"

/** Make dst, which has half the size, from src. It may write to src's margin. */
void ff_fractal_shrink(const FractalWorkspace *work, const FractalPlane *dst, FractalPlane *src);

/** Apply all maps once at a level, with their domains from the level after. */
void ff_fractal_map_level(const FractalRecon *r, int level);

/**
 * Shrink the base on the frame's level into all coarser ones, and apply the maps there from
 * the coarsest down. The level after the frame's then holds its domains.
 */
void ff_fractal_sweep(const FractalRecon *r);

#endif /* AVCODEC_FRACTAL_RECON_MAPS_SWEEP_H */
