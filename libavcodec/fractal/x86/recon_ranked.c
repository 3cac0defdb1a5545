/*
 * Fractal codec: AVX2 kernels for ranked maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include "libavcodec/fractal/recon/predict/ranked_dsp.h"

#include "vector.h"

#define STRIDE FRACTAL_POOL_STRIDE

static AVX2 void keep_size_avx2(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w,
                                int first, int end)
{
    for (int y = first; y < end; y++)
        for (int x = 0; x < w; x += 16)
            store_part(&pool[y * STRIDE + x], 16,
                       _mm256_srai_epi16(load16(src + y * stride + x), 2));
}

static AVX2_INLINE __m256i filter(const int16_t *src, ptrdiff_t step, const __m256i taps[4])
{
    return _mm256_add_epi16(_mm256_add_epi16(_mm256_mulhrs_epi16(load16(src), taps[0]),
                                             _mm256_mulhrs_epi16(load16(src + step), taps[1])),
                            _mm256_add_epi16(_mm256_mulhrs_epi16(load16(src + 2 * step), taps[2]),
                                             _mm256_mulhrs_epi16(load16(src + 3 * step), taps[3])));
}

/** 16 samples come from 17, or each 8 from 9. So each lane keeps its phase, and needs no shuffle.
 */
static AVX2_INLINE __m256i filter_across(const int16_t *src, const __m256i taps[4], int n)
{
    __m256i sum = _mm256_setzero_si256();

    for (int i = 0; i < 4; i++)
        sum = _mm256_add_epi16(
            sum,
            _mm256_mulhrs_epi16(
                n == 17 ? load16(src + i) : join(load8(src + i), load8(src + 9 + i)), taps[i]));
    return sum;
}

static AVX2_INLINE __m256i taps_across(int tap, int n)
{
    const __m256i all   = load16(ff_fractal_mild_taps[tap]);
    const __m256i evens = _mm256_srai_epi32(_mm256_slli_epi32(all, 16), 16);

    return n == 17 ? all : _mm256_permute4x64_epi64(_mm256_packs_epi32(evens, evens), 0x88);
}

/** @param n how many samples make 16 */
static AVX2_INLINE void shrink_mildly(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w,
                                      int first, int end, int n)
{
    __m256i taps[4];

    /* Rows are filtered a batch at a time, so that their stores have retired before the loads. */
    for (int top = first; top < end; top += 16) {
        const int count = FFMIN(end - top, 16);
        int16_t rows[16][STRIDE + 32];

        for (int y = top; y < top + count; y++) {
            for (int i = 0; i < 4; i++)
                taps[i] = _mm256_set1_epi16(ff_fractal_mild_taps[i][y * n & 15]);
            for (int x = 0; x < (w - 1) * n / 16 + 4; x += 16)
                store_part(&rows[y - top][x], 16,
                           filter(src + (y * n >> 4) * stride + x, stride, taps));
        }
        for (int i = 0; i < 4; i++)
            taps[i] = taps_across(i, n);
        for (int y = 0; y < count; y++)
            for (int x = 0; x < w; x += 16)
                store_part(&pool[(top + y) * STRIDE + x], 16,
                           filter_across(&rows[y][x * n >> 4], taps, n));
    }
}

static AVX2 void shrink_17_avx2(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w,
                                int first, int end)
{
    shrink_mildly(pool, src, stride, w, first, end, 17);
}

static AVX2 void shrink_18_avx2(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w,
                                int first, int end)
{
    shrink_mildly(pool, src, stride, w, first, end, 18);
}

static AVX2_INLINE __m256i quarter_squares(const int16_t *src, ptrdiff_t stride)
{
    const __m256i ones = _mm256_set1_epi16(1);

    return _mm256_srai_epi32(
        add_products(_mm256_madd_epi16(load16(src), ones), load16(src + stride), ones), 4);
}

static AVX2 void halve_avx2(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first,
                            int end)
{
    for (int y = first; y < end; y++) {
        for (int x = 0; x < w; x += 16) {
            const int16_t *at = src + 2 * (y * stride + x);
            const __m256i packed =
                _mm256_packs_epi32(quarter_squares(at, stride), quarter_squares(at + 16, stride));

            store_part(&pool[y * STRIDE + x], 16, _mm256_permute4x64_epi64(packed, 0xD8));
        }
    }
}

static AVX2_INLINE __m256i make_scores(__m256i squares, __m256i sums, const FractalTemplate *t)
{
    const __m256i sum = _mm256_madd_epi16(sums, _mm256_set1_epi16(1));
    const __m256i mean =
        _mm256_srai_epi32(_mm256_mullo_epi32(sum, _mm256_set1_epi32(t->mean_weight)), 12);

    squares = _mm256_sub_epi32(squares, _mm256_srai_epi32(_mm256_mullo_epi32(mean, sum), 4));
    return _mm256_min_epi32(_mm256_max_epi32(_mm256_srai_epi32(squares, 3), _mm256_setzero_si256()),
                            _mm256_set1_epi32(FRACTAL_WORST_SCORE));
}

/** Each 32-bit lane follows one domain, a pair of samples at a time: even ones [0], and odd [1]. */
static AVX2 void score_avx2(FractalBuckets *buckets, const int16_t *pool, const FractalTemplate *t,
                            int offset, int columns, int rows)
{
    const __m256i evens = _mm256_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14);

    for (int y = 0; y < rows; y++, offset += STRIDE) {
        for (int x = 0; x < columns; x += 16) {
            __m256i squares[2] = { 0 }, sums[2] = { 0 };

            for (int i = 0; i < t->pairs; i++) {
                const int16_t *at = pool + offset + x + t->offsets[i];
                const __m256i own = splat_pair(t->samples[i]);

                for (int odd = 0; odd < 2; odd++) {
                    const __m256i d = _mm256_srai_epi16(_mm256_sub_epi16(load16(at + odd), own), 4);

                    squares[odd] = add_products(squares[odd], d, d);
                    sums[odd]    = _mm256_add_epi16(sums[odd], d);
                }
            }
            for (int odd = 0; odd < 2; odd++) {
                __m256i *best = (__m256i *)buckets->keys[offset / STRIDE & 3][odd];
                const __m256i beyond =
                    _mm256_cmpgt_epi32(evens, _mm256_set1_epi32(columns - 1 - x - odd));
                const __m256i keys = _mm256_or_si256(
                    _mm256_slli_epi32(make_scores(squares[odd], sums[odd], t), FRACTAL_OFFSET_BITS),
                    _mm256_sub_epi32(_mm256_set1_epi32(FRACTAL_OFFSET_MASK - offset - x - odd),
                                     evens));

                _mm256_storeu_si256(best,
                                    _mm256_min_epu32(load16(best), _mm256_or_si256(keys, beyond)));
            }
        }
    }
}

/** Once the least key left is subtracted, those that were taken wrap around and are the highest. */
static AVX2 int select_avx2(uint32_t *keys, const FractalBuckets *buckets, int wanted)
{
    __m256i from = _mm256_setzero_si256();

    for (int count = 0; count < wanted; count++) {
        __m256i least = _mm256_set1_epi32(-1);

        for (int i = 0; i < 4; i++)
            least = _mm256_min_epu32(
                least, _mm256_min_epu32(_mm256_sub_epi32(load16(buckets->keys[i][0]), from),
                                        _mm256_sub_epi32(load16(buckets->keys[i][1]), from)));
        least = _mm256_min_epu32(least, _mm256_permute2x128_si256(least, least, 1));
        least = _mm256_min_epu32(least, _mm256_shuffle_epi32(least, 0x4E));
        least = _mm256_min_epu32(least, _mm256_shuffle_epi32(least, 0xB1));
        least = _mm256_add_epi32(least, from);

        keys[count] = _mm_cvtsi128_si32(low_half(least));
        if (keys[count] == FRACTAL_NO_KEY || (count && keys[count] <= keys[count - 1]))
            return count;
        from = _mm256_add_epi32(least, _mm256_set1_epi32(1));
    }
    return wanted;
}

static AVX2 void blend_avx2(int16_t *dst, const int16_t *const *domains, int count, int weight,
                            int w, int h)
{
    for (int y = 0; y < h; y++, dst += FRACTAL_BLEND_STRIDE) {
        for (int x = 0; x < w; x += 16) {
            __m256i sum = _mm256_setzero_si256();

            for (int i = 0; i < count; i++)
                sum = _mm256_add_epi16(sum, _mm256_mulhrs_epi16(load16(&domains[i][y * STRIDE + x]),
                                                                _mm256_set1_epi16(weight)));
            store_part(dst + x, 16, sum);
        }
    }
}

av_cold void ff_fractal_ranked_dsp_init_avx2(FractalRankedDSP *dsp)
{
    *dsp = (FractalRankedDSP){
        .shrink = { keep_size_avx2, shrink_17_avx2, shrink_18_avx2, halve_avx2 },
        .score  = score_avx2,
        .select = select_avx2,
        .blend  = blend_avx2,
    };
}

#endif /* FRACTAL_AVX2 */
