/*
 * Fractal codec: the prediction of a sample index, and of its error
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
 * A sample index is prediction as a weighted sum of its neighbours and of those in up to two
 * guides: its domains, or else the planes before it. Nothing is sent: each strip of
 * FRACTAL_RUN columns fits its weights to what it and the strips beside it have just held.
 *
 * Each sample index waits for the one to its left, so all that does not is done for a whole run at
 * once.
 */

#define FRACTAL_MIN_SPREAD       10 ///< keeps the calmest samples from ruling a fit
#define FRACTAL_LOG2_USUAL_DECAY 6  ///< the usual weights follow each fit by 1 / 2^this
#define FRACTAL_MAX_SPREAD       ((1 << 20) - 1)

typedef struct FractalStrip {
    int32_t weights[FRACTAL_TERMS]; ///< all 0 until its first fit
} FractalStrip;

/** What is learnt within one frame of a tile plane. */
typedef struct FractalPredictor {
    const FractalFitDSP *dsp;
    int count;  ///< of terms that can be other than 0
    int rounds; ///< of each fit

    FractalMoments *moments; ///< by strip, with a spare one on each side
    FractalStrip *strips;
    FractalStrip usual; ///< a running mean of the fits, from which a strip starts
    int32_t *factors;   ///< of the signs. They outlast the frame

    /* The run at hand. */
    int started;
    FractalRun run;
    int64_t means[FRACTAL_RUN], spreads[FRACTAL_RUN]; ///< without what is late
    int late_weights[FRACTAL_LATE_TERMS];
} FractalPredictor;

/** Lengths count 1 / FRACTAL_FINE of a sample index. */
typedef struct FractalSamplePrediction {
    int mean, spread;
    int base; ///< the sum of the sample indices to the left and above
    int busy; ///< no input's magnitude is greater
} FractalSamplePrediction;

static inline const int32_t *fit_strip(FractalPredictor *f, int strip)
{
    FractalStrip *s = &f->strips[strip];

    if (!s->weights[0])
        *s = f->usual;
    f->dsp->solve(s->weights, f->usual.weights, f->moments + strip - 1, f->count, f->rounds);
    for (int i = 1; i < f->count; i++)
        f->usual.weights[i] +=
            (s->weights[i] - f->usual.weights[i] + (1 << FRACTAL_LOG2_USUAL_DECAY >> 1)) >>
            FRACTAL_LOG2_USUAL_DECAY;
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
    f->dsp->weigh(f->spreads, run->signs[FRACTAL_LATE_SIGNS], f->factors + FRACTAL_LATE_SIGNS,
                  FRACTAL_SIGNS - FRACTAL_LATE_SIGNS);

    /* Term 1 is still to be taken from the other own terms, so its weight stands in for theirs. */
    memcpy(f->late_weights, weights, sizeof(f->late_weights));
    for (int i = 2; i < FRACTAL_OWN_TERMS; i++)
        f->late_weights[1] -= weights[i];
    memset(run->gains, 0, sizeof(run->gains));
    memset(run->pulls, 0, sizeof(run->pulls));
    f->started = 1;
}

static av_always_inline FractalSamplePrediction predict_sample(FractalPredictor *f,
                                                               const FractalRows *rows, int x)
{
    const unsigned k   = (unsigned)x % FRACTAL_RUN;
    const uint16_t *at = rows->own + x;
    FractalRun *run    = &f->run;
    const int slope = run->terms[1][k] += at[-1], reach = run->terms[2][k] += 2 * at[-2];
    const int64_t sum = f->means[k] + (int64_t)slope * f->late_weights[1] +
                        (int64_t)reach * f->late_weights[2] + (1 << (FRACTAL_LOG2_UNITY - 4));
    const int base = at[-1] + at[-rows->stride], busy = 2 * FFABS(slope) + FFABS(reach);
    const int mean =
        av_clip64(8 * base + (sum >> (FRACTAL_LOG2_UNITY - 3)), 0, FRACTAL_FINE * rows->top);
    const int signs[FRACTAL_LATE_SIGNS] = { FFABS(rows->errors[x - 1]), FFABS(rows->errors[x - 2]),
                                            busy };
    int64_t spread                      = f->spreads[k];

    for (int i = 0; i < FRACTAL_LATE_SIGNS; i++) {
        run->signs[i][k] = signs[i];
        spread += (int64_t)f->factors[i] * signs[i];
    }
    return (FractalSamplePrediction){
        mean, FFMIN(1 + (spread >> FRACTAL_LOG2_FACTOR), FRACTAL_MAX_SPREAD), base,
        run->busy[k] + busy
    };
}

/** Note what there is to learn from the sample index that came. */
static av_always_inline void update_predictor(FractalSamplePrediction made, FractalPredictor *f,
                                              const FractalRows *rows, int x)
{
    const unsigned k = (unsigned)x % FRACTAL_RUN;
    const int sample = rows->own[x], error = FRACTAL_FINE * sample - made.mean;
    const int target      = 2 * sample - made.base;
    const int64_t inverse = (1 << 30) / made.spread;

    rows->errors[x] = error;
    rows->columns[x] += FFABS(error) - (rows->columns[x] >> 2);
    f->run.terms[0][k] = target;
    /* A step up the likelihood of the spread, in which no outlier counts much. */
    f->run.pulls[k] = FFMIN((FFABS(error) - made.spread) * inverse >> 22, 768) * inverse >> 9;
    /* Each sample weighs by its precision, so that a busy one does not drown the calm. */
    f->run.gains[k] = (64 << FRACTAL_LOG2_GAIN) /
                      (made.spread + FRACTAL_MIN_SPREAD + ((made.busy + FFABS(target)) >> 4));
}

static inline void finish_run(FractalPredictor *f, int strip)
{
    if (f->started) {
        f->dsp->learn(&f->moments[strip], &f->run, f->count);
        f->dsp->adapt(f->factors, &f->run);
    }
    f->started = 0;
}

#endif /* AVCODEC_FRACTAL_EXACT_PREDICTOR_H */
