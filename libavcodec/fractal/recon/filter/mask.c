/*
 * Fractal codec: the lossless mask of the alpha plane
 * See doc/format.md, section 8.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "mask.h"

static void mask_tile(void *arg, int tile, av_unused int thread)
{
    const FractalRecon *r      = arg;
    const FractalTilePlane *tp = ff_fractal_tile_plane(r, tile);
    const FractalPlane *alpha  = &r->dst->planes[r->plane];
    const int unit = 1 << (16 - r->pic->format.depth), opaque = 32768 - unit;
    const int limits[][2] = {
        [FRACTAL_OPAQUE]  = { opaque, opaque },
        [FRACTAL_CLEAR]   = { INT16_MIN, INT16_MIN },
        [FRACTAL_PARTIAL] = { INT16_MIN + unit, opaque - unit },
    };

    for (int z = 0; z < alpha->frames; z++) {
        for (int y = tp->y0; y < tp->y1; y++) {
            const uint8_t *mask = r->pic->mask + ((size_t)z * alpha->height + y) * alpha->width;
            int16_t *row        = ff_fractal_at(alpha, 0, y, z);

            for (int x = tp->x0; x < tp->x1; x++)
                row[x] = av_clip(row[x], limits[mask[x]][0], limits[mask[x]][1]);
        }
    }
}

void ff_fractal_apply_mask(const FractalRecon *r)
{
    if (r->plane == 3 && !r->pic->format.exact)
        ff_fractal_run_tiles(r, mask_tile);
}
