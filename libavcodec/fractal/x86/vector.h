/*
 * Fractal codec: helpers for AVX2 kernels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_X86_VECTOR_H
#define AVCODEC_FRACTAL_X86_VECTOR_H

#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>

#include "libavcodec/fractal/port.h"

#define AVX2        __attribute__((target("avx2")))
#define AVX2_INLINE av_always_inline AVX2

static AVX2_INLINE __m256i load16(const void *p)
{
    return _mm256_loadu_si256(p);
}

static AVX2_INLINE __m128i load8(const void *p)
{
    return _mm_loadu_si128(p);
}

static AVX2_INLINE __m128i load4(const void *p)
{
    return _mm_loadl_epi64(p);
}

static AVX2_INLINE __m256i join(__m128i low, __m128i high)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(low), high, 1);
}

static AVX2_INLINE __m128i low_half(__m256i v)
{
    return _mm256_castsi256_si128(v);
}

static AVX2_INLINE __m128i high_half(__m256i v)
{
    return _mm256_extracti128_si256(v, 1);
}

/** Two neighbouring samples in every 32-bit lane. */
static AVX2_INLINE __m256i splat_pair(const int16_t *p)
{
    return _mm256_set1_epi32(AV_RN32(p));
}

/** The first samples of a row: 16, 8 or 4 of them. Other lanes are undefined. */
static AVX2_INLINE __m256i load_part(const int16_t *p, int count)
{
    return count == 16 ? load16(p) : _mm256_castsi128_si256(count == 8 ? load8(p) : load4(p));
}

static AVX2_INLINE void store_part(int16_t *p, int count, __m256i v)
{
    if (count == 16)
        _mm256_storeu_si256((__m256i *)p, v);
    else if (count == 8)
        _mm_storeu_si128((__m128i *)p, low_half(v));
    else
        _mm_storel_epi64((__m128i *)p, low_half(v));
}

/** 16 samples, from as many rows as it takes when each gives 16, 8 or 4. */
static AVX2_INLINE __m256i load_rows(const int16_t *p, ptrdiff_t stride, int count)
{
    if (count == 16)
        return load16(p);
    if (count == 8)
        return join(load8(p), load8(p + stride));
    return join(_mm_unpacklo_epi64(load4(p), load4(p + stride)),
                _mm_unpacklo_epi64(load4(p + 2 * stride), load4(p + 3 * stride)));
}

static AVX2_INLINE void store_rows(int16_t *p, ptrdiff_t stride, int count, __m256i v)
{
    store_part(p, count, v);
    if (count == 8) {
        _mm_storeu_si128((__m128i *)(p + stride), high_half(v));
    } else if (count == 4) {
        _mm_storeh_pi((__m64 *)(p + stride), _mm_castsi128_ps(low_half(v)));
        _mm_storel_epi64((__m128i *)(p + 2 * stride), high_half(v));
        _mm_storeh_pi((__m64 *)(p + 3 * stride), _mm_castsi128_ps(high_half(v)));
    }
}

static AVX2_INLINE __m256i add_products(__m256i sum, __m256i a, __m256i b)
{
    return _mm256_add_epi32(sum, _mm256_madd_epi16(a, b));
}

static AVX2_INLINE int sum_lanes(__m256i v)
{
    __m128i sum = _mm_add_epi32(low_half(v), high_half(v));

    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4E));
    return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xB1)));
}

static AVX2_INLINE __m256i clamp(__m256i v, __m256i low, __m256i high)
{
    return _mm256_min_epi16(_mm256_max_epi16(v, low), high);
}

/** 256 log2(v), less 256 times an octave. The conversion must be exact: v is at most 2^24. */
static AVX2_INLINE __m256i octaves_above(__m256i v, int octave)
{
    /* A float's bits are a piecewise linear logarithm. */
    return _mm256_sub_epi32(_mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(v)), 15),
                            _mm256_set1_epi32((127 + octave) << 8));
}

/** As ff_fractal_luma_excess(). */
static AVX2_INLINE __m256i luma_excess(__m256i co, __m256i cg, const int weights[2])
{
    return _mm256_adds_epi16(_mm256_mulhrs_epi16(co, _mm256_set1_epi16(weights[0] * 2048)),
                             _mm256_mulhrs_epi16(cg, _mm256_set1_epi16(weights[1] * 2048)));
}

/** Whether EACH_VECTOR() can walk a block. */
static av_always_inline int fills_vectors(int w, int h)
{
    return w >= 4 && w * h >= 16;
}

#define EACH_VECTOR_OF(count_, columns, ...)      \
    for (int y = 0; y < h; y += 16 / (count_))    \
        for (int x = 0; x < (columns); x += 16) { \
            const int count = (count_);           \
            __VA_ARGS__                           \
        }

/**
 * Run statements for every 16 samples of a w by h block. They see x, y, and
 * the constant count for load_rows() and store_rows().
 */
#define EACH_VECTOR(...)                       \
    do {                                       \
        if (w >= 16) {                         \
            EACH_VECTOR_OF(16, w, __VA_ARGS__) \
        } else if (w == 8) {                   \
            EACH_VECTOR_OF(8, 1, __VA_ARGS__)  \
        } else {                               \
            EACH_VECTOR_OF(4, 1, __VA_ARGS__)  \
        }                                      \
    } while (0)

#define ROWS(p, stride)        load_rows((p) + y * (stride) + x, stride, count)
#define PUT_ROWS(p, stride, v) store_rows((p) + y * (stride) + x, stride, count, v)

#if FRACTAL_AVX512

#define AVX512        __attribute__((target("avx2,avx512f,avx512bw,avx512vl,avx512vnni")))
#define AVX512_INLINE av_always_inline AVX512

#endif /* FRACTAL_AVX512 */

#endif /* AVCODEC_FRACTAL_X86_VECTOR_H */
