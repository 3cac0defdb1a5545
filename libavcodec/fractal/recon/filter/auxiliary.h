/*
 * Fractal codec: a second picture for the restoration filter to read
 * See doc/format.md, section 8.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FILTER_AUXILIARY_H
#define AVCODEC_FRACTAL_RECON_FILTER_AUXILIARY_H

#include "libavcodec/fractal/recon/recon.h"

/** Make the workspace's auxiliary picture from level 0, if the header asks for one. */
int ff_fractal_make_aux_picture(const FractalRecon *r);

#endif /* AVCODEC_FRACTAL_RECON_FILTER_AUXILIARY_H */
