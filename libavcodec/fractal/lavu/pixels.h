/*
 * Fractal encoder: pixel formats for exact coding
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVU_PIXELS_H
#define AVCODEC_FRACTAL_LAVU_PIXELS_H

#include "libavutil/frame.h"

/**
 * The format that holds another's samples as they are.
 *
 * @return an AVPixelFormat, or a negative error code after logging its cause
 */
int ff_fractal_exact_pix_fmt(void *log, enum AVPixelFormat pix_fmt);

/** Bring a frame into that format, or refuse it if a sample would change. */
int ff_fractal_take_exact_pixels(void *log, AVFrame *frame);

#endif /* AVCODEC_FRACTAL_LAVU_PIXELS_H */
