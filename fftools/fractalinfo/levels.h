/*
 * fractalinfo: the decode, level by level
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_LEVELS_H
#define FFTOOLS_FRACTALINFO_LEVELS_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/decoder.h"

/**
 * Fill an empty frame with two rows of panels, each a step in decoding one
 * plane of the frame at hand, at scale times the plane's size.
 */
int draw_levels(AVFrame *image, FractalDecoder *dec, int plane, int scale);

#endif /* FFTOOLS_FRACTALINFO_LEVELS_H */
