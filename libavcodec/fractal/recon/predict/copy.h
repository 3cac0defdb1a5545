/*
 * Fractal codec: maps whose domain has the range's size
 * See doc/format.md, section 7.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_PREDICT_COPY_H
#define AVCODEC_FRACTAL_RECON_PREDICT_COPY_H

#include "libavcodec/fractal/recon/recon.h"

/**
 * Look at one domain of a box, on the canvas as it stands.
 *
 * @param spare FRACTAL_SB_AREA samples, used unless the canvas itself will do
 */
FractalView ff_fractal_copy_domain(const FractalRecon *r, FractalScratch *scratch, int16_t *spare,
                                   const FractalTilePlane *tp, FractalBox box,
                                   FractalBlockVector bv);

/** Write what a FRACTAL_COPY block predicts to dst, whose stride is the block's width. */
void ff_fractal_predict_copy(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                             const FractalTilePlane *tp, const FractalBlock *block);

#endif /* AVCODEC_FRACTAL_RECON_PREDICT_COPY_H */
