/*
 * Fractal codec: the prediction of a sample, and of its error
 * See doc/format.md, section 12.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_EXACT_PREDICTOR_H
#define AVCODEC_FRACTAL_EXACT_PREDICTOR_H

#include <string.h>

#include "residual.h"

#include "libavcodec/fractal/recon/fit_dsp.h"

/*
 * A sample is predicted as a weighted sum of its neighbours and of those in up to two
 * guides: its motion-compensated references, or else the planes before it. No weights are sent:
 * each strip of FRACTAL_RUN columns fits them by least squares to the rows just decoded.
 *
 * Only a few terms depend on the samples to the left. All others are summed for a whole run, which
 * is one row of a strip, by vector kernels.
 */

#define FRACTAL_MIN_ERROR_SCALE    10 ///< limits the weight of flat areas in a fit
#define FRACTAL_LOG2_AVERAGE_DECAY 6  ///< the average weights follow each fit by 1 / 2^this
#define FRACTAL_MAX_ERROR_SCALE    ((1 << 20) - 1)

typedef struct FractalStrip {
    int32_t weights[FRACTAL_TERMS]; ///< all 0 until its first fit
} FractalStrip;

/** What is learnt within one frame of a tile plane. */
typedef struct FractalPredictor {
    const FractalFitDSP *dsp;
    int count;  ///< of terms that can be other than 0
    int rounds; ///< of each fit
    /** 0, or the current row if strips take turns: each is fitted in one row of four. */
    int sparse_row;

    FractalMoments *moments; ///< by strip, with a spare one on each side
    FractalStrip *strips;
    FractalStrip average; ///< a running mean of the fits, from which a strip starts
    int32_t *factors;     ///< the weights of the scale's features, kept from frame to frame

    int32_t *columns; ///< for FractalRows, with two spare on each side
    void *memory;     ///< that moments, strips and columns lie in
    size_t memory_size;

    /* The current run. */
    int started;
    FractalRun run;
    int64_t means[FRACTAL_RUN], scales[FRACTAL_RUN]; ///< without the terms that wait for the left
    int late_weights[FRACTAL_LATE_TERMS];
} FractalPredictor;

/** Lengths count 1 / FRACTAL_FINE of a sample. */
typedef struct FractalSamplePrediction {
    int mean, scale;
    int base;     ///< the sum of the samples to the left and above
    int activity; ///< no input's magnitude is greater
} FractalSamplePrediction;

/** Make room for planes of up to a width. */
int ff_fractal_predictor_init(FractalPredictor *f, const FractalFitDSP *dsp, int width);

void ff_fractal_predictor_free(FractalPredictor *f);

void ff_fractal_reset_scale_factors(int32_t *factors);

/**
 * Forget all fits, before the first row of a frame of a plane.
 *
 * @param has_domain whether the guides are earlier frames
 */
void ff_fractal_predictor_start(FractalPredictor *f, int32_t *factors, const FractalRows *rows,
                                int has_domain);

static inline const int32_t *fit_strip(FractalPredictor *f, int strip)
{
    FractalStrip *s = &f->strips[strip];

    if (!s->weights[0])
        *s = f->average;
    else if (f->sparse_row && (f->sparse_row + strip) & 3)
        return s->weights;
    f->dsp->solve(s->weights, f->average.weights, f->moments + strip - 1, f->count, f->rounds);
    for (int i = 1; i < f->count; i++)
        f->average.weights[i] +=
            (s->weights[i] - f->average.weights[i] + (1 << FRACTAL_LOG2_AVERAGE_DECAY >> 1)) >>
            FRACTAL_LOG2_AVERAGE_DECAY;
    return s->weights;
}

/** Comes before the first prediction of a strip in each row. */
static inline void start_run(FractalPredictor *f, const FractalRows *rows, int strip)
{
    const int32_t *weights = fit_strip(f, strip);
    FractalRun *run        = &f->run;

    f->dsp->gather(run, rows, strip * FRACTAL_RUN, f->count);
    f->dsp->weigh(f->means, run->terms[FRACTAL_LATE_TERMS], weights + FRACTAL_LATE_TERMS,
                  f->count - FRACTAL_LATE_TERMS);
    f->dsp->weigh(f->scales, run->features[FRACTAL_LATE_FEATURES],
                  f->factors + FRACTAL_LATE_FEATURES,
                  FRACTAL_SCALE_FEATURES - FRACTAL_LATE_FEATURES);

    /* gather() could not subtract term 1 from terms 2 to 11, so subtract their weights from its. */
    memcpy(f->late_weights, weights, sizeof(f->late_weights));
    for (int i = 2; i < FRACTAL_OWN_TERMS; i++)
        f->late_weights[1] -= weights[i];
    memset(run->gains, 0, sizeof(run->gains));
    memset(run->gradients, 0, sizeof(run->gradients));
    f->started = 1;
}

static av_always_inline FractalSamplePrediction predict_sample(FractalPredictor *f,
                                                               const FractalRows *rows, int x)
{
    const unsigned k   = (unsigned)x % FRACTAL_RUN;
    const uint16_t *at = rows->own + x;
    FractalRun *run    = &f->run;
    const int left = run->terms[1][k] += at[-1], left2 = run->terms[2][k] += 2 * at[-2];
    const int64_t sum = f->means[k] + (int64_t)left * f->late_weights[1] +
                        (int64_t)left2 * f->late_weights[2] + (1 << (FRACTAL_LOG2_UNITY - 4));
    const int base = at[-1] + at[-rows->stride], activity = 2 * FFABS(left) + FFABS(left2);
    const int mean =
        av_clip64(8 * base + (sum >> (FRACTAL_LOG2_UNITY - 3)), 0, FRACTAL_FINE * rows->maxval);
    const int features[FRACTAL_LATE_FEATURES] = { FFABS(rows->errors[x - 1]),
                                                  FFABS(rows->errors[x - 2]), activity };
    int64_t scale                             = f->scales[k];

    for (int i = 0; i < FRACTAL_LATE_FEATURES; i++) {
        run->features[i][k] = features[i];
        scale += (int64_t)f->factors[i] * features[i];
    }
    return (FractalSamplePrediction){
        mean, FFMIN(1 + (scale >> FRACTAL_LOG2_FACTOR), FRACTAL_MAX_ERROR_SCALE), base,
        run->activity[k] + activity
    };
}

/** Record the error and the terms of a finished sample, for the next fit. */
static av_always_inline void update_predictor(FractalSamplePrediction made, FractalPredictor *f,
                                              const FractalRows *rows, int x)
{
    const unsigned k = (unsigned)x % FRACTAL_RUN;
    const int sample = rows->own[x], error = FRACTAL_FINE * sample - made.mean;
    const int target      = 2 * sample - made.base;
    const int64_t inverse = (1 << 30) / made.scale;

    rows->errors[x] = error;
    rows->columns[x] += FFABS(error) - (rows->columns[x] >> 2);
    f->run.terms[0][k] = target;
    /* The gradient of the log-likelihood by the scale, with outliers clipped. */
    f->run.gradients[k] = FFMIN((FFABS(error) - made.scale) * inverse >> 22, 768) * inverse >> 9;
    /* Weighted least squares: a sample counts inversely to its expected error. */
    f->run.gains[k] = (64 << FRACTAL_LOG2_GAIN) / (made.scale + FRACTAL_MIN_ERROR_SCALE +
                                                   ((made.activity + FFABS(target)) >> 4));
}

static inline void finish_run(FractalPredictor *f, int strip)
{
    if (f->started) {
        if (!f->sparse_row || (f->sparse_row + strip) & 1)
            f->dsp->learn(&f->moments[strip], &f->run, f->count);
        f->dsp->adapt(f->factors, &f->run);
    }
    f->started = 0;
}

#endif /* AVCODEC_FRACTAL_EXACT_PREDICTOR_H */
