/*
 * Fractal encoder: the size of a picture's tiles
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/config/settings.h"
#include "libavcodec/fractal/syntax/picture.h"
#include "tiling.h"

/*
 * Each tile must code a shape once before it can repeat it. A shape here is the square below and to
 * the right of a corner, so a glyph gives the same shapes wherever it lies. A page of text has all
 * of them in every tile, and a map has few in more than one.
 */

#define MAX_SCREEN_SBS 2200 ///< of a picture that may be one tile: a little over 4K

#define LEAST_LOG2_TILE 1 ///< in smaller tiles, the models cost even a map several percent

#define LEAST_FILLED 10 ///< sixteenths of the superblocks

#define SHAPE      8  ///< its side
#define MAX_GROWTH 20 ///< in sixteenths: the shapes that the tiles must code, over the picture's

typedef struct Census {
    uint16_t *seen; ///< by hash: the last tile that had the shape, counted from 1
    int bits;
    int64_t in_picture, in_tiles;
} Census;

static uint64_t hash_shape(const int16_t *at, ptrdiff_t stride)
{
    uint64_t hash = 0;

    for (int y = 0; y < SHAPE; y++, at += stride)
        for (int x = 0; x < SHAPE; x++)
            hash = (hash + (uint16_t)at[x]) * 0x9E3779B97F4A7C15U;
    return (hash ^ hash >> 32) * 0x9E3779B97F4A7C15U;
}

static void count_shapes(Census *c, const FractalPlane *luma, FractalRect rect, int tile)
{
    const ptrdiff_t stride = luma->stride;

    for (int y = rect.y + 1; y <= rect.y + rect.height - SHAPE; y++) {
        const int16_t *at = ff_fractal_at(luma, rect.x + 1, y, 0);

        for (int x = 1; x <= rect.width - SHAPE; x++, at++) {
            uint16_t *seen;

            if (at[0] == at[-1] || at[-1] != at[-stride] || at[-1] != at[-stride - 1])
                continue;
            seen = &c->seen[hash_shape(at, stride) >> (64 - c->bits)];
            c->in_picture += !*seen;
            c->in_tiles += *seen != tile + 1;
            *seen = tile + 1;
        }
    }
}

int ff_fractal_drawing_tile_size(const FractalContent *content, int is_still, FractalFormat f,
                                 const FractalPlane *luma)
{
    const int sbs = content->columns * content->rows, largest = sbs > MAX_SCREEN_SBS ? 2 : 3;

    /* A mostly blank picture has too few bytes to pay for more models, and decodes fast anyway. */
    if (!is_still || f.width * f.height <= FRACTAL_LARGE_STILL ||
        16 * (content->drawn + content->photographed) < LEAST_FILLED * sbs)
        return largest;
    for (f.log2_tile = LEAST_LOG2_TILE; f.log2_tile < largest; f.log2_tile++) {
        Census c = { .bits = av_log2(f.width * f.height) - 2 };

        if (!(c.seen = av_calloc(1 << c.bits, sizeof(*c.seen))))
            return AVERROR(ENOMEM);
        for (int tile = 0; tile < ff_fractal_count_tiles(&f); tile++)
            count_shapes(&c, luma, ff_fractal_tile_rect(&f, tile, 0), tile);
        av_free(c.seen);
        if (16 * c.in_tiles <= MAX_GROWTH * c.in_picture)
            break;
    }
    return f.log2_tile;
}
