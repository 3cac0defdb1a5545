/*
 * Fractal encoder: an ICC profile that suits the samples
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_INPUT_ICC_H
#define AVCODEC_FRACTAL_ENC_INPUT_ICC_H

#include "libavcodec/fractal/syntax/chunks.h"

/** Whether a profile is one for such samples, as far as can be told. */
int ff_fractal_icc_fits(const uint8_t *profile, size_t size, int grey);

/** @return the power that is nearest to a profile's tone curve, in 1/256; 0 if it has no curve */
int ff_fractal_icc_gamma(FractalSpan profile);

/**
 * Append a profile's chunk. Samples are often converted without their profile, so a grey profile
 * for colour samples becomes an RGB one with the same tone curve.
 *
 * @return 0 if the profile is for other samples, and was left out; else 1
 */
int ff_fractal_put_icc(FractalBytes *out, FractalSpan profile, int grey);

#endif /* AVCODEC_FRACTAL_ENC_INPUT_ICC_H */
