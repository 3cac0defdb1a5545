/*
 * libfractal: what a stream has said about its present frame
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_METADATA_H
#define LIBFRACTAL_METADATA_H

#include "libavcodec/fractal/syntax/chunks.h"
#include "libavcodec/fractal/syntax/header.h"

#include "file.h"
#include "fractal.h"

/** A copy of the chunk of each type that holds for the frame. */
typedef struct FractalMetadata {
    FractalSpan chunks[FRACTAL_CHUNK_FILE_TAGS + 1];
} FractalMetadata;

/** Go on to the frame of a packet. */
int ff_fractal_metadata_update(FractalMetadata *metadata, const FractalHeader *header);

void ff_fractal_metadata_free(FractalMetadata *metadata);

/** All of the info that is not the file's. */
fractal_info ff_fractal_describe_picture(const FractalHeader *header, int orientation);

/** The rest of it. */
void ff_fractal_describe_record(fractal_info *info, const FractalFile *file,
                                const FractalRecord *record);

#endif /* LIBFRACTAL_METADATA_H */
