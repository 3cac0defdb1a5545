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

/** Fill a frame, allocating it if need be, with what the decoder will make of frame z. */
int ff_fractal_export_recon(const FractalEncoder *enc, int z, AVFrame *frame);

/**
 * Sum the squared differences in each plane.
 *
 * @return how many samples all planes have
 */
int64_t ff_fractal_compare(const FractalFormat *format, const AVFrame *a, const AVFrame *b,
                           int64_t errors[FRACTAL_MAX_PLANES]);

#endif /* AVCODEC_FRACTAL_ENC_PICTURE_PSNR_H */
