/*
 * Fractal codec: taking the place out of EXIF data, XMP and tags
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_METADATA_PLACE_H
#define AVCODEC_FRACTAL_METADATA_PLACE_H

#include "libavcodec/fractal/bytes.h"

/** Whether a tag or an XMP property of this name may tell where a picture was taken. */
int ff_fractal_names_place(const char *name, size_t length);

/**
 * Append EXIF data without its position, and without the parts that we cannot look into: the
 * maker's notes and the thumbnail. Of data that cannot be read, nothing is appended.
 */
void ff_fractal_put_exif_without_place(FractalBytes *out, FractalSpan exif);

/** Whether a text starts as XMP or other XML does. */
int ff_fractal_is_xml(FractalSpan text);

/** Append XML without the elements and attributes that name a place, or nothing if it is broken. */
void ff_fractal_put_xml_without_place(FractalBytes *out, FractalSpan xml);

#endif /* AVCODEC_FRACTAL_METADATA_PLACE_H */
