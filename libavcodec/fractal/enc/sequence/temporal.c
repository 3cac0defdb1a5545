/*
 * Fractal encoder: filtering a frame along its motion, before it is coded
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/config/quality.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "libavcodec/fractal/enc/input/import.h"
#include "libavcodec/fractal/enc/lookahead/novelty.h"
#include "temporal.h"

#define CELL (1 << FRACTAL_LOG2_CELL)
#define UNIT 256 ///< the weight of the frame itself

/** The difference at which a neighbour counts for half, in 1/256 of the step. */
#define TOLERANCE      110
#define PSNR_TOLERANCE 120 ///< higher, since PSNR does not mind the loss of texture
#define OUTLIER        32  ///< in sixteenths of the tolerance: where a difference is clipped

#define MAX_TOLERANCE (8 * 256) ///< in samples: beyond it, a difference is no noise

/*
 * From the first span on, a frame is blended with one neighbour on each side. From the second on,
 * with as many as the preset allows.
 */
#define NARROW_SPAN 9
#define WIDE_SPAN   16

/** The frames around one. */
typedef struct Surroundings {
    const FractalInput *frames; ///< points at its own
    int64_t number;
    int before, after; ///< how many there are of the same scene
} Surroundings;

/** A cell's sums over the neighbours so far. */
typedef struct FractalBlend {
    int16_t changes[3][CELL * CELL]; ///< each neighbour's times its weight, over UNIT
    int weight;
} FractalBlend;

typedef struct Blending {
    FractalTemporalFilter *filter;
    FractalEncoder *enc;
    FractalKernels kernels;
    int tolerance;
} Blending;

/** A neighbour's weight: UNIT / (1 + (error / tolerance)^4). */
static int cell_weight(int error, int64_t tolerance)
{
    const int64_t ratio = FFMIN(error * 256LL / tolerance, 4096), square = ratio * ratio >> 8;

    return UNIT * 65536LL / (65536 + square * square);
}

/** A cell of a plane in the neighbour. It has 8x8 samples even where chroma needs fewer. */
static av_always_inline FractalView moved_cell(const Blending *b, int16_t *room, int plane, int x,
                                               int y, FractalFlowVector v)
{
    const int sx           = ff_fractal_shift_x(&b->enc->pic.format, plane);
    const int sy           = ff_fractal_shift_y(&b->enc->pic.format, plane);
    const FractalPair pair = { .other = &b->filter->others[plane], .fade = FRACTAL_NO_FADE };

    return ff_fractal_flow_prediction(&b->kernels, room, &pair, x >> sx, y >> sy,
                                      (FractalFlowVector){ v.x / (1 << sx), v.y / (1 << sy) });
}

/** Where the transfer curve makes differences show more, fewer of them pass for noise. */
static int tolerance_at(const Blending *b, int x, int y)
{
    const int gain = ff_fractal_transfer_gain(&b->enc->job.transfer, b->enc->source, x, y);

    if (gain <= 0)
        return b->tolerance;
    return ff_fractal_exp2(ff_fractal_log2(b->tolerance) -
                           gain * (FRACTAL_LOG2_ONE / FRACTAL_QINDEX_PER_OCTAVE));
}

static void add_cell(const Blending *b, FractalBlend *blend, int x, int y, FractalFlowVector v)
{
    const FractalEncoder *enc = b->enc;
    const int tolerance = tolerance_at(b, x, y), weight = cell_weight(v.error, tolerance);
    DECLARE_ALIGNED(32, int16_t, room)[FRACTAL_CELL_ROOM];

    if (weight < UNIT / 16)
        return;
    for (int p = 0; p < enc->pic.nb_planes; p++) {
        const int sx            = ff_fractal_shift_x(&enc->pic.format, p),
                  sy            = ff_fractal_shift_y(&enc->pic.format, p);
        const FractalView other = moved_cell(b, room, p, x, y, v);

        /* A small faint thing that has come or gone adds little to the error, but is no noise. */
        if (!p && enc->job.visual &&
            ff_fractal_differs_locally(&b->kernels, enc->source, x, y, other))
            return;
        enc->dsp.gather(blend->changes[p], other.data, other.stride,
                        ff_fractal_at(&enc->source[p], x >> sx, y >> sy, 0), enc->source[p].stride,
                        CELL >> sx, CELL >> sy, tolerance * OUTLIER >> 4,
                        FFMIN(weight * (32768 / UNIT), INT16_MAX));
    }
    blend->weight += weight;
}

static void add_row(void *arg, int row, av_unused int thread)
{
    const Blending *b       = arg;
    const FractalFlow *flow = &b->filter->flow;

    for (int column = 0, i = row * flow->columns; column < flow->columns; column++, i++)
        add_cell(b, &b->filter->blends[i], column * CELL, row * CELL, flow->cells[i]);
}

static void apply_row(void *arg, int row, av_unused int thread)
{
    const Blending *b     = arg;
    const FractalDSP *dsp = &b->enc->work.dsp;
    const int columns     = b->filter->flow.columns;
    int16_t share[CELL * CELL];

    for (int p = 0; p < b->enc->pic.nb_planes; p++) {
        const int w = CELL >> ff_fractal_shift_x(&b->enc->pic.format, p);
        const int h = CELL >> ff_fractal_shift_y(&b->enc->pic.format, p);

        for (int column = 0; column < columns; column++) {
            FractalBlend *blend = &b->filter->blends[row * columns + column];
            int16_t *change     = blend->changes[p];

            if (!blend->weight)
                continue;
            dsp->fill(share, w, w, h, 32768 * UNIT / (UNIT + blend->weight));
            b->enc->dsp.weigh(change, share, w * h);
            dsp->add(ff_fractal_at(&b->enc->source[p], column * w, row * h, 0),
                     b->enc->source[p].stride, change, w, h, 0);
        }
    }
}

static int add_neighbour(Blending *b, FractalLookahead *la, Surroundings around, int offset)
{
    FractalTemporalFilter *f = b->filter;
    FractalEncoder *enc      = b->enc;
    int ret;

    if ((ret = ff_fractal_track_far(la, &f->rough, around.number, around.number + offset)) < 0 ||
        (ret = ff_fractal_import(&enc->dsp, enc->work.jobs, &enc->pic, f->others,
                                 around.frames + offset)) < 0)
        return ret;
    for (int p = 0; p < enc->pic.nb_planes; p++)
        ff_fractal_plane_seal(&f->others[p]);
    for (int y = 0, i = 0; y < f->flow.rows; y++) {
        for (int x = 0; x < f->flow.columns; x++, i++) {
            const FractalFlowVector *d = ff_fractal_flow_at(&f->rough, x * CELL / 2, y * CELL / 2);

            f->flow.cells[i] = (FractalFlowVector){ 2 * d->x, 2 * d->y };
        }
    }
    ff_fractal_track(&f->flow, &la->kernels,
                     (FractalPair){ enc->source, f->others, FRACTAL_NO_FADE },
                     FRACTAL_SPARSE_FRACTIONS);
    ff_fractal_run(enc->work.jobs, add_row, b, f->flow.rows);
    return 0;
}

static int blend(FractalTemporalFilter *f, FractalEncoder *enc, FractalLookahead *la,
                 Surroundings around, int crf)
{
    const int64_t step = ff_fractal_step(ff_fractal_crf_to_qindex(crf));
    Blending b         = { f, enc, la->kernels,
                           av_clip64(step * (enc->job.visual ? TOLERANCE : PSNR_TOLERANCE) >> 16, 1,
                                     MAX_TOLERANCE) };
    int ret            = ff_fractal_flow_resize(&f->flow, enc->source);

    if (ret < 0)
        return ret;
    av_fast_malloc(&f->blends, &f->blends_size,
                   sizeof(*f->blends) * f->flow.columns * f->flow.rows);
    if (!f->blends)
        return AVERROR(ENOMEM);
    memset(f->blends, 0, sizeof(*f->blends) * f->flow.columns * f->flow.rows);
    for (int offset = -around.before; offset <= around.after; offset++)
        if (offset && (ret = add_neighbour(&b, la, around, offset)) < 0)
            return ret;
    ff_fractal_run(enc->work.jobs, apply_row, &b, f->flow.rows);
    for (int p = 0; p < enc->pic.nb_planes; p++)
        ff_fractal_plane_extend(&enc->source[p]);
    return 0;
}

/** How many frames on one side of a frame, up to most, can be blended into it. */
static int count_neighbours(FractalQueue *q, int index, int side, int most)
{
    int count = 0;

    for (int i = index + side; count < most && i >= 0 && i < q->count; i += side, count++)
        if (ff_fractal_queued_frame(q, i + (side < 0))->stats.cut ||
            !ff_fractal_can_follow(&q->entries[index].described, &q->entries[i].described))
            break;
    return count;
}

int ff_fractal_filter_in_time(FractalTemporalFilter *f, FractalEncoder *enc, FractalQueue *q,
                              int index, int crf, int reach)
{
    const FractalLookaheadFrame *g = ff_fractal_queued_frame(q, index);
    const int most = g->role.span >= WIDE_SPAN ? reach : g->role.span >= NARROW_SPAN && reach > 1;
    Surroundings around = { q->frames + index, q->number + index,
                            count_neighbours(q, index, -1, most) };

    around.after = count_neighbours(q, index, 1, 2 * most - around.before);
    if (!(around.before + around.after) || enc->pic.format.alpha || enc->pic.format.exact ||
        g->hashes.is_screen || !g->stats.detail || // a blank frame would only gain ghosts
        ff_fractal_has_drawings(&enc->content))
        return 0;
    return blend(f, enc, &q->lookahead, around, crf);
}

void ff_fractal_temporal_filter_free(FractalTemporalFilter *f)
{
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&f->others[p]);
    av_free(f->rough.cells);
    av_free(f->flow.cells);
    av_free(f->blends);
}
