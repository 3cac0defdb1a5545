/*
 * Fractal codec: the deblocking filter
 * See doc/format.md, section 8.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FILTER_DEBLOCK_H
#define AVCODEC_FRACTAL_RECON_FILTER_DEBLOCK_H

#include "libavcodec/fractal/recon/recon.h"

/** Smooth the vertical edges of a row, and then the horizontal ones below its top. */
void ff_fractal_deblock_row(const FractalRecon *r, int row, int thread);

/** Smooth the top edge of a row, once that is done for it and for the row above. */
void ff_fractal_deblock_seam(const FractalRecon *r, int row, int thread);

#endif /* AVCODEC_FRACTAL_RECON_FILTER_DEBLOCK_H */
