/*
 * Fractal codec: doubling a patch with overlapping maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "maps.h"

#define RANGE  FRACTAL_ZOOM_RANGE
#define AREA   (RANGE * RANGE)
#define DOMAIN (2 * RANGE)
#define STEP   (RANGE / 2) ///< from one range to the next
#define SEARCH FRACTAL_ZOOM_SEARCH
#define REACH  (SEARCH / 2) ///< of the search, from the domain that is centred on the range

/** A stored domain is used if it is this near, which bounds the input that a window needs. */
#define STORED_REACH 32

#define MAX_MAPS    (SEARCH * SEARCH + 1)
#define DOMAIN_ROWS 8 ///< of measured domains that are kept; at least SEARCH

/* Energies and errors are sums of squares over a range, less this many bits. */
#define ENERGY_SHIFT 6
#define LEVEL_ENERGY (AREA * 256 * 256 >> ENERGY_SHIFT) ///< of one 8-bit level in every sample
#define INVERSE_BITS 44

/* A range with less energy is painted with its mean alone, which saves most of the time. */
#define SMOOTH (2 * LEVEL_ENERGY)

/* Shrinking blurs a domain's thin lines, so some gain in contrast helps. More amplifies noise. */
#define SCALE_BITS FRACTAL_ZOOM_TAP_BITS
#define MAX_SCALE  (5 << SCALE_BITS >> 2)

/* A map's weight falls with the square of its error. Past this many times the best, it is 0. */
#define WORST_FIT   4
#define WEIGHT_BITS 8

/* Where even the best map fits badly, its detail is mostly wrong. This much of it is held back. */
#define DISTRUST 3

/* The error that coding leaves is about that of a quantiser step divided by this. */
#define STEP_PER_ERROR 8

/** What a shrunk domain is like, whichever range it serves. */
typedef struct Domain {
    int32_t energy;  ///< about its mean, plus LEVEL_ENERGY; 0 until it is measured
    int32_t inverse; ///< of the energy
    int mean;
} Domain;

typedef struct Range {
    int x, y;
    int mean, energy;
    int16_t shape[AREA]; ///< the samples less their mean, small enough for the kernel
    int shift;           ///< by which they were made so
} Range;

typedef struct Map {
    const int16_t *domain;
    int mean; ///< of the domain
    int scale, error;
} Map;

/** The state of one doubling. */
typedef struct Collage {
    const FractalZoomDSP *dsp;
    const FractalMapDoubler *doubler;
    const FractalPlane *src;
    const FractalPlane *shrunk; ///< src blurred, so that every second sample is src shrunk
    FractalRect corners;        ///< the top left corners of all searched domains
    Domain *domains;            ///< for the last DOMAIN_ROWS rows of those
    int16_t *turned;            ///< room for a stored domain, with the stride of src
} Collage;

int ff_fractal_map_doubler_init(FractalMapDoubler *d, FractalStoredMaps stored, int step,
                                int sharpness)
{
    const int error = FFMIN(step / STEP_PER_ERROR, INT16_MAX / 8);

    d->stored = stored;
    d->noise  = LEVEL_ENERGY + (AREA * error * error >> ENERGY_SHIFT);
    /* Each of back-projection's two rounds undoes a part of the blur. */
    return ff_fractal_resampler_init(&d->enlarger, &ff_fractal_doubling_grid, sharpness / 2);
}

void ff_fractal_map_doubler_free(FractalMapDoubler *d)
{
    ff_fractal_resampler_free(&d->enlarger);
}

void ff_fractal_map_scratch_free(FractalMapScratch *scratch)
{
    ff_fractal_plane_free(&scratch->shrunk);
    ff_fractal_plane_free(&scratch->turned);
    av_freep(&scratch->domains);
    av_freep(&scratch->sums);
    ff_fractal_projection_scratch_free(&scratch->projection);
}

/** The input samples under all ranges that touch a rectangle of the collage. */
static FractalRect ranges_over(FractalRect collage)
{
    return ff_fractal_rect_grow(
        ff_fractal_rect_enlarge(ff_fractal_rect_shrink(collage, 2, 2), 1, 1), STEP);
}

/** The samples under all their domains. */
static FractalRect domains_over(FractalRect ranges, int has_stored)
{
    return ff_fractal_rect_grow(ranges, RANGE / 2 + (has_stored ? STORED_REACH : REACH));
}

FractalRect ff_fractal_maps_input(FractalRect rect, int is_first)
{
    const FractalRect ranges = ranges_over(ff_fractal_projection_input(rect));

    return ff_fractal_rect_grow(domains_over(ranges, is_first), FRACTAL_ZOOM_BLUR_REACH);
}

static void read_range(Range *r, const FractalPlane *src, int x, int y)
{
    const int16_t *in = ff_fractal_patch_at(src, x, y);
    int samples[AREA], sum = 0, largest = 0;
    int64_t squares = 0;

    for (int i = 0; i < AREA; i++)
        sum += samples[i] = in[i / RANGE * src->stride + i % RANGE];
    *r = (Range){ x, y, (sum + AREA / 2) >> 4 };
    for (int i = 0; i < AREA; i++) {
        samples[i] -= r->mean;
        squares += (int64_t)samples[i] * samples[i];
        largest |= FFABS(samples[i]);
    }
    r->energy = squares >> ENERGY_SHIFT;
    r->shift  = FFMAX(av_log2(largest) - av_log2(FRACTAL_ZOOM_MAX_SHAPE - 1), 0);

    /* The shape must add up to 0 exactly, so that a domain's mean does not count. */
    sum = 0;
    for (int i = 0; i < AREA; i++)
        sum += r->shape[i] = (samples[i] + (1 << r->shift >> 1)) >> r->shift;
    r->shape[0] -= sum;
}

/** @param shrunk the domain's top left corner in Collage.shrunk */
static Domain measure_domain(const int16_t *shrunk, ptrdiff_t stride)
{
    int64_t squares = 0;
    int sum         = 0, energy;

    for (int y = 0; y < RANGE; y++, shrunk += 2 * stride)
        for (int x = 0; x < RANGE; x++) {
            sum += shrunk[2 * x];
            squares += shrunk[2 * x] * shrunk[2 * x];
        }
    energy = LEVEL_ENERGY + ((squares - (int64_t)sum * sum / AREA) >> ENERGY_SHIFT);
    return (Domain){ energy, (1LL << INVERSE_BITS) / energy, (sum + AREA / 2) >> 4 };
}

/**
 * Fit a domain's contrast to a range by least squares.
 *
 * @param product of the range's shape and the shrunk domain
 */
static av_always_inline Map fit(const Range *r, const int16_t *samples, const Domain *d,
                                int product)
{
    const int64_t shared = (int64_t)FFMAX(product, 0) << r->shift >> ENERGY_SHIFT;
    const int64_t scale  = FFMIN(shared * d->inverse >> (INVERSE_BITS - SCALE_BITS), MAX_SCALE);
    const int explained  = scale * (2 * shared - (scale * d->energy >> SCALE_BITS)) >> SCALE_BITS;

    return (Map){ samples, d->mean, scale, FFMAX(r->energy - explained, 0) };
}

static Domain *domain_row(const Collage *c, int y)
{
    return c->domains + (y - c->corners.y) % DOMAIN_ROWS * c->corners.width;
}

/** Fit all domains around a range. @return how many */
static int find_maps(Map *maps, const Collage *c, const Range *r)
{
    const int left = r->x - RANGE / 2 - REACH, top = r->y - RANGE / 2 - REACH;
    int32_t products[SEARCH][FRACTAL_ZOOM_SEARCH_ROW];

    c->dsp->correlate(products[0], r->shape, ff_fractal_patch_at(c->shrunk, left, top),
                      c->shrunk->stride);
    for (int y = 0; y < SEARCH; y++) {
        const int16_t *samples = ff_fractal_patch_at(c->src, left, top + y);
        Domain *domains        = domain_row(c, top + y) + (left - c->corners.x);

        for (int x = 0; x < SEARCH; x++) {
            if (!domains[x].energy)
                domains[x] = measure_domain(ff_fractal_patch_at(c->shrunk, left + x, top + y),
                                            c->shrunk->stride);
            *maps++ = fit(r, samples + x, &domains[x], products[y][x]);
        }
    }
    return SEARCH * SEARCH;
}

/** Copy a square through an isometry. @param step between the samples that are read */
static void turn(int16_t *dst, ptrdiff_t dst_stride, const int16_t *src, ptrdiff_t stride, int side,
                 int step, int isometry)
{
    ptrdiff_t right = step, down = step * stride;

    if (isometry & FRACTAL_TRANSPOSE)
        FFSWAP(ptrdiff_t, right, down);
    if (isometry & FRACTAL_FLIP_X) {
        src += (side - 1) * right;
        right = -right;
    }
    if (isometry & FRACTAL_FLIP_Y) {
        src += (side - 1) * down;
        down = -down;
    }
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            dst[y * dst_stride + x] = src[y * down + x * right];
}

/** Fit the domain that the stream gives a range. @return 0 if there is none to add */
static int add_stored_map(Map *map, const Collage *c, const Range *r)
{
    FractalStoredDomain d;
    const int16_t *shrunk;
    int16_t small[AREA];
    int distance, product = 0;
    Domain domain;

    if (!ff_fractal_stored_domain(&d, &c->doubler->stored,
                                  (FractalRect){ r->x, r->y, RANGE, RANGE }))
        return 0;
    distance = FFMAX(FFABS(d.x + RANGE / 2 - r->x), FFABS(d.y + RANGE / 2 - r->y));
    if (distance > STORED_REACH || (distance <= REACH && !d.isometry))
        return 0;
    shrunk = ff_fractal_patch_at(c->shrunk, d.x, d.y);
    turn(small, RANGE, shrunk, c->shrunk->stride, RANGE, 2, d.isometry);
    turn(c->turned, c->src->stride, ff_fractal_patch_at(c->src, d.x, d.y), c->src->stride, DOMAIN,
         1, d.isometry);
    for (int i = 0; i < AREA; i++)
        product += r->shape[i] * small[i];
    domain = measure_domain(shrunk, c->shrunk->stride);
    *map   = fit(r, c->turned, &domain, d.is_negative ? -product : product);
    if (d.is_negative)
        map->scale = -map->scale;
    return 1;
}

/** Add the weighted mean of a range's maps to the sums. */
static void paint(int32_t *sums, ptrdiff_t stride, const Collage *c, const Range *r,
                  const Map *maps, int nb_maps)
{
    const int noise = c->doubler->noise;
    const int16_t *domains[MAX_MAPS + 1];
    int16_t scales[MAX_MAPS + 1];
    int weights[MAX_MAPS], means[MAX_MAPS];
    int least = r->energy, total = 0, count = 0, offset = r->mean * (1 << SCALE_BITS), shift;
    unsigned best;
    int64_t norm;

    for (int i = 0; i < nb_maps; i++)
        least = FFMIN(least, maps[i].error);
    best  = least + noise;
    shift = FFMAX(av_log2(best) + WEIGHT_BITS - 31, 0);
    for (int i = 0; i < nb_maps; i++) {
        const unsigned error = maps[i].error + noise;
        const int ratio      = (best >> shift << WEIGHT_BITS) / (error >> shift);
        const int is_used    = ratio >= (1 << WEIGHT_BITS) / WORST_FIT;

        /* Without branches, which would be unpredictable. An unused map is overwritten. */
        total += weights[count] = is_used * ratio * ratio;
        domains[count]          = maps[i].domain;
        means[count]            = maps[i].mean;
        scales[count]           = maps[i].scale;
        count += is_used & !!maps[i].scale;
    }
    if (count) {
        const int64_t energy = r->energy + noise;

        norm = (energy << 32) / (energy + DISTRUST * (int64_t)least) / total;
        for (int i = 0; i < count; i++) {
            scales[i] = scales[i] * norm * weights[i] >> 32;
            offset -= scales[i] * means[i];
        }
        /* The kernel takes domains in pairs. */
        domains[count] = domains[0];
        scales[count]  = 0;
    }
    c->dsp->blend(sums, stride, domains, c->src->stride, scales, (count + 1) / 2, offset);
}

/** Paint one row of ranges. */
static void paint_row(int32_t *sums, ptrdiff_t stride, const Collage *c, FractalRect ranges, int y)
{
    for (int x = ranges.x; x + RANGE <= ranges.x + ranges.width; x += STEP, sums += 2 * STEP) {
        Map maps[MAX_MAPS];
        int count = 0;
        Range range;

        read_range(&range, c->src, x, y);
        if (range.energy > SMOOTH) {
            count = find_maps(maps, c, &range);
            if (c->doubler->stored.pic)
                count += add_stored_map(maps + count, c, &range);
        }
        paint(sums, stride, c, &range, maps, count);
    }
}

/**
 * A row of ranges covers DOMAIN rows of the collage. It completes the upper half of them, and the
 * lower half waits for the next row of ranges.
 */
static void make_collage(const FractalPlane *dst, const Collage *c, FractalRect ranges,
                         int32_t *sums)
{
    const ptrdiff_t stride = 2 * ranges.width, half = RANGE * stride;
    const int round = 1 << (FRACTAL_ZOOM_FADE_BITS - 1);

    memset(c->domains, 0, DOMAIN_ROWS * c->corners.width * sizeof(*c->domains));
    memset(sums, 0, 2 * half * sizeof(*sums));
    for (int y = ranges.y; y + RANGE <= ranges.y + ranges.height; y += STEP) {
        paint_row(sums, stride, c, ranges, y);
        for (int j = 0; j < RANGE && y > ranges.y; j++) {
            const int32_t *in = sums + j * stride + RANGE;
            int16_t *out      = ff_fractal_patch_at(dst, dst->x0, 2 * y + j);

            for (int x = 0; x < dst->width; x++)
                out[x] = (in[x] + round) >> FRACTAL_ZOOM_FADE_BITS;
        }
        memcpy(sums, sums + half, half * sizeof(*sums));
        memset(sums + half, 0, half * sizeof(*sums));
        /* No later range reads the first rows of these domains. */
        for (int j = 0; j < STEP; j++)
            memset(domain_row(c, y - RANGE / 2 - REACH + j), 0,
                   c->corners.width * sizeof(*c->domains));
    }
}

int ff_fractal_double_by_maps(const FractalZoomDSP *dsp, const FractalMapDoubler *d,
                              FractalPlane *dst, FractalRect rect, const FractalPlane *src,
                              FractalMapScratch *s)
{
    const FractalRect ranges = ranges_over(ff_fractal_projection_input(rect));
    const FractalRect all    = domains_over(ranges, !!d->stored.pic);
    Collage c                = { dsp, d, src, &s->shrunk, domains_over(ranges, 0) };
    int ret;

    av_fast_malloc(&s->domains, &s->domains_size, DOMAIN_ROWS * c.corners.width * sizeof(Domain));
    av_fast_malloc(&s->sums, &s->sums_size, DOMAIN * 2 * ranges.width * sizeof(int32_t));
    if (!s->domains || !s->sums)
        return AVERROR(ENOMEM);
    if ((ret = ff_fractal_blur(dsp, &s->shrunk, all, src, 1, &s->projection)) < 0 ||
        (ret = ff_fractal_patch_place(&s->turned, (FractalRect){ 0, 0, src->stride, DOMAIN })) <
            0 ||
        (ret = ff_fractal_patch_place(
             dst, ff_fractal_rect_enlarge(ff_fractal_rect_grow(ranges, -STEP), 1, 1))) < 0)
        return ret;
    c.domains = s->domains;
    c.turned  = s->turned.data;
    make_collage(dst, &c, ranges, s->sums);
    return ff_fractal_back_project(dsp, &d->enlarger, dst, rect, src, &s->projection);
}
