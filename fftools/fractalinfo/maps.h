/*
 * fractalinfo: drawing ranges with their domains
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_MAPS_H
#define FFTOOLS_FRACTALINFO_MAPS_H

#include "libavutil/frame.h"

#include "ranges.h"

/** @param pick a sample whose range alone is shown, or NULL for a choice from all over the plane */
int draw_maps(AVFrame *image, FractalDecoder *dec, int plane, int scale, const Point *pick);

#endif /* FFTOOLS_FRACTALINFO_MAPS_H */
