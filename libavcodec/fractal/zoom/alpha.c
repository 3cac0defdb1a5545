/*
 * Fractal codec: weighting colour by alpha
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "alpha.h"

/* Weights and weighted colours take half the range, which leaves room for a filter's overshoot. */
#define OPAQUE (1 << 14)

/* A sample takes its neighbours' colour if one of them is this many times as opaque. */
#define FAINT 16

void ff_fractal_alpha_scratch_free(FractalAlphaScratch *scratch)
{
    for (int i = 0; i < 2; i++) {
        ff_fractal_plane_free(&scratch->colours[i]);
        ff_fractal_plane_free(&scratch->weights[i]);
    }
    for (int i = 0; i < 3; i++)
        ff_fractal_plane_free(&scratch->filtered[i]);
}

/**
 * Put the mean alpha of each colour sample in scratch->weights[0].
 *
 * @return the least of them, or a negative error code
 */
static int load_weights(FractalAlphaScratch *scratch, FractalRect rect,
                        const FractalZoomColour *src, int z)
{
    const int sx = src->colour.shift_x, sy = src->colour.shift_y;
    const int range       = 65536 - (65536 >> src->depth);
    const unsigned scale  = ((OPAQUE << 16) + range - 1) / range;
    FractalPlane *weights = &scratch->weights[0], *alpha = &scratch->weights[1];
    int ret, least                                       = OPAQUE;

    if ((ret = ff_fractal_patch_load(alpha, ff_fractal_rect_enlarge(rect, sx, sy), &src->alpha,
                                     z)) < 0 ||
        (ret = ff_fractal_patch_place(weights, rect)) < 0)
        return ret;
    for (int y = 0; y < rect.height; y++) {
        const int16_t *a = alpha->data + (y << sy) * alpha->stride, *b = a + sy * alpha->stride;
        int16_t *row = weights->data + y * weights->stride;

        for (int x = 0; x < rect.width; x++, a += 1 + sx, b += 1 + sx) {
            const unsigned mean = ((a[0] + a[sx] + b[0] + b[sx]) >> 2) - INT16_MIN;

            row[x] = FFMIN(mean * scale >> 16, OPAQUE);
            least  = FFMIN(least, row[x]);
        }
    }
    return least;
}

static void spread_sample(int16_t *colour, int16_t *weight, const FractalPlane *colours,
                          const FractalPlane *weights, int x, int y)
{
    const int16_t *c = ff_fractal_patch_at(colours, x, y), *w = ff_fractal_patch_at(weights, x, y);
    int64_t sum = 0;
    int total = 0, most = 0;

    *colour = *c;
    *weight = *w;
    if (*w * FAINT >= OPAQUE)
        return;
    for (int j = -1; j <= 1; j++)
        for (int i = -1; i <= 1; i++) {
            const int share = w[j * weights->stride + i];

            sum += share * c[j * colours->stride + i];
            total += share;
            most = FFMAX(most, share);
        }
    if (*w * FAINT < most) {
        *colour = ROUNDED_DIV(sum, total);
        /* The weight falls at each step, so that spreading stops at faint but visible samples. */
        *weight = (most + 3) / 4;
    }
}

/** Spread colours by one sample, into patches that are smaller by as much on each side. */
static int spread(FractalAlphaScratch *scratch)
{
    const FractalRect rect = ff_fractal_rect_grow(ff_fractal_patch_rect(scratch->colours), -1);
    FractalPlane *colours = scratch->colours, *weights = scratch->weights;
    int ret;

    FFSWAP(FractalPlane, colours[0], colours[1]);
    FFSWAP(FractalPlane, weights[0], weights[1]);
    if ((ret = ff_fractal_patch_place(colours, rect)) < 0 ||
        (ret = ff_fractal_patch_place(weights, rect)) < 0)
        return ret;
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++)
            spread_sample(ff_fractal_patch_at(colours, x, y), ff_fractal_patch_at(weights, x, y),
                          colours + 1, weights + 1, x, y);
    return 0;
}

int ff_fractal_load_visible(FractalPlane *dst, FractalRect rect, const FractalZoomColour *src,
                            int z, FractalAlphaScratch *scratch)
{
    const FractalRect around = ff_fractal_rect_grow(rect, FRACTAL_ZOOM_SPREAD);
    int ret                  = src->alpha.samples ? load_weights(scratch, around, src, z) : OPAQUE;

    if (ret < 0)
        return ret;
    if (ret * FAINT >= OPAQUE)
        return ff_fractal_patch_load(dst, rect, &src->colour, z);
    ret = ff_fractal_patch_load(scratch->colours, around, &src->colour, z);
    for (int i = 0; i < FRACTAL_ZOOM_SPREAD && ret >= 0; i++)
        ret = spread(scratch);
    FFSWAP(FractalPlane, *dst, scratch->colours[0]);
    return ret;
}

/** @param weights NULL for opaque */
static void multiply(const FractalPlane *colours, const FractalPlane *weights)
{
    for (int y = 0; y < colours->height; y++) {
        int16_t *row = colours->data + y * colours->stride;

        for (int x = 0; x < colours->width; x++)
            row[x] =
                (row[x] * (weights ? weights->data[y * weights->stride + x] : OPAQUE) + OPAQUE) >>
                15;
    }
}

/**
 * @param plain, weighted, weight the filtered colour, product and alpha
 * @param shrinks the filter is wider than the colours were spread, so value is of no use
 */
static int correct(int value, int plain, int weighted, int weight, int shrinks)
{
    const int excess = weighted * OPAQUE - plain * weight;

    if (!excess || weight <= 0)
        return value;
    if (shrinks)
        return av_clip_int16(ROUNDED_DIV(2 * OPAQUE * weighted, weight));
    /* Where little is visible, the quotient would be mostly the filter's ringing. */
    return av_clip_int16(value + 2 * (int64_t)excess / FFMAX(weight, OPAQUE / FAINT));
}

int ff_fractal_weigh_colour(const FractalZoomDSP *dsp, const FractalResampler *r,
                            const FractalPlane *dst, FractalRect rect, const FractalZoomColour *src,
                            int z, FractalAlphaScratch *scratch, FractalResampleScratch *resampling)
{
    const FractalRect in  = ff_fractal_resample_input(&r->grid, rect);
    const int shrinks     = ff_fractal_grid_shrinks(&r->grid);
    FractalPlane *colours = scratch->colours, *plain = scratch->filtered;
    FractalPlane *weighted = plain + 1, *weight = plain + 2;
    int ret = load_weights(scratch, in, src, z);

    if (ret < 0 || ret == OPAQUE)
        return FFMIN(ret, 0);
    if ((ret = ff_fractal_patch_load(colours, in, &src->colour, z)) < 0)
        return ret;
    multiply(colours, scratch->weights);
    if ((ret = ff_fractal_resample(dsp, r, weighted, rect, colours, resampling)) < 0 ||
        (ret = ff_fractal_resample(dsp, r, weight, rect, scratch->weights, resampling)) < 0 ||
        (ret = shrinks ? ff_fractal_patch_load(colours, in, &src->colour, z)
                       : ff_fractal_load_visible(colours, in, src, z, scratch)) < 0)
        return ret;
    multiply(colours, NULL);
    if ((ret = ff_fractal_resample(dsp, r, plain, rect, colours, resampling)) < 0)
        return ret;

    for (int y = 0; y < rect.height; y++) {
        int16_t *row      = ff_fractal_patch_at(dst, rect.x, rect.y + y);
        const ptrdiff_t i = y * plain->stride;

        for (int x = 0; x < rect.width; x++)
            row[x] = correct(row[x], plain->data[i + x], weighted->data[i + x], weight->data[i + x],
                             shrinks);
    }
    return 0;
}

int ff_fractal_shrink_alpha(const FractalZoomDSP *dsp, const FractalResampler *r, FractalPlane *dst,
                            FractalRect rect, const FractalPlane *src,
                            FractalResampleScratch *resampling)
{
    int ret;

    multiply(src, NULL);
    ret = ff_fractal_resample(dsp, r, dst, rect, src, resampling);
    for (int y = 0; y < rect.height && ret >= 0; y++) {
        int16_t *row = ff_fractal_patch_at(dst, rect.x, rect.y + y);

        for (int x = 0; x < rect.width; x++)
            row[x] = av_clip_int16(2 * row[x]);
    }
    return ret;
}
