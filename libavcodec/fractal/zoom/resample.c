/*
 * Fractal codec: linear resampling for zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "resample.h"

#define UNITY       (1 << FRACTAL_ZOOM_TAP_BITS)
#define TAPS_BEFORE (FRACTAL_ZOOM_TAPS / 2 - 1)
#define MAX_WIDTH   (FRACTAL_ZOOM_TILE_WIDTH + FRACTAL_ZOOM_TILE_SLACK)

/* The tables hold every sixteenth of a sample up to a half; the rest mirror them. */
#define KNOTS           16
#define PHASES_PER_KNOT (FRACTAL_ZOOM_PHASES / KNOTS)

typedef int16_t KernelTable[KNOTS / 2 + 1][FRACTAL_ZOOM_TAPS];

/*
 * Nine parts of a bicubic (B = 0, C = 0.6) and one of a box, at every phase. More of the box
 * suits sharp sources, and leaves soft ones softer.
 */
static const int16_t shrink_taps[1][FRACTAL_ZOOM_TAPS] = {
    { -207, -622, 1774, 7247, 7247, 1774, -622, -207 },
};

/* sinc(t) * sinc(t / 4), normalised */
static const KernelTable lanczos = {
    { 0, 0, 0, 16384, 0, 0, 0, 0 },
    { -93, 304, -850, 16271, 990, -345, 111, -4 },
    { -165, 560, -1551, 15934, 2105, -719, 238, -17 },
    { -216, 762, -2100, 15384, 3326, -1110, 374, -37 },
    { -247, 908, -2495, 14637, 4631, -1502, 516, -65 },
    { -258, 1000, -2744, 13713, 5995, -1877, 655, -98 },
    { -253, 1039, -2856, 12637, 7388, -2218, 784, -135 },
    { -235, 1030, -2842, 11436, 8780, -2506, 894, -172 },
    { -207, 979, -2720, 10140, 10140, -2720, 979, -207 },
};

/*
 * The least-squares estimate of a signal from samples taken through shrink_taps, if its mean
 * squared difference grows with distance to the power 1.5, as in photographs.
 */
static const KernelTable deblur = {
    { -255, 1038, -1937, 18710, -1971, 1133, -450, 117 },
    { -361, 1417, -2875, 18630, -924, 683, -249, 62 },
    { -456, 1763, -3714, 18404, 206, 212, -37, 6 },
    { -537, 2060, -4422, 18003, 1430, -281, 184, -53 },
    { -593, 2262, -4904, 17318, 2804, -807, 420, -115 },
    { -576, 2184, -4759, 15877, 4597, -1446, 699, -191 },
    { -534, 2011, -4396, 14173, 6514, -2103, 986, -268 },
    { -478, 1791, -3915, 12337, 8470, -2746, 1269, -343 },
    { -414, 1540, -3357, 10423, 10423, -3357, 1540, -414 },
};

static int knot_tap(int knot, int tap, int sharpness)
{
    if (knot > KNOTS / 2) {
        knot = KNOTS - knot;
        tap  = FRACTAL_ZOOM_TAPS - 1 - tap;
    }
    return lanczos[knot][tap] * (FRACTAL_ZOOM_FULL_SHARPNESS - sharpness) +
           deblur[knot][tap] * sharpness;
}

void ff_fractal_zoom_kernel_init(FractalZoomKernel *kernel, int sharpness)
{
    for (int phase = 0; phase < FRACTAL_ZOOM_PHASES; phase++) {
        const int knot = phase / PHASES_PER_KNOT, past = phase % PHASES_PER_KNOT;
        int16_t *taps = kernel->taps[phase];
        int sum       = 0;

        for (int i = 0; i < FRACTAL_ZOOM_TAPS; i++) {
            const int tap = knot_tap(knot, i, sharpness) * (PHASES_PER_KNOT - past) +
                            knot_tap(knot + 1, i, sharpness) * past;

            taps[i] = ROUNDED_DIV(tap, PHASES_PER_KNOT * FRACTAL_ZOOM_FULL_SHARPNESS);
            sum += taps[i];
        }
        /* An exact sum keeps flat areas flat. */
        taps[TAPS_BEFORE + (phase > FRACTAL_ZOOM_PHASES / 2)] += UNITY - sum;
    }
}

/** Where an output sample lies among the inputs, to the nearest phase. */
static int locate(const FractalZoomAxis *axis, int i)
{
    const int64_t scaled = ((int64_t)i * axis->step + axis->origin) * FRACTAL_ZOOM_PHASES;

    return ROUNDED_DIV(scaled, axis->unit);
}

static int input_before(const FractalZoomAxis *axis, int i)
{
    return locate(axis, i) >> FRACTAL_ZOOM_PHASE_BITS;
}

FractalZoomRect ff_fractal_zoom_resample_input(const FractalZoomGrid *grid, FractalZoomRect rect)
{
    const int left   = input_before(&grid->x, rect.x);
    const int top    = input_before(&grid->y, rect.y);
    const int right  = input_before(&grid->x, rect.x + rect.width - 1);
    const int bottom = input_before(&grid->y, rect.y + rect.height - 1);

    return (FractalZoomRect){ left - TAPS_BEFORE, top - TAPS_BEFORE,
                              right - left + FRACTAL_ZOOM_TAPS, bottom - top + FRACTAL_ZOOM_TAPS };
}

/** @param taps a row for every phase that occurs on the grid */
static void resample(const FractalZoomDSP *dsp, const int16_t (*taps)[FRACTAL_ZOOM_TAPS],
                     const FractalZoomGrid *grid, const FractalZoomWindow *dst,
                     const FractalZoomWindow *src, int16_t *spare)
{
    const FractalZoomRect out = dst->rect, in = ff_fractal_zoom_resample_input(grid, out);
    const FractalZoomWindow rows =
        ff_fractal_zoom_window(spare, (FractalZoomRect){ out.x, in.y, out.width, in.height });
    int16_t row_taps[MAX_WIDTH][FRACTAL_ZOOM_TAPS], starts[MAX_WIDTH];

    for (int x = 0; x < FFALIGN(out.width, FRACTAL_ZOOM_BATCH); x++) {
        const int at = locate(&grid->x, out.x + FFMIN(x, out.width - 1));

        starts[x] = (at >> FRACTAL_ZOOM_PHASE_BITS) - TAPS_BEFORE - in.x;
        memcpy(row_taps[x], taps[at & (FRACTAL_ZOOM_PHASES - 1)], sizeof(*taps));
    }
    for (int y = in.y; y < in.y + in.height; y++)
        dsp->resample_row(ff_fractal_zoom_at(&rows, out.x, y), ff_fractal_zoom_at(src, in.x, y),
                          starts, row_taps, out.width);

    for (int y = out.y; y < out.y + out.height; y++) {
        const int at  = locate(&grid->y, y);
        const int top = (at >> FRACTAL_ZOOM_PHASE_BITS) - TAPS_BEFORE;

        dsp->resample_columns(ff_fractal_zoom_at(dst, out.x, y),
                              ff_fractal_zoom_at(&rows, out.x, top), rows.stride,
                              taps[at & (FRACTAL_ZOOM_PHASES - 1)], out.width);
    }
}

void ff_fractal_zoom_resample(const FractalZoomDSP *dsp, const FractalZoomKernel *kernel,
                              const FractalZoomGrid *grid, const FractalZoomWindow *dst,
                              const FractalZoomWindow *src, int16_t *spare)
{
    resample(dsp, kernel->taps, grid, dst, src, spare);
}

void ff_fractal_zoom_shrink(const FractalZoomDSP *dsp, const FractalZoomWindow *dst,
                            const FractalZoomWindow *src, int16_t *spare)
{
    /* The taps' own symmetry supplies the half sample that centres each output. */
    static const FractalZoomGrid halving = { { 2, 0, 1 }, { 2, 0, 1 } };

    resample(dsp, shrink_taps, &halving, dst, src, spare);
}

void ff_fractal_zoom_confine(const FractalZoomGrid *grid, const FractalZoomWindow *dst,
                             const FractalZoomWindow *src)
{
    const FractalZoomRect out = dst->rect;
    int16_t lefts[MAX_WIDTH];

    for (int x = 0; x < out.width; x++)
        lefts[x] = input_before(&grid->x, out.x + x) - src->rect.x;

    for (int y = out.y; y < out.y + out.height; y++) {
        const int16_t *above = ff_fractal_zoom_at(src, src->rect.x, input_before(&grid->y, y));
        const int16_t *below = above + src->stride;
        int16_t *row         = ff_fractal_zoom_at(dst, out.x, y);

        for (int x = 0; x < out.width; x++) {
            const int16_t *a = above + lefts[x], *b = below + lefts[x];

            row[x] = av_clip(row[x], FFMIN(FFMIN(a[0], a[1]), FFMIN(b[0], b[1])),
                             FFMAX(FFMAX(a[0], a[1]), FFMAX(b[0], b[1])));
        }
    }
}
