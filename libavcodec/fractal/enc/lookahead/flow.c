/*
 * Fractal encoder: rough motion between two planes, cell by cell
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/motion.h"
#include "libavcodec/fractal/enc/port.h"

#include "flow.h"

#define CELL      (1 << FRACTAL_LOG2_CELL)
#define BAND      4  ///< rows of cells that one job tracks
#define MAX_MOVES 16 ///< in whole samples

/** A new vector must be better by one part in so many, so that noise does not change it. */
#define INERTIA 32

/** An error of one 8-bit level is not worth a search. */
#define NEGLIGIBLE_ERROR (CELL * CELL << 2 * (8 - FRACTAL_CELL_ERROR_SHIFT))

typedef struct Tracker {
    FractalFlow *flow;
    const FractalKernels *kernels;
    FractalPair pair;
    int precision;
    int is_faded;
} Tracker;

/** The search for one cell. */
typedef struct CellSearch {
    const Tracker *t;
    int x, y;
    const int16_t *own;
    FractalFlowVector best;
    int least; ///< as FractalEncDSP.cell_error() counts
    DECLARE_ALIGNED(32, int16_t, room)[FRACTAL_CELL_ROOM];
} CellSearch;

int ff_fractal_flow_resize(FractalFlow *flow, const FractalPlane *plane)
{
    flow->columns = plane->width / CELL;
    flow->rows    = plane->height / CELL;
    av_fast_malloc(&flow->cells, &flow->size, sizeof(*flow->cells) * flow->columns * flow->rows);
    return flow->cells ? 0 : AVERROR(ENOMEM);
}

FractalView ff_fractal_flow_prediction(const FractalKernels *kernels, int16_t *room,
                                       const FractalPair *pair, int x, int y,
                                       FractalFlowVector vector)
{
    FractalView view =
        ff_fractal_plane_view(pair->other, x + (vector.x >> 2) - 1, y + (vector.y >> 2) - 1, 0,
                              CELL + 3, CELL + 3, room + FRACTAL_CELL_ROOM / 2, CELL + 3);

    view.data += view.stride + 1;
    if ((vector.x | vector.y) & 3) {
        kernels->dsp->sketch(room, view.data, view.stride, CELL, CELL, vector.x & 3, vector.y & 3);
        view = (FractalView){ room, CELL };
    }
    return ff_fractal_apply_fade(&kernels->work->dsp, room, view, CELL, CELL, pair->fade);
}

/** From what FractalEncDSP.cell_error() gives to the root of the mean. */
static int root_mean(unsigned error)
{
    return ff_sqrt(error / (CELL * CELL) << 2 * FRACTAL_CELL_ERROR_SHIFT);
}

int ff_fractal_distance(const FractalKernels *kernels, const FractalPlane *plane, int x, int y,
                        FractalView other)
{
    return root_mean(kernels->dsp->cell_error(ff_fractal_at(plane, x, y, 0), plane->stride,
                                              other.data, other.stride, 0, 0));
}

int ff_fractal_contrast(const FractalKernels *kernels, const FractalPlane *plane, int x, int y)
{
    const FractalDSP *dsp = &kernels->work->dsp;
    int16_t mean[2 * CELL];

    dsp->fill(mean, 0, 2 * CELL, 1,
              dsp->sum(ff_fractal_at(plane, x, y, 0), plane->stride, CELL, CELL) / (CELL * CELL));
    return ff_fractal_distance(kernels, plane, x, y, (FractalView){ mean, 0 });
}

static av_always_inline int error_at(CellSearch *c, int x, int y)
{
    const FractalPair *pair = &c->t->pair;
    FractalView view;

    if (c->t->is_faded) {
        view = ff_fractal_flow_prediction(c->t->kernels, c->room, pair, c->x, c->y,
                                          (FractalFlowVector){ x, y });
        x = y = 0;
    } else {
        view = ff_fractal_plane_view(pair->other, c->x + (x >> 2) - 1, c->y + (y >> 2) - 1, 0,
                                     CELL + 3, CELL + 3, c->room, CELL + 3);
        view.data += view.stride + 1;
    }
    return c->t->kernels->dsp->cell_error(c->own, pair->now->stride, view.data, view.stride, x & 3,
                                          y & 3);
}

/** @return its error */
static int try_vector(CellSearch *c, int x, int y)
{
    const FractalFlowVector d = { av_clip_intp2(x, 13), av_clip_intp2(y, 13) };
    const int error           = error_at(c, d.x, d.y);

    if (error + error / INERTIA < c->least) {
        c->least = error;
        c->best  = d;
    }
    return error;
}

static av_always_inline int same_vector(FractalFlowVector a, FractalFlowVector b)
{
    return a.x == b.x && a.y == b.y;
}

static void try_starts(CellSearch *c, const FractalFlowVector *starts, int count)
{
    for (int i = 0; i < count && c->least; i++) {
        int k = 0;

        while (k < i && !same_vector(starts[k], starts[i]))
            k++;
        if (k == i)
            try_vector(c, starts[i].x, starts[i].y);
    }
}

/** The minimum of a parabola through three errors, in quarters of their spacing. */
static int vertex(int64_t before, int64_t middle, int64_t after)
{
    const int64_t bend = before + after - 2 * middle;

    return bend > 0 ? av_clip64(ROUNDED_DIV(2 * (before - after), bend), -2, 2) : 0;
}

/** A diamond search in whole samples, and then one fractional try at the parabolas' minimum. */
static void descend(CellSearch *c)
{
    const FractalFlowVector start = c->best;
    const int least               = c->least;
    FractalFlowVector at;
    int errors[4], middle, moves = 0;

    if ((start.x | start.y) & 3) {
        c->least = INT_MAX;
        try_vector(c, (start.x + 2) & ~3, (start.y + 2) & ~3);
    }
    do {
        at        = c->best;
        middle    = c->least;
        errors[0] = try_vector(c, at.x - 4, at.y);
        errors[1] = try_vector(c, at.x + 4, at.y);
        errors[2] = try_vector(c, at.x, at.y - 4);
        errors[3] = try_vector(c, at.x, at.y + 4);
    } while (!same_vector(at, c->best) && ++moves < MAX_MOVES);
    if (least <= c->least) {
        c->best  = start;
        c->least = least;
    }
    at.x += vertex(errors[0], middle, errors[1]);
    at.y += vertex(errors[2], middle, errors[3]);
    if (c->t->precision >= FRACTAL_FRACTIONS && (at.x | at.y) & 3 && !same_vector(at, start))
        try_vector(c, at.x, at.y);
}

static int is_searched(const CellSearch *c)
{
    return c->t->precision == FRACTAL_SPARSE_FRACTIONS ? !((c->x | c->y) & CELL)
                                                       : c->t->precision != FRACTAL_CANDIDATES_ONLY;
}

static void track_cell(CellSearch *c, FractalFlowVector *cell, const FractalFlowVector *left,
                       const FractalFlowVector *above)
{
    const FractalScrolls *scrolls                 = &c->t->flow->scrolls;
    FractalFlowVector starts[4 + FRACTAL_SCROLLS] = { *cell, *left, *above };

    for (int i = 0; i < scrolls->count; i++)
        starts[4 + i] = (FractalFlowVector){ 2 * scrolls->shifts[i].x, 2 * scrolls->shifts[i].y };
    c->least = INT_MAX;
    try_starts(c, starts,
               c->t->precision == FRACTAL_SPARSE_FRACTIONS && !is_searched(c) ? 3
                                                                              : 4 + scrolls->count);
    if (c->least > NEGLIGIBLE_ERROR && is_searched(c))
        descend(c);
    *cell = (FractalFlowVector){ c->best.x, c->best.y, root_mean(c->least) };
}

static void track_band(void *arg, int band, av_unused int thread)
{
    const Tracker *t        = arg;
    const FractalFlow *flow = t->flow;
    CellSearch c            = { .t = t };

    for (int row = band * BAND; row < FFMIN((band + 1) * BAND, flow->rows); row++) {
        FractalFlowVector *cell = flow->cells + (ptrdiff_t)row * flow->columns;

        for (int column = 0; column < flow->columns; column++, cell++) {
            c.x   = column * CELL;
            c.y   = row * CELL;
            c.own = ff_fractal_at(t->pair.now, c.x, c.y, 0);
            track_cell(&c, cell, cell - !!column, row % BAND ? cell - flow->columns : cell);
        }
    }
}

void ff_fractal_track(FractalFlow *flow, const FractalKernels *kernels, FractalPair pair,
                      int precision)
{
    ff_fractal_run(kernels->work->jobs, track_band,
                   &(Tracker){ flow, kernels, pair, precision, ff_fractal_is_fade(pair.fade) },
                   (flow->rows + BAND - 1) / BAND);
}
