/*
 * Fractal encoder: a quick look at each frame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>

#include "libavcodec/fractal/enc/input/import.h"
#include "libavcodec/fractal/enc/port.h"

#include "lookahead.h"

#define CELL (1 << FRACTAL_LOG2_CELL)

/** With no more frames than a cube has, a flash may have to be coded before it is seen to end. */
#define BLIND_QUEUE 16

#define LARGE_AREA (1 << 20) ///< pixels: more than 720p has

/** The making of a frame's thumbnails. The jobs add up the sums. */
typedef struct Shrinking {
    const FractalLookahead *lookahead;
    const FractalInput *frame;
    const FractalPlane *half, *quarter;
    atomic_int_fast64_t sum, squares; ///< of the smaller one's samples
} Shrinking;

void ff_fractal_lookahead_init(FractalLookahead *lookahead, FractalKernels kernels, int queue)
{
    *lookahead                 = (FractalLookahead){ .kernels = kernels, .length = queue + 1 };
    lookahead->scenes.is_blind = queue <= BLIND_QUEUE;
}

void ff_fractal_lookahead_free(FractalLookahead *lookahead)
{
    for (int i = 0; i < lookahead->length; i++) {
        FractalLookaheadFrame *g = &lookahead->frames[i];

        ff_fractal_plane_free(&g->half);
        av_free(g->step.cells);
        av_free(g->flows[0].cells);
        av_free(g->flows[1].cells);
        av_free(g->cells);
        av_free(g->hashes.sbs);
    }
    ff_fractal_scene_detector_free(&lookahead->scenes);
    ff_fractal_plane_free(&lookahead->rows);
}

static void shrink_row(const Shrinking *s, int y, int thread)
{
    const FractalKernels *kernels = &s->lookahead->kernels;
    const FractalPlane *rows = &s->lookahead->rows, *half = s->half;
    const FractalInput *frame = s->frame;

    for (int i = 0; i < 4; i++) {
        int16_t *row = ff_fractal_at(rows, 0, i & 1, thread);

        ff_fractal_import_row(kernels->dsp, row, frame, 0,
                              FFMIN(4 * y + i, frame->image.height - 1), frame->image.width);
        for (int x = frame->image.width; x < rows->width; x++)
            row[x] = row[x - 1];
        if (i & 1)
            kernels->work->dsp.halve(ff_fractal_at(half, 0, 2 * y + i / 2, 0), row - rows->stride,
                                     rows->stride, half->width);
    }
    kernels->work->dsp.halve(ff_fractal_at(s->quarter, 0, y, 0), ff_fractal_at(half, 0, 2 * y, 0),
                             half->stride, half->width / 2);
}

static void shrink_cells(void *arg, int job, int thread)
{
    static const int16_t grey[CELL];
    Shrinking *s                  = arg;
    const FractalKernels *kernels = &s->lookahead->kernels;
    const FractalPlane *quarter   = s->quarter;
    int64_t sum = 0, squares = 0;

    for (int y = 0; y < CELL; y++)
        shrink_row(s, job * CELL + y, thread);
    for (int x = 0; x < quarter->width; x += CELL) {
        const int16_t *cell = ff_fractal_at(quarter, x, job * CELL, 0);

        sum += kernels->work->dsp.sum(cell, quarter->stride, CELL, CELL);
        squares += kernels->dsp->sse(cell, quarter->stride, grey, 0, CELL, CELL);
    }
    s->sum += sum;
    s->squares += squares;
}

static int make_thumbnails(FractalLookahead *la, FractalLookaheadFrame *g,
                           const FractalInput *frame)
{
    const int w = FFALIGN(frame->image.width, 4 * CELL), h = FFALIGN(frame->image.height, 4 * CELL);
    const int64_t count     = (int64_t)w * h / 16;
    const FractalJobs *jobs = la->kernels.work->jobs;
    FractalPlane *quarter   = &la->scenes.frames[0].quarter;
    Shrinking s = { .lookahead = la, .frame = frame, .half = &g->half, .quarter = quarter };
    int ret;

    if ((ret = ff_fractal_plane_resize(&g->half, w / 2, h / 2, 1)) < 0 ||
        (ret = ff_fractal_plane_resize(&la->rows, w, 2, jobs->threads)) < 0 ||
        (ret = ff_fractal_flow_resize(&g->step, &g->half)) < 0 ||
        (ret = ff_fractal_begin_scene_frame(&la->scenes, w / 4, h / 4, la->count > la->first)) < 0)
        return ret;
    ff_fractal_run(jobs, shrink_cells, &s, h / (4 * CELL));
    ff_fractal_plane_seal(&g->half);
    ff_fractal_plane_seal(quarter);
    g->stats.mean      = s.sum / count;
    g->stats.deviation = ff_sqrt(FFMAX(s.squares / count - g->stats.mean * g->stats.mean, 0));
    return 0;
}

/** Take back the cuts of a flash that the newest frame ends. */
static void mark_flash(FractalLookahead *la, int length)
{
    for (int age = 1; age <= length && age < la->length; age++) {
        FractalFrameStats *stats = &ff_fractal_lookahead_frame(la, la->count - age)->stats;

        stats->is_flash = 1;
        stats->cut      = 0;
    }
}

static FractalPair pair_of(const FractalLookaheadFrame *now, const FractalLookaheadFrame *other)
{
    return (FractalPair){ &now->half, &other->half,
                          ff_fractal_fade_between(&other->stats, &now->stats) };
}

/** In a large picture, things span many cells, and most of those can take a neighbour's vector. */
static int choose_precision(const FractalLookaheadFrame *g)
{
    return 4 * g->half.width * g->half.height > LARGE_AREA && !g->hashes.is_screen
               ? FRACTAL_SPARSE_FRACTIONS
               : FRACTAL_FRACTIONS;
}

int ff_fractal_lookahead_add(FractalLookahead *la, const FractalInput *frame)
{
    const FractalLookaheadFrame *before =
        la->count > la->first ? ff_fractal_lookahead_frame(la, la->count - 1) : NULL;
    FractalLookaheadFrame *g = ff_fractal_lookahead_frame(la, la->count);
    int ret;

    g->stats = (FractalFrameStats){ .number = la->count };
    if ((ret = make_thumbnails(la, g, frame)) < 0 ||
        (ret = ff_fractal_hash_frame(&g->hashes, before ? &before->hashes : NULL,
                                     la->kernels.work->jobs, frame)) < 0)
        return ret;
    ff_fractal_detect_scene(&la->scenes, &la->kernels, &g->stats);
    mark_flash(la, g->stats.ends_flash);
    for (int i = 0; i < g->step.columns * g->step.rows; i++) {
        const FractalFlowVector d = *ff_fractal_flow_at(
            &la->scenes.flow, i % g->step.columns * CELL / 2, i / g->step.columns * CELL / 2);

        g->step.cells[i] = (FractalFlowVector){ 2 * d.x, 2 * d.y, d.error };
    }
    if (before) {
        g->step.scrolls = ff_fractal_find_scrolls(&g->hashes, &before->hashes);
        ff_fractal_track(&g->step, &la->kernels, pair_of(g, before), choose_precision(g));
        g->stats.cut &= !g->step.scrolls.count;
    }
    la->count++;
    return 0;
}

/** Motion between distant frames, by chaining that between neighbours. */
typedef struct FlowChain {
    FractalLookahead *lookahead;
    FractalFlow *flow;
    int64_t from, to;
} FlowChain;

/** Extend each vector of a row by a frame's motion at the place that it points to. */
static void walk_on(const FlowChain *j, int row, int64_t number, int sign)
{
    const FractalFlow *step = &ff_fractal_lookahead_frame(j->lookahead, number)->step;
    FractalFlowVector *d    = j->flow->cells + (ptrdiff_t)row * j->flow->columns;

    for (int x = CELL / 2; x < j->flow->columns * CELL; x += CELL, d++) {
        const FractalFlowVector *s =
            ff_fractal_flow_at(step, x + d->x / 4, row * CELL + CELL / 2 + d->y / 4);

        *d = (FractalFlowVector){ av_clip_intp2(d->x + sign * s->x, 13),
                                  av_clip_intp2(d->y + sign * s->y, 13), s->error };
    }
}

static void walk_row(void *arg, int row, av_unused int thread)
{
    const FlowChain *j = arg;

    memset(j->flow->cells + (ptrdiff_t)row * j->flow->columns, 0,
           sizeof(FractalFlowVector) * j->flow->columns);
    for (int64_t n = j->from; n > j->to; n--)
        walk_on(j, row, n, 1);
    for (int64_t n = j->from + 1; n <= j->to; n++)
        walk_on(j, row, n, -1);
}

int ff_fractal_track_far(FractalLookahead *la, FractalFlow *flow, int64_t number, int64_t other)
{
    const FractalLookaheadFrame *g = ff_fractal_lookahead_frame(la, number);
    const int ret                  = ff_fractal_flow_resize(flow, &g->half);

    if (ret < 0)
        return ret;
    flow->scrolls =
        ff_fractal_find_scrolls(&g->hashes, &ff_fractal_lookahead_frame(la, other)->hashes);
    ff_fractal_run(la->kernels.work->jobs, walk_row, &(FlowChain){ la, flow, number, other },
                   flow->rows);
    if (other != number - 1)
        ff_fractal_track(flow, &la->kernels, pair_of(g, ff_fractal_lookahead_frame(la, other)),
                         other == number + 1 ? FRACTAL_CANDIDATES_ONLY : choose_precision(g));
    return 0;
}
