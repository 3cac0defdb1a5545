/*
 * Fractal encoder: rough costs of motions
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"

#include "libavcodec/fractal/recon/predict/motion.h"

#include "block_cost.h"
#include "motion_cost.h"
#include "residual.h"

/*
 * A motion is judged by a rough cost of each 8x8 cell's residual. Boxes of all
 * shapes try much the same motions, so each superblock remembers the cells' costs.
 */

#define LOG2_CACHE 9

/*
 * A small error is simply left, and costs in proportion; a large one gets coefficients, and costs
 * cell_bits() for each doubling. Errors are scaled to put the knee at 2^FRACTAL_LOG2_KNEE.
 */
#define CELL_BITS      28
#define PURE_CELL_BITS 200 ///< without coefficients, the knee lies much higher
#define GAIN_BITS      2   ///< after the first

typedef struct Entry {
    uint64_t key;   ///< a hash of the motion, the frame, the gain and the superblock
    uint64_t known; ///< a bit for each cell
} Entry;

/** The last prediction from one of a pair of vectors. The search moves only one at a time. */
typedef struct Sketch {
    FractalBox box;
    FractalVector v;
    FractalView view;
} Sketch;

typedef struct FractalMotionCache {
    Sketch sketches[2];

    int factor, shift, gain; ///< the last lambda, and its cell_gain()
    uint64_t sbs;            ///< so far
    Entry entries[1 << LOG2_CACHE];
    int16_t costs[1 << LOG2_CACHE][64];
    /** For each vector: its prediction, then room for samples from beyond the edge. */
    DECLARE_ALIGNED(32, int16_t, spares)[2][3 * FRACTAL_SB_AREA];
} FractalMotionCache;

int ff_fractal_motion_cost_init(FractalSearch *s)
{
    s->motion = av_mallocz(sizeof(*s->motion));
    return s->motion ? 0 : AVERROR(ENOMEM);
}

void ff_fractal_motion_cost_reset(FractalSearch *s)
{
    s->motion->sbs++;
    memset(s->motion->sketches, 0, sizeof(s->motion->sketches));
}

static av_always_inline uint64_t pack_vector(FractalVector v)
{
    return (uint16_t)v.x | (uint32_t)(uint16_t)v.y << 16 | (uint64_t)v.ref << 32;
}

/** Which entry a motion takes depends on nothing that other superblocks have left. */
static av_always_inline int find_entry(FractalMotionCache *cache, const FractalMotion *m, int z)
{
    const uint64_t hash = (pack_vector(m->v[0]) | (uint64_t)z << 36 | (uint64_t)cache->gain << 40) *
                              0x9E3779B97F4A7C15U +
                          pack_vector(m->v[1]) * 0xC2B2AE3D27D4EB4FU;
    const int index    = hash >> (64 - LOG2_CACHE);
    Entry *e           = &cache->entries[index];
    const uint64_t key = hash + cache->sbs;

    e->known &= -(uint64_t)(e->key == key);
    e->key = key;
    return index;
}

/** Nearly what a vector predicts, but quicker. */
static av_always_inline FractalView sketch_shifted(FractalSearch *s, FractalBox box,
                                                   FractalVector v, int16_t *spare)
{
    const FractalRecon *recon = s->task->recon;
    const FractalFade fade    = s->task->pic->header.planes[0].fades[v.ref];
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    FractalView view = ff_fractal_plane_view(&recon->refs[v.ref]->planes[0], box.x + (v.x >> 2) - 1,
                                             box.y + (v.y >> 2) - 1, 0, w + 3, h + 3,
                                             spare + FRACTAL_SB_AREA, w + 3);

    view.data += view.stride + 1;
    if ((v.x | v.y) & 3) {
        s->task->dsp->sketch(spare, view.data, view.stride, w, h, v.x & 3, v.y & 3);
        view = (FractalView){ spare, w };
    }
    return ff_fractal_apply_fade(recon->dsp, spare, view, w, h, fade);
}

static av_always_inline FractalView sketch(FractalSearch *s, FractalBox box, FractalVector v,
                                           int which)
{
    Sketch *last   = &s->motion->sketches[which];
    int16_t *spare = s->motion->spares[which];

    if (!ff_fractal_same_vector(last->v, v) || memcmp(&last->box, &box, sizeof(box)) != 0)
        *last = (Sketch){ box, v,
                          ff_fractal_is_warped(&s->task->pic->header, v.ref)
                              ? ff_fractal_follow_vector(s->task->recon, s->scratch, spare, box, v)
                              : sketch_shifted(s, box, v, spare) };
    return last->view;
}

static int cell_bits(const FractalSearch *s)
{
    return s->task->pic->format.pure ? PURE_CELL_BITS : CELL_BITS;
}

/** What scales differences to put the knee in its place. It is rounded, so that boxes share it. */
static int cell_gain(const FractalSearch *s)
{
    const int unit = ff_sqrt((1U << (FRACTAL_LOG2_KNEE + 18)) / (cell_bits(s) * s->rd.lambda));
    const int gain = av_clip64(((int64_t)unit << 19) / s->rd.step, 1, INT16_MAX);

    return gain & -(1 << FFMAX(av_log2(gain) - GAIN_BITS, 0));
}

static av_noinline void fill_cells(FractalSearch *s, FractalBox box, const FractalMotion *m,
                                   int gain, int16_t *costs)
{
    const FractalPlane *source = s->task->source;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    FractalView view = sketch(s, box, m->v[0], 0);

    if (!ff_fractal_same_vector(m->v[0], m->v[1])) {
        const FractalView both[2] = { view, sketch(s, box, m->v[1], 1) };

        ff_fractal_blend(s->task->recon, s->prediction, w, both, m, box.z, w, h, 0);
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

    /* In main, coefficients take away about half of the error's cost. */
    return FFMIN(ff_fractal_error_cost(s, error) >> !s->task->pic->format.pure, 1 << 24);
}

/** @param motion as far as it has come by the box's first frame */
static int frame_cost(FractalSearch *s, FractalBox box, const FractalMotion *motion)
{
    const int columns = 1 << box.log2_w >> 3, rows = 1 << box.log2_h >> 3;
    const int first = (box.y % FRACTAL_SB_SIZE) + (box.x % FRACTAL_SB_SIZE) / 8;
    uint64_t cells  = ((1 << columns) - 1) * (0x0101010101010101U >> (64 - 8 * rows)) << first;
    const int index = find_entry(s->motion, motion, box.z);
    Entry *e        = &s->motion->entries[index];
    int16_t *costs  = s->motion->costs[index];
    int cost        = 0;

    if (cells & ~e->known)
        fill_cells(s, box, motion, s->motion->gain, costs + first);
    e->known |= cells;
    if (columns * rows >= 16)
        return s->task->recon->dsp->sum(costs + first, 8, columns, rows) * cell_bits(s);
    for (; cells; cells &= cells - 1)
        cost += costs[ff_ctzll(cells)];
    return cost * cell_bits(s);
}

int ff_fractal_motion_cost(FractalSearch *s, FractalBox box, const FractalMotion *motion)
{
    const FractalPicture *pic = s->task->pic;
    int cost                  = 0;

    if (box.log2_w < 3 || box.log2_h < 3)
        return thin_cost(s, box, motion);
    if (s->motion->factor != s->rd.factor || s->motion->shift != s->rd.shift) {
        s->motion->factor = s->rd.factor;
        s->motion->shift  = s->rd.shift;
        s->motion->gain   = cell_gain(s);
    }
    if (pic->header.frames == 1)
        return frame_cost(s, box, motion);
    for (int t = 0; t < 1 << box.log2_d; t++, box.z++)
        cost += frame_cost(s, box,
                           &(FractalMotion){ { ff_fractal_vector_at(pic, motion->v[0], box.z),
                                               ff_fractal_vector_at(pic, motion->v[1], box.z) } });
    return cost;
}
