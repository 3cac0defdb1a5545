/*
 * fractalinfo: drawing the textbook's iteration of the maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_ITERATION_H
#define FFTOOLS_FRACTALINFO_ITERATION_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/decoder.h"

/**
 * Draw a picture, and what applying all the maps at once makes of it, time after time.
 *
 * @param start that picture, of any size and format; NULL for grey
 */
int draw_iteration(AVFrame *image, FractalDecoder *dec, int plane, int scale, const AVFrame *start);

#endif /* FFTOOLS_FRACTALINFO_ITERATION_H */
