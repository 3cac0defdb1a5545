/*
 * Fractal codec: 128-bit kernels of the forecasts' fit
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_SIMD128

#include "recon_fit.h"
#include "vector.h"

static av_always_inline Ints load_ints(const int32_t *p)
{
    return (Ints)load(p);
}

static av_always_inline Ints faded(const int32_t *moments)
{
    return load_ints(moments) - (load_ints(moments) >> FRACTAL_LOG2_DECAY);
}

static av_always_inline Shorts gained_terms(const FractalRun *run, int k, int first)
{
    const int half = 1 << (FRACTAL_LOG2_GAIN - 1);

    return descale((Wide){ load_ints(run->terms[k] + first) * run->gains[k] + half,
                           load_ints(run->terms[k] + first + 4) * run->gains[k] + half },
                   FRACTAL_LOG2_GAIN);
}

static void learn(FractalMoments *moments, const FractalRun *run, int count)
{
    Shorts terms[FRACTAL_TERMS / 8][FRACTAL_RUN];
    int16_t pairs[FRACTAL_RUN / 2][FRACTAL_TERMS][2]; // the same, from two samples side by side

    for (int j = 0; j < count; j += 8) {
        for (int k = 0; k < FRACTAL_RUN; k += 2) {
            const Shorts a = terms[j / 8][k] = gained_terms(run, k, j);
            const Shorts b = terms[j / 8][k + 1] = gained_terms(run, k + 1, j);

            store(pairs[k / 2][j], zip_low(a, b));
            store(pairs[k / 2][j + 4], zip_high(a, b));
        }
    }
    for (int j = 0; j < count; j += 8) {
        for (int i = 0; i < count; i++) {
            int32_t *m = &moments->m[i][j];
            Wide sums  = { faded(m), faded(m + 4) };

            UNROLL
            for (int k = 0; k < FRACTAL_RUN; k += 2)
                sums = add_two(sums, terms[j / 8][k], terms[j / 8][k + 1], pairs[k / 2][i]);
            store(m, (Shorts)sums.low);
            store(m + 4, (Shorts)sums.high);
        }
    }
}

static void solve(int32_t *weights, const int32_t *usual, const FractalMoments *moments, int count)
{
    FractalMoments all;

    for (int i = 1; i < count; i++) {
        for (int j = 0; j < count; j += 4)
            store(&all.m[i][j],
                  (Shorts)(load_ints(&moments[0].m[i][j]) + 2 * load_ints(&moments[1].m[i][j]) +
                           load_ints(&moments[2].m[i][j])));
        all.m[i][i] += FRACTAL_RIDGE;
    }
    for (int round = 0; round < FRACTAL_FIT_ROUNDS; round++) {
        for (int i = 1; i < count; i++) {
            Halves gradient = { -(int64_t)FRACTAL_RIDGE * usual[i] };

            for (int j = 0; j < count; j += 4)
                gradient = add_long_dots(gradient, load_ints(&all.m[i][j]), load_ints(weights + j));
            weights[i] = ff_fractal_relax(weights[i], gradient[0] + gradient[1], all.m[i][i]);
        }
    }
}

av_cold void ff_fractal_fit_init_simd128(FractalFitDSP *dsp)
{
    dsp->learn = learn;
    dsp->solve = solve;
}

#endif /* FRACTAL_SIMD128 */
