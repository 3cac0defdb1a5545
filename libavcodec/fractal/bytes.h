/*
 * Fractal codec: runs of bytes, and buffers that grow
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_BYTES_H
#define AVCODEC_FRACTAL_BYTES_H

#include "port.h"

/** Bytes that belong to someone else. */
typedef struct FractalSpan {
    const uint8_t *data;
    size_t size;
} FractalSpan;

/**
 * A buffer of up to 1 GiB. It starts zeroed. The first failure to append stays in error, and
 * nothing is appended after it, so a writer needs to check only once, at its end.
 */
typedef struct FractalBytes {
    uint8_t *data;
    unsigned capacity;
    int size;
    int error;
} FractalBytes;

int ff_fractal_same_span(FractalSpan a, FractalSpan b);

static inline FractalSpan ff_fractal_span(const FractalBytes *bytes)
{
    return (FractalSpan){ bytes->data, bytes->size };
}

/** Empty a buffer and forget its error, but keep its memory. */
static inline void ff_fractal_bytes_clear(FractalBytes *bytes)
{
    bytes->size = bytes->error = 0;
}

void ff_fractal_bytes_free(FractalBytes *bytes);

/** Append bytes for the caller to fill in. @return the first of them, or NULL on failure */
uint8_t *ff_fractal_bytes_extend(FractalBytes *bytes, size_t size);

/** @return the buffer's error */
int ff_fractal_put_bytes(FractalBytes *bytes, const void *data, size_t size);

/** Append a number in count bytes, the most significant first. */
void ff_fractal_put_be(FractalBytes *bytes, int count, uint64_t value);

/** Append a string with its zero byte. */
void ff_fractal_put_string(FractalBytes *bytes, const char *string);

#endif /* AVCODEC_FRACTAL_BYTES_H */
