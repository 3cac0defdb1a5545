/*
 * Fractal codec: leaving out metadata on request
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_METADATA_STRIP_H
#define AVCODEC_FRACTAL_METADATA_STRIP_H

#include "libavcodec/fractal/syntax/chunks.h"

/** How much of EXIF data and text is kept: the values of -exif. */
enum FractalExif {
    FRACTAL_EXIF_NONE,
    FRACTAL_EXIF_ALL,
    FRACTAL_EXIF_NO_PLACE,
};

/** Append a tag's value without the place, and its zero byte. @return 0 if the tag must go */
int ff_fractal_put_value_without_place(FractalBytes *out, const char *name, const char *value);

/** Append a run of tags, as a .frac file holds them, without the place. */
void ff_fractal_put_tags_without_place(FractalBytes *out, FractalSpan tags);

/**
 * Append what is to be kept of a chunk. A file's tags lose only the place.
 *
 * @param exif a FractalExif
 */
void ff_fractal_put_stripped_chunk(FractalBytes *out, int type, FractalSpan contents, int exif);

#endif /* AVCODEC_FRACTAL_METADATA_STRIP_H */
