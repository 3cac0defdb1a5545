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
#include "libavcodec/fractal/recon/filter/neural.h"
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

static const FractalPlaneHeader *header_of(const FractalRecon *r)
{
    return &r->pic->header.planes[r->plane];
}

static int moves(const FractalRecon *r)
{
    return r->pic->header.type == FRACTAL_PACKET_INTER || header_of(r)->copies;
}

static int sweeps(const FractalRecon *r)
{
    return header_of(r)->maps || header_of(r)->passes;
}

static int has_maps(const FractalRecon *r)
{
    return header_of(r)->maps;
}

static int follows_luma_late(const FractalRecon *r)
{
    return ff_fractal_is_chroma(r->plane) && !header_of(r)->maps && !header_of(r)->intra;
}

static int deblocks(const FractalRecon *r)
{
    return header_of(r)->deblock;
}

static int has_aux(const FractalRecon *r)
{
    return header_of(r)->aux;
}

static int restores(const FractalRecon *r)
{
    return header_of(r)->restore;
}

static int has_mask(const FractalRecon *r)
{
    return r->plane == 3 && !r->pic->header.seq.format.exact;
}

static void paint_tile(void *arg, int tile, int thread)
{
    const FractalRecon *r  = arg;
    const FractalBand band = ff_fractal_whole_tile(r, &r->work->scratch[thread], tile);

    ff_fractal_paint_band(&band);
}

static int paint(const FractalRecon *r)
{
    ff_fractal_run_tiles(r, paint_tile);
    return 0;
}

static int sweep(const FractalRecon *r)
{
    ff_fractal_sweep(r);
    return 0;
}

static int complete(const FractalRecon *r)
{
    ff_fractal_complete_plane(r);
    return 0;
}

static void extend_row(const FractalRecon *r, int row, av_unused int thread)
{
    ff_fractal_plane_extend_rows(r->canvas, row * FRACTAL_SB_SIZE, (row + 1) * FRACTAL_SB_SIZE);
}

static int let_views_use_margin(const FractalRecon *r)
{
    r->canvas->margin = FRACTAL_MARGIN;
    return 0;
}

/* In place of a FractalRowPart. */
#define WHOLE_PLANE FRACTAL_NB_ROW_PARTS       ///< it cannot go by rows
#define SET_UP      (FRACTAL_NB_ROW_PARTS + 1) ///< it touches no samples

/** All that is done to a plane, in order. */
static const struct Step {
    int stage, part;
    int (*applies)(const FractalRecon *r); ///< NULL for always
    FractalRowJob row;                     ///< or else
    int (*plane)(const FractalRecon *r);
} steps[] = {
    { FRACTAL_STAGE_BASE, FRACTAL_ROW_MOVE, moves, ff_fractal_move_row },
    { FRACTAL_STAGE_BASE, FRACTAL_ROW_PAINT, NULL, .plane = paint },
    { FRACTAL_STAGE_SWEEP, WHOLE_PLANE, sweeps, .plane = sweep },
    { FRACTAL_STAGE_COMPLETION, WHOLE_PLANE, has_maps, .plane = complete },
    { FRACTAL_STAGE_COMPLETION, FRACTAL_ROW_INSIDE, follows_luma_late, ff_fractal_complete_row },
    { FRACTAL_STAGE_DEBLOCK, FRACTAL_ROW_INSIDE, deblocks, ff_fractal_deblock_row },
    { FRACTAL_STAGE_DEBLOCK, FRACTAL_ROW_SEAM, deblocks, ff_fractal_deblock_seam },
    { FRACTAL_STAGE_AUX, WHOLE_PLANE, has_aux, .plane = ff_fractal_make_aux_picture },
    { FRACTAL_STAGE_RESTORE, SET_UP, restores, .plane = ff_fractal_start_restore },
    { FRACTAL_STAGE_RESTORE, FRACTAL_ROW_SEAM, restores, ff_fractal_restore_seam },
    { FRACTAL_STAGE_RESTORE, FRACTAL_ROW_FINISH, restores, ff_fractal_restore_row },
    { FRACTAL_STAGE_MASK, FRACTAL_ROW_FINISH, has_mask, ff_fractal_mask_row },
    { FRACTAL_STAGE_MASK, FRACTAL_ROW_FINISH, NULL, extend_row },
    { FRACTAL_STAGE_MASK, SET_UP, NULL, .plane = let_views_use_margin },
};

#define END_OF_STEPS (steps + FF_ARRAY_ELEMS(steps))

static int applies(const struct Step *step, const FractalRecon *r)
{
    return !step->applies || step->applies(r);
}

int ff_fractal_run_stage(const FractalRecon *r, int stage)
{
    int ret = 0;

    if (r->level)
        return run_small_stage(r, stage);
    for (const struct Step *s = steps; s < END_OF_STEPS && ret >= 0; s++) {
        if (s->stage != stage || !applies(s, r))
            continue;
        if (s->row)
            ff_fractal_run_rows(r, s->row);
        else
            ret = s->plane(r);
    }
    return ret;
}

int ff_fractal_goes_by_rows(const FractalRecon *r)
{
    FractalRecon one = *r;

    for (one.plane = 0; one.plane < ff_fractal_nb_planes(&r->pic->header.seq.format); one.plane++)
        for (const struct Step *s = steps; s < END_OF_STEPS; s++)
            if (s->part == WHOLE_PLANE && applies(s, &one))
                return 0;
    return !r->level && r->pic->header.frames == 1 && !r->pic->header.seq.bridged &&
           !ff_fractal_is_neural(&r->pic->header);
}

int ff_fractal_start_rows(const FractalRecon *r)
{
    int parts = 0, ret;

    for (const struct Step *s = steps; s < END_OF_STEPS; s++) {
        if (!applies(s, r))
            continue;
        if (s->part != SET_UP)
            parts |= 1 << s->part;
        else if ((ret = s->plane(r)) < 0)
            return ret;
    }
    return parts;
}

void ff_fractal_run_row_part(const FractalRecon *r, int part, int row, int thread)
{
    for (const struct Step *s = steps; s < END_OF_STEPS; s++)
        if (s->part == part && applies(s, r))
            s->row(r, row, thread);
}

static int plane_width(const FractalRecon *r)
{
    return r->pic->part.width >> ff_fractal_shift_x(&r->pic->format, r->plane);
}

static int plane_height(const FractalRecon *r)
{
    return r->pic->part.height >> ff_fractal_shift_y(&r->pic->format, r->plane);
}

int ff_fractal_select_plane(FractalRecon *r, int plane)
{
    r->plane    = plane;
    r->dsp      = &r->work->dsp;
    r->canvas   = &r->dst->planes[plane];
    r->guide    = &r->dst->planes[0];
    r->restorer = &r->work->restorer;
    return ff_fractal_plane_resize(r->canvas, AV_CEIL_RSHIFT(plane_width(r), r->level),
                                   AV_CEIL_RSHIFT(plane_height(r), r->level),
                                   r->pic->header.frames);
}

/** Take each plane through the stages from one to just before another. */
static int run_stages(FractalRecon r, int first, int end, FractalStageHook hook, void *opaque)
{
    FractalPlane *level0 = &r.work->pyramid[0];
    int ret              = 0;

    for (int p = 0; p < r.pic->nb_planes && ret >= 0; p++) {
        if ((ret = ff_fractal_select_plane(&r, p)) < 0 ||
            (ret = ff_fractal_workspace_prepare(r.work, plane_width(&r), plane_height(&r),
                                                r.pic->header.frames)) < 0)
            return ret;
        *level0        = *r.canvas;
        level0->memory = NULL;
        for (int stage = first; stage < end && ret >= 0; stage++)
            ret = hook ? hook(opaque, &r, stage) : ff_fractal_run_stage(&r, stage);
    }
    return ret;
}

int ff_fractal_reconstruct(FractalRecon r, FractalStageHook hook, void *opaque)
{
    /* The filters reach across tiles, so where those stand apart chroma follows unfiltered luma. */
    const int apart = !r.level && ff_fractal_tiles_stand_apart(&r.pic->header);
    int ret;

    av_assert1(!r.level || (r.pic->header.type == FRACTAL_PACKET_KEY && !r.pic->format.alpha));
    if (apart && (ret = run_stages(r, FRACTAL_STAGE_BASE, FRACTAL_STAGE_DEBLOCK, hook, opaque)) < 0)
        return ret;
    ret = run_stages(r, apart ? FRACTAL_STAGE_DEBLOCK : FRACTAL_STAGE_BASE, FRACTAL_NB_STAGES, hook,
                     opaque);
    if (ret < 0 || r.level || !ff_fractal_is_neural(&r.pic->header) ||
        (ret = ff_fractal_find_neural_changes(&r)) < 0)
        return ret;
    ff_fractal_add_neural_changes(&r);
    return 0;
}
