/*
 * fractalinfo: drawing the textbook's iteration of the maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/recon/copy.h"
#include "libavcodec/fractal/recon/edge.h"
#include "libavcodec/fractal/recon/sweep.h"
#include "libswscale/swscale.h"

#include "iteration.h"
#include "paint.h"

#define COLUMNS 4
#define ROWS    2

/**
 * How many rounds each panel has had. A shrinking map doubles the detail in each [0], but
 * copies and edges hand it on by only one block [1].
 */
static const int rounds[2][COLUMNS * ROWS] = { { 0, 1, 2, 3, 4, 5, 6, 16 },
                                               { 0, 1, 2, 4, 8, 16, 32, 48 } };

typedef struct Iteration {
    AVFrame *image;
    const AVFrame *start;
    int plane, frame, scale;

    FractalPlane decoded; ///< before the filters
    FractalPlane mapped;  ///< what the maps make of that; the difference is given, not iterated
    FractalPlane current;
} Iteration;

static int copy_plane(const FractalRecon *r, FractalPlane *dst, const FractalPlane *src)
{
    const int ret = ff_fractal_plane_resize(dst, src->width, src->height, src->frames);

    if (ret >= 0)
        ff_fractal_plane_copy(r->work->jobs, dst, src);
    return ret;
}

/** Stretch the starting picture over every frame of the current one. */
static int load_start(Iteration *it, Rect all)
{
    const FractalPlane *dst = &it->current;
    uint16_t *grey          = av_malloc_array(FFALIGN(all.w, 32), all.h * sizeof(*grey));
    struct SwsContext *sws =
        sws_getContext(it->start->width, it->start->height, it->start->format, all.w, all.h,
                       AV_PIX_FMT_GRAY16, SWS_BICUBIC | SWS_BITEXACT, NULL, NULL, NULL);
    int ret = !grey ? AVERROR(ENOMEM) : !sws ? AVERROR(EINVAL) : 0;

    if (ret >= 0)
        ret = sws_scale(sws, (const uint8_t *const *)it->start->data, it->start->linesize, 0,
                        it->start->height, (uint8_t *const[4]){ (uint8_t *)grey },
                        (const int[4]){ FFALIGN(all.w, 32) * sizeof(*grey) });
    for (int z = 0; z < dst->frames && ret >= 0; z++)
        for (int y = 0; y < dst->height; y++)
            for (int x = 0; x < dst->width; x++)
                *ff_fractal_at(dst, x, y, z) =
                    grey[FFMIN(y, all.h - 1) * FFALIGN(all.w, 32) + FFMIN(x, all.w - 1)] +
                    INT16_MIN;
    sws_freeContext(sws);
    av_free(grey);
    return ret;
}

static void add_given(const Iteration *it, const FractalPlane *mapped, Rect rect)
{
    for (int z = 0; z < mapped->frames; z++)
        for (int y = rect.y; y < rect.y + rect.h; y++)
            for (int x = rect.x; x < rect.x + rect.w; x++)
                *ff_fractal_at(&it->current, x, y, z) = av_clip_int16(
                    *ff_fractal_at(mapped, x, y, z) + *ff_fractal_at(&it->decoded, x, y, z) -
                    *ff_fractal_at(&it->mapped, x, y, z));
}

/** Predict a copy or an edge from the current picture, onto level 0. */
static void apply_same_size(const Iteration *it, const FractalRecon *r, const FractalTilePlane *tp,
                            const FractalBlock *b)
{
    const int w = 1 << b->box.log2_w, h = 1 << b->box.log2_h;
    FractalScratch *scratch = r->work->scratch;
    FractalRecon from       = *r;
    FractalBorder border;

    from.canvas = &it->current;
    if (b->kind == FRACTAL_COPY) {
        ff_fractal_predict_copy(&from, scratch, scratch->volume, tp, b);
    } else {
        ff_fractal_read_border(&border, &from, tp, b->box);
        ff_fractal_predict_edge(r->dsp, scratch, scratch->volume, &border, b->box, b->angle);
    }
    ff_fractal_copy(r->dsp, ff_fractal_box_at(r->canvas, b->box, 0), r->canvas->stride,
                    (FractalView){ scratch->volume, w }, w, h);
}

/**
 * On level 0, give each mapped range its domain in the current picture. Other blocks stay.
 *
 * @param in_turn each copy and edge sees what those before it made, which saves hundreds of rounds
 */
static void apply_maps(Iteration *it, const FractalRecon *r, int in_turn)
{
    ff_fractal_shrink(r->work, &r->work->pyramid[1], &it->current);
    ff_fractal_map_level(r, 0);
    for (int tile = 0; tile < r->pic->nb_tiles; tile++) {
        const FractalTilePlane *tp = ff_fractal_tile_plane(r, tile);

        for (const FractalBlock *b = tp->blocks; b < tp->blocks + tp->nb_blocks; b++) {
            if (b->kind != FRACTAL_COPY && b->kind != FRACTAL_EDGE)
                continue;
            apply_same_size(it, r, tp, b);
            if (in_turn)
                add_given(it, r->canvas,
                          (Rect){ b->box.x, b->box.y, 1 << b->box.log2_w, 1 << b->box.log2_h });
        }
    }
}

static int iterate(Iteration *it, const FractalRecon *r)
{
    const Rect all                  = plane_rect(&r->pic->format, it->plane);
    const FractalPlaneHeader *tools = &r->pic->header.planes[it->plane];
    const int chained               = tools->copies || tools->edges;
    FractalPlane *level             = &r->work->pyramid[0];
    const int w = all.w * it->scale, h = all.h * it->scale;
    int ret;

    if ((ret = copy_plane(r, &it->decoded, level)) < 0 ||
        (ret = copy_plane(r, &it->current, level)) < 0)
        return ret;
    apply_maps(it, r, 0);
    if ((ret = copy_plane(r, &it->mapped, level)) < 0)
        return ret;
    for (int z = 0; z < level->frames; z++)
        for (int y = 0; y < level->height; y++)
            memset(ff_fractal_at(&it->current, 0, y, z), 0, level->width * sizeof(int16_t));
    if (it->start && (ret = load_start(it, all)) < 0)
        return ret;

    for (int panel = 0, round = 0; panel < COLUMNS * ROWS; panel++) {
        for (; round < rounds[chained][panel]; round++) {
            apply_maps(it, r, panel == COLUMNS * ROWS - 1);
            add_given(it, level, (Rect){ 0, 0, level->width, level->height });
        }
        paint_plane(it->image, (Rect){ panel % COLUMNS * w, panel / COLUMNS * h, w, h },
                    &it->current, it->frame, it->scale);
    }
    /* Later frames are predicted from this one. */
    ff_fractal_plane_copy(r->work->jobs, level, &it->decoded);
    return 0;
}

static int watch_stage(void *opaque, const FractalRecon *recon, int stage)
{
    Iteration *it = opaque;
    const int ret = ff_fractal_run_stage(recon, stage);

    if (ret < 0 || recon->plane != it->plane || stage != FRACTAL_STAGE_COMPLETION)
        return ret;
    return iterate(it, recon);
}

int draw_iteration(AVFrame *image, FractalDecoder *dec, int plane, int scale, const AVFrame *start)
{
    const Rect all = plane_rect(&dec->pic.format, plane);
    Iteration it   = { image, start, plane, dec->frame, scale };
    int ret        = paint_start(image, COLUMNS * all.w * scale, ROWS * all.h * scale);

    if (ret >= 0)
        ret = ff_fractal_decoder_watch(dec, watch_stage, &it);
    ff_fractal_plane_free(&it.decoded);
    ff_fractal_plane_free(&it.mapped);
    ff_fractal_plane_free(&it.current);
    return ret;
}
