/*
 * Fractal encoder: pixel formats that must be converted to planar ones
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVU_ENC_PIXELS_H
#define AVCODEC_FRACTAL_LAVU_ENC_PIXELS_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/syntax/header.h"

/** Describe a pixel format, which must be one that the format holds or a full-range twin of one. */
void ff_fractal_describe_format(FractalFormat *format, enum AVPixelFormat pix_fmt);

/**
 * Turn a palette frame into planar RGB.
 *
 * @param alpha give it alpha even if it is opaque
 */
int ff_fractal_expand_palette(AVFrame *frame, int alpha);

/**
 * The format that holds another's samples as they are.
 *
 * @return an AVPixelFormat, or a negative error code after logging its cause
 */
int ff_fractal_exact_pix_fmt(void *log, enum AVPixelFormat pix_fmt);

/** Bring a frame into that format, or refuse it if a sample would change. */
int ff_fractal_take_exact_pixels(void *log, AVFrame *frame);

#endif /* AVCODEC_FRACTAL_LAVU_ENC_PIXELS_H */
