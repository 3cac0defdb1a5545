/*
 * What a TIFF page's tags say beside its pixels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_TIFF_TAGS_H
#define LIBFRACTAL_FRACTALENC_TIFF_TAGS_H

#include <tiffio.h>

#include "input.h"

/** Fill in the page's metadata, orientation and aspect ratio, and name the tags that are lost. */
void take_tiff_tags(Input *in, TIFF *tiff);

#endif /* LIBFRACTAL_FRACTALENC_TIFF_TAGS_H */
