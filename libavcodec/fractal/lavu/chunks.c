/*
 * Fractal codec: writing the chunks that carry metadata
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/intreadwrite.h"

#include "chunks.h"

static void put_word(AVBPrint *out, uint32_t word)
{
    char bytes[4];

    AV_WB32(bytes, word);
    av_bprint_append_data(out, bytes, sizeof(bytes));
}

void ff_fractal_put_chunk(AVBPrint *out, int type, FractalSpan contents)
{
    if (!contents.size)
        return;
    av_bprint_chars(out, type, 1);
    put_word(out, contents.size);
    av_bprint_append_data(out, (const char *)contents.data, contents.size);
}

void ff_fractal_put_words(AVBPrint *out, int type, const uint8_t *words, size_t count)
{
    av_bprint_chars(out, type, 1);
    put_word(out, 4 * count);
    for (size_t i = 0; i < count; i++)
        put_word(out, AV_RN32(words + 4 * i));
}

void ff_fractal_put_changes(AVBPrint *out, FractalSpan before, FractalSpan after, int whole)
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
