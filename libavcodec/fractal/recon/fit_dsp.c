/*
 * Fractal codec: kernels that fit a linear prediction by least squares
 * See doc/format.md, section 12.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdlib.h>
#include <string.h>

#include "fit_dsp.h"

typedef int32_t Lanes;

#define LANES             1
#define LANES_INLINE      av_always_inline
#define load_samples(p)   (*(p))
#define load_lanes(p)     (*(p))
#define store_lanes(p, v) (*(p) = (v))
#define magnitude         abs

#include "fit_dsp_template.c"

static void gather_c(FractalRun *run, const FractalRows *rows, int x, int count)
{
    gather_run(run, rows, x, count);
}

static void weigh_c(int64_t *sums, const int32_t *series, const int32_t *weights, int count)
{
    for (int k = 0; k < FRACTAL_RUN; k += 4) {
        int64_t four[4] = { 0 };

        for (int i = 0; i < count; i++)
            for (int j = 0; j < 4; j++)
                four[j] += (int64_t)series[i * FRACTAL_RUN + k + j] * weights[i];
        memcpy(sums + k, four, sizeof(four));
    }
}

static void adapt_c(int32_t *factors, const FractalRun *run)
{
    for (int i = 0; i < FRACTAL_SCALE_FEATURES; i++) {
        int64_t gradient = 0;

        for (int k = 0; k < FRACTAL_RUN; k++)
            gradient += (int64_t)run->features[i][k] * run->gradients[k];
        factors[i] = ff_fractal_step_factor(factors[i], gradient);
    }
}

static void learn_c(FractalMoments *moments, const FractalRun *run, int count)
{
    int16_t terms[FRACTAL_TERMS][FRACTAL_RUN];

    for (int i = 0; i < count; i++) {
        for (int k = 0; k < FRACTAL_RUN; k++) {
            const int term = run->terms[i][k] - (ff_fractal_lacks_slope(i) ? run->terms[1][k] : 0);

            terms[i][k] =
                (term * run->gains[k] + (1 << (FRACTAL_LOG2_GAIN - 1))) >> FRACTAL_LOG2_GAIN;
        }
    }
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            int sum = moments->m[i][j] - (moments->m[i][j] >> FRACTAL_LOG2_DECAY);

            for (int k = 0; k < FRACTAL_RUN; k++)
                sum += terms[i][k] * terms[j][k];
            moments->m[i][j] = moments->m[j][i] = sum;
        }
    }
}

static void solve_c(int32_t *weights, const int32_t *average, const FractalMoments *moments,
                    int count, int rounds)
{
    FractalMoments all;

    for (int i = 1; i < count; i++) {
        for (int j = 0; j < count; j++)
            all.m[i][j] = moments[0].m[i][j] + 2 * moments[1].m[i][j] + moments[2].m[i][j];
        all.m[i][i] += FRACTAL_RIDGE;
    }
    for (int round = 0; round < rounds; round++) {
        for (int i = 1; i < count; i++) {
            int64_t gradient = -(int64_t)FRACTAL_RIDGE * average[i];

            for (int j = 0; j < count; j++)
                gradient += (int64_t)all.m[i][j] * weights[j];
            weights[i] = ff_fractal_relax(weights[i], gradient, all.m[i][i]);
        }
    }
}

av_cold void ff_fractal_fit_init(FractalFitDSP *dsp)
{
    *dsp = (FractalFitDSP){ gather_c, weigh_c, adapt_c, learn_c, solve_c };
}
