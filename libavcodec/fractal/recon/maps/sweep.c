/*
 * Fractal codec: the coarse-to-fine sweep
 * See doc/format.md, section 7.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "domain.h"
#include "sweep.h"

#define BAND 32 ///< rows that one job shrinks

typedef struct Shrink {
    const FractalDSP *dsp;
    const FractalPlane *dst, *src;
} Shrink;

static void shrink_band(void *arg, int band, av_unused int thread)
{
    const Shrink *s = arg;

    for (int z = 0; z < s->dst->frames; z++)
        for (int y = band * BAND; y < FFMIN((band + 1) * BAND, s->dst->height); y++)
            s->dsp->halve(ff_fractal_at(s->dst, 0, y, z), ff_fractal_at(s->src, 0, 2 * y, z),
                          s->src->stride, s->dst->width);
}

void ff_fractal_shrink(const FractalWorkspace *work, const FractalPlane *dst, FractalPlane *src)
{
    Shrink shrink = { &work->dsp, dst, src };

    if ((src->width | src->height) & 1)
        ff_fractal_plane_extend(src);
    ff_fractal_run(work->jobs, shrink_band, &shrink, (dst->height + BAND - 1) / BAND);
}

static void map_tile(void *arg, int tile, int thread)
{
    const FractalRecon *r      = arg;
    const FractalTilePlane *tp = ff_fractal_tile_plane(r, tile);
    const FractalPlane pool =
        ff_fractal_domain_pool(r->pic, tp, &r->work->pyramid[r->level + 1], r->level + 1);
    const FractalDomains src = { &pool, NULL };

    for (int i = 0; i < tp->nb_blocks; i++)
        if (tp->blocks[i].kind == FRACTAL_MAP && !tp->blocks[i].join)
            ff_fractal_map_region(r->dsp, &r->work->scratch[thread], &r->pic->format,
                                  &r->work->pyramid[r->level], src, tp, &tp->blocks[i], r->level);
}

void ff_fractal_map_level(const FractalRecon *r, int level)
{
    FractalRecon there = *r;

    there.level = level;
    ff_fractal_run_tiles(&there, map_tile);
}

void ff_fractal_sweep(const FractalRecon *r)
{
    const FractalPlaneHeader *header = &r->pic->header.planes[r->plane];
    const int level                  = r->level;
    const int coarsest               = header->maps ? FRACTAL_LEVELS - 1 : level;
    FractalPlane *pyramid            = r->work->pyramid;

    for (int i = level; i < coarsest; i++)
        ff_fractal_shrink(r->work, &pyramid[i + 1], &pyramid[i]);
    for (int i = coarsest - 1; i > level; i--)
        ff_fractal_map_level(r, i);
    for (int pass = 0; pass < header->passes; pass++) {
        ff_fractal_map_level(r, level);
        ff_fractal_shrink(r->work, &pyramid[level + 1], &pyramid[level]);
    }
}
