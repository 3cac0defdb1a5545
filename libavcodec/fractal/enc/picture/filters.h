/*
 * Fractal encoder: choosing the filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PICTURE_FILTERS_H
#define AVCODEC_FRACTAL_ENC_PICTURE_FILTERS_H

#include "encoder.h"

/** Run one of the three filter stages, with the settings that come closest to the source. */
int ff_fractal_choose_filter(FractalEncoder *enc, const FractalRecon *recon, int stage);

#endif /* AVCODEC_FRACTAL_ENC_PICTURE_FILTERS_H */
