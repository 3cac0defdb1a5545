/*
 * Fractal codec: decoding at a lower resolution
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_LOWRES_H
#define AVCODEC_FRACTAL_RECON_LOWRES_H

#include "recon.h"

/* The base and the completion of a frame that has 1 / 2^level of the picture's size. */
int ff_fractal_paint_small_base(const FractalRecon *r);
void ff_fractal_complete_small_plane(const FractalRecon *r);

/** Shrink a finished plane by 2^level. It may write to src's margin. */
int ff_fractal_make_thumbnail(FractalWorkspace *work, FractalPlane *dst, FractalPlane *src,
                              int level);

#endif /* AVCODEC_FRACTAL_RECON_LOWRES_H */
