/*
 * libfractal: between the coded picture and the upright one
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_ORIENTATION_H
#define LIBFRACTAL_ORIENTATION_H

#include "libavcodec/fractal/syntax/block.h"
#include "libavcodec/fractal/syntax/chunks.h"

/* An orientation is FractalIsometry flags: the coded picture is transposed, and then flipped. */

/** The orientation nearest to a display matrix. @param matrix may be empty */
int ff_fractal_orientation(FractalSpan matrix);

int ff_fractal_exif_orientation(int orientation);

/** The sizes are those of the coded picture. */
FractalRect ff_fractal_to_upright(FractalRect rect, int orientation, int width, int height);
FractalRect ff_fractal_to_coded(FractalRect rect, int orientation, int width, int height);

#endif /* LIBFRACTAL_ORIENTATION_H */
