/*
 * Fractal codec: the forecast of a tone, and of its error
 * See doc/format.md, section 12.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FORECAST_H
#define AVCODEC_FRACTAL_RECON_FORECAST_H

#include <string.h>

#include "libavcodec/fractal/syntax/residual.h"

#include "fit.h"

/*
 * A tone is forecast as a weighted sum of its neighbours and of those in up to two
 * guides: its domains, or else the planes before it. Nothing is sent: each strip of
 * FRACTAL_RUN columns fits its weights to what it and the strips beside it have just held.
 */

#define FRACTAL_SIGNS       9  ///< things that tell how large an error will be
#define FRACTAL_LEAST_DOUBT 10 ///< keeps the calmest samples from ruling a fit
#define FRACTAL_LOG2_HABIT  6  ///< the usual weights follow each fit by 1 / 2^this

typedef struct FractalStrip {
    int32_t weights[FRACTAL_TERMS]; ///< all 0 until its first fit
} FractalStrip;

/** What is learnt within one frame of a tile plane. */
typedef struct FractalForecaster {
    const FractalFitDSP *dsp;
    int count; ///< of terms that can be other than 0

    FractalMoments *moments; ///< by strip, with a spare one on each side
    FractalStrip *strips;
    int32_t *columns;   ///< a running mean of the errors' magnitudes; two spare on each side
    FractalStrip usual; ///< a running mean of the fits, from which a strip starts

    FractalRun run;
    int fitted; ///< the strip at hand, in this row
} FractalForecaster;

/** One row of all that a forecast draws on. Every plane has the same stride. */
typedef struct FractalRows {
    uint16_t *own;
    const uint16_t *guides[2]; ///< or NULL
    int32_t *errors;
    const int32_t *errors_before[2]; ///< of the two planes before; of zeros if they are not there
    ptrdiff_t stride;
    int top; ///< the highest tone
} FractalRows;

/** Lengths count 1 / FRACTAL_FINE of a tone. */
typedef struct FractalForecast {
    int mean, spread;
    int base;     ///< the sum of the tones to the left and above
    int activity; ///< the sum of the inputs' magnitudes
    int signs[FRACTAL_SIGNS];
} FractalForecast;

static av_always_inline void gather_around(int32_t *terms, const uint16_t *at, ptrdiff_t up)
{
    const int base = at[-1] + at[-up];

    terms[0]  = 2 * at[-1] - base;
    terms[1]  = 2 * at[-up - 1] - base;
    terms[2]  = 2 * at[-up + 1] - base;
    terms[3]  = 2 * at[-2] - base;
    terms[4]  = 2 * at[-2 * up] - base;
    terms[5]  = 2 * at[-up - 2] - base;
    terms[6]  = 2 * at[-up + 2] - base;
    terms[7]  = 2 * at[-2 * up - 1] - base;
    terms[8]  = 2 * at[-2 * up + 1] - base;
    terms[9]  = 2 * at[-2 * up - 2] - base;
    terms[10] = 2 * at[-2 * up + 2] - base;
}

static av_always_inline void gather_ahead(int32_t *terms, const uint16_t *at, ptrdiff_t up)
{
    const int base = at[-1] + at[-up];

    terms[0] = 2 * at[0] - base;
    terms[1] = 2 * at[1] - base;
    terms[2] = 2 * at[up] - base;
}

/** Fill all terms but the first. Each counts half tones. */
static av_always_inline void gather(int32_t *restrict terms, const FractalRows *rows, int x,
                                    int count)
{
    const ptrdiff_t up = rows->stride;
    int32_t around[11];

    gather_around(terms + 1, rows->own + x, up);
    terms[12] = rows->errors_before[0][x] >> 3;
    terms[13] = rows->errors_before[1][x] >> 3;
    terms[14] = terms[15] = 0;
    if (count > 16) {
        const uint16_t *at = rows->guides[0] + x;

        /* What differs from the guide is less correlated with it, so the fit is quicker. */
        gather_around(around, at, up);
        for (int i = 0; i < 11; i++)
            terms[1 + i] -= around[i];
        gather_ahead(terms + 14, at, up);
        memcpy(terms + 17, around, 5 * sizeof(*terms));
        terms[22] = 2 * at[up - 1] - at[-1] - at[-up];
        terms[23] = 2 * at[up + 1] - at[-1] - at[-up];
    }
    if (count > 24) {
        gather_ahead(terms + 24, rows->guides[1] + x, up);
        gather_around(around, rows->guides[1] + x, up);
        memcpy(terms + 27, around, 5 * sizeof(*terms));
    }
}

static inline void fit_strip(FractalForecaster *f, int strip)
{
    FractalStrip *s = &f->strips[strip];

    if (!s->weights[0])
        *s = f->usual;
    f->dsp->solve(s->weights, f->usual.weights, f->moments + strip - 1, f->count);
    for (int i = 1; i < f->count; i++)
        f->usual.weights[i] +=
            (s->weights[i] - f->usual.weights[i] + (1 << FRACTAL_LOG2_HABIT >> 1)) >>
            FRACTAL_LOG2_HABIT;
    f->fitted = 1;
    memset(f->run.gains, 0, sizeof(f->run.gains));
}

static av_always_inline void read_signs(int *signs, const FractalForecaster *f,
                                        const FractalRows *rows, int x)
{
    const ptrdiff_t up = rows->stride;
    const int32_t *e = rows->errors + x, *before = rows->errors_before[0] + x;
    const int32_t *column = f->columns + x;

    signs[0] = FFABS(e[-1]) + FFABS(e[-up]);
    signs[1] = FFABS(e[-up - 1]) + FFABS(e[-up + 1]);
    signs[2] = (FFABS(e[-2]) + FFABS(e[-2 * up]) + FFABS(e[-up - 2]) + FFABS(e[-up + 2])) >> 1;
    signs[3] = (column[-2] + column[-1] + column[0] + column[1] + column[2]) >> 3;
    signs[4] = FFABS(before[0]) + FFABS(rows->errors_before[1][x]);
    signs[5] = (FFABS(before[-1]) + FFABS(before[1]) + FFABS(before[-up]) + FFABS(before[up])) >> 1;
    signs[6] = FRACTAL_FINE / 2;
}

/** @param factors for each sign, in 1 / 2^20 */
static av_always_inline void forecast(FractalForecast *out, FractalForecaster *f,
                                      const FractalRows *rows, const int32_t *factors, int x,
                                      int count)
{
    int32_t *terms         = f->run.terms[x % FRACTAL_RUN];
    const int32_t *weights = f->strips[x / FRACTAL_RUN].weights;
    int64_t sum = 1 << (FRACTAL_LOG2_UNITY - 4), spread = 0;
    int activity = 0;

    if (!f->fitted)
        fit_strip(f, x / FRACTAL_RUN);
    gather(terms, rows, x, count);
    for (int i = 1; i < count; i++) {
        activity += FFABS(terms[i]);
        sum += (int64_t)terms[i] * weights[i];
    }
    out->activity = activity;
    out->base     = rows->own[x - 1] + rows->own[x - rows->stride];
    out->mean =
        av_clip64(8 * out->base + (sum >> (FRACTAL_LOG2_UNITY - 3)), 0, FRACTAL_FINE * rows->top);

    read_signs(out->signs, f, rows, x);
    out->signs[7] = activity >> 2;
    out->signs[8] = FFABS(out->mean - 8 * out->base);
    for (int i = 0; i < FRACTAL_SIGNS; i++)
        spread += (int64_t)factors[i] * out->signs[i];
    out->spread = 1 + FFMIN(spread >> 20, (1 << 20) - 2);
}

/** Learn from the tone that came. */
static av_always_inline void review_forecast(const FractalForecast *made, FractalForecaster *f,
                                             const FractalRows *rows, int32_t *factors, int x)
{
    const int tone = rows->own[x], error = FRACTAL_FINE * tone - made->mean;
    const int target  = 2 * tone - made->base;
    const int inverse = (1 << 30) / made->spread;
    /* A step up the likelihood of the spread, in which no outlier counts much. */
    const int64_t pull =
        FFMIN((int64_t)(FFABS(error) - made->spread) * inverse >> 22, 768) * inverse;

    for (int i = 0; i < FRACTAL_SIGNS; i++)
        factors[i] =
            av_clip64(factors[i] + ((pull * made->signs[i] + (1 << 29)) >> 30), 0, 1 << 20);
    rows->errors[x] = error;
    f->columns[x] += FFABS(error) - (f->columns[x] >> 2);

    /* Each sample weighs by its precision, so that a busy one does not drown the calm. */
    f->run.terms[x % FRACTAL_RUN][0] = target;
    f->run.gains[x % FRACTAL_RUN] =
        (64 << FRACTAL_LOG2_GAIN) /
        (made->spread + FRACTAL_LEAST_DOUBT + ((made->activity + FFABS(target)) >> 4));
}

static inline void finish_run(FractalForecaster *f, int strip)
{
    if (f->fitted)
        f->dsp->learn(&f->moments[strip], &f->run, f->count);
    f->fitted = 0;
}

#endif /* AVCODEC_FRACTAL_RECON_FORECAST_H */
