/*
 * Fractal codec: the row kernels of zoom, for AVX2
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include <immintrin.h>

#include "libavutil/attributes.h"
#include "libavutil/cpu.h"
#include "libavutil/intreadwrite.h"

#include "libavcodec/fractal/zoom/dsp.h"

#define AVX2        __attribute__((target("avx2")))
#define AVX2_INLINE static av_always_inline AVX2

/* Arrays of vectors stay in registers only if their loops are unrolled. */
#define UNROLL _Pragma("GCC unroll 8")

AVX2_INLINE __m256i load(const void *src)
{
    return _mm256_loadu_si256(src);
}

AVX2_INLINE void store(void *dst, __m256i v)
{
    _mm256_storeu_si256(dst, v);
}

AVX2_INLINE __m256i load_halves(const void *low, const void *high)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128(low)),
                                   _mm_loadu_si128(high), 1);
}

/** Eight samples, one to a 32-bit lane. */
AVX2_INLINE __m256i load_wide(const int16_t *src)
{
    return _mm256_cvtepi16_epi32(_mm_loadu_si128((const void *)src));
}

/** Eight samples, each beside the next in a 32-bit lane. */
AVX2_INLINE __m256i load_pairs(const int16_t *src)
{
    const __m256i order = _mm256_setr_epi8(0, 1, 2, 3, 2, 3, 4, 5, 4, 5, 6, 7, 6, 7, 8, 9, //
                                           0, 1, 2, 3, 2, 3, 4, 5, 4, 5, 6, 7, 6, 7, 8, 9);

    return _mm256_shuffle_epi8(load_halves(src, src + 4), order);
}

AVX2_INLINE __m256i splat(int value)
{
    return _mm256_set1_epi32(value);
}

AVX2_INLINE __m256i add(__m256i a, __m256i b)
{
    return _mm256_add_epi32(a, b);
}

AVX2_INLINE __m256i sub(__m256i a, __m256i b)
{
    return _mm256_sub_epi32(a, b);
}

AVX2_INLINE __m256i mul(__m256i a, __m256i b)
{
    return _mm256_mullo_epi32(a, b);
}

AVX2_INLINE __m256i thrice(__m256i v)
{
    return add(add(v, v), v);
}

/** Add the dot products of pairs of 16-bit values to 32-bit sums. */
AVX2_INLINE __m256i add_dot(__m256i sums, __m256i a, __m256i b)
{
    return add(sums, _mm256_madd_epi16(a, b));
}

/** Integer division. Below 1 << 24, the quotient of floats truncates exactly. */
AVX2_INLINE __m256i divide(__m256i a, __m256i b)
{
    return _mm256_cvttps_epi32(_mm256_div_ps(_mm256_cvtepi32_ps(a), _mm256_cvtepi32_ps(b)));
}

AVX2_INLINE __m256i round_shift(__m256i sums, int bits)
{
    return _mm256_srai_epi32(add(sums, splat(1 << (bits - 1))), bits);
}

AVX2_INLINE __m256i coarse(__m256i samples)
{
    return _mm256_srai_epi16(samples, FRACTAL_ZOOM_COARSE_SHIFT);
}

/** Sixteen 16-bit values as bytes. */
AVX2_INLINE void store_bytes(uint8_t *dst, __m256i v)
{
    _mm_storeu_si128((void *)dst,
                     _mm_packus_epi16(_mm256_castsi256_si128(v), _mm256_extracti128_si256(v, 1)));
}

AVX2_INLINE __m256i from_depth(__m256i samples, int depth)
{
    return _mm256_xor_si256(_mm256_sll_epi16(samples, _mm_cvtsi32_si128(16 - depth)),
                            _mm256_set1_epi16(INT16_MIN));
}

static AVX2 void load8_avx2(int16_t *dst, const uint8_t *src, int width)
{
    int x = 0;

    for (; x + 16 <= width; x += 16)
        store(dst + x,
              from_depth(_mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)(src + x))), 8));
    for (; x < width; x++)
        dst[x] = ff_fractal_zoom_from_depth(src[x], 8);
}

static AVX2 void load16_avx2(int16_t *dst, const uint16_t *src, int width, int depth)
{
    int x = 0;

    for (; x + 16 <= width; x += 16)
        store(dst + x, from_depth(load(src + x), depth));
    for (; x < width; x++)
        dst[x] = ff_fractal_zoom_from_depth(src[x], depth);
}

AVX2_INLINE __m256i to_depth(__m256i samples, int depth)
{
    const __m256i rounded = _mm256_adds_epi16(samples, _mm256_set1_epi16(1 << (16 - depth) >> 1));

    return _mm256_srl_epi16(_mm256_xor_si256(rounded, _mm256_set1_epi16(INT16_MIN)),
                            _mm_cvtsi32_si128(16 - depth));
}

static AVX2 void store8_avx2(uint8_t *dst, const int16_t *src, int width)
{
    int x = 0;

    for (; x + 16 <= width; x += 16)
        store_bytes(dst + x, to_depth(load(src + x), 8));
    for (; x < width; x++)
        dst[x] = ff_fractal_zoom_to_depth(src[x], 8);
}

static AVX2 void store16_avx2(uint16_t *dst, const int16_t *src, int width, int depth)
{
    int x = 0;

    for (; x + 16 <= width; x += 16)
        store(dst + x, to_depth(load(src + x), depth));
    for (; x < width; x++)
        dst[x] = ff_fractal_zoom_to_depth(src[x], depth);
}

/** In each half, the sums of that half of four vectors. */
AVX2_INLINE __m256i sum_halves(const __m256i v[4])
{
    const __m256i ab = add(_mm256_unpacklo_epi32(v[0], v[1]), _mm256_unpackhi_epi32(v[0], v[1]));
    const __m256i cd = add(_mm256_unpacklo_epi32(v[2], v[3]), _mm256_unpackhi_epi32(v[2], v[3]));

    return add(_mm256_unpacklo_epi64(ab, cd), _mm256_unpackhi_epi64(ab, cd));
}

static AVX2 void resample_row_avx2(int16_t *dst, const int16_t *src, const int16_t *starts,
                                   const int16_t (*taps)[FRACTAL_ZOOM_TAPS], int width)
{
    for (int x = 0; x < width; x += 8) {
        __m256i products[4], sums;
        __m128i even, odd;

        UNROLL
        for (int i = 0; i < 4; i++) {
            const int at = x + 2 * i;

            products[i] = _mm256_madd_epi16(load_halves(src + starts[at], src + starts[at + 1]),
                                            load(taps[at]));
        }
        sums = round_shift(sum_halves(products), FRACTAL_ZOOM_TAP_BITS);
        sums = _mm256_packs_epi32(sums, sums);
        even = _mm256_castsi256_si128(sums);
        odd  = _mm256_extracti128_si256(sums, 1);
        _mm_storeu_si128((void *)(dst + x), _mm_unpacklo_epi16(even, odd));
    }
}

static AVX2 void resample_columns_avx2(int16_t *dst, const int16_t *src, ptrdiff_t stride,
                                       const int16_t *taps, int width)
{
    __m256i pairs[FRACTAL_ZOOM_TAPS / 2];

    UNROLL
    for (int i = 0; i < FRACTAL_ZOOM_TAPS; i += 2)
        pairs[i / 2] = splat(AV_RN32(taps + i));

    for (int x = 0; x < width; x += 16) {
        __m256i low = _mm256_setzero_si256(), high = low;

        UNROLL
        for (int i = 0; i < FRACTAL_ZOOM_TAPS; i += 2) {
            const __m256i upper = load(src + i * stride + x);
            const __m256i lower = load(src + (i + 1) * stride + x);

            low  = add_dot(low, _mm256_unpacklo_epi16(upper, lower), pairs[i / 2]);
            high = add_dot(high, _mm256_unpackhi_epi16(upper, lower), pairs[i / 2]);
        }
        store(dst + x, _mm256_packs_epi32(round_shift(low, FRACTAL_ZOOM_TAP_BITS),
                                          round_shift(high, FRACTAL_ZOOM_TAP_BITS)));
    }
}

/** value where a > b, else 0 */
AVX2_INLINE __m256i if_above(__m256i a, __m256i b, int value)
{
    return _mm256_and_si256(_mm256_cmpgt_epi32(a, b), splat(value));
}

AVX2_INLINE __m256i edge_class(__m256i xx, __m256i yy, __m256i xy)
{
    const __m256i axial    = _mm256_abs_epi32(sub(xx, yy));
    const __m256i diagonal = _mm256_abs_epi32(add(xy, xy));
    const __m256i trace    = add(xx, yy);
    const __m256i spread3 =
        thrice(add(_mm256_max_epi32(axial, diagonal),
                   _mm256_srai_epi32(thrice(_mm256_min_epi32(axial, diagonal)), 3)));
    __m256i sum = if_above(_mm256_setzero_si256(), xy, FRACTAL_ZOOM_EDGE_FALLING);

    sum = add(sum, if_above(yy, xx, FRACTAL_ZOOM_EDGE_HORIZONTAL));
    sum = add(sum,
              if_above(mul(diagonal, splat(12)), mul(axial, splat(5)), FRACTAL_ZOOM_EDGE_SECTOR));
    sum = add(sum, if_above(diagonal, axial, FRACTAL_ZOOM_EDGE_SECTOR));
    sum = add(sum,
              if_above(mul(diagonal, splat(5)), mul(axial, splat(12)), FRACTAL_ZOOM_EDGE_SECTOR));
    sum = add(sum, if_above(spread3, trace, FRACTAL_ZOOM_EDGE_COHERENCE));
    sum = add(sum, if_above(spread3, add(trace, trace), FRACTAL_ZOOM_EDGE_COHERENCE));
    sum = add(sum, if_above(trace, splat(FRACTAL_ZOOM_EDGE_MEDIUM), FRACTAL_ZOOM_EDGE_STRENGTH));
    return add(sum, if_above(trace, splat(FRACTAL_ZOOM_EDGE_STRONG), FRACTAL_ZOOM_EDGE_STRENGTH));
}

AVX2_INLINE __m256i gradient(const int16_t *src, ptrdiff_t step)
{
    return sub(_mm256_srai_epi32(load_wide(src + step), FRACTAL_ZOOM_COARSE_SHIFT),
               _mm256_srai_epi32(load_wide(src - step), FRACTAL_ZOOM_COARSE_SHIFT));
}

AVX2_INLINE __m256i smooth(__m256i before, __m256i middle, __m256i after)
{
    return add(add(before, after), add(middle, middle));
}

AVX2_INLINE __m256i smooth_products(const __m256i a[3], const __m256i b[3])
{
    return smooth(mul(a[0], b[0]), mul(a[1], b[1]), mul(a[2], b[2]));
}

AVX2_INLINE __m256i smooth_row(const int32_t *row)
{
    return smooth(load(row), load(row + 1), load(row + 2));
}

static AVX2 void classify_edges_avx2(uint8_t *classes, const int16_t *src, ptrdiff_t stride,
                                     int width)
{
    int32_t xx[FRACTAL_ZOOM_MAX_WIDTH + 8], yy[FRACTAL_ZOOM_MAX_WIDTH + 8];
    int32_t xy[FRACTAL_ZOOM_MAX_WIDTH + 8];

    for (int x = 0; x < width + 8; x += 8) {
        __m256i dx[3], dy[3];

        UNROLL
        for (int y = 0; y < 3; y++) {
            dx[y] = gradient(src + (y - 1) * stride + x - 1, 1);
            dy[y] = gradient(src + (y - 1) * stride + x - 1, stride);
        }
        store(xx + x, smooth_products(dx, dx));
        store(yy + x, smooth_products(dy, dy));
        store(xy + x, smooth_products(dx, dy));
    }
    for (int x = 0; x < width; x += 8) {
        const __m256i wide = edge_class(smooth_row(xx + x), smooth_row(yy + x), smooth_row(xy + x));
        const __m128i narrow =
            _mm_packs_epi32(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));

        _mm_storel_epi64((void *)(classes + x), _mm_packus_epi16(narrow, narrow));
    }
}

AVX2_INLINE __m256i above_mean(__m256i samples, __m256i sum_of_nine)
{
    return _mm256_cmpgt_epi16(_mm256_mullo_epi16(samples, _mm256_set1_epi16(9)), sum_of_nine);
}

static AVX2 void classify_patterns_avx2(uint8_t *classes, const int16_t *src,
                                        const ptrdiff_t neighbours[8], int width)
{
    for (int x = 0; x < width; x += 16) {
        const __m256i middle = coarse(load(src + x));
        __m256i around[8], sum = middle, bits = _mm256_setzero_si256();

        UNROLL
        for (int i = 0; i < 8; i++) {
            around[i] = coarse(load(src + x + neighbours[i]));
            sum       = _mm256_add_epi16(sum, around[i]);
        }
        UNROLL
        for (int i = 7; i >= 0; i--)
            bits = _mm256_sub_epi16(_mm256_add_epi16(bits, bits), above_mean(around[i], sum));
        store_bytes(classes + x,
                    _mm256_xor_si256(bits, _mm256_srli_epi16(above_mean(middle, sum), 8)));
    }
}

AVX2_INLINE void filter_row(int16_t *dst, ptrdiff_t stride, const int16_t *columns,
                            const FractalZoomFilter (*tables)[FRACTAL_ZOOM_CLASSES],
                            const uint8_t (*classes)[FRACTAL_ZOOM_MAX_WIDTH], int count, int width)
{
    for (int x = 0; x < width; x++, dst += 2, columns += FRACTAL_ZOOM_FILTER_SIZE) {
        const __m256i first = load(columns), second = load(columns + 16);
        __m256i products[4], halves;
        __m128i outputs;

        UNROLL
        for (int out = 0; out < 4; out++) {
            __m256i first_taps = _mm256_setzero_si256(), second_taps = first_taps;

            for (int n = 0; n < count; n++) {
                const int16_t *taps = tables[n][classes[n][x]].taps[out];

                first_taps  = _mm256_add_epi16(first_taps, load(taps));
                second_taps = _mm256_add_epi16(second_taps, load(taps + 16));
            }
            products[out] = add_dot(_mm256_madd_epi16(first, first_taps), second, second_taps);
        }
        halves  = sum_halves(products);
        halves  = add(halves, _mm256_permute2x128_si256(halves, halves, 1));
        outputs = _mm256_castsi256_si128(round_shift(halves, FRACTAL_ZOOM_FILTER_BITS));
        outputs = _mm_packs_epi32(outputs, outputs);
        AV_WN32(dst, _mm_cvtsi128_si32(outputs));
        AV_WN32(dst + stride, _mm_extract_epi32(outputs, 1));
    }
}

/** Lay five rows out by columns, four at a time. Writes three samples too many. */
AVX2_INLINE void interleave(int16_t *dst, const int16_t *src, ptrdiff_t stride, int width)
{
    for (int x = 0; x < width; x += 4) {
        __m128i rows[FRACTAL_ZOOM_FILTER_SIZE], upper, lower, columns[2];

        UNROLL
        for (int y = 0; y < FRACTAL_ZOOM_FILTER_SIZE; y++)
            rows[y] = _mm_loadl_epi64((const void *)(src + y * stride + x));
        upper      = _mm_unpacklo_epi16(rows[0], rows[1]);
        lower      = _mm_unpacklo_epi16(rows[2], rows[3]);
        columns[0] = _mm_unpacklo_epi32(upper, lower);
        columns[1] = _mm_unpackhi_epi32(upper, lower);

        UNROLL
        for (int i = 0; i < 4; i++, dst += FRACTAL_ZOOM_FILTER_SIZE) {
            _mm_storeu_si128((void *)dst, _mm_unpacklo_epi64(columns[i / 2], rows[4]));
            columns[i / 2] = _mm_srli_si128(columns[i / 2], 8);
            rows[4]        = _mm_srli_si128(rows[4], 2);
        }
    }
}

static AVX2 void filter_avx2(int16_t *dst, ptrdiff_t dst_stride, const int16_t *src,
                             ptrdiff_t src_stride,
                             const FractalZoomFilter (*tables)[FRACTAL_ZOOM_CLASSES],
                             const uint8_t (*classes)[FRACTAL_ZOOM_MAX_WIDTH], int count, int width)
{
    int16_t columns[(FRACTAL_ZOOM_MAX_WIDTH + 12) * FRACTAL_ZOOM_FILTER_SIZE];

    /* Two columns more than the blocks hold lie under the filters' zeros. */
    interleave(columns, src - 2 * src_stride - 2, src_stride, width + 6);
    if (count == 2)
        filter_row(dst, dst_stride, columns, tables, classes, 2, width);
    else if (count == 4)
        filter_row(dst, dst_stride, columns, tables, classes, 4, width);
    else
        filter_row(dst, dst_stride, columns, tables, classes, count, width);
}

/** Sums over eight 4x4 blocks. */
typedef struct Sums {
    __m256i fine, coarse, squares;
} Sums;

/** Add a row of each block, given as its left and right pair, and make those coarse. */
AVX2_INLINE void add_row(Sums *sums, __m256i row[2])
{
    const __m256i ones = _mm256_set1_epi16(1);

    sums->fine    = add_dot(add_dot(sums->fine, row[0], ones), row[1], ones);
    row[0]        = coarse(row[0]);
    row[1]        = coarse(row[1]);
    sums->coarse  = add_dot(sums->coarse, _mm256_add_epi16(row[0], row[1]), ones);
    sums->squares = add_dot(add_dot(sums->squares, row[0], row[0]), row[1], row[1]);
}

AVX2_INLINE __m256i variance_times_256(Sums sums)
{
    return sub(_mm256_slli_epi32(sums.squares, 4), mul(sums.coarse, sums.coarse));
}

static AVX2 void measure_domains_avx2(FractalZoomDomains *domains, const int16_t *src,
                                      ptrdiff_t stride, int width)
{
    for (int x = 0; x < width; x += 8, src += 8) {
        Sums sums = { splat(0), splat(0), splat(0) };

        UNROLL
        for (int y = 0; y < 4; y++) {
            __m256i row[2] = { load_pairs(src + y * stride), load_pairs(src + y * stride + 2) };

            add_row(&sums, row);
            store(domains->pairs[y][x], row[0]);
        }
        store(domains->variances + x, _mm256_srai_epi32(variance_times_256(sums), 8));
        store(domains->means + x, _mm256_srai_epi32(sums.fine, 4));
    }
}

/** What fit_maps knows of eight ranges and their four domains, from one pass to the next. */
typedef struct Fit {
    __m256i sum, variance, covariances[4], scales[4];
} Fit;

AVX2_INLINE void compare_domains(Fit *fit, const int16_t *ranges, ptrdiff_t stride,
                                 const FractalZoomDomains *const domains[2], int x)
{
    Sums sums = { splat(0), splat(0), splat(0) };
    __m256i range[4][2], covariances[4] = { splat(0), splat(0), splat(0), splat(0) }, sum_twice;

    UNROLL
    for (int y = 0; y < 4; y++) {
        range[y][0] = load(ranges + y * stride);
        range[y][1] = load(ranges + y * stride + 2);
        add_row(&sums, range[y]);
    }
    fit->sum      = sums.fine;
    fit->variance = variance_times_256(sums);
    sum_twice     = _mm256_blend_epi16(sums.coarse, _mm256_slli_epi32(sums.coarse, 16), 0xaa);

    UNROLL
    for (int pair = 0; pair < 8; pair++) {
        const int y = pair >> 1, right = pair & 1;
        const __m256i centred = _mm256_sub_epi16(_mm256_slli_epi16(range[y][right], 4), sum_twice);

        UNROLL
        for (int i = 0; i < 4; i++)
            covariances[i] = add_dot(covariances[i], centred,
                                     load(domains[i >> 1]->pairs[y][x + (i & 1) + 2 * right]));
    }
    UNROLL
    for (int i = 0; i < 4; i++)
        fit->covariances[i] = covariances[i];
}

AVX2_INLINE void choose_scales(Fit *fit, const FractalZoomDomains *const domains[2], int x)
{
    UNROLL
    for (int i = 0; i < 4; i++) {
        const __m256i variance = load(domains[i >> 1]->variances + x + (i & 1));
        const __m256i scale =
            divide(_mm256_srai_epi32(fit->covariances[i], 4),
                   add(_mm256_srai_epi32(variance, 4), splat(FRACTAL_ZOOM_MAP_NOISE >> 12)));

        fit->scales[i] =
            _mm256_min_epi32(_mm256_max_epi32(scale, splat(0)), splat(FRACTAL_ZOOM_MAX_SCALE));
    }
}

/** The same as in C but for a constant: a float holds the value exactly, led by its exponent. */
AVX2_INLINE __m256i rough_log2(__m256i value)
{
    return _mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(value)), 23 - 8);
}

AVX2_INLINE __m256i rough_decay(__m256i value)
{
    const __m256i fraction = sub(splat(512), _mm256_and_si256(value, splat(255)));

    return _mm256_srlv_epi32(add(fraction, fraction), _mm256_srli_epi32(value, 8));
}

AVX2_INLINE void weigh_domains(FractalZoomMaps *maps, const Fit *fit,
                               const FractalZoomDomains *const domains[2], int x)
{
    __m256i offset = _mm256_slli_epi32(fit->sum, FRACTAL_ZOOM_MAP_BITS - 4);
    __m256i misfits[4], weights[4], least = splat(INT32_MAX), total = splat(0), share;

    UNROLL
    for (int i = 0; i < 4; i++) {
        const __m256i variance = load(domains[i >> 1]->variances + x + (i & 1));
        const __m256i slope =
            sub(add(fit->covariances[i], fit->covariances[i]), mul(fit->scales[i], variance));
        const __m256i error = sub(fit->variance, mul(fit->scales[i], _mm256_srai_epi32(slope, 8)));

        misfits[i] = rough_log2(_mm256_srai_epi32(
            add(_mm256_max_epi32(error, splat(0)), splat(FRACTAL_ZOOM_MAP_NOISE)), 5));
        least      = _mm256_min_epi32(least, misfits[i]);
    }

    /* From here on one factor is always under 1 << 15 and not negative, so madd multiplies. */
    UNROLL
    for (int i = 0; i < 4; i++) {
        weights[i] =
            rough_decay(_mm256_madd_epi16(sub(misfits[i], least), splat(FRACTAL_ZOOM_MAP_POWER)));
        total = add(total, weights[i]);
    }
    share = divide(splat(1 << (FRACTAL_ZOOM_MAP_BITS + 11)), total);

    UNROLL
    for (int i = 0; i < 4; i++) {
        weights[i] = _mm256_srai_epi32(_mm256_madd_epi16(weights[i], share), 11);
        weights[i] = _mm256_srai_epi32(_mm256_madd_epi16(weights[i], fit->scales[i]), 8);
        offset =
            sub(offset, _mm256_madd_epi16(weights[i], load(domains[i >> 1]->means + x + (i & 1))));
    }
    store(maps->scales[0][x], _mm256_or_si256(weights[0], _mm256_slli_epi32(weights[1], 16)));
    store(maps->scales[1][x], _mm256_or_si256(weights[2], _mm256_slli_epi32(weights[3], 16)));
    store(maps->offsets + x, offset);
}

static AVX2 void fit_maps_avx2(FractalZoomMaps *maps, const int16_t *ranges, ptrdiff_t stride,
                               const FractalZoomDomains *const domains[2], int width)
{
    Fit fits[FRACTAL_ZOOM_MAX_WIDTH / 8];

    /* As one loop, the chain of divisions would be too long for the processor to overlap. */
    for (int x = 0; x < width; x += 8, ranges += 16)
        compare_domains(&fits[x / 8], ranges, stride, domains, x);
    for (int x = 0; x < width; x += 8)
        choose_scales(&fits[x / 8], domains, x);
    for (int x = 0; x < width; x += 8)
        weigh_domains(maps, &fits[x / 8], domains, x);
}

/** @param pairs from the upper and the lower row of domains */
AVX2_INLINE __m256i map_samples(const FractalZoomMaps *maps, int range, const __m256i pairs[2])
{
    const __m256i upper =
        add_dot(load(maps->offsets + range), pairs[0], load(maps->scales[0][range]));

    return _mm256_srai_epi32(add_dot(upper, pairs[1], load(maps->scales[1][range])), 4);
}

static AVX2 void collage_avx2(int16_t *dst, const int16_t *guess,
                              const FractalZoomMaps *const maps[2], const int16_t *const domains[2],
                              ptrdiff_t domain_stride, int width)
{
    const int one = 1 << FRACTAL_ZOOM_MAP_BITS;

    for (int x = 0; x < width; x += 8, dst += 16, guess += 16) {
        __m256i evens[2], odds[2], even, odd;

        UNROLL
        for (int i = 0; i < 2; i++) {
            const int16_t *at      = domains[i] + x;
            const __m256i left[2]  = { load_pairs(at - 1), load_pairs(at + domain_stride - 1) };
            const __m256i right[2] = { load_pairs(at), load_pairs(at + domain_stride) };

            evens[i] =
                add(thrice(map_samples(maps[i], x + 1, left)), map_samples(maps[i], x, right));
            odds[i] =
                add(thrice(map_samples(maps[i], x + 1, right)), map_samples(maps[i], x + 2, left));
        }
        even = add_dot(add(thrice(evens[0]), evens[1]), load(guess), splat(one));
        odd  = add_dot(add(thrice(odds[0]), odds[1]), load(guess), splat(one << 16));
        even = round_shift(even, FRACTAL_ZOOM_MAP_BITS + 1);
        odd  = round_shift(odd, FRACTAL_ZOOM_MAP_BITS + 1);
        store(dst, _mm256_packs_epi32(_mm256_unpacklo_epi32(even, odd),
                                      _mm256_unpackhi_epi32(even, odd)));
    }
}

static AVX2 void subtract_from_avx2(int16_t *dst, const int16_t *src, int width)
{
    for (int x = 0; x < width; x += 16)
        store(dst + x, _mm256_subs_epi16(load(src + x), load(dst + x)));
}

AVX2_INLINE void add_within(int16_t *dst, const int16_t *src, __m256i low, __m256i high)
{
    const __m256i sum = _mm256_adds_epi16(load(dst), load(src));

    store(dst, _mm256_min_epi16(_mm256_max_epi16(sum, low), high));
}

static AVX2 void correct_avx2(int16_t *dst, const int16_t *correction, const int16_t *src,
                              ptrdiff_t stride, int width)
{
    for (int x = 0; x < width; x += 16, dst += 32, correction += 32) {
        __m256i low = _mm256_set1_epi16(INT16_MAX), high = _mm256_set1_epi16(INT16_MIN), reach;

        UNROLL
        for (int y = -1; y <= 1; y++) {
            UNROLL
            for (int i = -1; i <= 1; i++) {
                low  = _mm256_min_epi16(low, load(src + y * stride + x + i));
                high = _mm256_max_epi16(high, load(src + y * stride + x + i));
            }
        }
        reach = _mm256_srli_epi16(_mm256_sub_epi16(high, low), FRACTAL_ZOOM_OVERSHOOT_SHIFT);
        /* Quarters in this order unpack into samples 0 to 7 and 8 to 15, each twice. */
        low  = _mm256_permute4x64_epi64(_mm256_subs_epi16(low, reach), _MM_SHUFFLE(3, 1, 2, 0));
        high = _mm256_permute4x64_epi64(_mm256_adds_epi16(high, reach), _MM_SHUFFLE(3, 1, 2, 0));

        add_within(dst, correction, _mm256_unpacklo_epi16(low, low),
                   _mm256_unpacklo_epi16(high, high));
        if (x + 8 < width)
            add_within(dst + 16, correction + 16, _mm256_unpackhi_epi16(low, low),
                       _mm256_unpackhi_epi16(high, high));
    }
}

static AVX2 int32_t correlate_avx2(const int16_t *a, const int16_t *b)
{
    __m256i sums = _mm256_setzero_si256();
    __m128i sum;

    UNROLL
    for (int i = 0; i < FRACTAL_ZOOM_EXAMPLE_BATCH; i += 16)
        sums = add_dot(sums, load(a + i), load(b + i));
    sum = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    sum = _mm_add_epi32(sum, _mm_srli_si128(sum, 8));
    return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_srli_si128(sum, 4)));
}

av_cold void ff_fractal_zoom_dsp_init_x86(FractalZoomDSP *dsp)
{
    if (!(av_get_cpu_flags() & AV_CPU_FLAG_AVX2))
        return;
    dsp->load8             = load8_avx2;
    dsp->load16            = load16_avx2;
    dsp->store8            = store8_avx2;
    dsp->store16           = store16_avx2;
    dsp->resample_row      = resample_row_avx2;
    dsp->resample_columns  = resample_columns_avx2;
    dsp->classify_edges    = classify_edges_avx2;
    dsp->classify_patterns = classify_patterns_avx2;
    dsp->filter            = filter_avx2;
    dsp->measure_domains   = measure_domains_avx2;
    dsp->fit_maps          = fit_maps_avx2;
    dsp->collage           = collage_avx2;
    dsp->subtract_from     = subtract_from_avx2;
    dsp->correct           = correct_avx2;
    dsp->correlate         = correlate_avx2;
}

#endif /* FRACTAL_AVX2 */
