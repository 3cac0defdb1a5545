/*
 * Fractal encoder: rough costs of motions
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/mem.h"

#include "libavcodec/mathops.h"

#include "leaf.h"
#include "motion_cost.h"
#include "residual.h"

/*
 * A motion is judged by a rough cost of each 8x8 cell's residual. Boxes of all
 * shapes try much the same motions, so each root remembers the cells' costs.
 */

#define CACHE_SIZE 1024

/*
 * A small error is simply left, and costs in proportion; a large one costs
 * CELL_BITS for each doubling. Errors are scaled to put the knee at 2^LOG2_KNEE.
 */
#define CELL_BITS 28
#define LOG2_KNEE 12

typedef struct Entry {
    FractalMotion motion;
    unsigned root;
    uint64_t known; ///< a bit for each cell
    uint16_t costs[64];
} Entry;

typedef struct FractalMotionCache {
    unsigned root;
    int unit; ///< how many parts of the quantiser step a scaled difference counts, times 256
    Entry entries[CACHE_SIZE];
} FractalMotionCache;

int ff_fractal_motion_cost_init(FractalSearch *s)
{
    s->motion = av_mallocz(sizeof(*s->motion));
    return s->motion ? 0 : AVERROR(ENOMEM);
}

void ff_fractal_motion_cost_reset(FractalSearch *s)
{
    s->motion->root++;
    s->motion->unit = ff_sqrt((1LL << (LOG2_KNEE + 26)) / (CELL_BITS * s->task->lambda));
}

/** A piecewise linear log2(1 + error / knee), in 1/256. */
static av_always_inline int doublings(uint32_t error)
{
    const uint32_t sum = error + (1 << LOG2_KNEE);
    const int octave   = av_log2(sum);

    return (octave - LOG2_KNEE - 1) * 256 + (int)(sum >> (octave - 8));
}

static Entry *find_entry(FractalMotionCache *cache, const FractalMotion *m)
{
    const unsigned hash = m->v[0].x * 67 + m->v[0].y * 1021 + m->v[0].ref * 331 + m->v[1].x * 18 +
                          m->v[1].y * 598 + m->v[1].ref * 102;
    Entry *e = &cache->entries[(hash * 0x9E3779B1U >> 16) % CACHE_SIZE];

    if (e->root != cache->root || !ff_fractal_same_motion(&e->motion, m)) {
        e->motion = *m;
        e->root   = cache->root;
        e->known  = 0;
    }
    return e;
}

int ff_fractal_motion_cost(FractalSearch *s, FractalBox box, const FractalMotion *motion)
{
    const FractalPlane *source = s->task->source;
    const FractalBlock block   = { .box = box, .kind = FRACTAL_MOTION, .motion = *motion };
    const int columns = 1 << box.log2_w >> 3, rows = 1 << box.log2_h >> 3;
    const int first = (box.y % FRACTAL_ROOT) + (box.x % FRACTAL_ROOT) / 8;
    uint64_t cells;
    Entry *e;
    int cost = 0;

    if (!columns || !rows)
        return FFMIN(ff_fractal_error_cost(
                         s, ff_fractal_prediction_error(s, box, ff_fractal_predict(s, &block))) /
                         2,
                     1 << 24);
    e     = find_entry(s->motion, motion);
    cells = ((1 << columns) - 1) * (0x0101010101010101U >> (64 - 8 * rows)) << first;
    if (cells & ~e->known) {
        const FractalPrediction pred = ff_fractal_predict(s, &block);
        uint32_t errors[64];

        s->task->dsp->cell_errors(
            errors, ff_fractal_box_at(source, box, 0), source->stride, pred.data, pred.stride,
            8 * columns, 8 * rows,
            FFMIN(((unsigned)s->motion->unit << 15) / s->slope.step, INT16_MAX));
        for (int y = 0; y < rows; y++)
            for (int x = 0; x < columns; x++)
                e->costs[first + 8 * y + x] = doublings(errors[8 * y + x]);
        e->known |= cells;
    }
    for (int y = 0; y < rows; y++)
        for (int x = 0; x < columns; x++)
            cost += e->costs[first + 8 * y + x];
    return cost * CELL_BITS;
}
