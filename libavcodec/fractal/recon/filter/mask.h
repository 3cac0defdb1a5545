/*
 * Fractal codec: the lossless mask of the alpha plane
 * See doc/format.md, section 8.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FILTER_MASK_H
#define AVCODEC_FRACTAL_RECON_FILTER_MASK_H

#include "libavcodec/fractal/recon/recon.h"

/** Bring a finished row of the alpha plane in line with the mask. */
void ff_fractal_mask_row(const FractalRecon *r, int row, int thread);

#endif /* AVCODEC_FRACTAL_RECON_FILTER_MASK_H */
