/*
 * Fractal codec: the row kernels of zoom, for AVX2 and AVX-512
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include <string.h>

#include "libavcodec/fractal/zoom/dsp.h"

#include "vector.h"

#define GROUP FRACTAL_ZOOM_TAP_GROUP
#define RANGE FRACTAL_ZOOM_RANGE
#define HALF  (1 << (FRACTAL_ZOOM_TAP_BITS - 1))

/* Arrays of vectors stay in registers only if their loops are unrolled. */
#define UNROLL _Pragma("GCC unroll 4")

static AVX2_INLINE __m256i second_difference(const int16_t *src, ptrdiff_t step)
{
    const __m256i ends = _mm256_add_epi16(_mm256_srai_epi16(load16(src - step), 2),
                                          _mm256_srai_epi16(load16(src + step), 2));

    return _mm256_abs_epi16(_mm256_sub_epi16(ends, _mm256_srai_epi16(load16(src), 1)));
}

static AVX2 int roughness_avx2(const int16_t *src, ptrdiff_t stride)
{
    __m256i most = _mm256_setzero_si256();
    __m128i inverse;

    for (int y = 0; y <= FRACTAL_ZOOM_CELL_HEIGHT; y++, src += stride)
        for (int x = 0; x < 2; x++)
            most = _mm256_max_epi16(most, _mm256_max_epi16(second_difference(src + x, 1),
                                                           second_difference(src + x, stride)));
    inverse = _mm_xor_si128(_mm_max_epi16(low_half(most), high_half(most)), _mm_set1_epi16(-1));
    return ~_mm_cvtsi128_si32(_mm_minpos_epu16(inverse)) & UINT16_MAX;
}

static AVX2 void interleave_avx2(int16_t *dst, const int16_t *a, const int16_t *b, int width)
{
    for (int x = 0; x < width; x += 16) {
        const __m256i first  = _mm256_permute4x64_epi64(load16(a + x), 0xD8);
        const __m256i second = _mm256_permute4x64_epi64(load16(b + x), 0xD8);

        store_part(dst + 2 * x, 16, _mm256_unpacklo_epi16(first, second));
        store_part(dst + 2 * x + 16, 16, _mm256_unpackhi_epi16(first, second));
    }
}

static AVX2_INLINE __m256i descale(__m256i sums)
{
    return _mm256_srai_epi32(_mm256_add_epi32(sums, _mm256_set1_epi32(HALF)),
                             FRACTAL_ZOOM_TAP_BITS);
}

static AVX2_INLINE void resample_row(int16_t *dst, const int16_t *src, const int32_t *starts,
                                     const int16_t *taps, int groups, int width)
{
    const ptrdiff_t group_stride = FFALIGN(width, FRACTAL_ZOOM_BATCH) * GROUP;

    for (int x = 0; x < width; x += 8, starts += 8, taps += 8 * GROUP) {
        __m256i sums[4], all;

        /* Even outputs gather in the low halves, odd ones in the high. */
        UNROLL
        for (int i = 0; i < 4; i++) {
            const int16_t *even = src + starts[2 * i], *odd = src + starts[2 * i + 1];

            sums[i] = _mm256_setzero_si256();
            for (int g = 0; g < groups; g++)
                sums[i] =
                    add_products(sums[i], join(load8(even + g * GROUP), load8(odd + g * GROUP)),
                                 load16(taps + g * group_stride + 2 * i * GROUP));
        }
        all = descale(_mm256_hadd_epi32(_mm256_hadd_epi32(sums[0], sums[1]),
                                        _mm256_hadd_epi32(sums[2], sums[3])));
        all = _mm256_packs_epi32(all, all);
        _mm_storeu_si128((__m128i *)(dst + x), _mm_unpacklo_epi16(low_half(all), high_half(all)));
    }
}

static AVX2 void resample_row_avx2(int16_t *dst, const int16_t *src, const int32_t *starts,
                                   const int16_t *taps, int groups, int width)
{
    if (groups == 1)
        resample_row(dst, src, starts, taps, 1, width);
    else
        resample_row(dst, src, starts, taps, groups, width);
}

static AVX2_INLINE void resample_columns(int16_t *restrict dst, const int16_t *src,
                                         ptrdiff_t stride, const int16_t *taps, int groups,
                                         int width)
{
    for (int x = 0; x < width; x += 16) {
        __m256i low = _mm256_setzero_si256(), high = low;

        UNROLL
        for (int t = 0; t < groups * GROUP; t += 2) {
            const __m256i a = load16(src + t * stride + x), b = load16(src + (t + 1) * stride + x);

            low  = add_products(low, _mm256_unpacklo_epi16(a, b), splat_pair(taps + t));
            high = add_products(high, _mm256_unpackhi_epi16(a, b), splat_pair(taps + t));
        }
        store_part(dst + x, 16, _mm256_packs_epi32(descale(low), descale(high)));
    }
}

static AVX2 void resample_columns_avx2(int16_t *dst, const int16_t *src, ptrdiff_t stride,
                                       const int16_t *taps, int groups, int width)
{
    if (groups == 1)
        resample_columns(dst, src, stride, taps, 1, width);
    else
        resample_columns(dst, src, stride, taps, groups, width);
}

/** Each of 8 samples, paired with the one at the same place in another row. */
static AVX2_INLINE __m256i load_pairs(const int16_t *a, const int16_t *b)
{
    return _mm256_or_si256(_mm256_cvtepu16_epi32(load8(a)),
                           _mm256_slli_epi32(_mm256_cvtepu16_epi32(load8(b)), 16));
}

static AVX2 void correlate_avx2(int32_t *products, const int16_t *shape, const int16_t *src,
                                ptrdiff_t stride)
{
    __m256i pairs[FRACTAL_ZOOM_SEARCH + 2 * (RANGE - 1)][2];

    for (int y = 0; y < FF_ARRAY_ELEMS(pairs); y++, src += stride) {
        pairs[y][0] = load_pairs(src, src + 2);
        pairs[y][1] = load_pairs(src + 4, src + 6);
    }
    for (int y = 0; y < FRACTAL_ZOOM_SEARCH; y++) {
        __m256i sums = _mm256_setzero_si256();

        UNROLL
        for (int j = 0; j < RANGE; j++) {
            sums = add_products(sums, pairs[y + 2 * j][0], splat_pair(shape + j * RANGE));
            sums = add_products(sums, pairs[y + 2 * j][1], splat_pair(shape + j * RANGE + 2));
        }
        _mm256_storeu_si256((__m256i *)(products + y * FRACTAL_ZOOM_SEARCH_ROW), sums);
    }
}

static AVX2_INLINE void add_faded(int32_t *sums, __m128i row, int weight)
{
    const __m256i weights =
        _mm256_mullo_epi16(_mm256_setr_epi32(FRACTAL_ZOOM_FADE), _mm256_set1_epi32(weight));

    _mm256_storeu_si256((__m256i *)sums,
                        add_products(load16(sums), _mm256_cvtepu16_epi32(row), weights));
}

static AVX2 void blend_avx2(int32_t *sums, ptrdiff_t sums_stride, const int16_t *const *domains,
                            ptrdiff_t stride, const int16_t *scales, int pairs, int offset)
{
    static const uint8_t fade[2 * RANGE] = { FRACTAL_ZOOM_FADE };
    __m256i left[RANGE], right[RANGE]; /* each holds half of two rows */

    UNROLL
    for (int j = 0; j < RANGE; j++)
        left[j] = right[j] = _mm256_set1_epi32(offset);
    for (int i = 0; i < 2 * pairs; i += 2) {
        const __m256i pair = splat_pair(scales + i);

        UNROLL
        for (int j = 0; j < RANGE; j++) {
            const __m256i a = load_rows(domains[i] + 2 * j * stride, stride, 8);
            const __m256i b = load_rows(domains[i + 1] + 2 * j * stride, stride, 8);

            left[j]  = add_products(left[j], _mm256_unpacklo_epi16(a, b), pair);
            right[j] = add_products(right[j], _mm256_unpackhi_epi16(a, b), pair);
        }
    }
    UNROLL
    for (int j = 0; j < RANGE; j++, sums += 2 * sums_stride) {
        const __m256i rows = _mm256_packs_epi32(descale(left[j]), descale(right[j]));

        add_faded(sums, low_half(rows), fade[2 * j]);
        add_faded(sums + sums_stride, high_half(rows), fade[2 * j + 1]);
    }
}

static AVX2 void add_within_avx2(int16_t *dst, const int16_t *change, const int16_t *src,
                                 ptrdiff_t stride, int overshoot, int width)
{
    for (int x = 0; x < width; x += 16, dst += 32, change += 32) {
        __m256i low = load16(src + x), high = low, room;

        for (int j = 0; j < 4; j++) {
            UNROLL
            for (int i = 0; i < 4; i++) {
                low  = _mm256_min_epi16(low, load16(src + j * stride + x + i));
                high = _mm256_max_epi16(high, load16(src + j * stride + x + i));
            }
        }
        room = _mm256_sub_epi16(_mm256_srai_epi16(high, 4), _mm256_srai_epi16(low, 4));
        room = _mm256_mullo_epi16(room, _mm256_set1_epi16(overshoot));
        low  = _mm256_permute4x64_epi64(_mm256_subs_epi16(low, room), 0xD8);
        high = _mm256_permute4x64_epi64(_mm256_adds_epi16(high, room), 0xD8);
        store_part(dst, 16,
                   clamp(_mm256_adds_epi16(load16(dst), load16(change)),
                         _mm256_unpacklo_epi16(low, low), _mm256_unpacklo_epi16(high, high)));
        store_part(dst + 16, 16,
                   clamp(_mm256_adds_epi16(load16(dst + 16), load16(change + 16)),
                         _mm256_unpackhi_epi16(low, low), _mm256_unpackhi_epi16(high, high)));
    }
}

av_cold void ff_fractal_zoom_dsp_init_x86(FractalZoomDSP *dsp)
{
    if (!(av_get_cpu_flags() & AV_CPU_FLAG_AVX2))
        return;
    dsp->roughness        = roughness_avx2;
    dsp->interleave       = interleave_avx2;
    dsp->resample_row     = resample_row_avx2;
    dsp->resample_columns = resample_columns_avx2;
    dsp->correlate        = correlate_avx2;
    dsp->blend            = blend_avx2;
    dsp->add_within       = add_within_avx2;
}

#endif /* FRACTAL_AVX2 */
