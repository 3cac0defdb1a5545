/*
 * Fractal encoder: rough motion between two planes, cell by cell
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/motion.h"
#include "libavcodec/mathops.h"

#include "flow.h"

#define BAND      4  ///< rows of cells that one job tracks
#define MAX_MOVES 16 ///< in whole samples

/** A vector must do better by one part in so many, or noise would lead it astray. */
#define INERTIA 32

typedef struct Tracker {
    FractalFlow *flow;
    const FractalTools *tools;
    FractalPair pair;
    int finest;
} Tracker;

/** The search for one cell. */
typedef struct Chase {
    const Tracker *t;
    int x, y, side;
    FractalDrift best;
    uint64_t least;
    DECLARE_ALIGNED(32, int16_t, room)[FRACTAL_CELL_ROOM];
} Chase;

int ff_fractal_flow_resize(FractalFlow *flow, const FractalPlane *plane, int log2_cell)
{
    flow->log2_cell = log2_cell;
    flow->columns   = plane->width >> log2_cell;
    flow->rows      = plane->height >> log2_cell;
    av_fast_malloc(&flow->cells, &flow->size, sizeof(*flow->cells) * flow->columns * flow->rows);
    return flow->cells ? 0 : AVERROR(ENOMEM);
}

FractalView ff_fractal_drifted(const FractalTools *tools, int16_t *room, const FractalPair *pair,
                               int x, int y, int side, FractalDrift d)
{
    FractalView view =
        ff_fractal_plane_view(pair->other, x + (d.x >> 2) - 1, y + (d.y >> 2) - 1, 0, side + 3,
                              side + 3, room + FRACTAL_CELL_ROOM / 2, side + 3);

    view.data += view.stride + 1;
    if ((d.x | d.y) & 3) {
        tools->dsp->sketch(room, view.data, view.stride, side, side, d.x & 3, d.y & 3);
        view = (FractalView){ room, side };
    }
    return ff_fractal_apply_fade(&tools->work->dsp, room, view, side, side, pair->fade);
}

int ff_fractal_distance(const FractalTools *tools, const FractalPlane *plane, int x, int y,
                        int log2_side, FractalView other)
{
    return ff_sqrt(tools->dsp->sse(ff_fractal_at(plane, x, y, 0), plane->stride, other.data,
                                   other.stride, 1 << log2_side, 1 << log2_side) >>
                   2 * log2_side);
}

int ff_fractal_contrast(const FractalTools *tools, const FractalPlane *plane, int x, int y,
                        int log2_side)
{
    const FractalDSP *dsp = &tools->work->dsp;
    const int side        = 1 << log2_side;
    int16_t mean[16];

    dsp->fill(mean, 0, side, 1,
              dsp->sum(ff_fractal_at(plane, x, y, 0), plane->stride, side, side) / (side * side));
    return ff_fractal_distance(tools, plane, x, y, log2_side, (FractalView){ mean, 0 });
}

static int try_drift(Chase *c, int x, int y)
{
    const FractalPlane *now = c->t->pair.now;
    const FractalDrift d    = { av_clip_intp2(x, 13), av_clip_intp2(y, 13) };
    FractalView view;
    uint64_t error;

    if (!c->least || (d.x == c->best.x && d.y == c->best.y))
        return 0;
    view  = ff_fractal_drifted(c->t->tools, c->room, &c->t->pair, c->x, c->y, c->side, d);
    error = c->t->tools->dsp->sse(ff_fractal_at(now, c->x, c->y, 0), now->stride, view.data,
                                  view.stride, c->side, c->side);
    if (error + error / INERTIA >= c->least)
        return 0;
    c->least = error;
    c->best  = d;
    return 1;
}

static int try_steps(Chase *c, int size)
{
    const int across =
        try_drift(c, c->best.x + size, c->best.y) || try_drift(c, c->best.x - size, c->best.y);

    return try_drift(c, c->best.x, c->best.y + size) || try_drift(c, c->best.x, c->best.y - size) ||
           across;
}

static void track_cell(Chase *c, FractalDrift *cell, const FractalDrift *left,
                       const FractalDrift *above)
{
    const FractalScrolls *scrolls = &c->t->flow->scrolls;
    FractalDrift start;
    uint64_t least;
    int moves = 0;

    c->best  = (FractalDrift){ INT16_MIN };
    c->least = UINT64_MAX;
    try_drift(c, cell->x, cell->y);
    try_drift(c, left->x, left->y);
    try_drift(c, above->x, above->y);
    try_drift(c, 0, 0);
    for (int i = 0; i < scrolls->count; i++)
        try_drift(c, 2 * scrolls->shifts[i].x, 2 * scrolls->shifts[i].y);

    /* Whole samples are quicker to try, but a start between them may be better than all. */
    start = c->best;
    least = c->least;
    if ((start.x | start.y) & 3 && least) {
        c->least = UINT64_MAX;
        try_drift(c, (start.x + 2) & ~3, (start.y + 2) & ~3);
    }
    while (moves < MAX_MOVES && try_steps(c, 4))
        moves++;
    if (moves && c->t->finest < 4)
        try_steps(c, 2);
    if (least <= c->least) {
        c->best  = start;
        c->least = least;
    }
    if (c->t->finest < 4 && try_steps(c, c->t->finest))
        try_steps(c, c->t->finest);
    *cell = (FractalDrift){ c->best.x, c->best.y, ff_sqrt(c->least / (c->side * c->side)) };
}

static void track_band(void *arg, int band, av_unused int thread)
{
    const Tracker *t        = arg;
    const FractalFlow *flow = t->flow;
    Chase c                 = { .t = t, .side = 1 << flow->log2_cell };

    for (int row = band * BAND; row < FFMIN((band + 1) * BAND, flow->rows); row++) {
        FractalDrift *cell = flow->cells + (ptrdiff_t)row * flow->columns;

        for (int column = 0; column < flow->columns; column++, cell++) {
            c.x = column * c.side;
            c.y = row * c.side;
            track_cell(&c, cell, cell - !!column, row % BAND ? cell - flow->columns : cell);
        }
    }
}

void ff_fractal_track(FractalFlow *flow, const FractalTools *tools, FractalPair pair, int finest)
{
    ff_fractal_run(tools->work->jobs, track_band, &(Tracker){ flow, tools, pair, finest },
                   (flow->rows + BAND - 1) / BAND);
}
