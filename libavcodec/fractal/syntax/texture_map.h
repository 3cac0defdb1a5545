/*
 * Fractal codec: syntax of the texture map
 * See doc/format.md, section 5.11.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_TEXTURE_MAP_H
#define AVCODEC_FRACTAL_SYNTAX_TEXTURE_MAP_H

#include "coder.h"
#include "picture.h"

#define FRACTAL_ADAPT_TEXTURE 2

/** They start afresh in every tile, from the guess that a level is like those around it. */
typedef struct TextureWeights {
    FractalWeight by_neighbours[16], by_excess[8], by_level[FRACTAL_TEXTURE_LEVELS];
} TextureWeights;

/** In unary. @param around the levels to the left, above, above left and above right */
static int code_texture_level(FractalCoder *c, TextureWeights *w, const int around[4], int max,
                              int value)
{
    int level = 0;

    for (; level < max; level++) {
        const int excess = av_clip(around[0] + around[1] - 2 * level + 2, 0, 7);
        const int higher = (around[0] > level) + 2 * (around[1] > level) + 4 * (around[2] > level) +
                           8 * (around[3] > level);

        if (!code_bit_at(
                c, CONTEXT(&w->by_neighbours[higher], &w->by_excess[excess], &w->by_level[level]),
                FRACTAL_ADAPT_TEXTURE, value > level))
            break;
    }
    return level;
}

static void code_texture_map(FractalCoder *c, const FractalTextureMap *map,
                             const FractalTilePlane *tp, int max)
{
    const int left = ff_fractal_count_nodes(tp->x0), right = ff_fractal_count_nodes(tp->x1);
    const int top = ff_fractal_count_nodes(tp->y0), bottom = ff_fractal_count_nodes(tp->y1);
    TextureWeights w = { 0 };

    for (int i = 0; i < 16; i++)
        w.by_neighbours[i] = 65536 * (3 * (i & 1) + 3 * (i >> 1 & 1) + (i >> 3)) - 7 * 32768;
    for (int y = top; y < bottom; y++) {
        uint8_t *row = map->levels + y * map->columns;

        for (int x = left; x < right; x++) {
            const int before     = x > left ? row[x - 1] : y > top ? row[x - map->columns] : 0;
            const uint8_t *above = y > top ? row - map->columns : NULL;
            const int around[4]  = { before, above ? above[x] : before,
                                    above ? above[FFMAX(x - 1, left)] : before,
                                    above ? above[FFMIN(x + 1, right - 1)] : before };

            row[x] = code_texture_level(c, &w, around, max, row[x]);
        }
    }
}

#endif /* AVCODEC_FRACTAL_SYNTAX_TEXTURE_MAP_H */
