/*
 * Fractal codec: the pixels of an indexed tile, as colours
 * See doc/format.md, section 12.6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "indexed.h"

int ff_fractal_collect_colours(FractalColourTable *table, const FractalRecon *r, int tile,
                               const FractalPlane *sources, int z)
{
    const FractalTilePlane *tp = r->pic->tiles[tile].planes;
    const int nb_planes        = r->pic->nb_planes;
    const FractalPlane *before = z                                             ? sources
                                 : r->pic->header.type == FRACTAL_PACKET_INTER ? r->refs[0]->planes
                                                                               : NULL;

    int changed = 0;

    memset(table, 0, sizeof(*table));
    for (int y = tp->y0; y < tp->y0 + tp->samples.height; y++) {
        for (int x = tp->x0; x < tp->x0 + tp->samples.width; x++) {
            const FractalColour colour = ff_fractal_colour_at(sources, nb_planes, x, y, z);

            if (before && colour == ff_fractal_colour_at(before, nb_planes, x, y, z - !!z))
                continue;
            if (!ff_fractal_add_colour(table, colour))
                return -1;
            changed++;
        }
    }
    return changed;
}

int ff_fractal_prepare_indexed_samples(const FractalPicture *pic, FractalTile *tile)
{
    int ret = 0;

    for (FractalTilePlane *tp = tile->planes; tp < tile->planes + pic->nb_planes && ret >= 0;
         tp++) {
        FractalPackedPlane *pp = &tp->samples;

        pp->low     = 0;
        pp->spacing = 1;
        pp->maxval  = 255;
        ret         = ff_fractal_alloc_samples(pp, pp->width, pp->height, pic->header.frames, 0);
    }
    return ret;
}

void ff_fractal_store_colours(const FractalPicture *pic, const FractalTile *tile, int z,
                              const FractalColour *frame, ptrdiff_t stride)
{
    for (int p = 0; p < pic->nb_planes; p++) {
        const FractalPackedPlane *pp = &tile->planes[p].samples;
        const int shift              = ff_fractal_colour_shift(p);

        for (int y = 0; y < pp->height; y++) {
            uint16_t *row = ff_fractal_packed_at(pp, 0, y, z);

            for (int x = 0; x < pp->width; x++)
                row[x] = frame[y * stride + x] >> shift & 255;
        }
    }
}
