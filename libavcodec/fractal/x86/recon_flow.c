/*
 * Fractal codec: optical flow with AVX2
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include "libavcodec/fractal/recon/predict/optical_flow.h"

#include "vector.h"

#define CELL FRACTAL_FLOW_CELL

#define UNROLL _Pragma("GCC unroll 8")

/* Each half of a vector holds a row of one cell. */

static AVX2_INLINE __m256i gradient_across(__m256i row)
{
    const __m128i next     = _mm_setr_epi8(2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 14, 15);
    const __m128i previous = _mm_setr_epi8(0, 1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13);

    return _mm256_sub_epi16(_mm256_shuffle_epi8(row, join(next, next)),
                            _mm256_shuffle_epi8(row, join(previous, previous)));
}

static AVX2_INLINE __m256i gradient_down(const __m256i *rows, int y)
{
    return _mm256_sub_epi16(rows[FFMIN(y + 1, CELL - 1)], rows[FFMAX(y - 1, 0)]);
}

/** @param count 16 for two cells side by side, or 8 for one */
static AVX2_INLINE void average_cells(int16_t *dst, ptrdiff_t stride, const int16_t *a,
                                      ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride,
                                      int count)
{
    const __m256i sign = _mm256_set1_epi16(INT16_MIN), zero = _mm256_setzero_si256();
    __m256i means[CELL], coarse[CELL], halves[CELL], shift_x, shift_y;
    __m256i xx = zero, yy = zero, xy = zero, xd = zero, yd = zero, dd = zero;
    int32_t first[8], rest[8];
    int shifts[2][2] = { { 0 } };

    UNROLL
    for (int y = 0; y < CELL; y++, a += a_stride, b += b_stride) {
        const __m256i p = load_part(a, count), q = load_part(b, count);

        means[y] = _mm256_xor_si256(
            _mm256_avg_epu16(_mm256_xor_si256(p, sign), _mm256_xor_si256(q, sign)), sign);
        coarse[y] = _mm256_srai_epi16(means[y], FRACTAL_FLOW_SHIFT);
        halves[y] = _mm256_srai_epi16(
            _mm256_sub_epi16(_mm256_srai_epi16(p, 1), _mm256_srai_epi16(q, 1)), 1);
    }
    UNROLL
    for (int y = 0; y < CELL; y++) {
        const __m256i across = gradient_across(coarse[y]), down = gradient_down(coarse, y);
        const __m256i d = _mm256_srai_epi16(halves[y], FRACTAL_FLOW_SHIFT - 1);

        xx = add_products(xx, across, across);
        yy = add_products(yy, down, down);
        xy = add_products(xy, across, down);
        xd = add_products(xd, across, d);
        yd = add_products(yd, down, d);
        dd = add_products(dd, d, d);
    }
    _mm256_storeu_si256((__m256i *)first,
                        _mm256_hadd_epi32(_mm256_hadd_epi32(xx, yy), _mm256_hadd_epi32(xy, xd)));
    _mm256_storeu_si256((__m256i *)rest, _mm256_hadd_epi32(_mm256_hadd_epi32(yd, dd), zero));
    for (int i = 0; i < count / 2; i += 4)
        ff_fractal_fit_flow(shifts[i / 4], (FractalFlowSums){ first[i], first[i + 1], first[i + 2],
                                                              first[i + 3], rest[i], rest[i + 1] });
    shift_x = join(_mm_set1_epi16(shifts[0][0]), _mm_set1_epi16(shifts[1][0]));
    shift_y = join(_mm_set1_epi16(shifts[0][1]), _mm_set1_epi16(shifts[1][1]));
    UNROLL
    for (int y = 0; y < CELL; y++, dst += stride)
        store_part(dst, count,
                   _mm256_adds_epi16(
                       _mm256_adds_epi16(means[y],
                                         _mm256_mulhrs_epi16(gradient_across(halves[y]), shift_x)),
                       _mm256_mulhrs_epi16(gradient_down(halves, y), shift_y)));
}

static AVX2 void average_avx2(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                              const int16_t *b, ptrdiff_t b_stride, int w, int h)
{
    for (; h; h -= CELL, dst += CELL * stride, a += CELL * a_stride, b += CELL * b_stride) {
        if (w == CELL)
            average_cells(dst, stride, a, a_stride, b, b_stride, CELL);
        for (int x = 0; x < w - CELL; x += 2 * CELL)
            average_cells(dst + x, stride, a + x, a_stride, b + x, b_stride, 2 * CELL);
    }
}

av_cold void ff_fractal_flow_dsp_init_x86(FractalFlowDSP *dsp)
{
    if (av_get_cpu_flags() & AV_CPU_FLAG_AVX2)
        dsp->average = average_avx2;
}

#endif /* FRACTAL_AVX2 */
