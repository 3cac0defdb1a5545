/*
 * Training zoom's networks: grey crops of photographs
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef ZOOM_TRAIN_PHOTOGRAPHS_H
#define ZOOM_TRAIN_PHOTOGRAPHS_H

#include <stdint.h>
#include <stdio.h>

/**
 * Read PPM pictures, and write raw grey squares of LARGE_SIDE: more of a larger picture.
 *
 * @param seed chooses each square's place, scale, angle and mix of colours; with 0 they are upright
 *             luma at the picture's own scale
 */
void cut_photographs(FILE *out, FILE *in, uint64_t seed);

#endif /* ZOOM_TRAIN_PHOTOGRAPHS_H */
