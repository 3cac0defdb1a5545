/*
 * Fractal codec: AVX-512 kernels, where they beat AVX2
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX512

#include "recon_avx512.h"
#include "vector.h"

#define AVX512        __attribute__((target("avx2,avx512f,avx512bw,avx512vl,avx512vnni")))
#define AVX512_INLINE av_always_inline AVX512

static AVX512_INLINE __m512i splat_wide_pair(const int16_t *p)
{
    return _mm512_set1_epi32(AV_RN32(p));
}

static AVX512_INLINE __m512i pack_wide(__m512i low, __m512i high, int shift)
{
    return _mm512_packs_epi32(_mm512_srai_epi32(low, shift), _mm512_srai_epi32(high, shift));
}

static AVX512_INLINE void multiply_4x32(int16_t *dst, const int16_t *a, ptrdiff_t a_stride,
                                        const int16_t *b, ptrdiff_t columns, int depth)
{
    const __m512i half = _mm512_set1_epi32(1 << 14);
    __m512i low[4] = { half, half, half, half }, high[4] = { half, half, half, half };

    for (int k = 0; k < depth; k += 2, b += 2 * columns) {
        const __m512i b0 = _mm512_loadu_si512(b), b1 = _mm512_loadu_si512(b + columns);
        const __m512i b_low = _mm512_unpacklo_epi16(b0, b1), b_high = _mm512_unpackhi_epi16(b0, b1);

        for (int i = 0; i < 4; i++) {
            const __m512i pair = splat_wide_pair(a + i * a_stride + k);

            low[i]  = _mm512_dpwssd_epi32(low[i], pair, b_low);
            high[i] = _mm512_dpwssd_epi32(high[i], pair, b_high);
        }
    }
    for (int i = 0; i < 4; i++)
        _mm512_storeu_si512(dst + i * columns, pack_wide(low[i], high[i], 15));
}

static AVX512_INLINE void multiply_4x16(int16_t *dst, const int16_t *a, ptrdiff_t a_stride,
                                        const int16_t *b, int depth)
{
    static const int16_t interleave[32] = { 0,  16, 1,  17, 2,  18, 3,  19, 4,  20, 5,
                                            21, 6,  22, 7,  23, 8,  24, 9,  25, 10, 26,
                                            11, 27, 12, 28, 13, 29, 14, 30, 15, 31 };
    const __m512i order = _mm512_loadu_si512(interleave), half = _mm512_set1_epi32(1 << 14);
    __m512i sums[4] = { half, half, half, half };

    for (int k = 0; k < depth; k += 2, b += 32) {
        const __m512i pairs = _mm512_permutexvar_epi16(order, _mm512_loadu_si512(b));

        for (int i = 0; i < 4; i++)
            sums[i] = _mm512_dpwssd_epi32(sums[i], pairs, splat_wide_pair(a + i * a_stride + k));
    }
    for (ptrdiff_t i = 0; i < 4; i++)
        store_part(dst + 16 * i, 16, _mm512_cvtsepi32_epi16(_mm512_srai_epi32(sums[i], 15)));
}

static AVX512 void multiply_avx512(int16_t *dst, const int16_t *a, ptrdiff_t a_stride,
                                   const int16_t *b, int rows, int columns, int depth)
{
    if (columns != 16 && columns % 32) {
        ff_fractal_multiply_avx2(dst, a, a_stride, b, rows, columns, depth);
        return;
    }
    for (int y = 0; y < rows; y += 4, dst += 4 * (ptrdiff_t)columns, a += 4 * a_stride) {
        if (columns == 16)
            multiply_4x16(dst, a, a_stride, b, depth);
        else
            for (int x = 0; x < columns; x += 32)
                multiply_4x32(dst + x, a, a_stride, b + x, columns, depth);
    }
}

/** 32 samples of one row, or 16 of two that lie second apart. */
static AVX512_INLINE __m512i load_wide(const int16_t *p, ptrdiff_t second, int count)
{
    if (count == 32)
        return _mm512_loadu_si512(p);
    return _mm512_inserti64x4(_mm512_castsi256_si512(load16(p)), load16(p + second), 1);
}

/** As the AVX2 version, on twice as many samples. */
static AVX512_INLINE __m512i interpolate_vector(const int16_t *src, ptrdiff_t second, int count,
                                                ptrdiff_t step, const __m512i *taps)
{
    __m512i first = _mm512_set1_epi32(64), other = first;

    for (int k = 0; k < FRACTAL_TAPS / 2; k++, src += 2 * step) {
        const __m512i a = load_wide(src, second, count), b = load_wide(src + step, second, count);

        first = _mm512_dpwssd_epi32(first, step == 1 ? a : _mm512_unpacklo_epi16(a, b), taps[k]);
        other = _mm512_dpwssd_epi32(other, step == 1 ? b : _mm512_unpackhi_epi16(a, b), taps[k]);
    }
    first = pack_wide(first, other, 7);
    return step == 1 ? _mm512_unpacklo_epi16(first, _mm512_bsrli_epi128(first, 8)) : first;
}

static AVX512_INLINE void interpolate(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                      ptrdiff_t src_stride, ptrdiff_t step, int w, int h,
                                      const __m512i *taps)
{
    if (w >= 32) {
        for (int y = 0; y < h; y++, dst += stride, src += src_stride)
            for (int x = 0; x < w; x += 32)
                _mm512_storeu_si512(dst + x, interpolate_vector(src + x, 0, 32, step, taps));
        return;
    }
    for (; h > 0; h -= 2, dst += 2 * stride, src += 2 * src_stride) {
        const __m512i rows = interpolate_vector(src, h > 1 ? src_stride : 0, 16, step, taps);

        store_part(dst, 16, _mm512_castsi512_si256(rows));
        if (h > 1)
            store_part(dst + stride, 16, _mm512_extracti64x4_epi64(rows, 1));
    }
}

static AVX512 void interpolate_avx512(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                      ptrdiff_t src_stride, ptrdiff_t step, int w, int h,
                                      const int16_t *taps)
{
    const __m512i pairs[4] = { splat_wide_pair(taps), splat_wide_pair(taps + 2),
                               splat_wide_pair(taps + 4), splat_wide_pair(taps + 6) };

    if (w < 16)
        ff_fractal_interpolate_avx2(dst, stride, src, src_stride, step, w, h, taps);
    else if (step == 1)
        interpolate(dst, stride, src, src_stride, 1, w, h, pairs);
    else
        interpolate(dst, stride, src, src_stride, step, w, h, pairs);
}

av_cold void ff_fractal_dsp_init_avx512(FractalDSP *dsp)
{
    dsp->multiply    = multiply_avx512;
    dsp->interpolate = interpolate_avx512;
}

#endif /* FRACTAL_AVX512 */
