/*
 * Fractal codec: the row kernels of zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "dsp.h"

static inline int coarse(int sample)
{
    return sample >> FRACTAL_ZOOM_COARSE_SHIFT;
}

static inline int16_t round_sample(int sum, int bits)
{
    return av_clip_int16((sum + (1 << (bits - 1))) >> bits);
}

static void load8(int16_t *restrict dst, const uint8_t *src, int width)
{
    for (int x = 0; x < width; x++)
        dst[x] = ff_fractal_zoom_from_depth(src[x], 8);
}

static void load16(int16_t *restrict dst, const uint16_t *src, int width, int depth)
{
    for (int x = 0; x < width; x++)
        dst[x] = ff_fractal_zoom_from_depth(src[x], depth);
}

static void store8(uint8_t *dst, const int16_t *src, int width)
{
    for (int x = 0; x < width; x++)
        dst[x] = ff_fractal_zoom_to_depth(src[x], 8);
}

static void store16(uint16_t *dst, const int16_t *src, int width, int depth)
{
    for (int x = 0; x < width; x++)
        dst[x] = ff_fractal_zoom_to_depth(src[x], depth);
}

static inline int16_t weigh(const int16_t *src, ptrdiff_t step, const int16_t *taps)
{
    int sum = 0;

    for (int i = 0; i < FRACTAL_ZOOM_TAPS; i++)
        sum += src[i * step] * taps[i];
    return round_sample(sum, FRACTAL_ZOOM_TAP_BITS);
}

static void resample_row(int16_t *restrict dst, const int16_t *src, const int16_t *starts,
                         const int16_t (*taps)[FRACTAL_ZOOM_TAPS], int width)
{
    for (int x = 0; x < width; x++)
        dst[x] = weigh(src + starts[x], 1, taps[x]);
}

static void resample_columns(int16_t *restrict dst, const int16_t *src, ptrdiff_t stride,
                             const int16_t *taps, int width)
{
    for (int x = 0; x < width; x++)
        dst[x] = weigh(src + x, stride, taps);
}

/** @param xx,yy,xy the structure tensor, each below 1 << 26 */
static inline int edge_class(int xx, int yy, int xy)
{
    const int axial    = FFABS(xx - yy);
    const int diagonal = FFABS(2 * xy);
    const int trace    = xx + yy;
    /* The eigenvalues' difference is the hypotenuse of the two; this is within 7% of it. */
    const int spread = FFMAX(axial, diagonal) + (3 * FFMIN(axial, diagonal) >> 3);
    /* 5 / 12 is the tangent of 22.6 degrees. */
    const int sector =
        (12 * diagonal > 5 * axial) + (diagonal > axial) + (5 * diagonal > 12 * axial);
    const int coherence = (3 * spread > trace) + (3 * spread > 2 * trace);
    const int strength  = (trace > FRACTAL_ZOOM_EDGE_MEDIUM) + (trace > FRACTAL_ZOOM_EDGE_STRONG);

    return FRACTAL_ZOOM_EDGE_FALLING * (xy < 0) + FRACTAL_ZOOM_EDGE_HORIZONTAL * (yy > xx) +
           FRACTAL_ZOOM_EDGE_SECTOR * sector + FRACTAL_ZOOM_EDGE_COHERENCE * coherence +
           FRACTAL_ZOOM_EDGE_STRENGTH * strength;
}

static void classify_edges(uint8_t *classes, const int16_t *src, ptrdiff_t stride, int width)
{
    int xx[FRACTAL_ZOOM_MAX_WIDTH + 2], yy[FRACTAL_ZOOM_MAX_WIDTH + 2];
    int xy[FRACTAL_ZOOM_MAX_WIDTH + 2];

    /* The gradients are weighed 1, 2, 1: first down the columns, then along the row. */
    for (int x = 0; x < width + 2; x++) {
        xx[x] = yy[x] = xy[x] = 0;
        for (int y = -1; y <= 1; y++) {
            const int16_t *at = src + y * stride + x - 1;
            const int dx      = coarse(at[1]) - coarse(at[-1]);
            const int dy      = coarse(at[stride]) - coarse(at[-stride]);
            const int weight  = y ? 1 : 2;

            xx[x] += weight * dx * dx;
            yy[x] += weight * dy * dy;
            xy[x] += weight * dx * dy;
        }
        if (x >= 2)
            classes[x - 2] =
                edge_class(xx[x - 2] + 2 * xx[x - 1] + xx[x], yy[x - 2] + 2 * yy[x - 1] + yy[x],
                           xy[x - 2] + 2 * xy[x - 1] + xy[x]);
    }
}

static void classify_patterns(uint8_t *restrict classes, const int16_t *src,
                              const ptrdiff_t neighbours[8], int width)
{
    for (int x = 0; x < width; x++) {
        int sum = coarse(src[x]), bits = 0;

        for (int i = 0; i < 8; i++)
            sum += coarse(src[x + neighbours[i]]);
        for (int i = 0; i < 8; i++)
            bits |= (9 * coarse(src[x + neighbours[i]]) > sum) << i;
        classes[x] = 9 * coarse(src[x]) > sum ? bits ^ 0xff : bits;
    }
}

static void filter(int16_t *dst, ptrdiff_t dst_stride, const int16_t *src, ptrdiff_t src_stride,
                   const FractalZoomFilter (*tables)[FRACTAL_ZOOM_CLASSES],
                   const uint8_t (*classes)[FRACTAL_ZOOM_MAX_WIDTH], int count, int width)
{
    int16_t columns[(FRACTAL_ZOOM_MAX_WIDTH + 4) * FRACTAL_ZOOM_FILTER_SIZE] = { 0 };

    /* Laid out by columns, every 5x5 block is contiguous. */
    for (int x = 0; x < width + 4; x++)
        for (int y = 0; y < FRACTAL_ZOOM_FILTER_SIZE; y++)
            columns[x * FRACTAL_ZOOM_FILTER_SIZE + y] = src[(y - 2) * src_stride + x - 2];

    for (ptrdiff_t x = 0; x < width; x++) {
        const int16_t *block = columns + x * FRACTAL_ZOOM_FILTER_SIZE;

        for (int out = 0; out < 4; out++) {
            int sum = 0;

            for (int n = 0; n < count; n++) {
                const int16_t *taps = tables[n][classes[n][x]].taps[out];

                for (int i = 0; i < FRACTAL_ZOOM_FILTER_AREA; i++)
                    sum += block[i] * taps[i];
            }
            dst[(out >> 1) * dst_stride + 2 * x + (out & 1)] =
                round_sample(sum, FRACTAL_ZOOM_FILTER_BITS);
        }
    }
}

/** Sums over a 4x4 block. */
typedef struct Sums {
    int fine, coarse, squares;
} Sums;

static inline Sums sum_block(const int16_t *block, ptrdiff_t stride)
{
    Sums sums = { 0 };

    for (int y = 0; y < 4; y++, block += stride) {
        for (int x = 0; x < 4; x++) {
            sums.fine += block[x];
            sums.coarse += coarse(block[x]);
            sums.squares += coarse(block[x]) * coarse(block[x]);
        }
    }
    return sums;
}

/** At most 1 << 28. */
static inline int variance_times_256(Sums sums)
{
    return 16 * sums.squares - sums.coarse * sums.coarse;
}

static void measure_domains(FractalZoomDomains *domains, const int16_t *src, ptrdiff_t stride,
                            int width)
{
    for (int x = 0; x < width; x++) {
        const Sums sums = sum_block(src + x, stride);

        for (int y = 0; y < 4; y++) {
            domains->pairs[y][x][0] = coarse(src[y * stride + x]);
            domains->pairs[y][x][1] = coarse(src[y * stride + x + 1]);
        }
        domains->variances[x] = variance_times_256(sums) >> 8;
        domains->means[x]     = sums.fine >> 4;
    }
}

/** @param range sixteen times its coarse samples, less their sum */
static inline int covariance_times_256(const int16_t range[16], const FractalZoomDomains *domains,
                                       int x)
{
    int sum = 0;

    for (int y = 0; y < 4; y++, range += 4)
        sum += range[0] * domains->pairs[y][x][0] + range[1] * domains->pairs[y][x][1] +
               range[2] * domains->pairs[y][x + 2][0] + range[3] * domains->pairs[y][x + 2][1];
    return sum;
}

/** log2 in 1/256, straight between powers of two, of a value from 256 to below 1 << 24. */
static inline int rough_log2(int value)
{
    const int whole = av_log2(value);

    return 256 * (whole - 1) + (value >> (whole - 8));
}

/** The like for 1 << 10 times two to the power of -value / 256. */
static inline int rough_decay(int value)
{
    return (512 - (value & 255)) << 1 >> FFMIN(value >> 8, 15);
}

static void fit_maps(FractalZoomMaps *maps, const int16_t *ranges, ptrdiff_t stride,
                     const FractalZoomDomains *const domains[2], int width)
{
    for (int x = 0; x < width; x++, ranges += 2) {
        const Sums sums = sum_block(ranges, stride);
        int offset      = sums.fine * (1 << (FRACTAL_ZOOM_MAP_BITS - 4));
        int scales[4], misfits[4], weights[4];
        int least = INT_MAX, total = 0, share;
        int16_t range[16];

        for (int i = 0; i < 16; i++)
            range[i] = 16 * coarse(ranges[(i >> 2) * stride + (i & 3)]) - sums.coarse;

        for (int i = 0; i < 4; i++) {
            const int variance   = domains[i >> 1]->variances[x + (i & 1)];
            const int covariance = covariance_times_256(range, domains[i >> 1], x + (i & 1));
            /* Both are cut to 24 bits, which vector code divides faster. */
            const int ratio =
                (covariance >> 4) / ((variance >> 4) + (FRACTAL_ZOOM_MAP_NOISE >> 12));
            const int scale = av_clip(ratio, 0, FRACTAL_ZOOM_MAX_SCALE);
            const int error =
                variance_times_256(sums) - scale * ((2 * covariance - scale * variance) >> 8);

            scales[i]  = scale;
            misfits[i] = rough_log2((FFMAX(error, 0) + FRACTAL_ZOOM_MAP_NOISE) >> 5);
            least      = FFMIN(least, misfits[i]);
        }

        for (int i = 0; i < 4; i++) {
            weights[i] = rough_decay(FRACTAL_ZOOM_MAP_POWER * (misfits[i] - least));
            total += weights[i];
        }
        share = (1 << (FRACTAL_ZOOM_MAP_BITS + 11)) / total;

        for (int i = 0; i < 4; i++) {
            const int weighted = (weights[i] * share >> 11) * scales[i] >> 8;

            maps->scales[i >> 1][x][i & 1] = weighted;
            offset -= weighted * domains[i >> 1]->means[x + (i & 1)];
        }
        maps->offsets[x] = offset;
    }
}

/** One sample of a range, with FRACTAL_ZOOM_MAP_BITS - 4 fractional bits. */
static inline int map_sample(const FractalZoomMaps *maps, int range, const int16_t *domains,
                             ptrdiff_t stride)
{
    const int16_t *upper = maps->scales[0][range], *lower = maps->scales[1][range];

    return (upper[0] * domains[0] + upper[1] * domains[1] + lower[0] * domains[stride] +
            lower[1] * domains[stride + 1] + maps->offsets[range]) >>
           4;
}

static void collage(int16_t *restrict dst, const int16_t *guess,
                    const FractalZoomMaps *const maps[2], const int16_t *const domains[2],
                    ptrdiff_t domain_stride, int width)
{
    /* Along each axis a range's inner samples weigh 3 and its outer ones 1. */
    for (int x = 0; x < 2 * width; x++) {
        const int own = (x >> 1) + 1, odd = x & 1;
        const int other = odd ? own + 1 : own - 1;
        int rows[2];

        for (int i = 0; i < 2; i++) {
            const int16_t *at = domains[i] + (x >> 1);

            rows[i] = 3 * map_sample(maps[i], own, at - !odd, domain_stride) +
                      map_sample(maps[i], other, at - odd, domain_stride);
        }
        dst[x] = round_sample(3 * rows[0] + rows[1] + guess[x] * (1 << FRACTAL_ZOOM_MAP_BITS),
                              FRACTAL_ZOOM_MAP_BITS + 1);
    }
}

static void subtract_from(int16_t *restrict dst, const int16_t *src, int width)
{
    for (int x = 0; x < width; x++)
        dst[x] = av_clip_int16(src[x] - dst[x]);
}

static void correct(int16_t *restrict dst, const int16_t *correction, const int16_t *src,
                    ptrdiff_t stride, int width)
{
    for (int x = 0; x < width; x++) {
        int low = INT16_MAX, high = INT16_MIN, reach;

        for (int y = -1; y <= 1; y++) {
            const int16_t *at = src + y * stride + x;

            low  = FFMIN(low, FFMIN3(at[-1], at[0], at[1]));
            high = FFMAX(high, FFMAX3(at[-1], at[0], at[1]));
        }
        reach = (high - low) >> FRACTAL_ZOOM_OVERSHOOT_SHIFT;
        for (int i = 2 * x; i < 2 * x + 2; i++)
            dst[i] = av_clip_int16(av_clip(dst[i] + correction[i], low - reach, high + reach));
    }
}

static int32_t correlate(const int16_t *a, const int16_t *b)
{
    int32_t sum = 0;

    for (int i = 0; i < FRACTAL_ZOOM_EXAMPLE_BATCH; i++)
        sum += a[i] * b[i];
    return sum;
}

av_cold void ff_fractal_zoom_dsp_init(FractalZoomDSP *dsp)
{
    *dsp = (FractalZoomDSP){
        .load8             = load8,
        .load16            = load16,
        .store8            = store8,
        .store16           = store16,
        .resample_row      = resample_row,
        .resample_columns  = resample_columns,
        .classify_edges    = classify_edges,
        .classify_patterns = classify_patterns,
        .filter            = filter,
        .measure_domains   = measure_domains,
        .fit_maps          = fit_maps,
        .collage           = collage,
        .subtract_from     = subtract_from,
        .correct           = correct,
        .correlate         = correlate,
    };
#if FRACTAL_AVX2
    ff_fractal_zoom_dsp_init_x86(dsp);
#endif
}
