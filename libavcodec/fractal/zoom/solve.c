/*
 * Fractal codec: least squares in integers, for zoom's filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "solve.h"

#define INPUTS FRACTAL_ZOOM_FILTER_AREA
#define UNITY  (1 << FRACTAL_ZOOM_WEIGHT_BITS)

/* Moments are scaled to this size, which leaves room for the ridge's pull on the outputs. */
#define MOMENT_BITS 29

/** The normal equations, each followed by its four right-hand sides. Only j >= i is kept. */
typedef int32_t System[INPUTS][FRACTAL_ZOOM_TERMS];

static int64_t rescale(int64_t value, int shift)
{
    return shift > 0 ? value >> shift : value * (1 << -shift);
}

static void set_up(System system, const FractalZoomWeights *prior,
                   const FractalZoomMoments *moments, int64_t ridge)
{
    int64_t largest = 0;
    int shift       = -MOMENT_BITS;

    /* No product exceeds the larger of its terms' squares. */
    for (int i = 0; i < FRACTAL_ZOOM_TERMS; i++)
        largest = FFMAX(largest, moments->products[i][i]);
    for (largest += ridge; largest; largest >>= 1)
        shift++;
    ridge = rescale(ridge, shift);

    for (int i = 0; i < INPUTS; i++) {
        for (int j = i; j < INPUTS; j++)
            system[i][j] = rescale(moments->products[i][j], shift) + (i == j ? ridge : 0);
        for (int out = 0; out < 4; out++)
            system[i][INPUTS + out] =
                av_clipl_int32(rescale(moments->products[i][INPUTS + out], shift) +
                               ridge * prior->of[out][i] / UNITY);
    }
}

/** Gaussian elimination; a positive definite system needs no pivoting, and does not grow. */
static int eliminate(System system)
{
    for (int k = 0; k < INPUTS; k++) {
        const int32_t pivot = system[k][k];

        if (pivot <= 0)
            return 0;
        for (int i = k + 1; i < INPUTS; i++)
            for (int j = i; j < FRACTAL_ZOOM_TERMS; j++)
                system[i][j] =
                    av_clipl_int32(system[i][j] - (int64_t)system[k][i] * system[k][j] / pivot);
    }
    return 1;
}

void ff_fractal_zoom_solve(FractalZoomWeights *weights, const FractalZoomMoments *moments,
                           int64_t ridge)
{
    System system;

    set_up(system, weights, moments, ridge);
    if (!eliminate(system))
        return;

    for (int out = 0; out < 4; out++) {
        int32_t *solution = weights->of[out];

        for (int i = INPUTS - 1; i >= 0; i--) {
            int64_t rest = (int64_t)system[i][INPUTS + out] * UNITY;

            for (int j = i + 1; j < INPUTS; j++)
                rest -= (int64_t)system[i][j] * solution[j];
            solution[i] = av_clip64(rest / system[i][i], -8L * UNITY, 8L * UNITY);
        }
    }
}
