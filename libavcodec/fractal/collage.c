/*
 * Fractal codec: maps that the decoder finds for itself
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "collage.h"

/*
 * Overlapping 4x4 ranges each look for domains nearby, in the plane shrunk 3:2.
 * Edges look alike at both sizes, but coding noise does not, so the mean of the
 * best matches is a cleaner picture. Nothing of this is in the stream.
 */

#define PATCH  128 ///< the side of what one job makes
#define RANGE  4
#define WINDOW FRACTAL_COLLAGE_WINDOW
#define SMALL  FRACTAL_COLLAGE_STRIDE
#define INPUT  (SMALL / 2 * 3 + 2)
#define SHIFT  4 ///< samples are matched at 12 bits

#define PHASES     4
#define NB_WEIGHTS 256
#define OWN_WEIGHT 24 ///< of the range as it is, beside a perfect match's 256

/** One job's work. The sums have a border for ranges that stick out of the patch. */
typedef struct Patch {
    int16_t input[INPUT * INPUT];
    int32_t rows[INPUT * SMALL];
    int16_t small[SMALL * SMALL], means[SMALL * SMALL];
    int32_t energies[SMALL * SMALL];
    int32_t changes[PATCH + 2 * RANGE][PATCH + 2 * RANGE];
    int32_t weights[PATCH + 2 * RANGE][PATCH + 2 * RANGE];
} Patch;

typedef struct Collage {
    const FractalDSP *dsp;
    const FractalPlane *src, *dst;
    Patch *patches; ///< one for each thread
    int columns, rows;
    int spacing;   ///< of the ranges
    int64_t noise; ///< the square of the quantiser step, at 12 bits
    int weights[NB_WEIGHTS];
} Collage;

/** Where the window of the range at a place starts, in the shrunk plane. */
static int window_start(int position)
{
    /* The sum is never negative, so this rounds down. */
    return (2 * position + 7) / 3 - 1 - RANGE / 2 - WINDOW / 2 + 1;
}

/** Neighbouring ranges see the shrunk plane moved by these many samples, for more variety. */
static const int8_t phases[PHASES][2] = { { 0, 0 }, { 4, 4 }, { -4, 4 }, { 4, -4 } };

/** Two samples out of three, from four each. */
#define SHRINK(p, step, odd)                                                                \
    ((odd) ? -4 * (p)[step] + 21 * (p)[2 * (step)] + 48 * (p)[3 * (step)] - (p)[4 * (step)] \
           : -(p)[0] + 48 * (p)[step] + 21 * (p)[2 * (step)] - 4 * (p)[3 * (step)])

/** Fill in the shrunk plane from an even place on, with the mean and energy of each domain. */
static void make_domains(const Collage *c, Patch *p, int x0, int y0, int z, int phase)
{
    const FractalView in =
        ff_fractal_plane_view(c->src, x0 / 2 * 3 - 1 + phases[phase][0],
                              y0 / 2 * 3 - 1 + phases[phase][1], z, INPUT, INPUT, p->input, INPUT);

    for (int y = 0; y < INPUT; y++)
        for (int x = 0; x < SMALL; x++)
            p->rows[y * SMALL + x] = SHRINK(in.data + y * in.stride + x / 2 * 3, 1, x & 1);
    for (int y = 0; y < SMALL; y++)
        for (int x = 0; x < SMALL; x++)
            p->small[y * SMALL + x] = av_clip_intp2(
                (SHRINK(p->rows + y / 2 * 3 * SMALL + x, SMALL, y & 1) + (1 << 15)) >> 16,
                15 - SHIFT);
    for (int at = 0; at < (SMALL - RANGE + 1) * SMALL - RANGE + 1; at++) {
        int sum = 0, squares = 0;

        for (int i = 0; i < RANGE * RANGE; i++) {
            const int sample = p->small[at + i / RANGE * SMALL + i % RANGE];

            sum += sample;
            squares += sample * sample;
        }
        p->means[at]    = (sum + 8) >> 4;
        p->energies[at] = squares - (sum * sum >> 4);
    }
}

/** Take a range's mean out, exactly: the first sample bears the rounding. @return its energy */
static int load_range(int16_t range[RANGE * RANGE], const int16_t *src, ptrdiff_t stride)
{
    int sum = 0, energy = 0, mean;

    for (int i = 0; i < RANGE * RANGE; i++)
        sum += range[i] = src[i / RANGE * stride + i % RANGE] >> SHIFT;
    mean = (sum + 8) >> 4;
    range[0] -= sum - mean * RANGE * RANGE;
    for (int i = 0; i < RANGE * RANGE; i++) {
        range[i] -= mean;
        energy += range[i] * range[i];
    }
    return energy;
}

/** Weigh the domains that a range found, and turn them into places. @return the weights' sum */
static int weigh_domains(const Collage *c, int energy, int window, int32_t *best, int16_t *weights)
{
    /* What counts as a good match grows with the quantiser, and with the range's contrast. */
    const int64_t gain = (64LL << 24) / (c->noise + (energy >> 4));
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

/** Match a range at x and y in the patch, whose window starts at a place in the shrunk plane. */
static void add_range(const Collage *c, Patch *p, const int16_t *src, int x, int y, int window)
{
    static const uint8_t taper[RANGE] = { 1, 2, 2, 1 };
    int16_t range[RANGE * RANGE], weights[WINDOW];
    int32_t blend[RANGE * RANGE] = { 0 }, best[WINDOW];
    const int energy             = load_range(range, src, c->src->stride);
    int total = 0, means = 0;

    if (energy > c->noise >> 4) {
        c->dsp->find_domains(best, range, energy, p->small + window, p->energies + window);
        total = weigh_domains(c, energy, window, best, weights);
        c->dsp->blend_domains(blend, p->small, best, weights);
        for (int i = 0; i < WINDOW; i++)
            means += weights[i] * p->means[best[i]];
    }
    for (int i = 0; i < RANGE * RANGE; i++) {
        const int row = y + RANGE + i / RANGE, column = x + RANGE + i % RANGE;
        const int share = taper[i / RANGE] * taper[i % RANGE];

        p->changes[row][column] += share * (blend[i] - means - total * range[i]);
        p->weights[row][column] += share * (total + OWN_WEIGHT);
    }
}

static void make_patch(void *arg, int job, int thread)
{
    const Collage *c = arg;
    Patch *p         = &c->patches[thread];
    const int x0 = job % c->columns * PATCH, w = FFMIN(PATCH, c->src->width - x0);
    const int y0 = job / c->columns % c->rows * PATCH, h = FFMIN(PATCH, c->src->height - y0);
    const int z = job / c->columns / c->rows, first = c->spacing - RANGE;
    const int left = window_start(x0 + first) & ~1, top = window_start(y0 + first) & ~1;

    memset(p->changes, 0, sizeof(p->changes));
    memset(p->weights, 0, sizeof(p->weights));
    for (int phase = 0; phase < PHASES; phase++) {
        make_domains(c, p, left, top, z, phase);
        for (int y = first + (phase >> 1) * c->spacing; y < h; y += 2 * c->spacing)
            for (int x = first + (phase & 1) * c->spacing; x < w; x += 2 * c->spacing)
                add_range(c, p, ff_fractal_at(c->src, x0 + x, y0 + y, z), x, y,
                          (window_start(y0 + y) - top) * SMALL + window_start(x0 + x) - left);
    }
    for (int y = 0; y < h; y++) {
        const int16_t *src = ff_fractal_at(c->src, x0, y0 + y, z);
        int16_t *dst       = ff_fractal_at(c->dst, x0, y0 + y, z);

        for (int x = 0; x < w; x++)
            dst[x] = av_clip_int16(src[x] + p->changes[y + RANGE][x + RANGE] * (1LL << SHIFT) /
                                                p->weights[y + RANGE][x + RANGE]);
    }
}

int ff_fractal_collage(FractalCanvas *canvas, const FractalPicture *pic, int plane)
{
    FractalPlane *src  = &canvas->pyramid[0];
    const int64_t step = FFMAX(ff_fractal_plane_step(&pic->header, plane) >> (8 + SHIFT), 1);
    const int ret = ff_fractal_plane_resize(&canvas->collage, src->width, src->height, src->frames);
    Collage c     = {
            .dsp     = &canvas->dsp,
            .src     = src,
            .dst     = &canvas->collage,
            .columns = (src->width + PATCH - 1) / PATCH,
            .rows    = (src->height + PATCH - 1) / PATCH,
            .spacing = pic->header.planes[plane].collage == FRACTAL_DENSE_COLLAGE ? 1 : 2,
            .noise   = step * step,
    };

    if (ret < 0 || !(c.patches = av_malloc_array(canvas->jobs->threads, sizeof(*c.patches))))
        return AVERROR(ENOMEM);
    for (int i = 0; i < NB_WEIGHTS; i++)
        c.weights[i] = 65536 / ((16 + i) * (16 + i));
    ff_fractal_plane_extend(src);
    ff_fractal_run(canvas->jobs, make_patch, &c, c.columns * c.rows * src->frames);
    ff_fractal_plane_extend(&canvas->collage);
    av_free(c.patches);
    return 0;
}
