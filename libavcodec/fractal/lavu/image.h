/*
 * Fractal codec: FFmpeg's pixel formats and frames, as the core sees them
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVU_IMAGE_H
#define AVCODEC_FRACTAL_LAVU_IMAGE_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/recon/export.h"

/** @param format must be valid */
enum AVPixelFormat ff_fractal_pix_fmt(const FractalFormat *format);

FractalImage ff_fractal_image(const AVFrame *frame);

#endif /* AVCODEC_FRACTAL_LAVU_IMAGE_H */
