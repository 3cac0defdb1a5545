/*
 * fractalinfo: the ranges over the picture
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_OVERLAY_H
#define FFTOOLS_FRACTALINFO_OVERLAY_H

#include "libavutil/frame.h"

#include "ranges.h"

/** As 0xRRGGBB. */
extern const uint32_t kind_colours[NB_KINDS];

/* Each fills an empty frame with one plane of the frame at hand, at scale times its size. */

int draw_picture(AVFrame *image, FractalDecoder *dec, int plane, int scale);
int draw_partition(AVFrame *image, FractalDecoder *dec, int plane, int scale);
int draw_steps(AVFrame *image, FractalDecoder *dec, int plane, int scale);

#endif /* FFTOOLS_FRACTALINFO_OVERLAY_H */
