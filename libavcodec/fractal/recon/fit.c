/*
 * Fractal codec: kernels that fit a linear forecast by least squares
 * See doc/format.md, section 12.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "fit.h"

static void learn_c(FractalMoments *moments, const FractalRun *run, int count)
{
    int16_t terms[FRACTAL_TERMS][FRACTAL_RUN];

    for (int k = 0; k < FRACTAL_RUN; k++)
        for (int i = 0; i < count; i++)
            terms[i][k] = (run->terms[k][i] * run->gains[k] + (1 << (FRACTAL_LOG2_GAIN - 1))) >>
                          FRACTAL_LOG2_GAIN;
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            int sum = moments->m[i][j] - (moments->m[i][j] >> FRACTAL_LOG2_DECAY);

            for (int k = 0; k < FRACTAL_RUN; k++)
                sum += terms[i][k] * terms[j][k];
            moments->m[i][j] = moments->m[j][i] = sum;
        }
    }
}

static void solve_c(int32_t *weights, const int32_t *usual, const FractalMoments *moments,
                    int count)
{
    FractalMoments all;

    for (int i = 1; i < count; i++) {
        for (int j = 0; j < count; j++)
            all.m[i][j] = moments[0].m[i][j] + 2 * moments[1].m[i][j] + moments[2].m[i][j];
        all.m[i][i] += FRACTAL_RIDGE;
    }
    for (int round = 0; round < FRACTAL_FIT_ROUNDS; round++) {
        for (int i = 1; i < count; i++) {
            int64_t gradient = -(int64_t)FRACTAL_RIDGE * usual[i];

            for (int j = 0; j < count; j++)
                gradient += (int64_t)all.m[i][j] * weights[j];
            weights[i] = ff_fractal_relax(weights[i], gradient, all.m[i][i]);
        }
    }
}

av_cold void ff_fractal_fit_init(FractalFitDSP *dsp)
{
    *dsp = (FractalFitDSP){ .learn = learn_c, .solve = solve_c };
}
