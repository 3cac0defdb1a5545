/*
 * Fractal encoder: the size of a picture's tiles
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_ANALYSIS_TILING_H
#define AVCODEC_FRACTAL_ENC_ANALYSIS_TILING_H

#include "content.h"

/**
 * A drawing gets large tiles: its repeats lie far apart, and its models adapt slowly. A large still
 * gets smaller ones, for threads and windows, where that costs little.
 *
 * @return a log2_tile, or a negative error code
 */
int ff_fractal_drawing_tile_size(const FractalContent *content, int is_still, FractalFormat format,
                                 const FractalPlane *luma);

#endif /* AVCODEC_FRACTAL_ENC_ANALYSIS_TILING_H */
