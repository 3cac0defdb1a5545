/*
 * Fractal codec: AVX2 kernels that fit a linear prediction
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include "libavcodec/fractal/recon/fit_dsp.h"

#include "vector.h"

#define VECTORS (FRACTAL_TERMS / 8)

typedef int32_t Lanes __attribute__((vector_size(32)));

#define LANES             8
#define LANES_INLINE      AVX2_INLINE
#define load_samples(p)   ((Lanes)_mm256_cvtepu16_epi32(load8(p)))
#define load_lanes(p)     ((Lanes)load16(p))
#define store_lanes(p, v) _mm256_storeu_si256((__m256i *)(p), (__m256i)(v))
#define magnitude(v)      ((Lanes)_mm256_abs_epi32((__m256i)(v)))

#include "libavcodec/fractal/recon/fit_dsp_template.c"

static AVX2 void gather_avx2(FractalRun *run, const FractalRows *rows, int x, int count)
{
    gather_run(run, rows, x, count);
}

/** The 64-bit products of the even lanes go to one sum, and those of the odd to the other. */
static AVX2_INLINE void add_long_products(__m256i sums[2], __m256i a, __m256i even, __m256i odd)
{
    sums[0] = _mm256_add_epi64(sums[0], _mm256_mul_epi32(a, even));
    sums[1] = _mm256_add_epi64(sums[1], _mm256_mul_epi32(_mm256_srli_epi64(a, 32), odd));
}

static AVX2 void weigh_avx2(int64_t *sums, const int32_t *series, const int32_t *weights, int count)
{
    __m256i parts[2][2] = { 0 };

    for (int i = 0; i < count; i++, series += FRACTAL_RUN) {
        const __m256i weight = _mm256_set1_epi32(weights[i]);

        for (int v = 0; v < 2; v++)
            add_long_products(parts[v], load16(series + 8 * v), weight, weight);
    }
    for (int v = 0; v < 2; v++) {
        const __m256i low  = _mm256_unpacklo_epi64(parts[v][0], parts[v][1]);
        const __m256i high = _mm256_unpackhi_epi64(parts[v][0], parts[v][1]);

        store_lanes(sums + 8 * v, _mm256_permute2x128_si256(low, high, 0x20));
        store_lanes(sums + 8 * v + 4, _mm256_permute2x128_si256(low, high, 0x31));
    }
}

static AVX2 void adapt_avx2(int32_t *factors, const FractalRun *run)
{
    const __m256i gradients[2] = { load16(run->gradients), load16(run->gradients + 8) };

    for (int i = 0; i < FRACTAL_SCALE_FEATURES; i++) {
        __m256i parts[2] = { 0 }, four;
        int64_t two[2];

        for (int v = 0; v < 2; v++)
            add_long_products(parts, load16(run->features[i] + 8 * v), gradients[v],
                              _mm256_srli_epi64(gradients[v], 32));
        four = _mm256_add_epi64(parts[0], parts[1]);
        _mm_storeu_si128((__m128i *)two, _mm_add_epi64(low_half(four), high_half(four)));
        factors[i] = ff_fractal_step_factor(factors[i], two[0] + two[1]);
    }
}

/** A term of all samples, in 16 bits. Their order does not matter to the sums. */
static AVX2_INLINE __m256i gain_term(const FractalRun *run, int i)
{
    Lanes halves[2];

    for (int v = 0; v < 2; v++) {
        Lanes term = load_lanes(run->terms[i] + 8 * v);

        if (ff_fractal_lacks_slope(i))
            term -= load_lanes(run->terms[1] + 8 * v);
        halves[v] = (term * load_lanes(run->gains + 8 * v) + (1 << (FRACTAL_LOG2_GAIN - 1))) >>
                    FRACTAL_LOG2_GAIN;
    }
    return _mm256_packs_epi32((__m256i)halves[0], (__m256i)halves[1]);
}

/** Gain four terms, and transpose their pairs of samples within each half of the vectors. */
static AVX2_INLINE void gain_four(__m256i out[4], const FractalRun *run, int first)
{
    const __m256i a = gain_term(run, first), b = gain_term(run, first + 1);
    const __m256i c = gain_term(run, first + 2), d = gain_term(run, first + 3);
    const __m256i ab[2] = { _mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b) };
    const __m256i cd[2] = { _mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d) };

    for (int i = 0; i < 2; i++) {
        out[2 * i]     = _mm256_unpacklo_epi64(ab[i], cd[i]);
        out[2 * i + 1] = _mm256_unpackhi_epi64(ab[i], cd[i]);
    }
}

static AVX2_INLINE void learn_vectors(FractalMoments *moments, const FractalRun *run, int vectors)
{
    /* Each term of two samples, side by side. */
    DECLARE_ALIGNED(32, int32_t, pairs)[FRACTAL_RUN / 2][FRACTAL_TERMS];

    for (int i = 0; i < 8 * vectors; i += 8) {
        __m256i low[4], high[4];

        gain_four(low, run, i);
        gain_four(high, run, i + 4);
        for (int k = 0; k < 4; k++) {
            store_lanes(&pairs[k][i], _mm256_permute2x128_si256(low[k], high[k], 0x20));
            store_lanes(&pairs[k + 4][i], _mm256_permute2x128_si256(low[k], high[k], 0x31));
        }
    }
    for (int i = 0; i < 8 * vectors; i++) {
        __m256i own[FRACTAL_RUN / 2];

        for (int k = 0; k < FRACTAL_RUN / 2; k++)
            own[k] = _mm256_set1_epi32(pairs[k][i]);
        for (int v = 0; v < vectors; v++) {
            __m256i sum = load16(&moments->m[i][8 * v]);

            sum = _mm256_sub_epi32(sum, _mm256_srai_epi32(sum, FRACTAL_LOG2_DECAY));
            for (int k = 0; k < FRACTAL_RUN / 2; k++)
                sum = add_products(sum, own[k], load16(&pairs[k][8 * v]));
            _mm256_storeu_si256((__m256i *)&moments->m[i][8 * v], sum);
        }
    }
}

static AVX2 void learn_avx2(FractalMoments *moments, const FractalRun *run, int count)
{
    if (count == 16)
        learn_vectors(moments, run, 2);
    else if (count == 24)
        learn_vectors(moments, run, 3);
    else
        learn_vectors(moments, run, 4);
}

/** The gradient by each weight: in each vector of 8, the even ones and then the odd. */
typedef union Gradients {
    __m256i vectors[VECTORS][2];
    int64_t values[VECTORS][2][4];
} Gradients;

static av_always_inline int64_t gradient_at(const Gradients *g, int i)
{
    return g->values[i >> 3][i & 1][i >> 1 & 3];
}

static AVX2_INLINE void add_row(Gradients *g, const int32_t *row, int factor, int vectors)
{
    const __m256i splat = _mm256_set1_epi32(factor);

    for (int v = 0; v < vectors; v++)
        add_long_products(g->vectors[v], load16(&row[8 * v]), splat, splat);
}

/* The moments being symmetric, a change of one weight moves all gradients by its row. */
static AVX2_INLINE void solve_vectors(int32_t *weights, const int32_t *average,
                                      const FractalMoments *moments, int rounds, int vectors)
{
    DECLARE_ALIGNED(32, int32_t, all)[FRACTAL_TERMS][FRACTAL_TERMS];
    Gradients g = { 0 };

    for (int i = 0; i < 8 * vectors; i++) {
        for (int v = 0; v < vectors; v++) {
            const __m256i middle = load16(&moments[1].m[i][8 * v]);
            const __m256i sides =
                _mm256_add_epi32(load16(&moments[0].m[i][8 * v]), load16(&moments[2].m[i][8 * v]));

            _mm256_store_si256((__m256i *)&all[i][8 * v],
                               _mm256_add_epi32(_mm256_add_epi32(middle, middle), sides));
        }
        add_row(&g, all[i], weights[i], vectors);
    }
    for (int round = 0; round < rounds; round++) {
        int64_t gradient = gradient_at(&g, 1);

        for (int i = 1; i < 8 * vectors; i++) {
            const int next = FFMIN(i + 1, 8 * vectors - 1), before = weights[i];

            weights[i] =
                ff_fractal_relax(before, gradient + (int64_t)FRACTAL_RIDGE * (before - average[i]),
                                 all[i][i] + FRACTAL_RIDGE);
            /* The next step need not wait for the vectors. */
            gradient = gradient_at(&g, next) + (int64_t)all[i][next] * (weights[i] - before);
            add_row(&g, all[i], weights[i] - before, vectors);
        }
    }
}

static AVX2 void solve_avx2(int32_t *weights, const int32_t *average, const FractalMoments *moments,
                            int count, int rounds)
{
    if (count == 16)
        solve_vectors(weights, average, moments, rounds, 2);
    else if (count == 24)
        solve_vectors(weights, average, moments, rounds, 3);
    else
        solve_vectors(weights, average, moments, rounds, 4);
}

av_cold void ff_fractal_fit_init_avx2(FractalFitDSP *dsp)
{
    *dsp = (FractalFitDSP){ gather_avx2, weigh_avx2, adapt_avx2, learn_avx2, solve_avx2 };
}

#endif /* FRACTAL_AVX2 */
