/*
 * fractalinfo: drawing the textbook's iteration of the maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/maps/iteration.h"
#include "libswscale/swscale.h"

#include "iteration.h"
#include "paint.h"

#define COLUMNS 4
#define ROWS    2

/**
 * How many rounds each panel has had. A shrinking map doubles the detail in each [0], but
 * copies and intra blocks hand it on by only one block [1].
 */
static const int rounds[2][COLUMNS * ROWS] = { { 0, 1, 2, 3, 4, 5, 6, 16 },
                                               { 0, 1, 2, 4, 8, 16, 32, 48 } };

typedef struct Iteration {
    AVFrame *image;
    const AVFrame *start;
    int plane, frame, scale;
    FractalIteration state;
} Iteration;

/** Stretch the starting picture over every frame of the current one. */
static int load_start(Iteration *it, Rect all)
{
    const FractalPlane *dst = &it->state.current;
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

static int iterate(Iteration *it, const FractalRecon *r)
{
    const Rect all                  = plane_rect(&r->pic->format, it->plane);
    const FractalPlaneHeader *tools = &r->pic->header.planes[it->plane];
    const int chained               = tools->copies || tools->intra;
    FractalPlane *level             = r->canvas;
    const int w = all.w * it->scale, h = all.h * it->scale;
    int ret;

    if ((ret = ff_fractal_iteration_start(&it->state, r)) < 0)
        return ret;
    if (it->start && (ret = load_start(it, all)) < 0)
        return ret;

    for (int panel = 0, round = 0; panel < COLUMNS * ROWS; panel++) {
        for (; round < rounds[chained][panel]; round++)
            ff_fractal_iterate(&it->state, r, panel == COLUMNS * ROWS - 1);
        paint_plane(it->image, (Rect){ panel % COLUMNS * w, panel / COLUMNS * h, w, h },
                    &it->state.current, it->frame, it->scale);
    }
    /* Later frames are predicted from this one. */
    ff_fractal_plane_copy(r->work->jobs, level, &it->state.decoded);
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
    const Rect all = plane_rect(&dec->pic->format, plane);
    Iteration it   = { image, start, plane, dec->frame, scale };
    int ret        = paint_start(image, COLUMNS * all.w * scale, ROWS * all.h * scale);

    if (ret >= 0)
        ret = ff_fractal_decoder_watch(dec, watch_stage, &it);
    ff_fractal_iteration_free(&it.state);
    return ret;
}
