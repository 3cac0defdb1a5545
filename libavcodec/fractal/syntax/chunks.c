/*
 * Fractal codec: the chunks that carry metadata
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "chunks.h"

int ff_fractal_next_chunk(FractalSpan *run, FractalSpan *contents)
{
    const uint8_t *head = run->data;

    if (run->size <= FRACTAL_CHUNK_HEAD_SIZE || !AV_RB32(head + 1) ||
        AV_RB32(head + 1) > run->size - FRACTAL_CHUNK_HEAD_SIZE)
        return -1;
    *contents = (FractalSpan){ head + FRACTAL_CHUNK_HEAD_SIZE, AV_RB32(head + 1) };
    run->data += FRACTAL_CHUNK_HEAD_SIZE + contents->size;
    run->size -= FRACTAL_CHUNK_HEAD_SIZE + contents->size;
    return head[0];
}

FractalSpan ff_fractal_find_chunk(FractalSpan run, int type)
{
    FractalSpan contents;
    int found;

    while ((found = ff_fractal_next_chunk(&run, &contents)) >= 0)
        if (found == type)
            return contents;
    return (FractalSpan){ 0 };
}

unsigned ff_fractal_ended_chunks(FractalSpan run)
{
    const FractalSpan list = ff_fractal_find_chunk(run, FRACTAL_CHUNK_ENDS);
    unsigned types         = 0;

    for (size_t i = 0; i < list.size; i++)
        if (list.data[i] < FRACTAL_NB_LASTING_CHUNKS)
            types |= 1 << list.data[i];
    return types;
}

void ff_fractal_put_chunk(FractalBytes *out, int type, FractalSpan contents)
{
    if (!contents.size)
        return;
    ff_fractal_put_be(out, 1, type);
    ff_fractal_put_be(out, 4, contents.size);
    ff_fractal_put_bytes(out, contents.data, contents.size);
}

void ff_fractal_put_words(FractalBytes *out, int type, const uint8_t *words, size_t count)
{
    ff_fractal_put_be(out, 1, type);
    ff_fractal_put_be(out, 4, 4 * count);
    for (size_t i = 0; i < count; i++)
        ff_fractal_put_be(out, 4, AV_RN32(words + 4 * i));
}

void ff_fractal_put_changes(FractalBytes *out, FractalSpan before, FractalSpan after, int whole)
{
    uint8_t list[FRACTAL_NB_LASTING_CHUNKS];
    FractalSpan ends = { list, 0 }, contents;
    int type;

    for (type = 0; type < FRACTAL_NB_LASTING_CHUNKS; type++)
        if (!ff_fractal_same_span(ff_fractal_find_chunk(before, type),
                                  ff_fractal_find_chunk(after, type)))
            list[ends.size++] = type;
    ff_fractal_put_chunk(out, FRACTAL_CHUNK_ENDS, ends);
    while ((type = ff_fractal_next_chunk(&after, &contents)) >= 0)
        if (whole || type >= FRACTAL_NB_LASTING_CHUNKS || memchr(list, type, ends.size))
            ff_fractal_put_chunk(out, type, contents);
}
