/*
 * Fractal codec: kernels that fit a linear prediction by least squares
 * See doc/format.md, section 12.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FIT_DSP_H
#define AVCODEC_FRACTAL_RECON_FIT_DSP_H

#include <stddef.h>
#include <stdint.h>

#include "libavcodec/fractal/port.h"

#define FRACTAL_RUN 16 ///< samples of a row that share one fit

/* Term 0 is the sample to predict, and the others are its inputs. Their unit is half a sample. */
#define FRACTAL_TERMS      32
#define FRACTAL_LATE_TERMS 3  ///< the first so many wait for the samples to the left
#define FRACTAL_OWN_TERMS  12 ///< the first so many come from the plane itself
#define FRACTAL_GUIDE_TERM 14 ///< the first guide at the sample's own place

/* The expected magnitude of an error is a weighted sum of features. */
#define FRACTAL_SCALE_FEATURES 10
#define FRACTAL_LATE_FEATURES  3
#define FRACTAL_LOG2_FACTOR    20 ///< of the unity of a feature's factor, which is also its limit
#define FRACTAL_LOG2_GRADIENT  22 ///< a factor moves by its feature times the gradient, over 2^this

#define FRACTAL_LOG2_UNITY 14 ///< of the weights
#define FRACTAL_LOG2_LIMIT 17 ///< of their magnitudes

#define FRACTAL_RIDGE      2048 ///< draws weights to the average, against the noise of a small window
#define FRACTAL_LOG2_DECAY 2    ///< moments fade by 1 / 2^this with each row
#define FRACTAL_LOG2_GAIN  20

/** Sums of the products of terms. They are symmetric, and stay below 2^28. */
typedef struct FractalMoments {
    int32_t m[FRACTAL_TERMS][FRACTAL_TERMS];
} FractalMoments;

/** One row of all that a prediction draws on. Every plane has the same stride. */
typedef struct FractalRows {
    uint16_t *own;
    const uint16_t *guides[2]; ///< or NULL
    int32_t *errors;
    const int32_t *errors_before[2]; ///< of the two planes before, or else of the row above
    int32_t *columns;                ///< a running mean of the errors' magnitudes
    ptrdiff_t stride;
    int maxval; ///< the highest sample
} FractalRows;

/** One value for each sample of a run. */
typedef int32_t FractalSeries[FRACTAL_RUN];

/** A sample that was not predicted has a gain and a gradient of 0. */
typedef struct FractalRun {
    FractalSeries terms[FRACTAL_TERMS]; ///< term 1 has yet to be taken from the own terms after it
    FractalSeries features[FRACTAL_SCALE_FEATURES]; ///< from 0 to 2^23
    FractalSeries activity; ///< the sum of the magnitudes of the terms that are not late
    FractalSeries gains;    ///< bring the terms within 1024
    FractalSeries gradients;
} FractalRun;

/** Only the first count terms are used: 16, and 8 more for each guide. */
typedef struct FractalFitDSP {
    /**
     * Fill the terms and features of the run at column x, as far as they do not depend on its row.
     * It reads a whole run and two columns on each side, however narrow the plane is.
     */
    void (*gather)(FractalRun *run, const FractalRows *rows, int x, int count);

    /** For each sample of a run, the weighted sum of any number of series. */
    void (*weigh)(int64_t *sums, const int32_t *series, const int32_t *weights, int count);

    /** Move the factor of each feature along a run's gradients. */
    void (*adapt)(int32_t *factors, const FractalRun *run);

    /** Fade the moments, and add a run's. */
    void (*learn)(FractalMoments *moments, const FractalRun *run, int count);

    /**
     * Improve weights by Gauss and Seidel's method. Weight 0 stays as it is.
     *
     * @param average   weights that they are drawn to
     * @param moments three, of which the middle one counts twice
     * @param rounds  how often each weight is improved
     */
    void (*solve)(int32_t *weights, const int32_t *average, const FractalMoments *moments,
                  int count, int rounds);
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

/** @param gradient the sum over a run of the gradient times the factor's feature */
static av_always_inline int ff_fractal_step_factor(int factor, int64_t gradient)
{
    return av_clip64(factor +
                         ((gradient + (1 << (FRACTAL_LOG2_GRADIENT - 1))) >> FRACTAL_LOG2_GRADIENT),
                     0, 1 << FRACTAL_LOG2_FACTOR);
}

/** Whether term 1 has yet to be taken from a run's term. */
static av_always_inline int ff_fractal_lacks_slope(int term)
{
    return term > 1 && term < FRACTAL_OWN_TERMS;
}

#endif /* AVCODEC_FRACTAL_RECON_FIT_DSP_H */
