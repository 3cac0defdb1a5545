/*
 * Training zoom's networks: between floating point and the tables in C
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef ZOOM_TRAIN_TABLE_H
#define ZOOM_TRAIN_TABLE_H

#include <stdio.h>

#include "libavcodec/fractal/zoom/network.h"

#include "network.h"

/** Print the source of a FractalZoomNetwork called ff_fractal_zoom_NAME. */
void print_table(FILE *out, const Network *net, const char *name);

/**
 * Make a random network compute what a table does. It may have more channels and layers than the
 * table: new channels keep their weights but are not yet read, and new layers pass their input on.
 */
void load_table(Network *net, const FractalZoomNetwork *table);

#endif /* ZOOM_TRAIN_TABLE_H */
