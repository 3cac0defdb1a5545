/*
 * Fractal codec: from blocks to samples, stage by stage
 * See doc/format.md, sections 7 and 8.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/base.h"
#include "libavcodec/fractal/recon/filter/auxiliary.h"
#include "libavcodec/fractal/recon/maps/completion.h"
#include "libavcodec/fractal/recon/filter/deblock.h"
#include "lowres.h"
#include "libavcodec/fractal/recon/filter/mask.h"
#include "stages.h"
#include "libavcodec/fractal/recon/filter/restore.h"
#include "libavcodec/fractal/recon/maps/sweep.h"

/** For a frame of 1 / 2^level of the size, the sweep stops there and nothing is filtered. */
static int run_small_stage(const FractalRecon *r, int stage)
{
    FractalPlane *dst = &r->dst->planes[r->plane];

    switch (stage) {
    case FRACTAL_STAGE_BASE:
        return ff_fractal_paint_small_base(r);
    case FRACTAL_STAGE_SWEEP:
        ff_fractal_sweep(r);
        break;
    case FRACTAL_STAGE_COMPLETION:
        ff_fractal_complete_small_plane(r);
        break;
    case FRACTAL_STAGE_RESTORE:
        ff_fractal_plane_copy(r->work->jobs, dst, &r->work->pyramid[r->level]);
        ff_fractal_plane_extend(dst);
    }
    return 0;
}

int ff_fractal_run_stage(const FractalRecon *r, int stage)
{
    if (r->level)
        return run_small_stage(r, stage);

    switch (stage) {
    case FRACTAL_STAGE_BASE:
        ff_fractal_paint_base(r);
        break;
    case FRACTAL_STAGE_SWEEP:
        ff_fractal_sweep(r);
        break;
    case FRACTAL_STAGE_COMPLETION:
        ff_fractal_complete_plane(r);
        break;
    case FRACTAL_STAGE_DEBLOCK:
        ff_fractal_deblock(r);
        break;
    case FRACTAL_STAGE_AUX:
        return ff_fractal_make_aux_picture(r);
    case FRACTAL_STAGE_RESTORE:
        ff_fractal_restore(r);
        break;
    default:
        ff_fractal_apply_mask(r);
    }
    return 0;
}

static int prepare_plane(const FractalRecon *r)
{
    const FractalPlane *level = &r->work->pyramid[r->level];
    const FractalFormat *f    = &r->pic->format;
    const int ret             = ff_fractal_workspace_prepare(
                    r->work, r->pic->part.width >> ff_fractal_shift_x(f, r->plane),
                    r->pic->part.height >> ff_fractal_shift_y(f, r->plane), r->pic->header.frames);

    return ret < 0 ? ret
                   : ff_fractal_plane_resize(&r->dst->planes[r->plane], level->width, level->height,
                                             level->frames);
}

/** The filters reach across tiles, so chroma that follows filtered luma would need their
 * neighbours. */
static int keep_guide(const FractalRecon *r)
{
    FractalPlane *guide = &r->work->guide;
    const int ret =
        ff_fractal_plane_resize(guide, r->canvas->width, r->canvas->height, r->canvas->frames);

    if (ret >= 0)
        ff_fractal_plane_copy(r->work->jobs, guide, r->canvas);
    return ret;
}

/** Where the last filter leaves most samples alone, painting the frame itself saves a copy. */
static FractalPlane *choose_canvas(const FractalRecon *r)
{
    const FractalHeader *h = &r->pic->header;

    return (h->type == FRACTAL_PACKET_INTER || h->seq.format.exact) && !h->planes[r->plane].maps
               ? &r->dst->planes[r->plane]
               : &r->work->pyramid[0];
}

int ff_fractal_reconstruct(FractalRecon r, FractalStageHook hook, void *opaque)
{
    const int apart =
        !r.level && r.pic->nb_planes > 1 && ff_fractal_tiles_stand_apart(&r.pic->header);
    int ret = 0;

    av_assert1(!r.level || (r.pic->header.type == FRACTAL_PACKET_KEY && !r.pic->format.alpha));
    r.dsp   = &r.work->dsp;
    r.guide = apart ? &r.work->guide : &r.dst->planes[0];
    for (r.plane = 0; r.plane < r.pic->nb_planes && ret >= 0; r.plane++) {
        r.canvas = choose_canvas(&r);
        ret      = prepare_plane(&r);
        for (int stage = 0; stage < FRACTAL_NB_STAGES && ret >= 0; stage++) {
            ret = hook ? hook(opaque, &r, stage) : ff_fractal_run_stage(&r, stage);
            if (ret >= 0 && apart && !r.plane && stage == FRACTAL_STAGE_COMPLETION)
                ret = keep_guide(&r);
        }
    }
    return ret;
}
