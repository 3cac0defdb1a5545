/*
 * Fractal codec: where the bytes of a .frac file come from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_CONTAINER_SOURCE_H
#define AVCODEC_FRACTAL_CONTAINER_SOURCE_H

#include "libavcodec/fractal/bytes.h"

/** A file that can be read at any position, counted from its signature. */
typedef struct FracSource {
    /** @return how many bytes there were, fewer only at the file's end, or a negative error code */
    int (*read)(void *opaque, int64_t position, uint8_t *data, int size);

    /**
     * Optional, for pipes. Reading from front to back returns only to bytes that were announced
     * here, before they were first read.
     */
    int (*will_reread)(void *opaque, int64_t position, int size);
    void *opaque;
} FracSource;

/** A source for a file in memory. The span must last as long. */
FracSource ff_frac_memory_source(const FractalSpan *file);

/**
 * Check the CRC-32 that ends a run of bytes, which is read in small pieces.
 *
 * @param end gets the position at which reading stopped
 * @return AVERROR_INVALIDDATA if it is wrong, and AVERROR_EOF if the file ends too early
 */
int ff_frac_verify(const FracSource *source, int64_t position, int64_t size, int64_t *end);

#endif /* AVCODEC_FRACTAL_CONTAINER_SOURCE_H */
