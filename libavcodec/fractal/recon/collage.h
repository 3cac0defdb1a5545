/*
 * Fractal codec: maps that the decoder finds for itself
 * See doc/format.md, section 8.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_COLLAGE_H
#define AVCODEC_FRACTAL_RECON_COLLAGE_H

#include "recon.h"

/** Make the workspace's collage from level 0, if the header asks for one. */
int ff_fractal_collage(const FractalRecon *r);

#endif /* AVCODEC_FRACTAL_RECON_COLLAGE_H */
