/*
 * Fractal encoder: which frames are predicted from which
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "hierarchy.h"
#include "novelty.h"

#define CELL (1 << FRACTAL_LOG2_CELL)

/**
 * A mini-GOP is cut to a power of two once its frames' changes, in sixteenths of their detail, add
 * up to this.
 */
#define MINIGOP_CHANGE 200

#define SCREEN_MINIGOP 8 ///< short, so that slots stay free for earlier windows

#define SHORT_PERIOD 4 ///< frames between those with a finer quantiser, without B-frames
#define LONG_PERIOD  16

typedef struct CellAnalysis {
    const FractalKernels *kernels;
    FractalLookaheadFrame *la_frame;
    FractalPair pairs[2];
} CellAnalysis;

static void analyse_cell(const CellAnalysis *s, int i, int x, int y)
{
    const FractalLookaheadFrame *g = s->la_frame;
    FractalLookaheadCell *cell     = &g->cells[i];
    DECLARE_ALIGNED(32, int16_t, room)[3][FRACTAL_CELL_ROOM];
    FractalFlowSide fields[2];
    FractalView views[2];
    int both;

    cell->contrast = ff_fractal_contrast(s->kernels, &g->half, x, y);
    cell->error    = cell->contrast;
    cell->sides = cell->novelty = 0;
    for (int side = 0; side < 2 && g->role.reach[side]; side++) {
        fields[side] = (FractalFlowSide){ &s->pairs[side], &g->flows[side] };
        views[side]  = ff_fractal_flow_prediction(s->kernels, room[side], &s->pairs[side], x, y,
                                                  g->flows[side].cells[i]);
        if (!side || g->flows[side].cells[i].error < cell->error) {
            cell->error = g->flows[side].cells[i].error;
            cell->sides = 1 << side;
        }
    }
    if (!g->role.reach[0])
        return;
    cell->novelty = ff_fractal_novelty(s->kernels, fields, views, 1 + !!g->role.reach[1], x, y);
    if (!g->role.reach[1])
        return;
    s->kernels->work->dsp.average(room[2], CELL, views[0].data, views[0].stride, views[1].data,
                                  views[1].stride, CELL, CELL);
    both = ff_fractal_distance(s->kernels, &g->half, x, y, (FractalView){ room[2], CELL });
    if (both <= cell->error) {
        cell->error = both;
        cell->sides = 3;
    }
}

static void analyse_row(void *arg, int row, av_unused int thread)
{
    const CellAnalysis *s = arg;
    const int columns     = s->la_frame->step.columns;

    for (int column = 0; column < columns; column++)
        analyse_cell(s, row * columns + column, column * CELL, row * CELL);
}

static int assign_role(FractalLookahead *la, int64_t number, FractalRole role)
{
    FractalLookaheadFrame *g = ff_fractal_lookahead_frame(la, number);
    CellAnalysis s           = { .kernels = &la->kernels, .la_frame = g };
    int ret;

    g->role = role;
    av_fast_malloc(&g->cells, &g->cells_size, sizeof(*g->cells) * g->step.columns * g->step.rows);
    if (!g->cells)
        return AVERROR(ENOMEM);
    for (int side = 0; side < 2 && role.reach[side]; side++) {
        const int64_t other              = side ? number + role.reach[1] : number - role.reach[0];
        const FractalLookaheadFrame *ref = ff_fractal_lookahead_frame(la, other);

        s.pairs[side] =
            (FractalPair){ &g->half, &ref->half, ff_fractal_fade_between(&ref->stats, &g->stats) };
        if ((ret = ff_fractal_track_far(la, &g->flows[side], number, other)) < 0)
            return ret;
    }
    ff_fractal_run(la->kernels.work->jobs, analyse_row, &s, g->step.rows);
    return 0;
}

static int assign_roles_between(FractalLookahead *la, int64_t before, int64_t after)
{
    const int64_t n = ff_fractal_middle(before, after);
    int ret;

    if (n == before)
        return 0;
    if ((ret = assign_role(la, n, (FractalRole){ { n - before, after - n }, after - before - 1 })) <
            0 ||
        (ret = assign_roles_between(la, before, n)) < 0)
        return ret;
    return assign_roles_between(la, n, after);
}

static int choose_length(FractalLookahead *la, int64_t first, int most)
{
    int change = 0; // in 1/256 of the detail

    if (ff_fractal_lookahead_frame(la, first)->hashes.is_screen)
        most = FFMIN(most, SCREEN_MINIGOP);
    for (int length = 0; length < most; length++) {
        const FractalFrameStats *r = &ff_fractal_lookahead_frame(la, first + length)->stats;

        change += 256 * r->change / (r->detail + 1);
        if (length && r->cut)
            return length;
        if (length && change > 16 * MINIGOP_CHANGE)
            return 1 << av_log2(length);
    }
    return most;
}

/** A flash would be a poor reference for two mini-GOPs. End before it, if any frame is left. */
static int avoid_flash(FractalLookahead *la, int64_t first, int length)
{
    for (int shorter = length; shorter > 0; shorter--)
        if (!ff_fractal_lookahead_frame(la, first + shorter - 1)->stats.is_flash)
            return shorter;
    return length;
}

int ff_fractal_plan_minigop(FractalLookahead *la, int64_t first, int most)
{
    const int length     = avoid_flash(la, first, choose_length(la, first, most));
    const int64_t anchor = first + length - 1;
    int ret;

    if ((ret = assign_role(la, anchor, (FractalRole){ { length }, 2 * length })) < 0 ||
        (ret = assign_roles_between(la, first - 1, anchor)) < 0)
        return ret;
    return length;
}

int ff_fractal_plan_bridge(FractalLookahead *la, int64_t before, int64_t anchor)
{
    int ret = assign_role(la, anchor, (FractalRole){ { anchor - before }, 2 * (anchor - before) });

    for (int64_t n = before + 1; n < anchor && ret >= 0; n++)
        ret = assign_role(la, n, (FractalRole){ { n - before, anchor - n }, 1 });
    return ret;
}

int ff_fractal_plan_key(FractalLookahead *la, int64_t number)
{
    return assign_role(la, number, (FractalRole){ .span = 2 * FRACTAL_MAX_MINIGOP });
}

int ff_fractal_plan_alone(FractalLookahead *la, int64_t number, int index)
{
    const int span = index % SHORT_PERIOD  ? 2 - index % 2
                     : index % LONG_PERIOD ? SHORT_PERIOD
                                           : LONG_PERIOD;

    return assign_role(la, number, (FractalRole){ { 1 }, span });
}
