/*
 * Fractal codec: pixels in memory of our own, and parts of images
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_IMAGE_H
#define AVCODEC_FRACTAL_RECON_IMAGE_H

#include "export.h"

/** Allocate the planes of a format in one piece, which av_free() of data[0] frees. */
int ff_fractal_image_alloc(FractalImage *image, const FractalFormat *format);

/** The same for another size than the format's. */
static inline int ff_fractal_image_alloc_part(FractalImage *image, FractalFormat format,
                                              FractalRect part)
{
    format.width  = part.width;
    format.height = part.height;
    return ff_fractal_image_alloc(image, &format);
}

/** Look at a rectangle of an image. With subsampled chroma, it starts on even coordinates. */
FractalImage ff_fractal_image_part(const FractalImage *image, const FractalFormat *format,
                                   FractalRect rect);

/** Copy between images of one size. */
void ff_fractal_image_copy(const FractalImage *dst, const FractalImage *src,
                           const FractalFormat *format);

/** Make an image grey and opaque. */
void ff_fractal_image_clear(const FractalImage *image, const FractalFormat *format);

#endif /* AVCODEC_FRACTAL_RECON_IMAGE_H */
