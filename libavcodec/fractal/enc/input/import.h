/*
 * Fractal encoder: from AVFrames to planes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_INPUT_IMPORT_H
#define AVCODEC_FRACTAL_ENC_INPUT_IMPORT_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/port.h"
#include "libavcodec/fractal/syntax/picture.h"
#include "libavcodec/fractal/recon/plane.h"

#include "libavcodec/fractal/enc/dsp.h"

/** Describe a pixel format, which must be one that the format holds or a full-range twin of one. */
void ff_fractal_describe_format(FractalFormat *format, enum AVPixelFormat pix_fmt);

/**
 * Turn a palette frame into planar RGB.
 *
 * @param alpha give it alpha even if it is opaque
 */
int ff_fractal_expand_palette(AVFrame *frame, int alpha);

/** One row of one plane of a frame, as samples. */
void ff_fractal_import_row(const FractalEncDSP *dsp, int16_t *dst, const AVFrame *frame, int depth,
                           int plane, int y, int w);

/** Fill planes, and the picture's mask, from as many frames as its header says. */
int ff_fractal_import(const FractalEncDSP *dsp, const FractalJobs *jobs, const FractalPicture *pic,
                      FractalPlane *planes, AVFrame *const *frames);

#endif /* AVCODEC_FRACTAL_ENC_INPUT_IMPORT_H */
