/*
 * Fractal encoder: small things that appear, move or change
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "novelty.h"

#define CELL  (1 << FRACTAL_LOG2_CELL)
#define SHIFT FRACTAL_CELL_ERROR_SHIFT

/*
 * A cell's largest error is compared with what is expected there: a floor, a multiple of its mean
 * error, and a part of the edge at that place. Expecting more finds fewer things, and saves bytes.
 */
#define FLOOR       128 ///< half an 8-bit level
#define MEAN_FACTOR 3
#define EDGE_SHARE  6

/* That ratio, in 1/16, where novelty starts and where it is full; and for a local difference. */
#define LEAST_RATIO 36
#define FULL_RATIO  48
#define LOCAL_RATIO 36

#define RING       (3 * CELL) ///< nearer cells may be flat, and have copied the thing's own vector
#define LEAST_MOVE 4          ///< quarters of a sample, against the cells around

static av_always_inline int sample_at(FractalView cell, int x, int y)
{
    return cell.data[y * cell.stride + x];
}

static FractalView cell_at(const FractalPlane *plane, int x, int y)
{
    return (FractalView){ ff_fractal_at(plane, x, y, 0), plane->stride };
}

/** The largest difference between a sample and those beside it in its cell. */
static int edge_at(FractalView cell, int x, int y)
{
    const int own   = sample_at(cell, x, y);
    const int left  = sample_at(cell, FFMAX(x - 1, 0), y),
              right = sample_at(cell, FFMIN(x + 1, CELL - 1), y);
    const int above = sample_at(cell, x, FFMAX(y - 1, 0)),
              below = sample_at(cell, x, FFMIN(y + 1, CELL - 1));

    return FFMAX(FFMAX(FFABS(own - left), FFABS(own - right)),
                 FFMAX(FFABS(own - above), FFABS(own - below)));
}

/** The first sample that lies so far outside both predictions. */
static int find_peak(FractalView cell, FractalView before, FractalView after, int largest)
{
    for (int i = 0; i < CELL * CELL - 1; i++) {
        const int own = sample_at(cell, i % CELL, i / CELL);
        const int a   = av_clip_int16(own - sample_at(before, i % CELL, i / CELL)) >> SHIFT;
        const int b   = av_clip_int16(own - sample_at(after, i % CELL, i / CELL)) >> SHIFT;

        if (FFMAX(FFMIN(a, b), -FFMAX(a, b)) == largest)
            return i;
    }
    return CELL * CELL - 1;
}

/** A sample that lies between its two predictions has no error here. */
static int measure(const FractalEncDSP *dsp, FractalView cell, FractalView before,
                   FractalView after)
{
    const FractalPeak peak = dsp->outer_peak(cell.data, cell.stride, before.data, before.stride,
                                             after.data, after.stride);
    const int largest      = peak.largest << SHIFT;
    const int usual        = FLOOR + MEAN_FACTOR * (peak.sum << SHIFT) / (CELL * CELL);
    int place, x, y, edge, ratio;

    if (16 * largest <= LEAST_RATIO * usual)
        return 0;
    place = find_peak(cell, before, after, peak.largest);
    x     = place % CELL;
    y     = place / CELL;
    edge  = FFMAX(edge_at(before, x, y), edge_at(after, x, y));
    edge  = FFMIN(edge, edge_at(cell, x, y));
    ratio = 16 * largest / (usual + edge / EDGE_SHARE);
    return av_clip((ratio - LEAST_RATIO) * FRACTAL_MAX_NOVELTY / (FULL_RATIO - LEAST_RATIO), 0,
                   FRACTAL_MAX_NOVELTY);
}

static int median_of_four(int a, int b, int c, int d)
{
    return (a + b + c + d - FFMAX(FFMAX(a, b), FFMAX(c, d)) - FFMIN(FFMIN(a, b), FFMIN(c, d))) / 2;
}

static FractalFlowVector surrounding_motion(const FractalFlow *flow, int x, int y)
{
    const FractalFlowVector *a = ff_fractal_flow_at(flow, x - RING, y);
    const FractalFlowVector *b = ff_fractal_flow_at(flow, x + RING, y);
    const FractalFlowVector *c = ff_fractal_flow_at(flow, x, y - RING);
    const FractalFlowVector *d = ff_fractal_flow_at(flow, x, y + RING);

    return (FractalFlowVector){ median_of_four(a->x, b->x, c->x, d->x),
                                median_of_four(a->y, b->y, c->y, d->y) };
}

int ff_fractal_novelty(const FractalKernels *kernels, const FractalFlowSide *sides,
                       const FractalView *predictions, int count, int x, int y)
{
    const FractalView cell = cell_at(sides->pair->now, x, y);
    FractalView views[2]   = { predictions[0], predictions[count - 1] };
    const int unpredicted  = measure(kernels->dsp, cell, views[0], views[1]);
    DECLARE_ALIGNED(32, int16_t, room)[2][FRACTAL_CELL_ROOM];
    int moving = 0;

    /* What the cell's own vector follows counts too, since that may not seem worth its bits. */
    for (int i = 0; i < count; i++) {
        const FractalFlowVector own    = *ff_fractal_flow_at(sides[i].flow, x, y);
        const FractalFlowVector around = surrounding_motion(sides[i].flow, x, y);

        if (FFABS(own.x - around.x) + FFABS(own.y - around.y) < LEAST_MOVE)
            continue;
        views[i] = ff_fractal_flow_prediction(kernels, room[i], sides[i].pair, x, y, around);
        moving   = 1;
    }
    if (moving)
        moving = measure(kernels->dsp, cell, views[0], views[count - 1]);
    return FFMAX(unpredicted, moving);
}

int ff_fractal_differs_locally(const FractalKernels *kernels, const FractalPlane *plane, int x,
                               int y, FractalView other)
{
    /* The peak is of sums of 2x2, which halve the noise. */
    const FractalPeak peak = kernels->dsp->local_peak(ff_fractal_at(plane, x, y, 0), plane->stride,
                                                      other.data, other.stride);
    const int excess       = 16 * (peak.largest << SHIFT) / 4 -
                       LOCAL_RATIO * (FLOOR + (peak.sum << SHIFT) / (CELL * CELL));

    return excess > 0 &&
           excess > LOCAL_RATIO * (ff_fractal_contrast(kernels, plane, x, y) / EDGE_SHARE);
}
