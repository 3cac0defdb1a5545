/*
 * libfractal: a frame's ranges and their domains, for showing how it was coded
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_RANGES_H
#define LIBFRACTAL_RANGES_H

#include "stream.h"

/** As fractal_ranges(). */
int ff_fractal_list_ranges(FractalStream *s, fractal_rect rect, fractal_range *ranges,
                           int capacity);

#endif /* LIBFRACTAL_RANGES_H */
