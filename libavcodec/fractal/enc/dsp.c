/*
 * Fractal encoder: kernels of the search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/port.h"
#include "libavcodec/fractal/recon/dsp.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "dsp.h"

uint64_t ff_fractal_sse_c(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                          ptrdiff_t b_stride, int w, int h)
{
    uint64_t sum = 0;

    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) {
        for (int x = 0; x < w; x++) {
            const uint32_t difference = a[x] - b[x], square = difference * difference;

            sum += square;
        }
    }
    return sum;
}

static av_always_inline int doublings(uint32_t error)
{
    const uint32_t sum = FFMIN((error + (1 << FRACTAL_LOG2_KNEE)) >> 4, (1 << 24) - 1);

    return ff_fractal_log2_chord(sum) + (4 - FRACTAL_LOG2_KNEE) * 256;
}

static void cell_costs_c(int16_t *costs, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                         ptrdiff_t b_stride, int w, int h, int gain)
{
    for (int top = 0; top < h; top += 8) {
        for (int left = 0; left < w; left += 8) {
            uint32_t sum = 0;

            for (int y = top; y < top + 8; y++) {
                for (int x = left; x < left + 8; x++) {
                    const int difference = av_clip_int16(a[y * a_stride + x] - b[y * b_stride + x]);
                    const int size       = FFABS(ff_fractal_mul15(difference, gain));

                    sum += FFMIN(size, 4095) * FFMIN(size, 4095);
                }
            }
            costs[top + left / 8] = doublings(sum);
        }
    }
}

const int16_t ff_fractal_sketch_taps[3][4] = {
    { -3840, 29184, 9472, -2048 },
    { -4096, 20480, 20480, -4096 },
    { -2048, 9472, 29184, -3840 },
};

static av_always_inline void sketch_row(int16_t *restrict dst, const int16_t *src, ptrdiff_t step,
                                        int w, int quarters)
{
    const int16_t *taps = ff_fractal_sketch_taps[FFMAX(quarters - 1, 0)];

    if (!quarters)
        memcpy(dst, src, w * sizeof(*dst));
    for (int x = 0; quarters && x < w; x++) {
        const int outer =
            ff_fractal_mul15(src[x - step], taps[0]) + ff_fractal_mul15(src[x + 2 * step], taps[3]);

        dst[x] = av_clip_int16(av_clip_int16(outer + ff_fractal_mul15(src[x], taps[1])) +
                               ff_fractal_mul15(src[x + step], taps[2]));
    }
}

static void sketch_c(int16_t *dst, const int16_t *src, ptrdiff_t stride, int w, int h,
                     int quarters_x, int quarters_y)
{
    int16_t rows[(64 + 3) * 64];

    for (ptrdiff_t y = 0; y < h + 3; y++) {
        sketch_row(rows + y * 64, src + (y - 1) * stride, 1, w, quarters_x);
        if (y >= 3)
            sketch_row(dst + (y - 3) * w, rows + (y - 2) * 64, 64, w, quarters_y);
    }
}

static int cell_error_c(const int16_t *a, ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride,
                        int quarters_x, int quarters_y)
{
    int16_t approximation[8 * 8];
    int sum = 0;

    if (quarters_x || quarters_y) {
        sketch_c(approximation, b, b_stride, 8, 8, quarters_x, quarters_y);
        b        = approximation;
        b_stride = 8;
    }
    for (int i = 0; i < 8 * 8; i++) {
        const int difference =
            av_clip_int16(a[i / 8 * a_stride + i % 8] - b[i / 8 * b_stride + i % 8]) >>
            FRACTAL_CELL_ERROR_SHIFT;

        sum += difference * difference;
    }
    return sum;
}

static av_always_inline int cell_difference(int a, int b)
{
    return av_clip_int16(a - b) >> FRACTAL_CELL_ERROR_SHIFT;
}

static FractalPeak local_peak_c(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                                ptrdiff_t b_stride)
{
    FractalPeak peak = { 0 };
    int e[8][8];

    for (int y = 0; y < 8; y++) {
        for (int x = 0; x < 8; x++) {
            e[y][x] = cell_difference(a[y * a_stride + x], b[y * b_stride + x]);
            peak.sum += FFABS(e[y][x]);
        }
    }
    for (int y = 1; y < 8; y++)
        for (int x = 1; x < 8; x++)
            peak.largest =
                FFMAX(peak.largest, FFABS(e[y][x] + e[y - 1][x] + e[y][x - 1] + e[y - 1][x - 1]));
    return peak;
}

static FractalPeak outer_peak_c(const int16_t *cell, ptrdiff_t stride, const int16_t *a,
                                ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride)
{
    FractalPeak peak = { 0 };

    for (int y = 0; y < 8; y++, cell += stride, a += a_stride, b += b_stride) {
        for (int x = 0; x < 8; x++) {
            const int u = cell_difference(cell[x], a[x]), v = cell_difference(cell[x], b[x]);

            peak.largest = FFMAX3(peak.largest, FFMIN(u, v), -FFMAX(u, v));
            peak.sum += FFMIN(FFABS(u), FFABS(v));
        }
    }
    return peak;
}

static void gather_c(int16_t *restrict sums, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                     ptrdiff_t b_stride, int w, int h, int limit, int weight)
{
    for (int y = 0; y < h; y++, sums += w, a += a_stride, b += b_stride)
        for (int x = 0; x < w; x++)
            sums[x] = av_clip_int16(sums[x] +
                                    ff_fractal_mul15(av_clip(a[x] - b[x], -limit, limit), weight));
}

static void subtract_c(int16_t *restrict dst, const int16_t *a, ptrdiff_t a_stride,
                       const int16_t *b, ptrdiff_t b_stride, int w, int h, int shift)
{
    for (int y = 0; y < h; y++, dst += w, a += a_stride, b += b_stride)
        for (int x = 0; x < w; x++)
            dst[x] = av_clip_int16((a[x] - b[x] + (1 << shift >> 1)) >> shift);
}

static void weigh_c(int16_t *restrict values, const int16_t *weights, int count)
{
    for (int i = 0; i < count; i++)
        values[i] = ff_fractal_mul15(values[i], weights[i]);
}

static uint32_t energy_c(const int16_t *coeffs, int count)
{
    uint32_t sum = 0;

    for (int i = 0; i < count; i++)
        sum += coeffs[i] * coeffs[i];
    return sum;
}

static int find_last_c(const int16_t *coeffs, int log2_columns, int count, int threshold)
{
    int last = 0;

    for (int i = 0; i < count; i++) {
        const int u = i & ((1 << log2_columns) - 1), v = i >> log2_columns;

        if (coeffs[i] > threshold || coeffs[i] < -threshold)
            last = FFMAX(last, (u + v + 1) * 32 + 31 - u);
    }
    return last;
}

static int estimate_c(const int16_t *coeffs, int count, const FractalRateCurve *curve)
{
    int sum = 0;

    for (int i = 0; i < count; i++) {
        const int t     = FFMIN(FFABS(coeffs[i]) * curve->factor >> curve->shift, 1 << 23);
        const int small = FFMIN(t, 255), log2_t = ff_fractal_log2_chord(t + 64) - 6 * 256;

        sum +=
            FFMIN(small * small * curve->dropped >> 8, curve->base + (log2_t * curve->slope >> 4));
    }
    return sum;
}

static av_always_inline void hadamard(int *v, ptrdiff_t step)
{
    const int a = v[0] + v[step], b = v[0] - v[step], c = v[2 * step] + v[3 * step],
              d = v[2 * step] - v[3 * step];

    v[0]        = a + c;
    v[step]     = b + d;
    v[2 * step] = a - c;
    v[3 * step] = b - d;
}

static int satd_c(const int16_t *a, ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride, int w,
                  int h, int offset, int gain)
{
    int sum = 0;

    for (int top = 0; top < h; top += 4) {
        for (int left = 0; left < w; left += 4) {
            int cell[16];

            for (int i = 0; i < 16; i++) {
                const int x = left + i % 4, y = top + i / 4;
                const int difference = av_clip_int16(a[y * a_stride + x] -
                                                     av_clip_int16(b[y * b_stride + x] + offset));

                cell[i] = av_clip(ff_fractal_mul15(difference, gain), -FRACTAL_MAX_ROUGH,
                                  FRACTAL_MAX_ROUGH);
            }
            for (int i = 0; i < 16; i += 4)
                hadamard(cell + i, 1);
            for (int i = 0; i < 4; i++)
                hadamard(cell + i, 4);
            for (int i = 0; i < 16; i++)
                sum += FFABS(cell[i]);
        }
    }
    return sum;
}

static void scan_c(FractalScan *scan, const uint8_t *range, const uint8_t *domains,
                   ptrdiff_t stride, int first, int last, const uint16_t *rates)
{
    for (int shift = first; shift <= last; shift++) {
        int sums[16] = { 0 };

        for (int y = 0; y < FRACTAL_PATCH; y++)
            for (int x = 0; x < FRACTAL_PATCH; x++)
                sums[y / 8 * 4 + x / 8] +=
                    FFABS(range[y * stride + x] - domains[y * stride + x + shift]);
        for (int i = 0; i < 32; i++) {
            const int level = i / 16, lane = i % 16;
            const int sum =
                sums[lane] + (level ? sums[lane ^ 1] + sums[lane ^ 4] + sums[lane ^ 5] : 0);
            const int cost = sum + rates[shift] + scan->row_rate;

            if (shift >= scan->first[level][lane] && shift <= scan->last[level][lane] &&
                cost < scan->best[level][lane]) {
                scan->best[level][lane] = cost;
                scan->x[level][lane]    = shift;
                scan->y[level][lane]    = scan->row;
            }
        }
    }
}

static void orient_c(int32_t *axial, int32_t *diagonal, const int16_t *src, ptrdiff_t stride, int w)
{
    for (int cell = 0; cell < FFALIGN(w, 16) / 4; cell++) {
        axial[cell] = diagonal[cell] = 0;
        for (int i = 0; i < 16; i++) {
            const int16_t *at = src + i / 4 * stride + (4 * cell + i % 4);
            const int falling = (at[0] >> 6) - (at[-stride - 1] >> 6),
                      rising  = (at[-stride] >> 6) - (at[-1] >> 6);
            const int gx = falling + rising, gy = falling - rising;

            axial[cell] += gx * gx - gy * gy;
            diagonal[cell] += gx * gy;
        }
    }
}

static void extremes_c(int16_t *low, int16_t *high, const int16_t *src, ptrdiff_t stride, int cells)
{
    for (int cell = 0; cell < cells; cell++, src += 8) {
        low[cell] = high[cell] = src[0];
        for (int i = 0; i < 64; i++) {
            low[cell]  = FFMIN(low[cell], src[i / 8 * stride + i % 8]);
            high[cell] = FFMAX(high[cell], src[i / 8 * stride + i % 8]);
        }
    }
}

void ff_fractal_match_c(FractalMatch *sums, const int16_t *range, const int16_t *domain,
                        ptrdiff_t stride, int w, int h)
{
    int sum = 0, squares = 0, product = 0;

    for (int y = 0; y < h; y++, range += w, domain += stride) {
        for (int x = 0; x < w; x++) {
            const int d = domain[x] >> FRACTAL_MATCH_SHIFT;

            sum += d;
            squares += d * d;
            product += d * range[x];
        }
    }
    sums->sum += sum;
    sums->squares += squares;
    sums->product += product;
}

static void distances_c(uint32_t *restrict dst, const uint8_t *points, const uint8_t *query,
                        int count)
{
    for (int i = 0; i < count; i++, points += FRACTAL_FEATURES) {
        dst[i] = 0;
        for (int k = 0; k < FRACTAL_FEATURES; k++)
            dst[i] += FFABS(points[k] - query[k]);
    }
}

void ff_fractal_import8_c(int16_t *restrict dst, const uint8_t *src, int w)
{
    for (int x = 0; x < w; x++)
        dst[x] = (src[x] << 8) - 32768;
}

void ff_fractal_import16_c(int16_t *restrict dst, const uint16_t *src, int w, int shift)
{
    for (int x = 0; x < w; x++)
        dst[x] = (FFMIN(src[x], UINT16_MAX >> shift) << shift) - 32768;
}

static void from_rgb_c(int16_t *const rows[3], const int weights[2], int w)
{
    for (int x = 0; x < w; x++) {
        const int g = rows[0][x], b = rows[1][x], r = rows[2][x];
        const int co = (r - b) >> 1, magenta = b + co, cg = (g - magenta) >> 1;

        rows[0][x] = av_clip_int16(magenta + cg + ff_fractal_luma_excess(co, cg, weights));
        rows[1][x] = co;
        rows[2][x] = cg;
    }
}

av_cold void ff_fractal_encdsp_init(FractalEncDSP *dsp)
{
    *dsp = (FractalEncDSP){
        .sse        = ff_fractal_sse_c,
        .cell_costs = cell_costs_c,
        .sketch     = sketch_c,
        .cell_error = cell_error_c,
        .local_peak = local_peak_c,
        .outer_peak = outer_peak_c,
        .gather     = gather_c,
        .subtract   = subtract_c,
        .weigh      = weigh_c,
        .energy     = energy_c,
        .find_last  = find_last_c,
        .estimate   = estimate_c,
        .satd       = satd_c,
        .scan       = scan_c,
        .orient     = orient_c,
        .extremes   = extremes_c,
        .match      = ff_fractal_match_c,
        .distances  = distances_c,
        .import8    = ff_fractal_import8_c,
        .import16   = ff_fractal_import16_c,
        .from_rgb   = from_rgb_c,
    };
#if FRACTAL_AVX2
    ff_fractal_encdsp_init_x86(dsp);
#elif FRACTAL_SIMD128
    ff_fractal_encdsp_init_simd128(dsp);
#endif
}
