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
#include "recon_filter.h"
#include "vector.h"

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

/** The sums for every other one of 32 samples. A load that spans two cache lines is slow. */
static AVX512_INLINE __m512i sum_across(const int16_t *src, const __m512i *taps, int nb_pairs)
{
    const __m512i near = _mm512_loadu_si512(src);
    const __m512i far =
        _mm512_castsi128_si512(_mm_maskz_loadu_epi32((1 << (nb_pairs - 1)) - 1, src + 32));
    __m512i sum = _mm512_dpwssd_epi32(_mm512_set1_epi32(64), near, taps[0]);

    sum = _mm512_dpwssd_epi32(sum, _mm512_alignr_epi32(far, near, 1), taps[1]);
    if (nb_pairs == 2)
        return sum;
    sum = _mm512_dpwssd_epi32(sum, _mm512_alignr_epi32(far, near, 2), taps[2]);
    return _mm512_dpwssd_epi32(sum, _mm512_alignr_epi32(far, near, 3), taps[3]);
}

/** Neighbours come paired, so the even samples and the odd ones are summed apart. */
static AVX512_INLINE __m512i merge_wide(__m512i even, __m512i odd)
{
    const __m512i both = pack_wide(even, odd, 7);

    return _mm512_unpacklo_epi16(both, _mm512_bsrli_epi128(both, 8));
}

static AVX512_INLINE void filter_rows(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                      ptrdiff_t src_stride, int w, int h, const __m512i *taps,
                                      int nb_pairs)
{
    for (; h > 0; h--, dst += stride, src += src_stride)
        for (int x = 0; x < w; x += 32)
            _mm512_storeu_si512(dst + x, merge_wide(sum_across(src + x, taps, nb_pairs),
                                                    sum_across(src + x + 1, taps, nb_pairs)));
}

/** Go down a strip of 32 columns, keeping each row and the next interleaved. */
static AVX512_INLINE void filter_strip(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                       ptrdiff_t step, int h, const __m512i *taps, int nb_pairs)
{
    const int last = 2 * nb_pairs - 2;
    __m512i low[FRACTAL_TAPS - 1], high[FRACTAL_TAPS - 1], above = _mm512_loadu_si512(src);

    for (int i = 1; i <= last; i++) {
        const __m512i row = _mm512_loadu_si512(src += step);

        low[i]  = _mm512_unpacklo_epi16(above, row);
        high[i] = _mm512_unpackhi_epi16(above, row);
        above   = row;
    }
    for (; h > 0; h--, dst += stride) {
        const __m512i row = _mm512_loadu_si512(src += step);
        __m512i first = _mm512_set1_epi32(64), other = first;

        for (int i = 0; i < last; i++) {
            low[i]  = low[i + 1];
            high[i] = high[i + 1];
        }
        low[last]  = _mm512_unpacklo_epi16(above, row);
        high[last] = _mm512_unpackhi_epi16(above, row);
        above      = row;
        for (int i = 0; i <= last; i += 2) {
            first = _mm512_dpwssd_epi32(first, low[i], taps[i / 2]);
            other = _mm512_dpwssd_epi32(other, high[i], taps[i / 2]);
        }
        _mm512_storeu_si512(dst, pack_wide(first, other, 7));
    }
}

static AVX512_INLINE __m512i load_two_rows(const int16_t *p, ptrdiff_t second)
{
    return _mm512_inserti64x4(_mm512_castsi256_si512(load16(p)), load16(p + second), 1);
}

/** Two rows of 16 at a time, much as the AVX2 version does two of 8. */
static AVX512_INLINE void filter_narrow(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                        ptrdiff_t src_stride, ptrdiff_t step, int h,
                                        const __m512i *taps, int nb_pairs)
{
    for (; h > 0; h -= 2, dst += 2 * stride, src += 2 * src_stride) {
        const ptrdiff_t second = h > 1 ? src_stride : 0;
        __m512i first = _mm512_set1_epi32(64), other = first;

        for (ptrdiff_t k = 0; k < nb_pairs; k++) {
            const __m512i a = load_two_rows(src + 2 * k * step, second),
                          b = load_two_rows(src + (2 * k + 1) * step, second);

            first =
                _mm512_dpwssd_epi32(first, step == 1 ? a : _mm512_unpacklo_epi16(a, b), taps[k]);
            other =
                _mm512_dpwssd_epi32(other, step == 1 ? b : _mm512_unpackhi_epi16(a, b), taps[k]);
        }
        first = step == 1 ? merge_wide(first, other) : pack_wide(first, other, 7);
        store_part(dst, 16, _mm512_castsi512_si256(first));
        if (h > 1)
            store_part(dst + stride, 16, _mm512_extracti64x4_epi64(first, 1));
    }
}

static AVX512_INLINE void interpolate(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                      ptrdiff_t src_stride, ptrdiff_t step, int w, int h,
                                      const int16_t *taps, int nb_pairs)
{
    __m512i pairs[4];

    for (ptrdiff_t k = 0; k < nb_pairs; k++)
        pairs[k] = splat_wide_pair(taps + 2 * k);
    if (w == 16 && step == 1)
        filter_narrow(dst, stride, src, src_stride, 1, h, pairs, nb_pairs);
    else if (w == 16)
        filter_narrow(dst, stride, src, src_stride, step, h, pairs, nb_pairs);
    else if (step == 1)
        filter_rows(dst, stride, src, src_stride, w, h, pairs, nb_pairs);
    else
        for (int x = 0; x < w; x += 32)
            filter_strip(dst + x, stride, src + x, step, h, pairs, nb_pairs);
}

static AVX512 void interpolate_avx512(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                      ptrdiff_t src_stride, ptrdiff_t step, int w, int h,
                                      const int16_t *taps, int nb_taps)
{
    if (w < 16 || (step != 1 && step != src_stride))
        ff_fractal_interpolate_avx2(dst, stride, src, src_stride, step, w, h, taps, nb_taps);
    else if (nb_taps == 8)
        interpolate(dst, stride, src, src_stride, step, w, h, taps, 4);
    else
        interpolate(dst, stride, src, src_stride, step, w, h, taps, 2);
}

av_cold void ff_fractal_dsp_init_avx512(FractalDSP *dsp)
{
    dsp->multiply    = multiply_avx512;
    dsp->interpolate = interpolate_avx512;
    ff_fractal_filter_init_avx512(dsp);
}

#endif /* FRACTAL_AVX512 */
