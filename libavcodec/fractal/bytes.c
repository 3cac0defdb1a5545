/*
 * Fractal codec: runs of bytes, and buffers that grow
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "bytes.h"

#define MAX_SIZE (INT_MAX / 2)

int ff_fractal_same_span(FractalSpan a, FractalSpan b)
{
    return a.size == b.size && (!a.size || !memcmp(a.data, b.data, a.size));
}

void ff_fractal_bytes_free(FractalBytes *bytes)
{
    av_free(bytes->data);
    *bytes = (FractalBytes){ 0 };
}

uint8_t *ff_fractal_bytes_extend(FractalBytes *bytes, size_t size)
{
    unsigned capacity = bytes->capacity;
    uint8_t *data;

    if (!bytes->error && size > (size_t)(MAX_SIZE - bytes->size))
        bytes->error = AVERROR(E2BIG);
    if (bytes->error)
        return NULL;
    if (!(data = av_fast_realloc(bytes->data, &capacity, FFMAX(bytes->size + size, 1)))) {
        bytes->error = AVERROR(ENOMEM);
        return NULL;
    }
    bytes->data     = data;
    bytes->capacity = capacity;
    bytes->size += size;
    return data + bytes->size - size;
}

int ff_fractal_put_bytes(FractalBytes *bytes, const void *data, size_t size)
{
    uint8_t *room = size ? ff_fractal_bytes_extend(bytes, size) : NULL;

    if (room)
        memcpy(room, data, size);
    return bytes->error;
}

void ff_fractal_put_be(FractalBytes *bytes, int count, uint64_t value)
{
    uint8_t *room = ff_fractal_bytes_extend(bytes, count);

    while (room && count--)
        *room++ = value >> 8 * count;
}

void ff_fractal_put_string(FractalBytes *bytes, const char *string)
{
    ff_fractal_put_bytes(bytes, string, strlen(string) + 1);
}
