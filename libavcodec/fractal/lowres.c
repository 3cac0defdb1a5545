/*
 * Fractal codec: decoding at a lower resolution
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"
#include "libavutil/error.h"
#include "libavutil/mem.h"

#include "base.h"
#include "domain.h"
#include "lowres.h"
#include "sweep.h"
#include "transform.h"

typedef struct Reduction {
    FractalStage stage;
    FractalPlane *tiles; ///< one for each thread, as large as any tile
} Reduction;

/** Halve the top left of a plane in place, all but the last time, which goes to dst. */
static void reduce(const FractalDSP *dsp, FractalPlane tile, const FractalPlane *dst,
                   const FractalLayer *layer, int level)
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
                                     : ff_fractal_at(dst, layer->x0 >> i, (layer->y0 >> i) + y, z),
                           ff_fractal_at(&tile, 0, 2 * y, z), tile.stride, tile.width);
        tile.data -= tile.stride;
    }
}

/** Means are predicted at full size, but one tile at a time keeps that out of main memory. */
static void paint_tile(void *arg, int index, int thread)
{
    const Reduction *r        = arg;
    const FractalStage *s     = &r->stage;
    const FractalLayer *layer = ff_fractal_stage_layer(s, index);
    FractalCanvas local       = *s->canvas;
    FractalPlane tile         = r->tiles[thread];

    tile.data += FRACTAL_LEVELS * tile.stride;
    tile.width       = layer->x1 - layer->x0;
    tile.height      = layer->y1 - layer->y0;
    local.pyramid[0] = tile;
    local.pyramid[0].data -= layer->y0 * tile.stride + layer->x0;
    ff_fractal_paint_layer(&local, &local.scratch[thread], s->pic, index, s->plane);
    reduce(&local.dsp, tile, &s->canvas->pyramid[s->level], layer, s->level);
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
    const FractalStage *s     = arg;
    const FractalLayer *layer = ff_fractal_stage_layer(s, tile);
    const FractalDSP *dsp     = &s->canvas->dsp;
    const FractalPlane *dst   = &s->canvas->pyramid[s->level];
    FractalScratch *scratch   = &s->canvas->scratch[thread];

    for (int i = 0; i < layer->nb_blocks; i++) {
        const FractalBlock *b    = &layer->blocks[i];
        const FractalDomains src = { b->kind == FRACTAL_MAP ? dst + 1 : &s->canvas->planes[0],
                                     NULL };

        if (!ff_fractal_is_late(b))
            continue;
        if (!b->join)
            ff_fractal_map_region(dsp, scratch, &s->pic->format, dst, src, layer, b, s->level);
        if (b->nb_coeffs)
            add_reduced(dsp, scratch->volume,
                        ff_fractal_inverse_transform(dsp, scratch, s->pic, layer, b), dst, b->box,
                        s->level);
    }
}

static int rebuild_plane(Reduction *r)
{
    FractalCanvas *canvas     = r->stage.canvas;
    const FractalPicture *pic = r->stage.pic;
    const int plane = r->stage.plane, level = r->stage.level;
    const FractalPlane *small = &canvas->pyramid[level];
    FractalPlane *dst         = &canvas->planes[plane];
    int ret;

    if ((ret = ff_fractal_canvas_prepare(canvas, pic, plane)) < 0 ||
        (ret = ff_fractal_plane_resize(dst, small->width, small->height, small->frames)) < 0)
        return ret;
    ff_fractal_run(canvas->jobs, paint_tile, r, pic->nb_tiles);
    ff_fractal_sweep(canvas, pic, plane, level);
    ff_fractal_run_tiles(canvas, pic, plane, level, complete_small_tile);
    ff_fractal_plane_copy(canvas->jobs, dst, small);
    ff_fractal_plane_extend(dst);
    return 0;
}

int ff_fractal_rebuild_small(FractalCanvas *canvas, const FractalPicture *pic, int level)
{
    const int threads = canvas->jobs->threads;
    Reduction r       = { { canvas, pic, 0, level }, av_calloc(threads, sizeof(*r.tiles)) };
    int width = 0, height = 0, ret = r.tiles ? 0 : AVERROR(ENOMEM);

    for (int i = 0; i < pic->nb_tiles; i++) {
        const FractalLayer *luma = &pic->tiles[i].layers[0];

        width  = FFMAX(width, luma->x1 - luma->x0);
        height = FFMAX(height, luma->y1 - luma->y0);
    }
    for (int i = 0; i < threads && ret >= 0; i++)
        ret = ff_fractal_plane_resize(&r.tiles[i], width, height + FRACTAL_LEVELS,
                                      pic->header.frames);
    for (; r.stage.plane < pic->nb_planes && ret >= 0; r.stage.plane++)
        ret = rebuild_plane(&r);
    for (int i = 0; r.tiles && i < threads; i++)
        ff_fractal_plane_free(&r.tiles[i]);
    av_free(r.tiles);
    return ret;
}

int ff_fractal_make_thumbnail(FractalCanvas *canvas, FractalPlane *dst, int plane, int level)
{
    FractalPlane *src = &canvas->planes[plane];

    for (int i = 1; i <= level; i++) {
        FractalPlane *half = i < level ? &canvas->pyramid[i] : dst;
        const int ret      = ff_fractal_plane_resize(half, AV_CEIL_RSHIFT(src->width, 1),
                                                     AV_CEIL_RSHIFT(src->height, 1), src->frames);

        if (ret < 0)
            return ret;
        ff_fractal_shrink(canvas, half, src);
        src = half;
    }
    return 0;
}
