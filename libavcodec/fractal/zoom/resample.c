/*
 * Fractal codec: linear resampling for zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "resample.h"

#define GROUP      FRACTAL_ZOOM_TAP_GROUP
#define PHASES     FRACTAL_ZOOM_PHASES
#define PHASE_BITS 7
#define UNITY      (1 << FRACTAL_ZOOM_TAP_BITS)
#define LOBES      4 ///< on each side of a kernel's centre
#define KNOTS      16
#define CLIP_RUN   256

/** From the centre outwards, KNOTS values to a sample. */
typedef int16_t Kernel[LOBES * KNOTS + 1];

/* sinc(t) * sinc(t / 4) */
static const Kernel lanczos = {
    16384, 16271, 15934, 15384, 14637, 13713, 12637, 11436, 10140, 8780,  7388,  5995,  4631,
    3326,  2105,  990,   0,     -850,  -1551, -2100, -2495, -2744, -2856, -2842, -2720, -2506,
    -2218, -1877, -1502, -1110, -719,  -345,  0,     304,   560,   762,   908,   1000,  1039,
    1030,  979,   894,   784,   655,   516,   374,   238,   111,   0,     -93,   -165,  -216,
    -247,  -258,  -253,  -235,  -207,  -172,  -135,  -98,   -65,   -37,   -17,   -4,    0,
};

/*
 * The least-squares estimate of a signal from samples taken through a bicubic, if its mean squared
 * difference grows with distance to the power 1.5, as in photographs.
 */
static const Kernel deblur = {
    18710, 18630, 18404, 18003, 17318, 15877, 14173, 12337, 10423, 8470,  6514,  4597,  2804,
    1430,  206,   -924,  -1937, -2875, -3714, -4422, -4904, -4759, -4396, -3915, -3357, -2746,
    -2103, -1446, -807,  -281,  212,   683,   1038,  1417,  1763,  2060,  2262,  2184,  2011,
    1791,  1540,  1269,  986,   699,   420,   184,   -37,   -249,  -255,  -361,  -456,  -537,
    -593,  -576,  -534,  -478,  -414,  -343,  -268,  -191,  -115,  -53,   6,     62,    0,
};

static int is_shift(const FractalZoomAxis *axis)
{
    return axis->step == axis->unit && axis->origin % axis->unit == 0;
}

int ff_fractal_grid_is_shift(const FractalZoomGrid *grid)
{
    return is_shift(&grid->x) && is_shift(&grid->y);
}

int ff_fractal_grid_shrinks(const FractalZoomGrid *grid)
{
    return grid->x.step > grid->x.unit || grid->y.step > grid->y.unit;
}

/** How many inputs there are to an output, rounded up. The kernel widens as much, not to alias. */
static int stretch(const FractalZoomAxis *axis)
{
    return (axis->step + axis->unit - 1) / axis->unit;
}

/** Where an output sample lies among the inputs, to the nearest phase. */
static int64_t locate(const FractalZoomAxis *axis, int i)
{
    const int64_t scaled = (i * axis->step + axis->origin) * 2 * PHASES + axis->unit;

    return scaled / (2 * axis->unit) - (scaled % (2 * axis->unit) < 0);
}

/** The first of the 2 * reach inputs that are nearest to an output. */
static int first_input(const FractalZoomAxis *axis, int i, int reach)
{
    return (locate(axis, i) >> PHASE_BITS) + 1 - reach;
}

/** @param distance in 1/256 of a knot */
static int kernel_at(int distance, int sharpness)
{
    const int knot = distance >> 8, past = distance & 255;
    int sum = 0;

    for (int i = 0; i < 2 && knot < LOBES * KNOTS; i++)
        sum += (lanczos[knot + i] * (FRACTAL_ZOOM_FULL_SHARPNESS - sharpness) +
                deblur[knot + i] * sharpness) *
               (i ? past : 256 - past);
    return sum / 256;
}

static void make_filters(int16_t *taps, const FractalZoomAxis *axis, int sharpness)
{
    const int count     = GROUP * stretch(axis);
    const int64_t width = FFMAX(axis->step, axis->unit);

    sharpness = sharpness * av_clip64(axis->unit - axis->step, 0, axis->step) / axis->step;
    for (int phase = 0; phase < PHASES; phase++, taps += count) {
        int weights[GROUP * FRACTAL_ZOOM_MAX_STRETCH];
        int64_t total = 0, sum = 0;
        int given = 0;

        for (int i = 0; i < count; i++) {
            const int distance = FFABS((i + 1 - count / 2) * PHASES - phase);

            weights[i] =
                kernel_at(distance * (256 * KNOTS / PHASES) * axis->unit / width, sharpness);
            total += weights[i];
        }
        /* Rounding the running sum makes the total exact, which keeps flat areas flat. */
        for (int i = 0; i < count; i++) {
            sum += weights[i];
            taps[i] = ROUNDED_DIV(sum * UNITY, total) - given;
            given += taps[i];
        }
    }
}

int ff_fractal_resampler_init(FractalResampler *r, const FractalZoomGrid *grid, int sharpness)
{
    r->grid = *grid;
    for (int i = 0; i < 2; i++) {
        const FractalZoomAxis *axis = i ? &grid->y : &grid->x;

        av_assert0(stretch(axis) <= FRACTAL_ZOOM_MAX_STRETCH);
        av_fast_malloc(&r->taps[i], &r->sizes[i], PHASES * GROUP * stretch(axis) * sizeof(int16_t));
        if (!r->taps[i])
            return AVERROR(ENOMEM);
        make_filters(r->taps[i], axis, sharpness);
    }
    return 0;
}

void ff_fractal_resampler_free(FractalResampler *r)
{
    av_freep(&r->taps[0]);
    av_freep(&r->taps[1]);
}

void ff_fractal_resample_scratch_free(FractalResampleScratch *scratch)
{
    ff_fractal_plane_free(&scratch->rows);
    av_freep(&scratch->columns);
}

FractalRect ff_fractal_resample_input(const FractalZoomGrid *grid, FractalRect rect)
{
    const int reach_x = LOBES * stretch(&grid->x), reach_y = LOBES * stretch(&grid->y);

    return ff_fractal_rect_between(
        first_input(&grid->x, rect.x, reach_x), first_input(&grid->y, rect.y, reach_y),
        first_input(&grid->x, rect.x + rect.width - 1, reach_x) + 2 * reach_x,
        first_input(&grid->y, rect.y + rect.height - 1, reach_y) + 2 * reach_y);
}

static int resample_rows(const FractalZoomDSP *dsp, const FractalResampler *r, FractalRect rect,
                         const FractalPlane *src, FractalResampleScratch *scratch)
{
    const int groups = stretch(&r->grid.x), width = FFALIGN(rect.width, FRACTAL_ZOOM_BATCH);
    int32_t *starts;
    int16_t *taps;

    av_fast_malloc(&scratch->columns, &scratch->columns_size,
                   width * (sizeof(*starts) + groups * GROUP * sizeof(*taps)));
    if (!scratch->columns || ff_fractal_patch_place(&scratch->rows, rect) < 0)
        return AVERROR(ENOMEM);
    starts = scratch->columns;
    taps   = (int16_t *)(starts + width);

    for (int x = 0; x < width; x++) {
        const int64_t at      = locate(&r->grid.x, rect.x + FFMIN(x, rect.width - 1));
        const int16_t *filter = r->taps[0] + (at & (PHASES - 1)) * groups * GROUP;

        starts[x] = (at >> PHASE_BITS) + 1 - LOBES * groups - src->x0;
        for (int g = 0; g < groups; g++)
            memcpy(taps + (g * width + x) * GROUP, filter + g * GROUP, GROUP * sizeof(*taps));
    }
    for (int y = rect.y; y < rect.y + rect.height; y++)
        dsp->resample_row(ff_fractal_patch_at(&scratch->rows, rect.x, y),
                          ff_fractal_patch_at(src, src->x0, y), starts, taps, groups, rect.width);
    return 0;
}

int ff_fractal_resample(const FractalZoomDSP *dsp, const FractalResampler *r, FractalPlane *dst,
                        FractalRect rect, const FractalPlane *src, FractalResampleScratch *scratch)
{
    const FractalRect in   = ff_fractal_resample_input(&r->grid, rect);
    const FractalRect rows = { rect.x, in.y, rect.width, in.height };
    const int groups       = stretch(&r->grid.y);
    int ret;

    if ((ret = resample_rows(dsp, r, rows, src, scratch)) < 0 ||
        (ret = ff_fractal_patch_place(dst, rect)) < 0)
        return ret;
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        const int64_t at = locate(&r->grid.y, y);
        const int top    = (at >> PHASE_BITS) + 1 - LOBES * groups;

        dsp->resample_columns(
            ff_fractal_patch_at(dst, rect.x, y), ff_fractal_patch_at(&scratch->rows, rect.x, top),
            scratch->rows.stride, r->taps[1] + (at & (PHASES - 1)) * groups * GROUP, groups,
            rect.width);
    }
    return 0;
}

static int clip_to_block(int value, const int16_t *src, ptrdiff_t stride, int width, int height)
{
    int low = INT16_MAX, high = INT16_MIN;

    for (int y = 0; y < height; y++, src += stride)
        for (int x = 0; x < width; x++) {
            low  = FFMIN(low, src[x]);
            high = FFMAX(high, src[x]);
        }
    return av_clip(value, low, high);
}

void ff_fractal_clip_ringing(const FractalZoomGrid *grid, const FractalPlane *dst, FractalRect rect,
                             const FractalPlane *src)
{
    const int reach_x = stretch(&grid->x), reach_y = stretch(&grid->y);

    for (int left = rect.x; left < rect.x + rect.width; left += CLIP_RUN) {
        const int width = FFMIN(rect.x + rect.width - left, CLIP_RUN);
        int starts[CLIP_RUN];

        for (int x = 0; x < width; x++)
            starts[x] = first_input(&grid->x, left + x, reach_x) - src->x0;
        for (int y = rect.y; y < rect.y + rect.height; y++) {
            const int16_t *in =
                ff_fractal_patch_at(src, src->x0, first_input(&grid->y, y, reach_y));
            int16_t *out = ff_fractal_patch_at(dst, left, y);

            for (int x = 0; x < width; x++)
                out[x] =
                    clip_to_block(out[x], in + starts[x], src->stride, 2 * reach_x, 2 * reach_y);
        }
    }
}
