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

/** Smooth level 0 in place: all vertical edges, then all horizontal ones. */
void ff_fractal_deblock(const FractalRecon *r);

#endif /* AVCODEC_FRACTAL_RECON_FILTER_DEBLOCK_H */
