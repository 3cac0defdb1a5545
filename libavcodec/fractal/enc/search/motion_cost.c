/*
 * Fractal encoder: rough costs of motions
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/intmath.h"
#include "libavutil/mem.h"

#include "libavcodec/fractal/recon/motion.h"
#include "libavcodec/mathops.h"

#include "block_cost.h"
#include "motion_cost.h"
#include "residual.h"

/*
 * A motion is judged by a rough cost of each 8x8 cell's residual. Boxes of all
 * shapes try much the same motions, so each root remembers the cells' costs.
 */

#define CACHE_SIZE 1024

/*
 * A small error is simply left, and costs in proportion; a large one costs
 * CELL_BITS for each doubling. Errors are scaled to put the knee at 2^FRACTAL_LOG2_KNEE.
 */
#define CELL_BITS 28
#define GAIN_BITS 2 ///< after the first

typedef struct Entry {
    FractalMotion motion;
    int gain;       ///< that the costs hold for
    uint64_t known; ///< a bit for each cell
    int16_t costs[64];
} Entry;

typedef struct FractalMotionCache {

    int factor, shift, gain;        ///< the last slope, and its cell_gain()
    int count;                      ///< of the entries that this root has filled
    uint16_t slots[2 * CACHE_SIZE]; ///< by hash, the entry that may hold a motion
    Entry entries[CACHE_SIZE];
    /** For each vector: its prediction, then room for samples from beyond the edge. */
    DECLARE_ALIGNED(32, int16_t, spares)[2][3 * FRACTAL_ROOT_AREA];
} FractalMotionCache;

int ff_fractal_motion_cost_init(FractalSearch *s)
{
    s->motion = av_mallocz(sizeof(*s->motion));
    return s->motion ? 0 : AVERROR(ENOMEM);
}

void ff_fractal_motion_cost_reset(FractalSearch *s)
{
    s->motion->count = 0;
}

static Entry *find_entry(FractalMotionCache *cache, const FractalMotion *m)
{
    const unsigned hash = m->v[0].x * 67 + m->v[0].y * 1021 + m->v[0].ref * 331 + m->v[1].x * 18 +
                          m->v[1].y * 598 + m->v[1].ref * 102;
    uint16_t *slot = &cache->slots[(hash * 0x9E3779B1U >> 16) % FF_ARRAY_ELEMS(cache->slots)];
    Entry *e       = &cache->entries[*slot];

    if (*slot >= cache->count || !ff_fractal_same_motion(&e->motion, m)) {
        *slot        = cache->count % CACHE_SIZE;
        cache->count = *slot + 1;
        e            = &cache->entries[*slot];
        e->motion    = *m;
        e->known     = 0;
    }
    return e;
}

/** Nearly what a vector predicts, but quicker. */
static FractalView sketch_shifted(FractalSearch *s, FractalBox box, FractalVector v, int16_t *spare)
{
    const FractalRecon *recon = s->task->recon;
    const FractalFade fade    = s->task->pic->header.planes[0].fades[v.ref];
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    FractalView view = ff_fractal_plane_view(&recon->refs[v.ref]->planes[0], box.x + (v.x >> 2) - 1,
                                             box.y + (v.y >> 2) - 1, 0, w + 3, h + 3,
                                             spare + FRACTAL_ROOT_AREA, w + 3);

    view.data += view.stride + 1;
    if ((v.x | v.y) & 3) {
        s->task->dsp->sketch(spare, view.data, view.stride, w, h, v.x & 3, v.y & 3);
        view = (FractalView){ spare, w };
    }
    return ff_fractal_apply_fade(recon->dsp, spare, view, w, h, fade);
}

static FractalView sketch(FractalSearch *s, FractalBox box, FractalVector v, int16_t *spare)
{
    if (!ff_fractal_is_warped(&s->task->pic->header, v.ref))
        return sketch_shifted(s, box, v, spare);
    return ff_fractal_follow_vector(s->task->recon, s->scratch, spare, box, v);
}

/** What scales differences to put the knee in its place. It is rounded, so that boxes share it. */
static int cell_gain(const FractalSearch *s)
{
    const int unit = ff_sqrt((1U << (FRACTAL_LOG2_KNEE + 18)) / (CELL_BITS * s->slope.lambda));
    const int gain = av_clip64(((int64_t)unit << 19) / s->slope.step, 1, INT16_MAX);

    return gain & -(1 << FFMAX(av_log2(gain) - GAIN_BITS, 0));
}

static void fill_cells(FractalSearch *s, FractalBox box, const FractalMotion *m, int gain,
                       int16_t *costs)
{
    const FractalPlane *source = s->task->source;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    FractalView view = sketch(s, box, m->v[0], s->motion->spares[0]);

    if (!ff_fractal_same_vector(m->v[0], m->v[1])) {
        const FractalView other = sketch(s, box, m->v[1], s->motion->spares[1]);

        s->task->recon->dsp->average(s->prediction, w, view.data, view.stride, other.data,
                                     other.stride, w, h);
        view = (FractalView){ s->prediction, w };
    }
    s->task->dsp->cell_costs(costs, ff_fractal_box_at(source, box, 0), source->stride, view.data,
                             view.stride, w, h, gain);
}

/** A box that is thinner than a cell is not remembered. */
static int thin_cost(FractalSearch *s, FractalBox box, const FractalMotion *motion)
{
    const FractalBlock block = { .box = box, .kind = FRACTAL_MOTION, .motion = *motion };
    const int64_t error      = ff_fractal_prediction_error(s, box, ff_fractal_predict(s, &block));

    return FFMIN(ff_fractal_error_cost(s, error) / 2, 1 << 24);
}

int ff_fractal_motion_cost(FractalSearch *s, FractalBox box, const FractalMotion *motion)
{
    const int columns = 1 << box.log2_w >> 3, rows = 1 << box.log2_h >> 3;
    const int first = (box.y % FRACTAL_ROOT) + (box.x % FRACTAL_ROOT) / 8;
    uint64_t cells;
    Entry *e;
    int cost = 0;

    if (!columns || !rows)
        return thin_cost(s, box, motion);
    if (s->motion->factor != s->slope.factor || s->motion->shift != s->slope.shift) {
        s->motion->factor = s->slope.factor;
        s->motion->shift  = s->slope.shift;
        s->motion->gain   = cell_gain(s);
    }
    e = find_entry(s->motion, motion);

    if (e->gain != s->motion->gain)
        e->known = 0;
    e->gain = s->motion->gain;
    cells   = ((1 << columns) - 1) * (0x0101010101010101U >> (64 - 8 * rows)) << first;
    if (cells & ~e->known)
        fill_cells(s, box, motion, e->gain, e->costs + first);
    e->known |= cells;
    if (columns * rows >= 16)
        return s->task->recon->dsp->sum(e->costs + first, 8, columns, rows) * CELL_BITS;
    for (; cells; cells &= cells - 1)
        cost += e->costs[ff_ctzll(cells)];
    return cost * CELL_BITS;
}
