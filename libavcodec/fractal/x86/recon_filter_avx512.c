/*
 * Fractal codec: AVX-512 kernels for the restoration filter
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX512

#include "recon_filter.h"
#include "vector.h"

static AVX512_INLINE __m512i clamp_wide(__m512i v, __m512i low, __m512i high)
{
    return _mm512_min_epi16(_mm512_max_epi16(v, low), high);
}

static AVX512_INLINE __m512i load_halved(const int16_t *src, __mmask32 wanted)
{
    return _mm512_srai_epi16(_mm512_maskz_loadu_epi16(wanted, src), 1);
}

static AVX512_INLINE __m512i gradient(__m512i before, __m512i after, __m512i gain)
{
    return clamp_wide(_mm512_mulhrs_epi16(_mm512_sub_epi16(after, before), gain),
                      _mm512_set1_epi16(-2047), _mm512_set1_epi16(2047));
}

static AVX512 void classify_avx512(uint8_t *classes, const int16_t *src, ptrdiff_t stride, int w,
                                   int gain)
{
    const __m512i gains = _mm512_set1_epi16(gain), zero = _mm512_setzero_si512();
    FractalGradients all;

    for (int x = 0; x <= w + 16; x += 32) {
        const __mmask32 wanted = x < w ? UINT32_MAX : x == w ? 3 : 0;
        const int16_t *at      = src + FFMIN(x, w) - 1 - stride;
        __m512i sums[3] = { zero, zero, zero }, above = load_halved(at - stride, wanted),
                here = load_halved(at, wanted);

        for (int y = -1; y < 5; y++, at += stride) {
            const __m512i below = load_halved(at + stride, wanted),
                          dy    = gradient(above, below, gains);
            const __m512i dx =
                gradient(load_halved(at - 1, wanted), load_halved(at + 1, wanted), gains);

            sums[0] = _mm512_dpwssd_epi32(sums[0], dx, dx);
            sums[1] = _mm512_dpwssd_epi32(sums[1], dy, dy);
            sums[2] = _mm512_dpwssd_epi32(sums[2], dx, dy);
            above   = here;
            here    = below;
        }
        for (int i = 0; i < 3; i++)
            _mm512_storeu_si512(&all.pairs[i][x / 2], sums[i]);
    }
    ff_fractal_name_classes_avx2(classes, &all, w);
}

/** One half of each of four cells' filters. */
static AVX512_INLINE __m512i load_filters(const uint8_t *classes, const FractalFilter *filters,
                                          int half)
{
    __m128i f[4];

    for (int i = 0; i < 4; i++)
        f[i] = load8((const __m128i *)&filters[classes[i]] + half);
    return _mm512_inserti64x4(_mm512_castsi256_si512(join(f[0], f[1])), join(f[2], f[3]), 1);
}

/** Spread the filters of eight cells, so that fields[k] has field k in each cell's four lanes. */
static AVX512_INLINE void spread_filters(__m512i fields[16], const uint8_t *classes,
                                         const FractalFilter *filters, int step)
{
    const int64_t cell = 0x0008000800080008;
    const __m512i firsts =
        _mm512_setr_epi64(0, cell, 2 * cell, 3 * cell, 4 * cell, 5 * cell, 6 * cell, 7 * cell);
    __m512i limits;

    for (int half = 0; half < 2; half++) {
        const __m512i left  = load_filters(classes, filters, half),
                      right = load_filters(classes + 4, filters, half);

#pragma GCC unroll 8
        for (int k = 0; k < 8; k++)
            fields[8 * half + k] = _mm512_permutex2var_epi16(
                left, _mm512_add_epi16(firsts, _mm512_set1_epi16(k)), right);
    }
    limits = _mm512_mullo_epi32(_mm512_srli_epi32(fields[15], 16), _mm512_set1_epi32(step));
    limits = _mm512_min_epi32(_mm512_srli_epi32(limits, 5), _mm512_set1_epi32(FRACTAL_MAX_LIMIT));
    fields[15] = _mm512_or_si512(limits, _mm512_slli_epi32(limits, 16));
}

static AVX512 void restore_avx512(int16_t *dst, const int16_t *src, const int16_t *aux,
                                  ptrdiff_t stride, int w, const uint8_t *classes,
                                  const FractalFilter *filters, int step)
{
    const int wide = aux ? 0 : w & ~31;
    ptrdiff_t offsets[FRACTAL_RESTORE_PAIRS];

    for (int k = 0; wide && k < FRACTAL_RESTORE_PAIRS; k++)
        offsets[k] = ff_fractal_restore_offsets[k][1] * stride + ff_fractal_restore_offsets[k][0];

    for (int x = 0; x < wide; x += 32) {
        __m512i fields[16];

        spread_filters(fields, classes + x / 4, filters, step);
        for (ptrdiff_t y = 0, at = x; y < 4; y++, at += stride) {
            const __m512i centre = _mm512_loadu_si512(src + at),
                          bias   = _mm512_add_epi16(centre, centre);
            const __m512i low    = _mm512_subs_epi16(centre, fields[15]),
                          high   = _mm512_adds_epi16(centre, fields[15]);
            __m512i sum          = _mm512_setzero_si512();

#pragma GCC unroll 12
            for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++) {
                const __m512i pair = _mm512_add_epi16(
                    clamp_wide(_mm512_loadu_si512(src + at + offsets[k]), low, high),
                    clamp_wide(_mm512_loadu_si512(src + at - offsets[k]), low, high));

                sum = _mm512_add_epi16(
                    sum, _mm512_mulhrs_epi16(_mm512_sub_epi16(pair, bias), fields[k]));
            }
            _mm512_storeu_si512(dst + at, _mm512_adds_epi16(centre, sum));
        }
    }
    if (wide < w)
        ff_fractal_restore_avx2(dst + wide, src + wide, aux, stride, w - wide, classes + wide / 4,
                                filters, step);
}

av_cold void ff_fractal_filter_init_avx512(FractalDSP *dsp)
{
    dsp->classify = classify_avx512;
    dsp->restore  = restore_avx512;
}

#endif /* FRACTAL_AVX512 */
