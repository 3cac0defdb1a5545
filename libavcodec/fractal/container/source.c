/*
 * Fractal codec: where the bytes of a .frac file come from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "layout.h"
#include "source.h"

static int read_memory(void *opaque, int64_t position, uint8_t *data, int size)
{
    const FractalSpan *file = opaque;

    size = av_clip64((int64_t)file->size - position, 0, size);
    if (size)
        memcpy(data, file->data + position, size);
    return size;
}

FracSource ff_frac_memory_source(const FractalSpan *file)
{
    return (FracSource){ .read = read_memory, .opaque = (void *)file };
}

int ff_frac_verify(const FracSource *source, int64_t position, int64_t size, int64_t *end)
{
    const int64_t checksum = position + size - FRAC_CHECKSUM_SIZE;
    uint8_t piece[1024];
    uint32_t crc = 0;

    *end = position;
    if (size < FRAC_CHECKSUM_SIZE)
        return AVERROR_INVALIDDATA;
    for (;;) {
        const int is_last = *end == checksum;
        const int wanted =
            is_last ? FRAC_CHECKSUM_SIZE : FFMIN(checksum - *end, (int64_t)sizeof(piece));
        const int got = source->read(source->opaque, *end, piece, wanted);

        if (got < 0)
            return got;
        *end += got;
        if (got < wanted)
            return AVERROR_EOF;
        if (is_last)
            return AV_RB32(piece) == crc ? 0 : AVERROR_INVALIDDATA;
        crc = ff_fractal_crc_update(crc, piece, got);
    }
}
