/*
 * Fractal codec: leaving out the metadata of coded packets and of containers
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVC_STRIP_H
#define AVCODEC_FRACTAL_LAVC_STRIP_H

#include "libavutil/dict.h"

#include "libavcodec/bsf.h"

/** Make a bitstream filter that does to packets what the encoder's -exif does to frames. */
int avpriv_fractal_alloc_strip_filter(AVBSFContext **ctx, int exif);

/** Take the place out of a container's tags. */
int avpriv_fractal_strip_place(AVDictionary **tags);

#endif /* AVCODEC_FRACTAL_LAVC_STRIP_H */
