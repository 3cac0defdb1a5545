/*
 * libfractal: from native planes to upright RGBA
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_RGBA_H
#define LIBFRACTAL_RGBA_H

#include "libavcodec/fractal/recon/export.h"

#include "fractal.h"

/** The planes that a part of a picture needs: chroma is interpolated from beyond its edges. */
FractalRect ff_fractal_rgba_input(const FractalFormat *format, FractalRect part, int width,
                                  int height);

typedef struct FractalRGBA {
    const fractal_info *info;
    const FractalImage *src;
    FractalRect part; ///< of src
    int orientation;
    int deep; ///< dst has 16 bits
    const fractal_image *dst;
} FractalRGBA;

int ff_fractal_to_rgba(void *log, const FractalJobs *jobs, const FractalRGBA *task);

#endif /* LIBFRACTAL_RGBA_H */
