/*
 * Fractal encoder: AVX2 kernels of the search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include <string.h>

#include "libavcodec/fractal/enc/dsp.h"

#include "enc_avx512.h"
#include "vector.h"

static AVX2 uint64_t sse_avx2(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                              ptrdiff_t b_stride, int w, int h)
{
    /* A difference takes 16 bits without its sign, so square its two bytes apart. */
    __m256i highs = _mm256_setzero_si256(), mixed = highs, lows = highs;

    if (!fills_vectors(w, h))
        return ff_fractal_sse_c(a, a_stride, b, b_stride, w, h);
    EACH_VECTOR({
        const __m256i va   = ROWS(a, a_stride);
        const __m256i vb   = ROWS(b, b_stride);
        const __m256i size = _mm256_sub_epi16(_mm256_max_epi16(va, vb), _mm256_min_epi16(va, vb));
        const __m256i high = _mm256_srli_epi16(size, 8);
        const __m256i low  = _mm256_and_si256(size, _mm256_set1_epi16(255));

        highs = add_products(highs, high, high);
        mixed = add_products(mixed, high, low);
        lows  = add_products(lows, low, low);
    });
    return ((uint64_t)sum_lanes(highs) << 16) + ((uint64_t)sum_lanes(mixed) << 9) + sum_lanes(lows);
}

static AVX2_INLINE __m256i add_error(__m256i sum, __m256i a, __m256i b, __m256i gain)
{
    const __m256i size =
        _mm256_min_epi16(_mm256_abs_epi16(_mm256_mulhrs_epi16(_mm256_subs_epi16(a, b), gain)),
                         _mm256_set1_epi16(4095));

    return add_products(sum, size, size);
}

static AVX2_INLINE void cell_costs(int16_t *costs, const int16_t *a, ptrdiff_t a_stride,
                                   const int16_t *b, ptrdiff_t b_stride, int w, int h, int gain)
{
    const __m256i gains = _mm256_set1_epi16(gain), zero = _mm256_setzero_si256();

    for (; h > 0; h -= 8, costs += 8) {
        __m256i sums[4] = { zero, zero, zero, zero }, cells; // the even ones, then the odd ones
        __m128i row;

        for (int y = 0; y < 8; y++, a += a_stride, b += b_stride)
            for (int x = 0; x < w; x += 16)
                sums[x / 16] = add_error(sums[x / 16], load_part(a + x, FFMIN(w, 16)),
                                         load_part(b + x, FFMIN(w, 16)), gains);
        cells = _mm256_hadd_epi32(_mm256_hadd_epi32(sums[0], sums[1]),
                                  w > 32 ? _mm256_hadd_epi32(sums[2], sums[3]) : zero);
        cells = _mm256_add_epi32(cells, _mm256_set1_epi32(1 << FRACTAL_LOG2_KNEE));
        cells = _mm256_min_epi32(_mm256_srli_epi32(cells, 4), _mm256_set1_epi32((1 << 24) - 1));
        cells = octaves_above(cells, FRACTAL_LOG2_KNEE - 4);
        row   = _mm_or_si128(low_half(cells), _mm_slli_epi32(high_half(cells), 16));
        memcpy(costs, &row, w / 8 * sizeof(*costs));
    }
}

AVX2 void ff_fractal_cell_costs_avx2(int16_t *costs, const int16_t *a, ptrdiff_t a_stride,
                                     const int16_t *b, ptrdiff_t b_stride, int w, int h, int gain)
{
    if (w == 8)
        cell_costs(costs, a, a_stride, b, b_stride, 8, h, gain);
    else if (w == 16)
        cell_costs(costs, a, a_stride, b, b_stride, 16, h, gain);
    else if (w == 32)
        cell_costs(costs, a, a_stride, b, b_stride, 32, h, gain);
    else
        cell_costs(costs, a, a_stride, b, b_stride, 64, h, gain);
}

static AVX2_INLINE __m256i apply_taps(const __m256i v[4], const __m256i taps[4])
{
    const __m256i outer =
        _mm256_add_epi16(_mm256_mulhrs_epi16(v[0], taps[0]), _mm256_mulhrs_epi16(v[3], taps[3]));

    return _mm256_adds_epi16(_mm256_adds_epi16(outer, _mm256_mulhrs_epi16(v[1], taps[1])),
                             _mm256_mulhrs_epi16(v[2], taps[2]));
}

static AVX2_INLINE void spread_taps(__m256i taps[4], int quarters)
{
    for (int i = 0; i < 4; i++)
        taps[i] = _mm256_set1_epi16(ff_fractal_sketch_taps[FFMAX(quarters - 1, 0)][i]);
}

/** @param taps NULL for the samples themselves */
static AVX2_INLINE __m256i sketch_row(const int16_t *src, const __m256i *taps)
{
    if (!taps)
        return load16(src);
    return apply_taps(
        (const __m256i[]){ load16(src - 1), load16(src), load16(src + 1), load16(src + 2) }, taps);
}

static AVX2_INLINE void sketch_column(int16_t *dst, const int16_t *src, ptrdiff_t stride, int w,
                                      int h, const __m256i *across, const __m256i *down)
{
    __m256i rows[4];

    for (int i = 1; down && i < 4; i++)
        rows[i] = sketch_row(src + (i - 2) * stride, across);
    for (; h > 0; h--, dst += w, src += stride) {
        for (int i = 0; down && i < 3; i++)
            rows[i] = rows[i + 1];
        rows[3] = sketch_row(src + (down ? 2 * stride : 0), across);
        store_part(dst, 16, down ? apply_taps(rows, down) : rows[3]);
    }
}

/** Two rows of 8 that lie second apart. */
static AVX2_INLINE __m256i sketch_rows(const int16_t *src, ptrdiff_t second, const __m256i *taps)
{
    if (!taps)
        return load_rows(src, second, 8);
    return apply_taps((const __m256i[]){ load_rows(src - 1, second, 8), load_rows(src, second, 8),
                                         load_rows(src + 1, second, 8),
                                         load_rows(src + 2, second, 8) },
                      taps);
}

/** An 8x8 cell, with its lower half beside its upper one. */
static AVX2_INLINE void sketch_halves(__m256i cell[4], const int16_t *src, ptrdiff_t stride,
                                      const __m256i *across, const __m256i *down)
{
    __m256i rows[7];

    for (int i = !down; i < (down ? 7 : 5); i++)
        rows[i] = sketch_rows(src + (i - 1) * stride, 4 * stride, across);
    for (int y = 0; y < 4; y++)
        cell[y] = down ? apply_taps(rows + y, down) : rows[y + 1];
}

static AVX2_INLINE void sketch_cell(int16_t *dst, const int16_t *src, ptrdiff_t stride,
                                    const __m256i *across, const __m256i *down)
{
    __m256i cell[4];

    sketch_halves(cell, src, stride, across, down);
    store_part(dst, 16, _mm256_permute2x128_si256(cell[0], cell[1], 0x20));
    store_part(dst + 16, 16, _mm256_permute2x128_si256(cell[2], cell[3], 0x20));
    store_part(dst + 32, 16, _mm256_permute2x128_si256(cell[0], cell[1], 0x31));
    store_part(dst + 48, 16, _mm256_permute2x128_si256(cell[2], cell[3], 0x31));
}

static AVX2_INLINE void sketch(int16_t *dst, const int16_t *src, ptrdiff_t stride, int w, int h,
                               const __m256i *across, const __m256i *down)
{
    if (w == 8)
        for (; h > 0; h -= 8, dst += 64, src += 8 * stride)
            sketch_cell(dst, src, stride, across, down);
    else
        for (int x = 0; x < w; x += 16)
            sketch_column(dst + x, src + x, stride, w, h, across, down);
}

AVX2 void ff_fractal_sketch_avx2(int16_t *dst, const int16_t *src, ptrdiff_t stride, int w, int h,
                                 int quarters_x, int quarters_y)
{
    __m256i across[4], down[4];

    spread_taps(across, quarters_x);
    spread_taps(down, quarters_y);
    if (quarters_x && quarters_y)
        sketch(dst, src, stride, w, h, across, down);
    else if (quarters_y)
        sketch(dst, src, stride, w, h, NULL, down);
    else
        sketch(dst, src, stride, w, h, quarters_x ? across : NULL, NULL);
}

static AVX2_INLINE int cell_error(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                                  ptrdiff_t b_stride, const __m256i *across, const __m256i *down)
{
    __m256i cell[4], sum = _mm256_setzero_si256();

    sketch_halves(cell, b, b_stride, across, down);
    for (int y = 0; y < 4; y++) {
        const __m256i difference = _mm256_srai_epi16(
            _mm256_subs_epi16(load_rows(a + y * a_stride, 4 * a_stride, 8), cell[y]),
            FRACTAL_CELL_ERROR_SHIFT);

        sum = add_products(sum, difference, difference);
    }
    return sum_lanes(sum);
}

static AVX2 int cell_error_avx2(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                                ptrdiff_t b_stride, int quarters_x, int quarters_y)
{
    __m256i across[4], down[4];

    if (!(quarters_x | quarters_y))
        return cell_error(a, a_stride, b, b_stride, NULL, NULL);
    spread_taps(across, quarters_x);
    spread_taps(down, quarters_y);
    return !quarters_y   ? cell_error(a, a_stride, b, b_stride, across, NULL)
           : !quarters_x ? cell_error(a, a_stride, b, b_stride, NULL, down)
                         : cell_error(a, a_stride, b, b_stride, across, down);
}

/** Two rows of 8 that lie second apart. */
static AVX2_INLINE __m256i cell_difference(const int16_t *a, ptrdiff_t a_second, const int16_t *b,
                                           ptrdiff_t b_second)
{
    return _mm256_srai_epi16(
        _mm256_subs_epi16(load_rows(a, a_second, 8), load_rows(b, b_second, 8)),
        FRACTAL_CELL_ERROR_SHIFT);
}

/** No lane may be negative. */
static AVX2_INLINE FractalPeak make_peak(__m256i largest, __m256i sums)
{
    const __m128i flipped =
        _mm_xor_si128(_mm_max_epi16(low_half(largest), high_half(largest)), _mm_set1_epi16(-1));

    return (FractalPeak){ ~_mm_cvtsi128_si32(_mm_minpos_epu16(flipped)) & 0xFFFF,
                          sum_lanes(_mm256_madd_epi16(sums, _mm256_set1_epi16(1))) };
}

static AVX2 FractalPeak local_peak_avx2(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                                        ptrdiff_t b_stride)
{
    __m256i rows[5], largest = _mm256_setzero_si256(), sums = largest;

    for (int y = 0; y < 4; y++) {
        rows[y] = cell_difference(a + y * a_stride, 4 * a_stride, b + y * b_stride, 4 * b_stride);
        sums    = _mm256_add_epi16(sums, _mm256_abs_epi16(rows[y]));
    }
    /* Row 4 follows row 3. Nothing follows row 7, so row 6 comes once more. */
    rows[4] = _mm256_permute2x128_si256(rows[0], rows[2], 0x31);
    for (int y = 0; y < 4; y++) {
        const __m256i tall  = _mm256_add_epi16(rows[y], rows[y + 1]);
        const __m256i fours = _mm256_add_epi16(tall, _mm256_bslli_epi128(tall, 2));

        largest = _mm256_max_epi16(largest, _mm256_abs_epi16(fours));
    }
    return make_peak(_mm256_bsrli_epi128(largest, 2), sums);
}

static AVX2 FractalPeak outer_peak_avx2(const int16_t *cell, ptrdiff_t stride, const int16_t *a,
                                        ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride)
{
    const __m256i zero = _mm256_setzero_si256();
    __m256i largest = zero, sums = zero;

    for (int y = 0; y < 8; y += 2) {
        const __m256i u = cell_difference(cell + y * stride, stride, a + y * a_stride, a_stride);
        const __m256i v = cell_difference(cell + y * stride, stride, b + y * b_stride, b_stride);

        sums = _mm256_add_epi16(sums, _mm256_min_epi16(_mm256_abs_epi16(u), _mm256_abs_epi16(v)));
        largest = _mm256_max_epi16(_mm256_max_epi16(largest, _mm256_min_epi16(u, v)),
                                   _mm256_sub_epi16(zero, _mm256_max_epi16(u, v)));
    }
    return make_peak(largest, sums);
}

static AVX2 void gather_avx2(int16_t *sums, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                             ptrdiff_t b_stride, int w, int h, int limit, int weight)
{
    EACH_VECTOR({
        const __m256i difference = clamp(_mm256_subs_epi16(ROWS(a, a_stride), ROWS(b, b_stride)),
                                         _mm256_set1_epi16(-limit), _mm256_set1_epi16(limit));

        store_part(sums + y * w + x, 16,
                   _mm256_adds_epi16(load16(sums + y * w + x),
                                     _mm256_mulhrs_epi16(difference, _mm256_set1_epi16(weight))));
    });
}

static AVX2_INLINE __m256i shifted_difference(__m256i a, __m256i b, int shift)
{
    const __m256i signs = _mm256_set1_epi32(0xFFFF0001), half = _mm256_set1_epi32(1 << shift >> 1);
    const __m256i low  = add_products(half, _mm256_unpacklo_epi16(a, b), signs);
    const __m256i high = add_products(half, _mm256_unpackhi_epi16(a, b), signs);

    return _mm256_packs_epi32(_mm256_srai_epi32(low, shift), _mm256_srai_epi32(high, shift));
}

static AVX2 void subtract_avx2(int16_t *dst, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                               ptrdiff_t b_stride, int w, int h, int shift)
{
    EACH_VECTOR(store_part(dst + y * w + x, 16,
                           shifted_difference(ROWS(a, a_stride), ROWS(b, b_stride), shift)););
}

static AVX2 void weigh_avx2(int16_t *values, const int16_t *weights, int count)
{
    for (int i = 0; i < count; i += 16)
        store_part(values + i, 16, _mm256_mulhrs_epi16(load16(values + i), load16(weights + i)));
}

static AVX2 uint32_t energy_avx2(const int16_t *coeffs, int count)
{
    __m256i sum = _mm256_setzero_si256();

    for (int i = 0; i < count; i += 16)
        sum = add_products(sum, load16(coeffs + i), load16(coeffs + i));
    return sum_lanes(sum);
}

static AVX2 int find_last_avx2(const int16_t *coeffs, int log2_columns, int count, int threshold)
{
    const __m256i mask  = _mm256_set1_epi16((1 << log2_columns) - 1),
                  limit = _mm256_set1_epi16(threshold);
    __m256i index       = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    __m256i last        = _mm256_setzero_si256();
    __m128i half;

    for (int i = 0; i < count; i += 16, index = _mm256_add_epi16(index, _mm256_set1_epi16(16))) {
        const __m256i u = _mm256_and_si256(index, mask), v = _mm256_srli_epi16(index, log2_columns);
        const __m256i key    = _mm256_add_epi16(_mm256_slli_epi16(_mm256_add_epi16(u, v), 5),
                                                _mm256_sub_epi16(_mm256_set1_epi16(63), u));
        const __m256i excess = _mm256_subs_epu16(_mm256_abs_epi16(load16(coeffs + i)), limit);

        last = _mm256_max_epi16(
            last, _mm256_andnot_si256(_mm256_cmpeq_epi16(excess, _mm256_setzero_si256()), key));
    }
    half = _mm_xor_si128(_mm_max_epi16(low_half(last), high_half(last)), _mm_set1_epi16(-1));
    return ~_mm_cvtsi128_si32(_mm_minpos_epu16(half)) & 0xFFFF;
}

static AVX2 int estimate_avx2(const int16_t *coeffs, int count, const FractalRateCurve *curve)
{
    const __m256i factor  = _mm256_set1_epi32(curve->factor),
                  dropped = _mm256_set1_epi32(curve->dropped);
    const __m256i base = _mm256_set1_epi32(curve->base), slope = _mm256_set1_epi32(curve->slope);
    const __m256i shift = _mm256_set1_epi32(curve->shift);
    __m256i sum         = _mm256_setzero_si256();

    for (int i = 0; i < count; i += 8) {
        const __m256i scaled =
            _mm256_abs_epi32(_mm256_madd_epi16(_mm256_cvtepu16_epi32(load8(coeffs + i)), factor));
        const __m256i t =
            _mm256_min_epi32(_mm256_srlv_epi32(scaled, shift), _mm256_set1_epi32(1 << 23));
        const __m256i small  = _mm256_min_epi32(t, _mm256_set1_epi32(255));
        const __m256i log2_t = octaves_above(_mm256_add_epi32(t, _mm256_set1_epi32(64)), 6);
        const __m256i lost =
            _mm256_srli_epi32(_mm256_mullo_epi32(_mm256_madd_epi16(small, small), dropped), 8);
        const __m256i coded =
            _mm256_add_epi32(base, _mm256_srli_epi32(_mm256_madd_epi16(log2_t, slope), 4));

        sum = _mm256_add_epi32(sum, _mm256_min_epi32(lost, coded));
    }
    return sum_lanes(sum);
}

static AVX2_INLINE __m256i rough_difference(__m256i a, __m256i b, __m256i offset, __m256i gain)
{
    return clamp(_mm256_mulhrs_epi16(_mm256_subs_epi16(a, _mm256_adds_epi16(b, offset)), gain),
                 _mm256_set1_epi16(-FRACTAL_MAX_ROUGH), _mm256_set1_epi16(FRACTAL_MAX_ROUGH));
}

/** Transform each four neighbours. As |a + b| + |a - b| = 2 max(|a|, |b|), the last step is free.
 */
static AVX2_INLINE __m256i add_magnitudes(__m256i sum, __m256i v)
{
    const __m256i pairs =
        _mm256_add_epi16(_mm256_sign_epi16(v, _mm256_set1_epi64x(0xFFFFFFFF00010001)),
                         _mm256_shuffle_epi32(v, 0xB1));
    const __m256i sizes = _mm256_abs_epi16(pairs);

    return add_products(sum, _mm256_max_epi16(sizes, _mm256_srli_epi32(sizes, 16)),
                        _mm256_set1_epi32(2));
}

/** Four rows of a 16 samples' worth of cells, which lie side by side or else 4 rows apart. */
static AVX2_INLINE __m256i add_cells(__m256i sum, const int16_t *a, ptrdiff_t a_stride,
                                     const int16_t *b, ptrdiff_t b_stride, int count,
                                     __m256i offset, __m256i gain)
{
    __m256i rows[4], halves[4];

    for (int i = 0; i < 4; i++)
        rows[i] = rough_difference(load_rows(a + i * a_stride, 4 * a_stride, count),
                                   load_rows(b + i * b_stride, 4 * b_stride, count), offset, gain);
    for (int i = 0; i < 4; i += 2) {
        halves[i]     = _mm256_add_epi16(rows[i], rows[i + 1]);
        halves[i + 1] = _mm256_sub_epi16(rows[i], rows[i + 1]);
    }
    for (int i = 0; i < 2; i++)
        sum = add_magnitudes(add_magnitudes(sum, _mm256_add_epi16(halves[i], halves[i + 2])),
                             _mm256_sub_epi16(halves[i], halves[i + 2]));
    return sum;
}

/** One cell, with its rows in one vector. */
static AVX2_INLINE __m256i add_cell(__m256i sum, __m256i v)
{
    v = _mm256_add_epi16(
        _mm256_sign_epi16(v, _mm256_setr_epi64x(0x0001000100010001, -1, 0x0001000100010001, -1)),
        _mm256_shuffle_epi32(v, 0x4E));
    v = _mm256_add_epi16(
        _mm256_sign_epi16(v, _mm256_setr_epi64x(0x0001000100010001, 0x0001000100010001, -1, -1)),
        _mm256_permute4x64_epi64(v, 0x4E));
    return add_magnitudes(sum, v);
}

static AVX2 int satd_avx2(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                          ptrdiff_t b_stride, int w, int h, int offset, int gain)
{
    const __m256i offsets = _mm256_set1_epi16(offset), gains = _mm256_set1_epi16(gain);
    __m256i sum = _mm256_setzero_si256();

    if (w >= 16) {
        for (int y = 0; y < h; y += 4)
            for (int x = 0; x < w; x += 16)
                sum = add_cells(sum, a + y * a_stride + x, a_stride, b + y * b_stride + x, b_stride,
                                16, offsets, gains);
    } else if (w == 8 && h >= 8) {
        for (int y = 0; y < h; y += 8)
            sum = add_cells(sum, a + y * a_stride, a_stride, b + y * b_stride, b_stride, 8, offsets,
                            gains);
    } else {
        for (int y = 0; y < h; y += 4)
            for (int x = 0; x < w; x += 4)
                sum = add_cell(sum, rough_difference(load_rows(a + y * a_stride + x, a_stride, 4),
                                                     load_rows(b + y * b_stride + x, b_stride, 4),
                                                     offsets, gains));
    }
    return sum_lanes(sum);
}

/** The sums of absolute differences of a patch's cells, row by row. */
static AVX2_INLINE __m256i compare_patch(const uint8_t *range, const uint8_t *domain,
                                         ptrdiff_t stride)
{
    __m256i rows[4];

    for (int i = 0; i < 4; i++) {
        rows[i] = _mm256_setzero_si256();
#pragma GCC unroll 8
        for (int y = 0; y < 8; y++, range += FRACTAL_PATCH, domain += stride)
            rows[i] = _mm256_add_epi16(rows[i], _mm256_sad_epu8(load16(domain), load16(range)));
    }
    return _mm256_permutevar8x32_epi32(_mm256_packus_epi32(_mm256_packus_epi32(rows[0], rows[1]),
                                                           _mm256_packus_epi32(rows[2], rows[3])),
                                       _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

static AVX2_INLINE void keep_best(FractalScan *scan, int level, __m256i cost, __m256i shift)
{
    const __m256i barred = _mm256_or_si256(_mm256_cmpgt_epi16(load16(scan->first[level]), shift),
                                           _mm256_cmpgt_epi16(shift, load16(scan->last[level])));
    const __m256i before = load16(scan->best[level]);
    const __m256i best   = _mm256_min_epu16(before, _mm256_or_si256(cost, barred));
    const __m256i stays  = _mm256_cmpeq_epi16(best, before);

    store_part((int16_t *)scan->best[level], 16, best);
    store_part(scan->x[level], 16, _mm256_blendv_epi8(shift, load16(scan->x[level]), stays));
    store_part(scan->y[level], 16,
               _mm256_blendv_epi8(_mm256_set1_epi16(scan->row), load16(scan->y[level]), stays));
}

static AVX2 void scan_avx2(FractalScan *scan, const uint8_t *range, const uint8_t *domains,
                           ptrdiff_t stride, int first, int last, const uint16_t *rates)
{
    DECLARE_ALIGNED(32, uint8_t, patch)[FRACTAL_PATCH][FRACTAL_PATCH];

    for (int y = 0; y < FRACTAL_PATCH; y++)
        memcpy(patch[y], range + y * stride, FRACTAL_PATCH);
    for (int shift = first; shift <= last; shift++) {
        const __m256i rate  = _mm256_set1_epi16(rates[shift] + scan->row_rate),
                      here  = _mm256_set1_epi16(shift);
        const __m256i cells = compare_patch(patch[0], domains + shift, stride);
        const __m256i tall  = _mm256_add_epi16(cells, _mm256_shuffle_epi32(cells, 0x4E));
        const __m256i fours = _mm256_add_epi16(
            tall, _mm256_or_si256(_mm256_slli_epi32(tall, 16), _mm256_srli_epi32(tall, 16)));

        keep_best(scan, 0, _mm256_adds_epu16(cells, rate), here);
        keep_best(scan, 1, _mm256_adds_epu16(fours, rate), here);
    }
}

static AVX2 void extremes_avx2(int16_t *low, int16_t *high, const int16_t *src, ptrdiff_t stride,
                               int cells)
{
    for (int cell = 0; cell < cells; cell++, src += 8) {
        __m128i least = load8(src), most = least;

        for (int y = 1; y < 8; y++) {
            least = _mm_min_epi16(least, load8(src + y * stride));
            most  = _mm_max_epi16(most, load8(src + y * stride));
        }
        /* Only the least unsigned lane can be had at once, so flip bits to make it that. */
        least      = _mm_minpos_epu16(_mm_xor_si128(least, _mm_set1_epi16(INT16_MIN)));
        most       = _mm_minpos_epu16(_mm_xor_si128(most, _mm_set1_epi16(INT16_MAX)));
        low[cell]  = _mm_extract_epi16(least, 0) + INT16_MIN;
        high[cell] = INT16_MAX - _mm_extract_epi16(most, 0);
    }
}

static AVX2 void orient_avx2(int32_t *axial, int32_t *diagonal, const int16_t *src,
                             ptrdiff_t stride, int w)
{
    for (int x = 0; x < w; x += 16) {
        __m256i squares = _mm256_setzero_si256(), products = squares, sums;

        for (const int16_t *at = src + x; at < src + x + 4 * stride; at += stride) {
            const __m256i falling = _mm256_sub_epi16(_mm256_srai_epi16(load16(at), 6),
                                                     _mm256_srai_epi16(load16(at - stride - 1), 6));
            const __m256i rising  = _mm256_sub_epi16(_mm256_srai_epi16(load16(at - stride), 6),
                                                     _mm256_srai_epi16(load16(at - 1), 6));

            squares  = add_products(squares, falling, _mm256_slli_epi16(rising, 2));
            products = add_products(products, _mm256_add_epi16(falling, rising),
                                    _mm256_sub_epi16(falling, rising));
        }
        sums = _mm256_permute4x64_epi64(_mm256_hadd_epi32(squares, products), 0xD8);
        _mm_storeu_si128((__m128i *)(axial + x / 4), low_half(sums));
        _mm_storeu_si128((__m128i *)(diagonal + x / 4), high_half(sums));
    }
}

static AVX2 void match_avx2(FractalMatch *sums, const int16_t *range, const int16_t *domain,
                            ptrdiff_t stride, int w, int h)
{
    __m256i sum = _mm256_setzero_si256(), squares = sum, product = sum;

    if (!fills_vectors(w, h)) {
        ff_fractal_match_c(sums, range, domain, stride, w, h);
        return;
    }
    EACH_VECTOR({
        const __m256i d = _mm256_srai_epi16(ROWS(domain, stride), FRACTAL_MATCH_SHIFT);

        sum     = add_products(sum, d, _mm256_set1_epi16(1));
        squares = add_products(squares, d, d);
        product = add_products(product, d, load16(range + y * w + x));
    });
    sums->sum += sum_lanes(sum);
    sums->squares += sum_lanes(squares);
    sums->product += sum_lanes(product);
}

static AVX2 void distances_avx2(uint32_t *dst, const uint8_t *points, const uint8_t *query,
                                int count)
{
    const __m256i q = _mm256_broadcastsi128_si256(load8(query));

    for (int i = 0; i < count; i += 8, points += 8 * FRACTAL_FEATURES) {
        __m256i sums[4];

        for (int k = 0; k < 4; k++)
            sums[k] = _mm256_sad_epu8(load16(points + 32 * k), q);
        sums[0] = _mm256_hadd_epi32(_mm256_packus_epi32(sums[0], sums[1]),
                                    _mm256_packus_epi32(sums[2], sums[3]));
        _mm256_storeu_si256(
            (__m256i *)(dst + i),
            _mm256_permutevar8x32_epi32(sums[0], _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
    }
}

static AVX2_INLINE void store_samples(int16_t *dst, __m256i pixels, int shift)
{
    store_part(dst, 16,
               _mm256_xor_si256(_mm256_slli_epi16(pixels, shift), _mm256_set1_epi16(INT16_MIN)));
}

static AVX2 void import8_avx2(int16_t *dst, const uint8_t *src, int w)
{
    for (; w >= 16; w -= 16, dst += 16, src += 16)
        store_samples(dst, _mm256_cvtepu8_epi16(load8(src)), 8);
    ff_fractal_import8_c(dst, src, w);
}

static AVX2 void import16_avx2(int16_t *dst, const uint16_t *src, int w, int shift)
{
    for (; w >= 16; w -= 16, dst += 16, src += 16)
        store_samples(dst, _mm256_min_epu16(load16(src), _mm256_set1_epi16(UINT16_MAX >> shift)),
                      shift);
    ff_fractal_import16_c(dst, src, w, shift);
}

static AVX2_INLINE __m256i half_difference(__m256i a, __m256i b)
{
    return _mm256_sub_epi16(_mm256_srai_epi16(_mm256_xor_si256(a, b), 1),
                            _mm256_andnot_si256(a, b));
}

static AVX2 void from_rgb_avx2(int16_t *const rows[3], const int weights[2], int w)
{
    for (int x = 0; x < w; x += 16) {
        const __m256i g = load16(rows[0] + x), b = load16(rows[1] + x), r = load16(rows[2] + x);
        const __m256i co = half_difference(r, b), magenta = _mm256_add_epi16(b, co);
        const __m256i cg = half_difference(g, magenta);

        store_part(rows[0] + x, 16,
                   _mm256_adds_epi16(_mm256_add_epi16(magenta, cg), luma_excess(co, cg, weights)));
        store_part(rows[1] + x, 16, co);
        store_part(rows[2] + x, 16, cg);
    }
}

av_cold void ff_fractal_encdsp_init_x86(FractalEncDSP *dsp)
{
    if (!(av_get_cpu_flags() & AV_CPU_FLAG_AVX2))
        return;
    dsp->sse        = sse_avx2;
    dsp->cell_costs = ff_fractal_cell_costs_avx2;
    dsp->sketch     = ff_fractal_sketch_avx2;
    dsp->cell_error = cell_error_avx2;
    dsp->local_peak = local_peak_avx2;
    dsp->outer_peak = outer_peak_avx2;
    dsp->gather     = gather_avx2;
    dsp->subtract   = subtract_avx2;
    dsp->weigh      = weigh_avx2;
    dsp->energy     = energy_avx2;
    dsp->find_last  = find_last_avx2;
    dsp->estimate   = estimate_avx2;
    dsp->satd       = satd_avx2;
    dsp->scan       = scan_avx2;
    dsp->orient     = orient_avx2;
    dsp->extremes   = extremes_avx2;
    dsp->match      = match_avx2;
    dsp->distances  = distances_avx2;
    dsp->import8    = import8_avx2;
    dsp->import16   = import16_avx2;
    dsp->from_rgb   = from_rgb_avx2;
#if FRACTAL_AVX512
    if (av_get_cpu_flags() & AV_CPU_FLAG_AVX512ICL)
        ff_fractal_encdsp_init_avx512(dsp);
#endif
}

#endif /* FRACTAL_AVX2 */
