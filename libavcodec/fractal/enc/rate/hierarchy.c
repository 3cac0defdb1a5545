/*
 * Fractal encoder: which frames are predicted from which
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "hierarchy.h"

#define CELL (1 << FRACTAL_LOG2_CELL)

/** A run is halved once its frames' changes add up to this many sixteenths of their detail. */
#define RUN_CHANGE 200

#define PLAIN_RUN 8 ///< leaves slots for the windows of a screen

#define SHORT_PERIOD 4 ///< frames from one better frame to the next, without a hierarchy
#define LONG_PERIOD  16

typedef struct Sharing {
    const FractalTools *tools;
    FractalGlance *glance;
    FractalPair pairs[2];
} Sharing;

static void share_cell(const Sharing *s, int i, int x, int y)
{
    const FractalGlance *g = s->glance;
    FractalShare *share    = &g->shares[i];
    DECLARE_ALIGNED(32, int16_t, room)[3][FRACTAL_CELL_ROOM];
    FractalView views[2];
    int both;

    share->contrast = ff_fractal_contrast(s->tools, &g->half, x, y);
    share->error    = share->contrast;
    share->sides    = 0;
    for (int side = 0; side < 2 && g->role.reach[side]; side++) {
        if (!side || g->flows[side].cells[i].error < share->error) {
            share->error = g->flows[side].cells[i].error;
            share->sides = 1 << side;
        }
    }
    if (!g->role.reach[1])
        return;
    for (int side = 0; side < 2; side++)
        views[side] = ff_fractal_drifted(s->tools, room[side], &s->pairs[side], x, y,
                                         g->flows[side].cells[i]);
    s->tools->work->dsp.average(room[2], CELL, views[0].data, views[0].stride, views[1].data,
                                views[1].stride, CELL, CELL);
    both = ff_fractal_distance(s->tools, &g->half, x, y, (FractalView){ room[2], CELL });
    if (both <= share->error) {
        share->error = both;
        share->sides = 3;
    }
}

static void share_row(void *arg, int row, av_unused int thread)
{
    const Sharing *s  = arg;
    const int columns = s->glance->step.columns;

    for (int column = 0; column < columns; column++)
        share_cell(s, row * columns + column, column * CELL, row * CELL);
}

static int cast(FractalLookahead *la, int64_t number, FractalRole role)
{
    FractalGlance *g = ff_fractal_glance(la, number);
    Sharing s        = { .tools = &la->tools, .glance = g };
    int ret;

    g->role = role;
    av_fast_malloc(&g->shares, &g->shares_size,
                   sizeof(*g->shares) * g->step.columns * g->step.rows);
    if (!g->shares)
        return AVERROR(ENOMEM);
    for (int side = 0; side < 2 && role.reach[side]; side++) {
        const int64_t other      = side ? number + role.reach[1] : number - role.reach[0];
        const FractalGlance *ref = ff_fractal_glance(la, other);

        s.pairs[side] = (FractalPair){ &g->half, &ref->half,
                                       ff_fractal_fade_between(&ref->report, &g->report) };
        if ((ret = ff_fractal_track_far(la, &g->flows[side], number, other)) < 0)
            return ret;
    }
    ff_fractal_run(la->tools.work->jobs, share_row, &s, g->step.rows);
    return 0;
}

static int cast_between(FractalLookahead *la, int64_t before, int64_t after)
{
    const int64_t n = ff_fractal_middle(before, after);
    int ret;

    if (n == before)
        return 0;
    if ((ret = cast(la, n, (FractalRole){ { n - before, after - n }, after - before - 1 })) < 0 ||
        (ret = cast_between(la, before, n)) < 0)
        return ret;
    return cast_between(la, n, after);
}

static int choose_length(FractalLookahead *la, int64_t first, int most)
{
    int change = 0; // in 1/256 of the detail

    if (ff_fractal_glance(la, first)->prints.is_plain)
        most = FFMIN(most, PLAIN_RUN);
    for (int length = 0; length < most; length++) {
        const FractalReport *r = &ff_fractal_glance(la, first + length)->report;

        change += 256 * r->change / (r->detail + 1);
        if (length && r->cut)
            return length;
        if (length && change > 16 * RUN_CHANGE)
            return 1 << av_log2(length);
    }
    return most;
}

int ff_fractal_plan_run(FractalLookahead *la, int64_t first, int most)
{
    const int length     = choose_length(la, first, most);
    const int64_t anchor = first + length - 1;
    int ret;

    if ((ret = cast(la, anchor, (FractalRole){ { length }, 2 * length })) < 0 ||
        (ret = cast_between(la, first - 1, anchor)) < 0)
        return ret;
    return length;
}

int ff_fractal_plan_bridge(FractalLookahead *la, int64_t before, int64_t anchor)
{
    int ret = cast(la, anchor, (FractalRole){ { anchor - before }, 2 * (anchor - before) });

    for (int64_t n = before + 1; n < anchor && ret >= 0; n++)
        ret = cast(la, n, (FractalRole){ { n - before, anchor - n }, 1 });
    return ret;
}

int ff_fractal_plan_key(FractalLookahead *la, int64_t number)
{
    return cast(la, number, (FractalRole){ .span = 2 * FRACTAL_MAX_RUN });
}

int ff_fractal_plan_alone(FractalLookahead *la, int64_t number, int index)
{
    const int span = index % SHORT_PERIOD  ? 2 - index % 2
                     : index % LONG_PERIOD ? SHORT_PERIOD
                                           : LONG_PERIOD;

    return cast(la, number, (FractalRole){ { 1 }, span });
}
