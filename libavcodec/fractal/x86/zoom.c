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
#define HALF  (1 << (FRACTAL_ZOOM_TAP_BITS - 1))

/* Arrays of vectors stay in registers only if their loops are unrolled. */
#define UNROLL _Pragma("GCC unroll 4")

/* Without this, GCC copies every sum to another register on each round. */
#define KEEP(a, b) __asm__("" : "+v"(a), "+v"(b))

/** The byte shuffle that interleaves the two halves of each 128 bits. */
#define PAIR_ORDER 0x0100, 0x0908, 0x0302, 0x0B0A, 0x0504, 0x0D0C, 0x0706, 0x0F0E
static const int16_t pair_order[32] = { PAIR_ORDER, PAIR_ORDER, PAIR_ORDER, PAIR_ORDER };

#define Vector     __m256i
#define TARGET     AVX2
#define NAME(name) name##_avx2
#define OP(name)   _mm256_##name
#include "zoom_template.c"

#if FRACTAL_AVX512
#define Vector     __m512i
#define TARGET     __attribute__((target("avx2,avx512f,avx512bw")))
#define NAME(name) name##_avx512
#define OP(name)   _mm512_##name
#include "zoom_template.c"
#endif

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

av_cold void ff_fractal_zoom_dsp_init_x86(FractalZoomDSP *dsp)
{
    const int flags = av_get_cpu_flags();

    if (!(flags & AV_CPU_FLAG_AVX2))
        return;
    dsp->roughness        = roughness_avx2;
    dsp->interleave       = interleave_avx2;
    dsp->convolve         = convolve_avx2;
    dsp->resample_row     = resample_row_avx2;
    dsp->resample_columns = resample_columns_avx2;
#if FRACTAL_AVX512
    if (flags & AV_CPU_FLAG_AVX512)
        dsp->convolve = convolve_avx512;
#endif
}

#endif /* FRACTAL_AVX2 */
