/*
 * Fractal encoder: an ICC profile that suits the samples
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_INPUT_ICC_H
#define AVCODEC_FRACTAL_ENC_INPUT_ICC_H

#include "libavutil/frame.h"

/** Whether a profile is one for such samples, as far as can be told. */
int ff_fractal_icc_fits(const uint8_t *profile, size_t size, int grey);

/**
 * FFmpeg converts samples and leaves their profile as it was. Give a frame
 * that was grey an RGB profile of the same tone curve; take any other that
 * no longer fits away.
 *
 * @return 1 if the profile was lost, else 0 or a negative error code
 */
int ff_fractal_fit_icc(AVFrame *frame, int grey);

#endif /* AVCODEC_FRACTAL_ENC_INPUT_ICC_H */
