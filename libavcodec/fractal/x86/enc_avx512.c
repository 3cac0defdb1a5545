/*
 * Fractal encoder: AVX-512 kernels for the motion search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX512

#include "enc_avx512.h"
#include "vector.h"

/** The costs of four cells side by side. */
static AVX512_INLINE __m128i four_cells(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                                        ptrdiff_t b_stride, __m512i gain)
{
    __m512i sums = _mm512_setzero_si512();
    __m128i cells;

    for (int y = 0; y < 8; y++, a += a_stride, b += b_stride) {
        const __m512i difference = _mm512_subs_epi16(_mm512_loadu_si512(a), _mm512_loadu_si512(b));
        const __m512i size       = _mm512_min_epi16(
                  _mm512_abs_epi16(_mm512_mulhrs_epi16(difference, gain)), _mm512_set1_epi16(4095));

        sums = _mm512_add_epi32(sums, _mm512_madd_epi16(size, size));
    }
    sums  = _mm512_add_epi32(sums, _mm512_bsrli_epi128(sums, 8));
    sums  = _mm512_add_epi32(sums, _mm512_bsrli_epi128(sums, 4));
    cells = _mm512_castsi512_si128(
        _mm512_permutexvar_epi32(_mm512_castsi128_si512(_mm_setr_epi32(0, 4, 8, 12)), sums));
    cells = _mm_srli_epi32(_mm_add_epi32(cells, _mm_set1_epi32(1 << FRACTAL_LOG2_KNEE)), 4);
    cells = _mm_min_epi32(cells, _mm_set1_epi32((1 << 24) - 1));
    cells = low_half(octaves_above(_mm256_zextsi128_si256(cells), FRACTAL_LOG2_KNEE - 4));
    return _mm_packs_epi32(cells, cells);
}

static AVX512 void cell_costs_avx512(int16_t *costs, const int16_t *a, ptrdiff_t a_stride,
                                     const int16_t *b, ptrdiff_t b_stride, int w, int h, int gain)
{
    if (w < 32) {
        ff_fractal_cell_costs_avx2(costs, a, a_stride, b, b_stride, w, h, gain);
        return;
    }
    for (; h > 0; h -= 8, costs += 8, a += 8 * a_stride, b += 8 * b_stride)
        for (int x = 0; x < w; x += 32)
            _mm_storel_epi64((__m128i *)(costs + x / 8),
                             four_cells(a + x, a_stride, b + x, b_stride, _mm512_set1_epi16(gain)));
}

static AVX512_INLINE __m512i apply_taps(const __m512i v[4], const __m512i taps[4])
{
    const __m512i outer =
        _mm512_add_epi16(_mm512_mulhrs_epi16(v[0], taps[0]), _mm512_mulhrs_epi16(v[3], taps[3]));

    return _mm512_adds_epi16(_mm512_adds_epi16(outer, _mm512_mulhrs_epi16(v[1], taps[1])),
                             _mm512_mulhrs_epi16(v[2], taps[2]));
}

/** @param taps NULL for the samples themselves */
static AVX512_INLINE __m512i sketch_row(const int16_t *src, const __m512i *taps)
{
    if (!taps)
        return _mm512_loadu_si512(src);
    return apply_taps((const __m512i[]){ _mm512_loadu_si512(src - 1), _mm512_loadu_si512(src),
                                         _mm512_loadu_si512(src + 1), _mm512_loadu_si512(src + 2) },
                      taps);
}

static AVX512_INLINE void sketch(int16_t *dst, const int16_t *src, ptrdiff_t stride, int w, int h,
                                 const __m512i *across, const __m512i *down)
{
    for (int x = 0; x < w; x += 32) {
        __m512i rows[4];

        for (int i = 1; down && i < 4; i++)
            rows[i] = sketch_row(src + (i - 2) * stride + x, across);
        for (ptrdiff_t y = 0; y < h; y++) {
            for (int i = 0; down && i < 3; i++)
                rows[i] = rows[i + 1];
            rows[3] = sketch_row(src + (down ? y + 2 : y) * stride + x, across);
            _mm512_storeu_si512(dst + y * w + x, down ? apply_taps(rows, down) : rows[3]);
        }
    }
}

static AVX512 void sketch_avx512(int16_t *dst, const int16_t *src, ptrdiff_t stride, int w, int h,
                                 int quarters_x, int quarters_y)
{
    __m512i across[4], down[4];

    if (w < 32) {
        ff_fractal_sketch_avx2(dst, src, stride, w, h, quarters_x, quarters_y);
        return;
    }
    for (int i = 0; i < 4; i++) {
        across[i] = _mm512_set1_epi16(ff_fractal_sketch_taps[FFMAX(quarters_x - 1, 0)][i]);
        down[i]   = _mm512_set1_epi16(ff_fractal_sketch_taps[FFMAX(quarters_y - 1, 0)][i]);
    }
    if (quarters_x && quarters_y)
        sketch(dst, src, stride, w, h, across, down);
    else if (quarters_y)
        sketch(dst, src, stride, w, h, NULL, down);
    else
        sketch(dst, src, stride, w, h, quarters_x ? across : NULL, NULL);
}

av_cold void ff_fractal_encdsp_init_avx512(FractalEncDSP *dsp)
{
    dsp->cell_costs = cell_costs_avx512;
    dsp->sketch     = sketch_avx512;
}

#endif /* FRACTAL_AVX512 */
