/*
 * libfractal: from a frame to an image of any part and size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_DRAW_H
#define LIBFRACTAL_DRAW_H

#include "stream.h"

/** @param image empty at first, and the caller's to free even on failure */
int ff_fractal_draw(FractalStream *s, const fractal_view *view, fractal_image *image);

#endif /* LIBFRACTAL_DRAW_H */
