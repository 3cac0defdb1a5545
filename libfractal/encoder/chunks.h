/*
 * libfractal: from a caller's metadata to chunks
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_ENCODER_CHUNKS_H
#define LIBFRACTAL_ENCODER_CHUNKS_H

#include "libavcodec/fractal/bytes.h"
#include "libfractal/fractal_encoder.h"

/**
 * Check a source's metadata, and append it to a buffer as chunks, in FFmpeg's order.
 *
 * @param tags gets the file's tags, which are no chunk of a frame. They point into the source
 */
int ff_fractal_source_chunks(void *log, FractalBytes *out, FractalSpan *tags,
                             const fractal_source *source);

#endif /* LIBFRACTAL_ENCODER_CHUNKS_H */
