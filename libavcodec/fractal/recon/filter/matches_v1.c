/*
 * Fractal codec: an auxiliary picture from maps that the decoder finds (version 1 only)
 * See doc/format.md, section 8.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "matches_v1.h"

/*
 * Overlapping 4x4 ranges each look for domains nearby, in the plane shrunk 5:4.
 * Edges look alike at both sizes, but coding noise does not, so the mean of the
 * best matches is a cleaner picture. Nothing of this is in the stream.
 *
 * Chroma is matched together with luma, whose edges are far better coded.
 */

#define PATCH  128 ///< the side of what one job makes
#define RANGE  4
#define AREA   (RANGE * RANGE)
#define WINDOW 16              ///< places along each axis where a range looks for domains
#define SMALL  128             ///< the side of the shrunk samples that it looks in
#define WORST  ((1 << 27) - 1) ///< larger errors count as this
#define CHUNK  32              ///< samples that are filtered at a time
#define INPUT  FFALIGN(SMALL / 4 * 5 + FRACTAL_TAPS + 5, CHUNK)
#define SHIFT  4 ///< samples are matched at 12 bits

#define NB_WEIGHTS 96
#define OWN_WEIGHT 24 ///< of the range as it is, beside a perfect match's 256

/** One job's work. The sums have a border for ranges that stick out of the patch. */
typedef struct Patch {
    int16_t input[INPUT * INPUT];
    int16_t small[2][SMALL * SMALL], means[SMALL * SMALL];
    int32_t energies[SMALL * SMALL];
    int32_t changes[PATCH + 2 * RANGE][PATCH + 2 * RANGE];
    int32_t weights[PATCH + 2 * RANGE][PATCH + 2 * RANGE];
} Patch;

typedef struct Matcher {
    const FractalDSP *dsp;
    const FractalPlane *dst;
    const FractalPlane *src[2]; ///< the plane itself, and for chroma luma at the same size
    int nb_sources;
    Patch *patches; ///< one for each thread
    int columns, rows;
    int spacing;   ///< of the ranges
    int64_t flat;  ///< the energy up to which a range is left as it is
    int64_t noise; ///< what coding adds to the error of a match
    int weights[NB_WEIGHTS];
} Matcher;

/** A windowed sinc that passes 5/6 of the band, by eighths of a sample. */
static const int16_t taps[8][FRACTAL_TAPS] = {
    { 3, -10, 18, 106, 18, -10, 3, 0 }, { 2, -7, 6, 105, 32, -13, 3, 0 },
    { 1, -3, -4, 99, 47, -15, 3, 0 },   { 0, 0, -10, 89, 62, -16, 3, 0 },
    { 0, 2, -14, 76, 76, -14, 2, 0 },   { 0, 3, -16, 62, 89, -10, 0, 0 },
    { 0, 3, -15, 47, 99, -4, -3, 1 },   { 0, 3, -13, 32, 105, 6, -7, 2 },
};

/** Where the window of the range at a place starts, in the shrunk plane. */
static int window_start(int position)
{
    /* The sum is never negative, so this rounds down. */
    return (4 * position + 13) / 5 - RANGE / 2 - WINDOW / 2;
}

/**
 * Where a shrunk sample lies in the plane, in eighths. For more variety, every
 * other range sees the shrunk plane moved by 6.5 of its samples.
 */
static int shrunk_origin(int index, int odd)
{
    return 10 * index + 65 * odd - 29;
}

static void filter_row(const FractalDSP *dsp, int16_t *dst, const int16_t *src, ptrdiff_t step,
                       int count, int eighths)
{
    for (int x = 0; x < count; x += CHUNK)
        dsp->interpolate(dst + x, 0, src + (eighths >> 3) * step + x, 0, step, CHUNK, 1,
                         taps[eighths & 7], FRACTAL_TAPS);
}

/** @param x8,y8 from shrunk_origin() */
static void shrink(const FractalDSP *dsp, int16_t *dst, int16_t *spare, const FractalPlane *src,
                   int x8, int y8, int z)
{
    const int before     = FRACTAL_TAPS / 2 - 1;
    const FractalView in = ff_fractal_plane_view(src, (x8 >> 3) - before, (y8 >> 3) - before, z,
                                                 INPUT, INPUT, spare, INPUT);

    for (int y = 0; y < SMALL; y++, dst += SMALL) {
        int16_t row[INPUT], filtered[INPUT];

        filter_row(dsp, row, in.data, in.stride, INPUT, (y8 & 7) + 10 * y);
        /* Every fourth sample has the same fraction. */
        for (int first = 0; first < 4; first++) {
            filter_row(dsp, filtered, row, 1, SMALL / 4 * 5, (x8 & 7) + 10 * first);
            for (int i = 0; i < SMALL / 4; i++)
                dst[first + 4 * i] = filtered[5 * i] >> SHIFT;
        }
    }
}

/** Set each domain's mean, and add its energy. */
static void measure_domains(Patch *p, const int16_t *small)
{
    for (int at = 0; at <= (SMALL - RANGE) * SMALL; at += SMALL) {
        int sums[SMALL], squares[SMALL];

        for (int x = 0; x < SMALL; x++) {
            sums[x] = squares[x] = 0;
            for (int i = at + x; i < at + RANGE * SMALL; i += SMALL) {
                sums[x] += small[i];
                squares[x] += small[i] * small[i];
            }
        }
        for (int x = 0; x <= SMALL - RANGE; x++) {
            const int sum = sums[x] + sums[x + 1] + sums[x + 2] + sums[x + 3];

            p->means[at + x] = (sum + 8) >> 4;
            p->energies[at + x] +=
                squares[x] + squares[x + 1] + squares[x + 2] + squares[x + 3] - (sum * sum >> 4);
        }
    }
}

/** Take a range's mean out, exactly: the first sample bears the rounding. @return its energy */
static int load_range(int16_t range[AREA], const int16_t *src, ptrdiff_t stride)
{
    int sum = 0, energy = 0, mean;

    for (int i = 0; i < AREA; i++)
        sum += range[i] = src[i / RANGE * stride + i % RANGE] >> SHIFT;
    mean = (sum + 8) >> 4;
    range[0] -= sum - mean * AREA;
    for (int i = 0; i < AREA; i++) {
        range[i] -= mean;
        energy += range[i] * range[i];
    }
    return energy;
}

/** Weigh the domains that a range found, and turn them into places. @return the weights' sum */
static int weigh_domains(const Matcher *c, int energy, int window, int32_t *best, int16_t *weights)
{
    /* What counts as a good match grows with the quantiser, and with the range's contrast. */
    const int64_t gain = (64LL << 24) / (c->noise + (energy >> 5));
    int least = INT_MAX, total = 0;

    for (int i = 0; i < WINDOW; i++)
        least = FFMIN(least, best[i] / WINDOW);
    for (int i = 0; i < WINDOW; i++) {
        weights[i] = c->weights[FFMIN((best[i] / WINDOW - least / 2) * gain >> 24, NB_WEIGHTS - 1)];
        best[i]    = window + best[i] % WINDOW * SMALL + i;
        total += weights[i];
    }
    return total;
}

/**
 * For each column of a window, its best domain: 16 times the squared error, plus the row.
 *
 * @param range    in each plane, without its mean; energy is the sum of all squares
 * @param energies the same for each domain
 */
static void find_domains(int32_t *restrict best, const int16_t *range, int energy,
                         const int16_t *domains, const int32_t *energies, int planes)
{
    for (int x = 0; x < WINDOW; x++)
        best[x] = INT32_MAX;
    for (int y = 0; y < WINDOW; y++) {
        for (int x = 0; x < WINDOW; x++) {
            const int at = y * SMALL + x;
            int error    = energy + energies[at];

            for (int p = 0; p < planes; p++)
                for (int i = 0; i < 16; i++)
                    error -= 2 * range[16 * p + i] *
                             domains[p * SMALL * SMALL + at + i / 4 * SMALL + i % 4];
            best[x] = FFMIN(best[x], av_clip(error, 0, WORST) * 16 + y);
        }
    }
}

/** The weighted sum of a window's width of domains, which start at places. */
static void blend_domains(int32_t *restrict sum, const int16_t *domains, const int32_t *places,
                          const int16_t *weights)
{
    for (int i = 0; i < 16; i++) {
        sum[i] = 0;
        for (int k = 0; k < WINDOW; k++)
            sum[i] += weights[k] * domains[places[k] + i / 4 * SMALL + i % 4];
    }
}

/** Match the range at x and y, whose window starts at a place in the patch's shrunk planes. */
static void add_range(const Matcher *c, Patch *p, int x, int y, int z, int window, int32_t *changes,
                      int32_t *totals)
{
    static const uint8_t taper[RANGE] = { 1, 2, 2, 1 };
    int16_t range[2 * AREA], weights[WINDOW];
    int32_t blend[AREA] = { 0 }, best[WINDOW];
    int energy          = load_range(range, ff_fractal_at(c->src[0], x, y, z), c->src[0]->stride);
    int total = 0, means = 0;

    if (c->nb_sources > 1)
        energy += load_range(range + AREA, ff_fractal_at(c->src[1], x, y, z), c->src[1]->stride);
    if (energy > c->flat) {
        find_domains(best, range, energy, p->small[0] + window, p->energies + window,
                     c->nb_sources);
        total = weigh_domains(c, energy, window, best, weights);
        blend_domains(blend, p->small[0], best, weights);
        for (int i = 0; i < WINDOW; i++)
            means += weights[i] * p->means[best[i]];
    }
    for (int i = 0; i < AREA; i++) {
        const int at    = i / RANGE * (PATCH + 2 * RANGE) + i % RANGE;
        const int share = taper[i / RANGE] * taper[i % RANGE];

        changes[at] += share * (blend[i] - means - total * range[i]);
        totals[at] += share * (total + OWN_WEIGHT);
    }
}

static void make_patch(void *arg, int job, int thread)
{
    const Matcher *c = arg;
    Patch *p         = &c->patches[thread];
    const int x0 = job % c->columns * PATCH, w = FFMIN(PATCH, c->dst->width - x0);
    const int y0 = job / c->columns % c->rows * PATCH, h = FFMIN(PATCH, c->dst->height - y0);
    const int z = job / c->columns / c->rows, first = c->spacing - RANGE;
    const int left = window_start(x0 + first), top = window_start(y0 + first);

    memset(p->changes, 0, sizeof(p->changes));
    memset(p->weights, 0, sizeof(p->weights));
    for (int phase = 0; phase < 4; phase++) {
        const int odd_x = phase & 1, odd_y = phase >> 1;

        memset(p->energies, 0, sizeof(p->energies));
        /* The plane itself comes last, and leaves its means. */
        for (int i = c->nb_sources; i--;) {
            shrink(c->dsp, p->small[i], p->input, c->src[i], shrunk_origin(left, odd_x),
                   shrunk_origin(top, odd_y), z);
            measure_domains(p, p->small[i]);
        }
        for (int y = first + odd_y * c->spacing; y < h; y += 2 * c->spacing)
            for (int x = first + odd_x * c->spacing; x < w; x += 2 * c->spacing)
                add_range(c, p, x0 + x, y0 + y, z,
                          (window_start(y0 + y) - top) * SMALL + window_start(x0 + x) - left,
                          &p->changes[y + RANGE][x + RANGE], &p->weights[y + RANGE][x + RANGE]);
    }
    for (int y = 0; y < h; y++) {
        const int16_t *src = ff_fractal_at(c->src[0], x0, y0 + y, z);
        int16_t *dst       = ff_fractal_at(c->dst, x0, y0 + y, z);

        for (int x = 0; x < w; x++)
            dst[x] = av_clip_int16(src[x] + p->changes[y + RANGE][x + RANGE] * (1LL << SHIFT) /
                                                p->weights[y + RANGE][x + RANGE]);
    }
}

/** Bring the finished luma to chroma's size. */
static int make_guide(const FractalRecon *r, FractalPlane *guide)
{
    const FractalFormat *format = &r->pic->format;
    const FractalPlane *luma = &r->dst->planes[0], *chroma = &r->work->pyramid[0];
    const int sy  = ff_fractal_shift_y(format, 1);
    const int ret = ff_fractal_plane_resize(guide, chroma->width, chroma->height, chroma->frames);

    if (ret < 0)
        return ret;
    if (!ff_fractal_shift_x(format, 1))
        ff_fractal_plane_copy(r->work->jobs, guide, luma);
    else
        for (int z = 0; z < guide->frames; z++)
            for (int y = 0; y < guide->height; y++)
                r->dsp->halve(ff_fractal_at(guide, 0, y, z), ff_fractal_at(luma, 0, y << sy, z),
                              sy * luma->stride, guide->width);
    ff_fractal_plane_extend(guide);
    return 0;
}

/** The square of a plane's quantiser step, at 12 bits. */
static int64_t squared_step(const FractalHeader *header, int plane)
{
    const int64_t step = FFMAX(ff_fractal_plane_step(header, plane) >> (8 + SHIFT), 1);

    return step * step;
}

int ff_fractal_make_matches_v1(const FractalRecon *r)
{
    const int plane        = r->plane;
    const FractalHeader *h = &r->pic->header;
    const int guided       = ff_fractal_is_chroma(plane);
    FractalPlane *src = &r->work->pyramid[0], guide = { 0 };
    Matcher c = {
        .dsp        = r->dsp,
        .dst        = &r->work->aux,
        .src        = { src, &guide },
        .nb_sources = 1 + guided,
        .patches    = av_malloc_array(r->work->jobs->threads, sizeof(*c.patches)),
        .columns    = (src->width + PATCH - 1) / PATCH,
        .rows       = (src->height + PATCH - 1) / PATCH,
        .spacing    = h->planes[plane].aux == FRACTAL_AUX_DENSE_MATCHES ? 1 : 2,
        .flat       = squared_step(h, plane) >> 4,
        .noise      = 2 * (squared_step(h, plane) + guided * squared_step(h, 0)),
    };
    int ret = c.patches
                  ? ff_fractal_plane_resize(&r->work->aux, src->width, src->height, src->frames)
                  : AVERROR(ENOMEM);

    if (ret >= 0 && guided)
        ret = make_guide(r, &guide);
    if (ret >= 0) {
        for (int i = 0; i < NB_WEIGHTS; i++)
            c.weights[i] = (1 << 20) / ((16 + i) * (16 + i) * (16 + i));
        ff_fractal_plane_extend(src);
        ff_fractal_run(r->work->jobs, make_patch, &c, c.columns * c.rows * src->frames);
        ff_fractal_plane_extend(&r->work->aux);
    }
    ff_fractal_plane_free(&guide);
    av_free(c.patches);
    return ret;
}
