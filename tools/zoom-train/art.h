/*
 * Training zoom's networks: generated text and line art
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef ZOOM_TRAIN_ART_H
#define ZOOM_TRAIN_ART_H

#include <stdint.h>
#include <stdio.h>

/** Write a sheet of made-up lettering, rules and shapes as raw grey. */
void draw_sheet(FILE *out, uint64_t seed);

#endif /* ZOOM_TRAIN_ART_H */
