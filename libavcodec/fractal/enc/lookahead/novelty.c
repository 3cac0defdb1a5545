/*
 * Fractal encoder: small things that appear, move or change
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "novelty.h"

#define CELL (1 << FRACTAL_LOG2_CELL)

/*
 * A cell's largest error is compared with what is expected there: a floor, a multiple of its mean
 * error, and a part of the edge at that place. Expecting more finds fewer things, and saves bytes.
 */
#define FLOOR       128 ///< half an 8-bit level
#define MEAN_FACTOR 3
#define EDGE_SHARE  16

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

/** A sample that lies between its two predictions has no error here. */
static int measure(FractalView cell, FractalView before, FractalView after)
{
    int sum = 0, largest = 0, edge, x, y, ratio;

    for (y = 0; y < CELL; y++) {
        for (x = 0; x < CELL; x++) {
            const int a      = sample_at(cell, x, y) - sample_at(before, x, y);
            const int b      = sample_at(cell, x, y) - sample_at(after, x, y);
            const int beyond = FFMAX3(FFMIN(a, b), -FFMAX(a, b), 0);

            sum += FFMIN(FFABS(a), FFABS(b));
            largest = FFMAX(largest, (beyond * CELL + y) * CELL + x); // with its place
        }
    }
    x     = largest % CELL;
    y     = largest / CELL % CELL;
    edge  = FFMAX(edge_at(before, x, y), edge_at(after, x, y));
    edge  = FFMIN(edge, edge_at(cell, x, y));
    ratio = 16 * (largest / (CELL * CELL)) /
            (FLOOR + MEAN_FACTOR * sum / (CELL * CELL) + edge / EDGE_SHARE);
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
    const int unpredicted  = measure(cell, views[0], views[1]);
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
        moving = measure(cell, views[0], views[count - 1]);
    return FFMAX(unpredicted, moving);
}

int ff_fractal_differs_locally(const FractalKernels *kernels, const FractalPair *pair, int x, int y,
                               FractalFlowVector vector)
{
    DECLARE_ALIGNED(32, int16_t, room)[FRACTAL_CELL_ROOM];
    const FractalView cell  = cell_at(pair->now, x, y);
    const FractalView other = ff_fractal_flow_prediction(kernels, room, pair, x, y, vector);
    const int contrast      = ff_fractal_contrast(kernels, pair->now, x, y);
    int e[CELL][CELL], sum = 0, largest = 0; // of sums of 2x2, which halve the noise

    for (int j = 0; j < CELL; j++) {
        for (int i = 0; i < CELL; i++) {
            e[j][i] = sample_at(cell, i, j) - sample_at(other, i, j);
            sum += FFABS(e[j][i]);
        }
    }
    for (int j = 1; j < CELL; j++)
        for (int i = 1; i < CELL; i++)
            largest = FFMAX(largest, FFABS(e[j][i] + e[j - 1][i] + e[j][i - 1] + e[j - 1][i - 1]));
    return 16 * largest / 4 > LOCAL_RATIO * (FLOOR + sum / (CELL * CELL) + contrast / EDGE_SHARE);
}
