/*
 * The error of the decoded pixels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PICTURE_PSNR_H
#define AVCODEC_FRACTAL_ENC_PICTURE_PSNR_H

#include "encoder.h"

/** Fill an image of the picture's format with what the decoder will make of its frame z. */
void ff_fractal_export_recon(const FractalEncoder *enc, int z, const FractalImage *image);

/**
 * Sum the squared differences between that and the source, in each plane.
 *
 * @return how many samples all planes have, or a negative error code
 */
int64_t ff_fractal_measure_errors(const FractalEncoder *enc, int z, const FractalImage *source,
                                  int64_t errors[FRACTAL_MAX_PLANES]);

#endif /* AVCODEC_FRACTAL_ENC_PICTURE_PSNR_H */
