/*
 * Fractal codec: writing the chunks that carry metadata
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVU_CHUNKS_H
#define AVCODEC_FRACTAL_LAVU_CHUNKS_H

#include "libavutil/bprint.h"

#include "libavcodec/fractal/syntax/chunks.h"

static inline FractalSpan ff_fractal_span(const AVBPrint *bytes)
{
    return (FractalSpan){ (const uint8_t *)bytes->str, bytes->len };
}

/** Append a chunk, unless it would be empty. */
void ff_fractal_put_chunk(AVBPrint *out, int type, FractalSpan contents);

/** Append a chunk of native 32-bit words. */
void ff_fractal_put_words(AVBPrint *out, int type, const uint8_t *words, size_t count);

/**
 * Append what a packet must say to get from one frame's chunks to another's.
 *
 * @param whole also repeat those that are the same, as a key packet must
 */
void ff_fractal_put_changes(AVBPrint *out, FractalSpan before, FractalSpan after, int whole);

#endif /* AVCODEC_FRACTAL_LAVU_CHUNKS_H */
