/*
 * Fractal codec: the form that each type of chunk must have
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_METADATA_CHECK_H
#define AVCODEC_FRACTAL_METADATA_CHECK_H

#include "libavcodec/fractal/syntax/chunks.h"

/** Whether a chunk, which must not be empty, has its type's form. Unknown types may hold anything.
 */
int ff_fractal_chunk_is_valid(int type, FractalSpan contents);

#endif /* AVCODEC_FRACTAL_METADATA_CHECK_H */
