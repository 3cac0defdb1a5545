/*
 * Fractal encoder: how well a domain serves a range
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/modes.h"

#include "block_cost.h"
#include "match.h"

/* In 1/64, the share of a map's error that is added for a scale of 1, after Cunat. */
#define SOURCE_PENALTY  12
#define DECODED_PENALTY 8 ///< less, as the match with a decoded domain includes most of its error

/* Below these, chroma from luma cannot pay for its scale. Higher is faster. */
#define LEAST_LUMA_COST (12 * FRACTAL_BIT) ///< of the flat block
#define LEAST_LUMA_GAIN (3 * FRACTAL_BIT)  ///< of the error that luma explains

typedef struct FractalRange {
    FractalBox box;
    unsigned oriented; ///< which of the ranges below are there
    /** The range under the inverse of each isometry, so that domains are read as they lie. */
    DECLARE_ALIGNED(32, int16_t, ranges)[FRACTAL_ISOMETRIES][FRACTAL_MAX_VOLUME];
    DECLARE_ALIGNED(32, int16_t, domain)[FRACTAL_MAX_VOLUME];
} FractalRange;

int ff_fractal_match_init(FractalSearch *s)
{
    s->range = av_malloc(sizeof(*s->range));
    return s->range ? 0 : AVERROR(ENOMEM);
}

void ff_fractal_load_range(FractalSearch *s, FractalBox box, FractalRangeSums *sums)
{
    const FractalPlane *source = s->task->source;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    FractalMatch own = { 0 };

    s->range->box      = box;
    s->range->oriented = 1;
    for (int t = 0; t < 1 << box.log2_d; t++) {
        const int16_t *src = ff_fractal_box_at(source, box, t);
        int16_t *range     = s->range->ranges[0] + t * w * h;

        s->task->recon->dsp->scale(range, w, src, source->stride, w, h, 64 >> FRACTAL_MATCH_SHIFT,
                                   0);
        s->task->dsp->match(&own, range, src, source->stride, w, h);
    }
    sums->count += 1 << ff_fractal_log2_volume(box);
    sums->sum += own.sum;
    sums->squares += own.squares;
}

static const int16_t *oriented_range(FractalRange *m, int isometry)
{
    const int w = 1 << m->box.log2_w, h = 1 << m->box.log2_h;
    const int transposed = isometry & FRACTAL_TRANSPOSE;
    const int inverse =
        transposed ? transposed | (isometry & 1) << 1 | (isometry >> 1 & 1) : isometry;

    if (!(m->oriented >> isometry & 1))
        for (int t = 0; t < 1 << m->box.log2_d; t++)
            ff_fractal_orient(m->ranges[isometry] + t * w * h,
                              (FractalView){ m->ranges[0] + t * w * h, w }, transposed ? h : w,
                              transposed ? w : h, inverse);
    m->oriented |= 1 << isometry;
    return m->ranges[isometry];
}

static const FractalPlane *domains_for(const FractalSearch *s, FractalBox box, FractalMap map)
{
    const FractalDomains domains = s->task->domains;

    return domains.in_tile ? ff_fractal_domain_plane(domains, s->tp, box, map) : domains.anywhere;
}

/** Match the loaded range with the domain in the scratch. */
static void match_fetched(const FractalSearch *s, FractalMatch *sums)
{
    const FractalBox box = s->range->box;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;

    for (int t = 0; t < 1 << box.log2_d; t++)
        s->task->dsp->match(sums, s->range->ranges[0] + t * w * h, s->scratch->volume + t * w * h,
                            w, w, h);
}

/** FractalEncDSP.match() for all frames of a domain that is too narrow for vectors. */
static void match_narrow(FractalMatch *sums, const int16_t *range, const FractalPlane *domains,
                         FractalMap map, int h, int frames)
{
    for (int t = 0; t < frames; t++) {
        const int16_t *src =
            ff_fractal_at(domains, map.x, map.y, av_clip(map.z + t, 0, domains->frames - 1));
        int sum = 0, squares = 0, product = 0;

        for (int y = 0; y < h; y++, range += 2, src += domains->stride) {
            const int a = src[0] >> FRACTAL_MATCH_SHIFT, b = src[1] >> FRACTAL_MATCH_SHIFT;

            sum += a + b;
            squares += a * a + b * b;
            product += a * range[0] + b * range[1];
        }
        sums->sum += sum;
        sums->squares += squares;
        sums->product += product;
    }
}

void ff_fractal_match_map(FractalSearch *s, FractalMap map, FractalMatch *sums)
{
    const FractalBox box        = s->range->box;
    const FractalPlane *domains = domains_for(s, box, map);
    const int transposed = map.isometry & FRACTAL_TRANSPOSE, frames = 1 << box.log2_d;
    const int w = 1 << (transposed ? box.log2_h : box.log2_w);
    const int h = 1 << (transposed ? box.log2_w : box.log2_h);
    const int16_t *range;

    if (map.isometry >= FRACTAL_ISOMETRIES) {
        const FractalBlock block = { .box = box, .kind = FRACTAL_MAP, .map = map };

        ff_fractal_fetch_domain(s->task->recon->dsp, s->scratch, NULL, domains, &block, 0);
        match_fetched(s, sums);
        return;
    }
    range = oriented_range(s->range, map.isometry);
    if (w == 2 && map.x >= domains->x0 && map.x + w <= domains->x0 + domains->width &&
        map.y >= domains->y0 && map.y + h <= domains->y0 + domains->height) {
        match_narrow(sums, range, domains, map, h, frames);
        return;
    }
    for (int t = 0; t < frames; t++) {
        const FractalView view =
            ff_fractal_plane_view(domains, map.x, map.y, av_clip(map.z + t, 0, domains->frames - 1),
                                  w, h, s->scratch->area[0], w);

        s->task->dsp->match(sums, range + t * w * h, view.data, view.stride, w, h);
    }
}

/** Sums of products with the means taken out. */
typedef struct Moments {
    int64_t range, domain, both;
} Moments;

static av_always_inline Moments moments(const FractalRangeSums *r, const FractalMatch *m)
{
    const int shift = av_log2(r->count);

    if (r->count == 1 << shift)
        return (Moments){ r->squares - (r->sum * r->sum >> shift),
                          m->squares - (m->sum * m->sum >> shift),
                          m->product - (r->sum * m->sum >> shift) };
    return (Moments){ r->squares - r->sum * r->sum / r->count,
                      m->squares - m->sum * m->sum / r->count,
                      m->product - r->sum * m->sum / r->count };
}

/** @param one the scale that stands for 1 */
static av_always_inline int best_scale(const FractalSearch *s, Moments m, FractalBox box, int one)
{
    const int bits = geometric_scale_bits(s->task->pic, box), shift = scale_shift(box);
    /* Twice the ideal magnitude, rounded down. */
    const int ideal = FFMIN(FFABS(m.both) * 2 * one / FFMAX(m.domain, 1), 2 * FRACTAL_MAX_SCALE);
    const int scale = bits ? geometric_scales(bits)[nearest_geometric_scale(bits, ideal)]
                           : FFMAX(((ideal >> shift) + 1) >> 1, 1) << shift;

    return m.both < 0 ? -scale : scale;
}

static av_always_inline int64_t scaled_error(Moments m, int scale, int one)
{
    return FFMAX(m.range - (2 * one * scale * m.both - scale * scale * m.domain) / (one * one), 0);
}

int64_t ff_fractal_scale_penalty(const FractalSearch *s, int64_t amount, int scale)
{
    return amount * scale * scale * (s->task->decoded_domains ? DECODED_PENALTY : SOURCE_PENALTY) >>
           14;
}

int64_t ff_fractal_fit_scale(const FractalSearch *s, const FractalRangeSums *range,
                             const FractalMatch *match, FractalBox box, FractalMap *map)
{
    const Moments m = moments(range, match);
    int64_t error;

    map->scale = best_scale(s, m, box, 16);
    error      = scaled_error(m, map->scale, 16);
    return (error + ff_fractal_scale_penalty(s, error, map->scale)) << FRACTAL_ERROR_SHIFT;
}

/** Where a domain covers its own range, in the domain's samples. */
typedef struct Overlap {
    int x0, y0, x1, y1;
} Overlap;

static int overlaps_range(FractalBox box, FractalMap map, Overlap *o)
{
    const int w = 1 << box.log2_w, h = 1 << box.log2_h,
              transposed = map.isometry & FRACTAL_TRANSPOSE;
    const int x = box.x / 2 - map.x, y = box.y / 2 - map.y;

    *o = (Overlap){ FFMAX(x, 0), FFMAX(y, 0), FFMIN(x + w / 2, transposed ? h : w),
                    FFMIN(y + h / 2, transposed ? w : h) };
    return o->x0 < o->x1 && o->y0 < o->y1 && map.z == box.z && !(map.isometry & FRACTAL_HALVE);
}

int ff_fractal_covers_range(FractalBox box, FractalMap map)
{
    Overlap o;

    return overlaps_range(box, map, &o);
}

static void apply_map(FractalSearch *s, const FractalPlane *src, const FractalBlock *b)
{
    const FractalDSP *dsp = s->task->recon->dsp;
    const int w = 1 << b->box.log2_w, h = 1 << b->box.log2_h;
    const int64_t sum = ff_fractal_fetch_domain(dsp, s->scratch, &s->task->pic->format, src, b, 0);
    const int bias    = ff_fractal_scale_bias(b, sum, 1 << ff_fractal_log2_volume(b->box));

    for (int t = 0; t < 1 << b->box.log2_d; t++)
        dsp->scale(s->prediction + t * w * h, w, s->scratch->volume + t * w * h, w, w, h,
                   ff_fractal_scale_factor(b), bias);
}

/**
 * Where a domain overlaps its own range, the decoder has there not the source but the map's own
 * output. Simulate that: start from the block's mean, and iterate the map a few times.
 */
static void apply_map_to_itself(FractalSearch *s, const FractalBlock *b, Overlap o)
{
    const FractalDSP *dsp = s->task->recon->dsp;
    const FractalBox box  = b->box;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h,
              transposed     = b->map.isometry & FRACTAL_TRANSPOSE;
    const FractalPlane local = { .data         = s->range->domain,
                                 .stride       = transposed ? h : w,
                                 .frame_stride = w * h,
                                 .width        = transposed ? h : w,
                                 .height       = transposed ? w : h,
                                 .frames       = 1 << box.log2_d };
    const int left = o.x0 + b->map.x - box.x / 2, top = o.y0 + b->map.y - box.y / 2;
    FractalBlock moved = *b;

    moved.map.x = moved.map.y = moved.map.z = 0;
    for (int t = 0; t < local.frames; t++) {
        int16_t *dst = ff_fractal_at(&local, 0, 0, t);

        ff_fractal_copy(dsp, dst, local.stride,
                        ff_fractal_plane_view(domains_for(s, box, b->map), b->map.x, b->map.y,
                                              box.z + t, local.width, local.height,
                                              s->scratch->area[0], local.width),
                        local.width, local.height);
        dsp->fill(s->prediction + t * w * h, w, w, h, b->mean);
    }
    for (int pass = 0;
         pass < FFMIN3(box.log2_w, box.log2_h, 1 + FRACTAL_MAX_PRUNING - ff_fractal_pruning(s));
         pass++) {
        for (int t = 0; t < local.frames; t++) {
            for (int y = o.y0; y < o.y1; y++) {
                int16_t row[FRACTAL_SB_SIZE / 2];

                dsp->halve(row, s->prediction + (t * h + 2 * (y - o.y0 + top)) * w, w, w / 2);
                memcpy(ff_fractal_at(&local, o.x0, y, t), row + left, (o.x1 - o.x0) * sizeof(*row));
            }
        }
        apply_map(s, &local, &moved);
    }
}

FractalPrediction ff_fractal_predict_map(FractalSearch *s, const FractalBlock *block)
{
    Overlap o;

    if (block->kind == FRACTAL_LUMA)
        apply_map(s, s->task->recon->guide, block);
    else if (overlaps_range(block->box, block->map, &o))
        apply_map_to_itself(s, block, o);
    else
        apply_map(s, domains_for(s, block->box, block->map), block);
    return ff_fractal_own_prediction(s, block->box);
}

void ff_fractal_try_luma(FractalSearch *s, const FractalSite *site, const FractalChoice *flat,
                         FractalChoice *best)
{
    FractalChoice choice   = { { .box = site->box, .kind = FRACTAL_LUMA, .mean = flat->block.mean },
                               0 };
    FractalRangeSums range = { 0 };
    FractalMatch match     = { 0 };
    Moments m;

    if (flat->cost < LEAST_LUMA_COST)
        return;
    ff_fractal_load_range(s, site->box, &range);
    ff_fractal_fetch_domain(s->task->recon->dsp, s->scratch, &site->pic->format,
                            s->task->recon->guide, &choice.block, 0);
    match_fetched(s, &match);
    m                      = moments(&range, &match);
    choice.block.map.scale = best_scale(s, m, site->box, 32);
    if (ff_fractal_error_cost(s, (m.range - scaled_error(m, choice.block.map.scale, 32)) *
                                     (1 << FRACTAL_ERROR_SHIFT)) < LEAST_LUMA_GAIN)
        return;
    ff_fractal_evaluate(s, site, &choice, best->cost);
    ff_fractal_keep_cheaper(best, &choice);
}
