/*
 * Fractal codec: kernels that fit a linear forecast by least squares
 * See doc/format.md, section 12.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FIT_H
#define AVCODEC_FRACTAL_RECON_FIT_H

#include <stdint.h>

#include "libavcodec/fractal/port.h"

#define FRACTAL_TERMS      32 ///< the sample to forecast, and then its inputs
#define FRACTAL_RUN        16 ///< samples of a row that share one fit
#define FRACTAL_LOG2_UNITY 14 ///< of the weights
#define FRACTAL_LOG2_LIMIT 17 ///< of their magnitudes
#define FRACTAL_FIT_ROUNDS 2

#define FRACTAL_RIDGE      2048 ///< draws weights to the usual, against the noise of a small window
#define FRACTAL_LOG2_DECAY 2    ///< moments fade by 1 / 2^this with each row
#define FRACTAL_LOG2_GAIN  20

/** Sums of the products of terms. They are symmetric, and stay below 2^28. */
typedef struct FractalMoments {
    int32_t m[FRACTAL_TERMS][FRACTAL_TERMS];
} FractalMoments;

/** A run's samples, each with a gain that brings its terms within 1024. */
typedef struct FractalRun {
    int32_t terms[FRACTAL_RUN][FRACTAL_TERMS];
    int32_t gains[FRACTAL_RUN];
} FractalRun;

/** Only the first count terms are used: 16, 24 or 32. */
typedef struct FractalFitDSP {
    /** Fade the moments, and add a run's. */
    void (*learn)(FractalMoments *moments, const FractalRun *run, int count);

    /**
     * Improve weights by rounds of Gauss and Seidel's method. Weight 0 stays as it is.
     *
     * @param usual   weights that they are drawn to
     * @param moments three, of which the middle one counts twice
     */
    void (*solve)(int32_t *weights, const int32_t *usual, const FractalMoments *moments, int count);
} FractalFitDSP;

void ff_fractal_fit_init(FractalFitDSP *dsp);
void ff_fractal_fit_init_avx2(FractalFitDSP *dsp);

/**
 * The weight that does away with most of a gradient. A shift stands in for the
 * division, and is off by at most a third.
 */
static av_always_inline int ff_fractal_relax(int weight, int64_t gradient, int diagonal)
{
    const int64_t step = gradient >> (av_log2(diagonal + (diagonal >> 1)) - 1);

    return av_clip64(weight - ((step + 1) >> 1), -(1 << FRACTAL_LOG2_LIMIT),
                     1 << FRACTAL_LOG2_LIMIT);
}

#endif /* AVCODEC_FRACTAL_RECON_FIT_H */
