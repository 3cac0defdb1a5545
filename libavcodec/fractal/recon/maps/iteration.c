/*
 * Fractal codec: the textbook's decoding, which iterates the maps at full size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/recon/predict/base.h"
#include "libavcodec/fractal/recon/predict/ranked.h"
#include "iteration.h"
#include "sweep.h"

static int copy_plane(const FractalRecon *r, FractalPlane *dst, const FractalPlane *src)
{
    const int ret = ff_fractal_plane_resize(dst, src->width, src->height, src->frames);

    if (ret >= 0)
        ff_fractal_plane_copy(r->work->jobs, dst, src);
    return ret;
}

static void add_given(const FractalIteration *it, const FractalPlane *mapped, FractalRect rect)
{
    for (int z = 0; z < mapped->frames; z++)
        for (int y = rect.y; y < rect.y + rect.height; y++)
            for (int x = rect.x; x < rect.x + rect.width; x++)
                *ff_fractal_at(&it->current, x, y, z) = av_clip_int16(
                    *ff_fractal_at(mapped, x, y, z) + *ff_fractal_at(&it->decoded, x, y, z) -
                    *ff_fractal_at(&it->mapped, x, y, z));
}

/** The domains are those that the decoded picture ranks, with the current picture's samples. */
static void apply_ranked(FractalIteration *it, FractalRecon *from, const FractalTilePlane *tp,
                         const FractalBlock *b)
{
    FractalScratch *scratch = from->work->scratch;
    FractalRanked map       = b->ranked;
    FractalRanking ranking = { .pool = scratch->volume + FRACTAL_SB_AREA }, unused = ranking;

    from->canvas = &it->decoded;
    ff_fractal_rank_domains(&ranking, from, tp, b->box, map.ratio, FRACTAL_MAX_RANKS);
    from->canvas = &it->current;
    ff_fractal_rank_domains(&unused, from, tp, b->box, map.ratio, 1);
    ff_fractal_predict_ranked(from, scratch, scratch->volume, &ranking, &map);
}

/** Predict a block that draws on painted ones from the current picture, onto level 0. */
static void apply_painted(FractalIteration *it, const FractalRecon *r, const FractalTilePlane *tp,
                          const FractalBlock *b)
{
    const int w = 1 << b->box.log2_w, h = 1 << b->box.log2_h;
    FractalScratch *scratch = r->work->scratch;
    FractalRecon from       = *r;

    from.canvas = &it->current;
    if (b->kind == FRACTAL_RANKED)
        apply_ranked(it, &from, tp, b);
    else
        ff_fractal_predict_block(&from, scratch, scratch->volume, tp, b);
    ff_fractal_copy(r->dsp, ff_fractal_box_at(r->canvas, b->box, 0), r->canvas->stride,
                    (FractalView){ scratch->volume, w }, w, h);
}

/** On level 0, give each mapped range its domain in the current picture. Other blocks stay. */
static void apply_maps(FractalIteration *it, const FractalRecon *r, int in_turn)
{
    ff_fractal_shrink(r->work, &r->work->pyramid[1], &it->current);
    ff_fractal_map_level(r, 0);
    for (int tile = 0; tile < r->pic->nb_tiles; tile++) {
        const FractalTilePlane *tp = ff_fractal_tile_plane(r, tile);

        for (const FractalBlock *b = tp->blocks; b < tp->blocks + tp->nb_blocks; b++) {
            if (!ff_fractal_borrows(b) && b->kind != FRACTAL_INTRA)
                continue;
            apply_painted(it, r, tp, b);
            if (in_turn)
                add_given(
                    it, r->canvas,
                    (FractalRect){ b->box.x, b->box.y, 1 << b->box.log2_w, 1 << b->box.log2_h });
        }
    }
}

int ff_fractal_iteration_start(FractalIteration *it, const FractalRecon *r)
{
    const FractalPlane *level = r->canvas;
    int ret;

    if ((ret = copy_plane(r, &it->decoded, level)) < 0 ||
        (ret = copy_plane(r, &it->current, level)) < 0)
        return ret;
    apply_maps(it, r, 0);
    memset(it->current.buffer, 0, level->frame_stride * level->frames * sizeof(*level->data));
    return copy_plane(r, &it->mapped, level);
}

void ff_fractal_iterate(FractalIteration *it, const FractalRecon *r, int in_turn)
{
    const FractalPlane *level = r->canvas;

    apply_maps(it, r, in_turn);
    add_given(it, level, (FractalRect){ 0, 0, level->width, level->height });
}

void ff_fractal_iteration_free(FractalIteration *it)
{
    ff_fractal_plane_free(&it->decoded);
    ff_fractal_plane_free(&it->mapped);
    ff_fractal_plane_free(&it->current);
}
