/*
 * Fractal encoder: motion for an exact picture
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/motion.h"

#include "cells.h"

/*
 * Vectors cost next to nothing beside the residual, and the prediction makes up for what
 * they miss. So all squares have one size, and a vector is changed only for a clear gain.
 */

#define LOG2_SIDE  4
#define MAX_VECTOR 4096 ///< in quarter samples
#define MAX_STEPS  32   ///< of the diamond search, at each step size

/*
 * In 1/64 of the error: what a vector must save over the zero vector, and half as much over a
 * neighbour's. Grey frames are mostly slices of a volume, where vectors only fit the noise.
 */
#define ZERO_BONUS  32
#define SLICE_BONUS 56

typedef struct MotionSearch {
    const FractalCells *c;
    FractalRecon recon;
    FractalBox box;
    FractalVector best;
    int64_t least;
} MotionSearch;

/** @return whether the vector is the best so far */
static int try_vector(MotionSearch *ms, int x, int y, int bonus)
{
    const FractalVector v      = { av_clip(x, -MAX_VECTOR, MAX_VECTOR),
                                   av_clip(y, -MAX_VECTOR, MAX_VECTOR), ms->best.ref };
    const FractalPlane *source = &ms->c->job->source[0];
    FractalScratch *scratch    = ms->c->scratch;
    const FractalView view =
        ff_fractal_follow_vector(&ms->recon, scratch, scratch->area[0], ms->box, v);
    const int64_t cost =
        (64 - bonus) * ms->c->job->dsp->sse(ff_fractal_box_at(source, ms->box, 0), source->stride,
                                            view.data, view.stride, 1 << ms->box.log2_w,
                                            1 << ms->box.log2_h);

    if (cost >= ms->least)
        return 0;
    ms->least = cost;
    ms->best  = v;
    return 1;
}

static void diamond_search(MotionSearch *ms)
{
    static const int8_t ways[4][2] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
    const MotionSearch start       = *ms;

    /* The search compares errors without any bonus. */
    ms->least = INT64_MAX;
    try_vector(ms, ms->best.x, ms->best.y, 0);
    for (int length = 16; length; length >>= 1) {
        for (int i = 0, failures = 0; failures < 4 && i < 4 * MAX_STEPS; i++)
            failures = try_vector(ms, ms->best.x + length * ways[i & 3][0],
                                  ms->best.y + length * ways[i & 3][1], 0)
                           ? 0
                           : failures + 1;
    }
    if (start.least <= ms->least)
        *ms = start;
}

static FractalVector find_vector(MotionSearch *ms, int x, int y, int which, FractalVector hint)
{
    const FractalCells *c = ms->c;
    const int side        = 1 << LOG2_SIDE;
    const int bonus       = c->job->pic->format.layout == FRACTAL_GRAY ? SLICE_BONUS : ZERO_BONUS;
    const int around[][2] = { { x - side, y }, { x, y - side }, { x + side, y - side } };

    ms->best  = (FractalVector){ 0, 0, hint.ref };
    ms->least = INT64_MAX;
    try_vector(ms, 0, 0, bonus);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(around); i++) {
        if (around[i][0] >= 0 && around[i][1] >= 0 && around[i][0] < c->tp->samples.width) {
            const FractalVector v =
                ff_fractal_exact_cell(c, around[i][0], around[i][1], 0)->motion.v[which];

            try_vector(ms, v.x, v.y, bonus / 2);
        }
    }
    try_vector(ms, hint.x, hint.y, 0);
    if (ms->least)
        diamond_search(ms);
    return ms->best;
}

static FractalMotion find_motion(MotionSearch *ms, int x, int y)
{
    const FractalRefInfo *past = ms->c->job->pic->past;
    FractalMotion m;

    m.v[0] = m.v[1] = find_vector(ms, x, y, 0, (FractalVector){ 0 });
    if (past->nb_refs > 1)
        m.v[1] = find_vector(ms, x, y, 1, ff_fractal_retarget_vector(past, m.v[0], 1));
    return m;
}

void ff_fractal_find_exact_motion(const FractalCells *c)
{
    const FractalTilePlane *tp = c->tp;
    const int side             = 1 << LOG2_SIDE;
    MotionSearch ms            = { c, *c->recon };

    ms.recon.plane = 0;
    ms.recon.dsp   = &ms.recon.work->dsp;
    for (int y = 0; y < tp->samples.height; y += side) {
        for (int x = 0; x < tp->samples.width; x += side) {
            const int w = FFMIN(side, tp->x1 - tp->x0 - x), rows = FFMIN(side, tp->y1 - tp->y0 - y);
            FractalCell found = { .kind = FRACTAL_MOTION };

            ms.box = (FractalBox){
                .x = tp->x0 + x, .y = tp->y0 + y, .log2_w = av_log2(w), .log2_h = av_log2(rows)
            };
            found.motion = find_motion(&ms, x, y);
            for (int j = 0; j < rows; j += FRACTAL_EXACT_CELL)
                for (int i = 0; i < w; i += FRACTAL_EXACT_CELL)
                    *ff_fractal_exact_cell(c, x + i, y + j, 0) = found;
        }
    }
}
