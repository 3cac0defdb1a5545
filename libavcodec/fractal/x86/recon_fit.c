/*
 * Fractal codec: AVX2 kernels that fit a linear forecast
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include "libavcodec/fractal/recon/fit.h"

#include "vector.h"

#define VECTORS (FRACTAL_TERMS / 8)

static AVX2_INLINE __m256i gain_terms(const FractalRun *run, int k, int v)
{
    const __m256i product =
        _mm256_mullo_epi32(load16(&run->terms[k][8 * v]), _mm256_set1_epi32(run->gains[k]));

    return _mm256_add_epi32(product, _mm256_set1_epi32(1 << (FRACTAL_LOG2_GAIN - 1)));
}

static AVX2_INLINE void learn_vectors(FractalMoments *moments, const FractalRun *run, int vectors)
{
    /* Each term of two samples, side by side. */
    DECLARE_ALIGNED(32, int32_t, pairs)[FRACTAL_RUN / 2][FRACTAL_TERMS];

    for (int k = 0; k < FRACTAL_RUN / 2; k++)
        for (int v = 0; v < vectors; v++)
            _mm256_store_si256(
                (__m256i *)&pairs[k][8 * v],
                _mm256_blend_epi16(
                    _mm256_srai_epi32(gain_terms(run, 2 * k, v), FRACTAL_LOG2_GAIN),
                    _mm256_srai_epi32(gain_terms(run, 2 * k + 1, v), FRACTAL_LOG2_GAIN - 16),
                    0xAA));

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

static AVX2_INLINE void add_row(Gradients *g, const int32_t *row, int factor, int vectors)
{
    const __m256i splat = _mm256_set1_epi32(factor);

    for (int v = 0; v < vectors; v++) {
        const __m256i even = load16(&row[8 * v]), odd = _mm256_srli_epi64(even, 32);

        g->vectors[v][0] = _mm256_add_epi64(g->vectors[v][0], _mm256_mul_epi32(even, splat));
        g->vectors[v][1] = _mm256_add_epi64(g->vectors[v][1], _mm256_mul_epi32(odd, splat));
    }
}

/* The moments being symmetric, a change of one weight moves all gradients by its row. */
static AVX2_INLINE void solve_vectors(int32_t *weights, const int32_t *usual,
                                      const FractalMoments *moments, int vectors)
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
    for (int round = 0; round < FRACTAL_FIT_ROUNDS; round++) {
        for (int i = 1; i < 8 * vectors; i++) {
            const int before = weights[i];

            weights[i] = ff_fractal_relax(before,
                                          g.values[i >> 3][i & 1][i >> 1 & 3] +
                                              (int64_t)FRACTAL_RIDGE * (before - usual[i]),
                                          all[i][i] + FRACTAL_RIDGE);
            add_row(&g, all[i], weights[i] - before, vectors);
        }
    }
}

static AVX2 void solve_avx2(int32_t *weights, const int32_t *usual, const FractalMoments *moments,
                            int count)
{
    if (count == 16)
        solve_vectors(weights, usual, moments, 2);
    else if (count == 24)
        solve_vectors(weights, usual, moments, 3);
    else
        solve_vectors(weights, usual, moments, 4);
}

av_cold void ff_fractal_fit_init_avx2(FractalFitDSP *dsp)
{
    dsp->learn = learn_avx2;
    dsp->solve = solve_avx2;
}

#endif /* FRACTAL_AVX2 */
