/*
 * Fractal codec: decoding at a lower resolution
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/base.h"
#include "libavcodec/fractal/recon/maps/domain.h"
#include "lowres.h"
#include "libavcodec/fractal/recon/maps/sweep.h"
#include "transform.h"

typedef struct Reduction {
    const FractalRecon *recon;
    FractalPlane *tiles; ///< one for each thread, as large as any tile
} Reduction;

/** Halve the top left of a plane in place, all but the last time, which goes to dst. */
static void reduce(const FractalDSP *dsp, FractalPlane tile, const FractalPlane *dst,
                   const FractalTilePlane *tp, int level)
{
    for (int i = 1; i <= level; i++) {
        if ((tile.width | tile.height) & 1)
            ff_fractal_plane_extend(&tile);
        tile.width  = AV_CEIL_RSHIFT(tile.width, 1);
        tile.height = AV_CEIL_RSHIFT(tile.height, 1);
        /* Each row moves up by one, so that it never overwrites its own source. */
        for (int z = 0; z < tile.frames; z++)
            for (int y = 0; y < tile.height; y++)
                dsp->halve(i < level ? ff_fractal_at(&tile, 0, y - 1, z)
                                     : ff_fractal_at(dst, tp->x0 >> i, (tp->y0 >> i) + y, z),
                           ff_fractal_at(&tile, 0, 2 * y, z), tile.stride, tile.width);
        tile.data -= tile.stride;
    }
}

/** Means are predicted at full size, but one tile at a time keeps that out of main memory. */
static void paint_tile(void *arg, int index, int thread)
{
    const Reduction *reduction = arg;
    FractalRecon r             = *reduction->recon;
    const FractalTilePlane *tp = ff_fractal_tile_plane(&r, index);
    FractalPlane tile          = reduction->tiles[thread], placed;

    tile.data += FRACTAL_LEVELS * tile.stride;
    tile.width  = tp->x1 - tp->x0;
    tile.height = tp->y1 - tp->y0;
    placed      = tile;
    placed.x0   = tp->x0;
    placed.y0   = tp->y0;
    r.canvas    = &placed;
    ff_fractal_paint_tile(&r, &r.work->scratch[thread], index);
    reduce(r.dsp, tile, &r.work->pyramid[r.level], tp, r.level);
}

/** Add the means of a residual over the samples of a coarser level. */
static void add_reduced(const FractalDSP *dsp, const int16_t *residual, int shift,
                        const FractalPlane *dst, FractalBox box, int level)
{
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int cell_w = FFMIN(w, 1 << level), cell_h = FFMIN(h, 1 << level);

    for (int t = 0; t < 1 << box.log2_d; t++, residual += w * h) {
        for (int y = 0; y < h; y += cell_h) {
            for (int x = 0; x < w; x += cell_w) {
                int16_t *p =
                    ff_fractal_at(dst, (box.x + x) >> level, (box.y + y) >> level, box.z + t);
                const int64_t sum = dsp->sum(residual + y * w + x, w, cell_w, cell_h);

                *p = av_clip_int16(*p + (sum * (1 << shift) >> 2 * level));
            }
        }
    }
}

static void complete_small_tile(void *arg, int tile, int thread)
{
    const FractalRecon *r      = arg;
    const FractalTilePlane *tp = ff_fractal_tile_plane(r, tile);
    const FractalDSP *dsp      = r->dsp;
    const FractalPlane *dst    = &r->work->pyramid[r->level];
    FractalScratch *scratch    = &r->work->scratch[thread];
    const FractalPlane pool    = ff_fractal_domain_pool(r->pic, tp, dst + 1, r->level + 1);

    for (int i = 0; i < tp->nb_blocks; i++) {
        const FractalBlock *b    = &tp->blocks[i];
        const FractalDomains src = { b->kind == FRACTAL_MAP ? &pool : r->guide, NULL };

        if (!ff_fractal_needs_completion(b))
            continue;
        if (!b->join)
            ff_fractal_map_region(dsp, scratch, &r->pic->format, dst, src, tp, b, r->level);
        if (b->nb_coeffs)
            add_reduced(dsp, scratch->volume,
                        ff_fractal_inverse_transform(dsp, scratch, r->pic, tp, b), dst, b->box,
                        r->level);
    }
}

int ff_fractal_paint_small_base(const FractalRecon *r)
{
    const FractalJobs *jobs = r->work->jobs;
    Reduction reduction     = { r, av_calloc(jobs->threads, sizeof(*reduction.tiles)) };
    int width = 0, height = 0, ret = reduction.tiles ? 0 : AVERROR(ENOMEM);

    for (int i = 0; i < r->pic->nb_tiles; i++) {
        const FractalTilePlane *tp = ff_fractal_tile_plane(r, i);

        width  = FFMAX(width, tp->x1 - tp->x0);
        height = FFMAX(height, tp->y1 - tp->y0);
    }
    for (int i = 0; i < jobs->threads && ret >= 0; i++)
        ret = ff_fractal_plane_resize(&reduction.tiles[i], width, height + FRACTAL_LEVELS,
                                      r->pic->header.frames);
    if (ret >= 0)
        ff_fractal_run(jobs, paint_tile, &reduction, r->pic->nb_tiles);

    for (int i = 0; reduction.tiles && i < jobs->threads; i++)
        ff_fractal_plane_free(&reduction.tiles[i]);
    av_free(reduction.tiles);
    return ret;
}

void ff_fractal_complete_small_plane(const FractalRecon *r)
{
    ff_fractal_run_tiles(r, complete_small_tile);
}

int ff_fractal_make_thumbnail(FractalWorkspace *work, FractalPlane *dst, FractalPlane *src,
                              int level)
{

    for (int i = 1; i <= level; i++) {
        FractalPlane *half = i < level ? &work->pyramid[i] : dst;
        const int ret      = ff_fractal_plane_resize(half, AV_CEIL_RSHIFT(src->width, 1),
                                                     AV_CEIL_RSHIFT(src->height, 1), src->frames);

        if (ret < 0)
            return ret;
        ff_fractal_shrink(work, half, src);
        src = half;
    }
    return 0;
}
