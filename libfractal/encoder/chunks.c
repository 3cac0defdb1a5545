/*
 * libfractal: from a caller's metadata to chunks
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/metadata/check.h"
#include "libfractal/orientation.h"

#include "chunks.h"
#include "refuse.h"

#define MATRIX_WORDS 9

#define MAX_CHUNK_SIZE (1 << 28)

/** Append the display matrix for an orientation as EXIF numbers it. */
static void put_orientation(FractalBytes *out, int exif_orientation)
{
    int32_t matrix[MATRIX_WORDS] = { [8] = 1 << 30 };
    int flags                    = 0, transposed;

    while (ff_fractal_exif_orientation(flags) != exif_orientation)
        flags++;
    transposed                 = flags & FRACTAL_TRANSPOSE;
    matrix[transposed ? 3 : 0] = flags & FRACTAL_FLIP_X ? -65536 : 65536;
    matrix[transposed ? 1 : 4] = flags & FRACTAL_FLIP_Y ? -65536 : 65536;
    ff_fractal_put_words(out, FRACTAL_CHUNK_DISPLAY_MATRIX, (const uint8_t *)matrix, MATRIX_WORDS);
}

int ff_fractal_source_chunks(void *log, FractalBytes *out, FractalSpan *tags,
                             const fractal_source *s)
{
    FractalSpan by_type[FRACTAL_CHUNK_FILE_TAGS + 1] = { 0 };

    for (size_t i = 0; i < s->nb_chunks; i++) {
        const int type             = s->chunks[i].type;
        const FractalSpan contents = { s->chunks[i].data, s->chunks[i].size };

        if (type < 0 || (type >= FRACTAL_CHUNK_ENDS && type != FRACTAL_CHUNK_FILE_TAGS))
            return REFUSE(log, "%d is no type of metadata\n", type);
        if (!contents.size)
            continue;
        if (by_type[type].size)
            return REFUSE(log, "The frame has metadata of type %d twice\n", type);
        if (contents.size > MAX_CHUNK_SIZE)
            return REFUSE(log, "Metadata of type %d may have at most %d bytes\n", type,
                          MAX_CHUNK_SIZE);
        if (!contents.data || !ff_fractal_chunk_is_valid(type, contents))
            return REFUSE(log, "The frame's metadata of type %d does not have that type's form\n",
                          type);
        by_type[type] = contents;
    }
    *tags = by_type[FRACTAL_CHUNK_FILE_TAGS];
    ff_fractal_put_chunk(out, FRACTAL_CHUNK_TEXT, by_type[FRACTAL_CHUNK_TEXT]);
    for (int type = 0; type < FRACTAL_CHUNK_ENDS; type++) {
        if (type == FRACTAL_CHUNK_DISPLAY_MATRIX && !by_type[type].size && s->orientation > 1)
            put_orientation(out, s->orientation);
        else if (type != FRACTAL_CHUNK_TEXT)
            ff_fractal_put_chunk(out, type, by_type[type]);
    }
    return out->error;
}
