/*
 * Fractal codec: an auxiliary picture from maps that the decoder finds (version 1 only)
 * See doc/format.md, section 8.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FILTER_MATCHES_V1_H
#define AVCODEC_FRACTAL_RECON_FILTER_MATCHES_V1_H

#include "libavcodec/fractal/recon/recon.h"

/** Make the workspace's auxiliary picture from the canvas. */
int ff_fractal_make_matches_v1(const FractalRecon *r);

#endif /* AVCODEC_FRACTAL_RECON_FILTER_MATCHES_V1_H */
