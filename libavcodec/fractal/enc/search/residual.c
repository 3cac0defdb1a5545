/*
 * Fractal encoder: coding what a prediction leaves
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/base.h"
#include "libavcodec/fractal/recon/transform.h"

#include "residual.h"
#include "trellis.h"

/** An error that costs less than this is not worth the cheapest coefficient. */
#define NEGLIGIBLE (10 * FRACTAL_BIT)

#define NOISE_RATE 3 ///< more for each sample, and each step of pruning: faster, a little larger

/* The estimate's rates, in 1/256 bit, fitted so that it chooses as the quantiser would. */
#define SLICE_RATE    900
#define DIAGONAL_RATE 150 ///< for each up to the last
#define ZERO_RATE     4   ///< for each place up to the last
#define COEFF_RATE    870
#define DOUBLING_RATE 384

/* In sixteenths of the unit, the least magnitude of a slice's last coefficient. */
#define LEAST_GREEDY    28 ///< with a beam of 0
#define LEAST_ESTIMATED 22
#define LEAST_QUANTISED 18 ///< less finds a few more bits, by a longer trellis

/** The cost of an error of one unit, 5/8 of the step, times lambda. */
#define UNIT_ERROR (5 * 5 * FRACTAL_BIT * 1024 / (8 * 8))

/** In 1/16, how much of the level offset the trellis reckons with. All of it measures worse. */
#define OFFSET_SHARE 8

/** The transform may raise a block's energy by one part in 2 to this, and so hide what it drops. */
#define LOG2_GAIN_ERROR 13

#define SIDES (FRACTAL_LOG2_SB_SIZE - 1) ///< lengths that are transformed

typedef struct FractalSpectrum {
    DECLARE_ALIGNED(32, int16_t, samples)[2][FRACTAL_SB_AREA];
    DECLARE_ALIGNED(32, int16_t, slices)[2][FRACTAL_MAX_VOLUME / 4];
    FractalCoeff list[FRACTAL_MAX_VOLUME / 4 + 1]; ///< the trellis writes one past its last
    FractalTrellis trellis;
    FractalSliceEnergy earlier;
    DECLARE_ALIGNED(32, int16_t, weights)[SIDES][SIDES][FRACTAL_MAX_COLUMNS * FRACTAL_MAX_COLUMNS];
    uint8_t qmatrices[SIDES][SIDES]; ///< that the weights are for
} FractalSpectrum;

int ff_fractal_residual_init(FractalSearch *s)
{
    s->spectrum = av_mallocz(sizeof(*s->spectrum));
    return s->spectrum ? 0 : AVERROR(ENOMEM);
}

int64_t ff_fractal_prediction_error(const FractalSearch *s, FractalBox box, FractalPrediction pred)
{
    const FractalPlane *source = s->task->source;
    int64_t error              = 0;

    for (int t = 0; t < 1 << box.log2_d; t++)
        error += s->task->dsp->sse(ff_fractal_box_at(source, box, t), source->stride,
                                   pred.data + t * pred.frame_stride, pred.stride, 1 << box.log2_w,
                                   1 << box.log2_h);
    return error;
}

/** What takes the quantisation matrix out of a slice, so that one step serves it all. Errors count
 * less by as much. */
static const int16_t *inverse_qmatrix(FractalSpectrum *f, FractalBox box, int qmatrix)
{
    const int columns = FFMIN(1 << box.log2_w, FRACTAL_MAX_COLUMNS),
              rows    = FFMIN(1 << box.log2_h, FRACTAL_MAX_COLUMNS);
    int16_t *weights  = f->weights[box.log2_w - 2][box.log2_h - 2];
    uint8_t *held     = &f->qmatrices[box.log2_w - 2][box.log2_h - 2];

    for (int i = 0; *held != qmatrix && i < columns * rows; i++)
        weights[i] = FFMIN(
            ((1 << 26) / ff_fractal_qmatrix_weight(qmatrix, box, i % columns, i / columns) + 1) >>
                1,
            INT16_MAX);
    *held = qmatrix;
    return weights;
}

static int16_t *forward_transform(const FractalSearch *s, const FractalBlock *b,
                                  FractalPrediction pred, int shift)
{
    const FractalBox box       = b->box;
    const FractalDSP *dsp      = s->task->recon->dsp;
    const FractalPlane *source = s->task->source;
    FractalSpectrum *f         = s->spectrum;
    const int w = 1 << box.log2_w, columns = FFMIN(w, FRACTAL_MAX_COLUMNS);
    const int h = 1 << box.log2_h, rows = FFMIN(h, FRACTAL_MAX_COLUMNS), frames = 1 << box.log2_d;

    for (int t = 0; t < frames; t++) {
        s->task->dsp->subtract(f->samples[0], ff_fractal_box_at(source, box, t), source->stride,
                               pred.data + t * pred.frame_stride, pred.stride, w, h, shift);
        dsp->multiply(f->samples[1], ff_fractal_basis(b, 1)->rows, h, f->samples[0], rows, w, h);
        dsp->multiply(f->slices[0] + t * rows * columns, f->samples[1], w,
                      ff_fractal_basis(b, 0)->columns, rows, columns, w);
    }
    if (!box.log2_d)
        return f->slices[0];
    dsp->multiply(f->slices[1], ff_fractal_time_basis(b->kind, box.log2_d)->rows, frames,
                  f->slices[0], FFMAX(frames, 4), rows * columns, frames);
    return f->slices[1];
}

/** One slice's coefficients, with the contexts of their rate. */
typedef struct Slice {
    FractalSlice syntax;
    int16_t *coeffs;
    int count, shift;
    int64_t unit; ///< as in FractalTrellis
    int last;     ///< from FractalEncDSP.find_last()
} Slice;

static int64_t energy_cost(const FractalSearch *s, const Slice *slice)
{
    return ff_fractal_error_cost(s, (int64_t)s->task->dsp->energy(slice->coeffs, slice->count)
                                        << 2 * slice->shift);
}

/** @param count gets a guess at how many coefficients would be coded */
static int64_t estimate_slice(FractalSearch *s, const Slice *slice, int *count)
{
    const int octave = av_log2(s->rd.step), diagonal = (slice->last >> 5) - 1;
    const int span         = FFMIN(diagonal * (diagonal + 3) / 2, slice->count);
    FractalRateCurve curve = {
        .factor  = (1LL << (octave + 14)) / s->rd.step,
        .shift   = FFMAX(octave - slice->shift, 0),
        .dropped = (16 << 10) / s->rd.lambda,
        .base    = COEFF_RATE,
        .slope   = DOUBLING_RATE / 16,
    };
    const int rate = s->task->dsp->estimate(slice->coeffs, slice->count, &curve);

    *count = FFMAX(FFMIN(rate / (12 * FRACTAL_BIT), span / 2), 1);
    return rate + SLICE_RATE + diagonal * DIAGONAL_RATE + span * ZERO_RATE;
}

static int64_t quantise_slice(FractalSearch *s, Slice *slice, FractalCoeff *list, int *count)
{
    FractalTrellis *t = &s->spectrum->trellis;
    int64_t cost;

    t->weights = &s->model->w;
    t->slice   = slice->syntax;
    t->coeffs  = slice->coeffs;
    t->unit    = slice->unit;
    t->beam    = s->task->effort.beam * FRACTAL_BIT;
    t->offset  = s->task->pic->header.seq.level_offset * OFFSET_SHARE;
    t->weight  = UNIT_ERROR / s->rd.lambda;
    if (!s->task->effort.beam) {
        cost   = estimate_slice(s, slice, count);
        *count = ff_fractal_quantise_greedily(t, slice->last, list);
        return cost;
    }
    *count = ff_fractal_run_trellis(t, slice->last, list, &cost);

    /* The trellis has counted the error of the coefficients that it saw; now for the rest. */
    for (int i = 0;; i++) {
        slice->coeffs[t->steps[i].v * t->slice.columns + t->steps[i].u] = 0;
        if (t->steps[i].u == t->slice.first && !t->steps[i].v)
            break;
    }
    return cost + energy_cost(s, slice);
}

static int slice_flag_rate(FractalSearch *s, FractalBox box, const Slice *slice, int t, int coded)
{
    FractalCoder c = { 0 };

    code_slice_flag(&c, &s->model->w, box, &slice->syntax, t, coded);
    return c.rate;
}

/**
 * @param count gets how many coefficients s->spectrum->list has, or would have
 * @param uncoded the cost of having none, which a quantisation matrix lowers
 */
static int64_t code_spectrum(FractalSearch *s, const FractalSite *site, const FractalBlock *b,
                             FractalPrediction pred, int64_t error, int pricing, int *count,
                             int64_t *uncoded)
{
    const int kind       = b->kind;
    const FractalBox box = site->box;
    const int qmatrix    = ff_fractal_block_qmatrix(&site->pic->header, s->task->plane, b);
    Slice slice          = { .shift = ff_fractal_block_shift(error),
                             .count = max_coeffs(box) >> box.log2_d };
    /* The transform's own rounding. It steers the finest quantisers to small blocks. */
    int64_t unseen = 1LL << (ff_fractal_log2_volume(box) + 2 * slice.shift - 2), cost = 0, all = 0;
    int threshold, before = 0;

    slice.coeffs = forward_transform(s, b, pred, slice.shift);
    slice.unit   = FFMAX(((int64_t)ff_fractal_coeff_unit(s->rd.step) << 8) >> slice.shift, 1);
    threshold    = !s->task->effort.beam         ? LEAST_GREEDY
                   : pricing == FRACTAL_ESTIMATE ? LEAST_ESTIMATED
                                                 : LEAST_QUANTISED;
    threshold    = FFMIN(slice.unit * threshold >> 20, INT16_MAX);
    if (box.log2_w == FRACTAL_LOG2_SB_SIZE || box.log2_h == FRACTAL_LOG2_SB_SIZE) {
        const int64_t kept = (int64_t)s->task->dsp->energy(slice.coeffs, max_coeffs(box))
                             << 2 * slice.shift;

        const int64_t beyond = ff_fractal_qmatrix_weight(
            qmatrix, (FractalBox){ .log2_w = FRACTAL_LOG2_SB_SIZE }, FRACTAL_MAX_COLUMNS, 0);

        unseen +=
            (FFMAX(error + (error >> LOG2_GAIN_ERROR) - kept, 0) << 10) / beyond * 1024 / beyond;
    } else if (kind == FRACTAL_FLAT) {
        unseen += (int64_t)slice.coeffs[0] * slice.coeffs[0] << 2 * slice.shift;
    }
    if (kind == FRACTAL_FLAT)
        slice.coeffs[0] = 0;

    *count = 0;
    for (int t = 0; t < 1 << box.log2_d; t++, slice.coeffs += slice.count) {
        FractalCoeff *list = s->spectrum->list + *count;
        int64_t empty, coded = FRACTAL_NO_COST;
        int added = 0;

        if (qmatrix)
            s->task->dsp->weigh(slice.coeffs, inverse_qmatrix(s->spectrum, box, qmatrix),
                                slice.count);
        all += empty = energy_cost(s, &slice);

        slice.syntax = describe_slice(site, b, t, before);
        slice.last   = s->task->dsp->find_last(slice.coeffs, av_log2(slice.syntax.columns),
                                               slice.count, threshold);
        if (slice.last && pricing != FRACTAL_ESTIMATE)
            gather_earlier_slices(&slice.syntax, &s->spectrum->earlier, site, t, s->spectrum->list,
                                  list);
        if (slice.last)
            coded = pricing == FRACTAL_ESTIMATE ? estimate_slice(s, &slice, &added)
                                                : quantise_slice(s, &slice, list, &added);
        if (box.log2_d) {
            empty += slice_flag_rate(s, box, &slice, t, 0);
            coded += slice_flag_rate(s, box, &slice, t, 1);
        }
        if (box.log2_d && empty <= coded)
            added = 0;
        cost += added ? coded : empty;
        *count += added;
        before = !added ? 0 : pricing == FRACTAL_ESTIMATE ? slice.last >> 5 : list->u + list->v + 1;
        for (int i = 0; t && pricing != FRACTAL_ESTIMATE && i < added; i++)
            list[i].t = t;
    }
    if (qmatrix)
        *uncoded = FFMIN(*uncoded, all + ff_fractal_error_cost(s, unseen));
    return *count ? cost + ff_fractal_error_cost(s, unseen) : FRACTAL_NO_COST;
}

static int flag_rate(FractalSearch *s, const FractalSite *site, const FractalBlock *b, int coded)
{
    FractalCoder c = { 0 };

    code_is_coded(&c, &s->model->w, site, b, coded);
    return c.rate;
}

/** As code_spectrum(), with the rate of the block's transform_skip. */
static int64_t code_as_it_is(FractalSearch *s, const FractalSite *site, FractalBlock *b,
                             FractalPrediction pred, int64_t error, int pricing, int *count,
                             int64_t *uncoded)
{
    FractalCoder c = { 0 };

    code_transform_skip(&c, &s->model->w, site, b);
    return c.rate + code_spectrum(s, site, b, pred, error, pricing, count, uncoded);
}

/** The same, after finding the transform_skip with the lowest estimate. */
static int64_t code_at_best(FractalSearch *s, const FractalSite *site, FractalBlock *b,
                            FractalPrediction pred, int64_t error, int pricing, int *count,
                            int64_t *uncoded)
{
    int64_t least = FRACTAL_NO_COST;

    for (FractalBlock trial = *b; trial.transform_skip <= FRACTAL_SKIP_BOTH;
         trial.transform_skip++) {
        int own;
        const int64_t cost =
            code_as_it_is(s, site, &trial, pred, error, FRACTAL_ESTIMATE, &own, uncoded);

        if (cost < least) {
            least             = cost;
            *count            = own;
            b->transform_skip = trial.transform_skip;
        }
    }
    return pricing == FRACTAL_ESTIMATE
               ? least
               : code_as_it_is(s, site, b, pred, error, pricing, count, uncoded);
}

int64_t ff_fractal_residual(FractalSearch *s, const FractalSite *site, FractalBlock *block,
                            FractalPrediction pred, int64_t error, int pricing)
{
    FractalTilePlane *tp = s->tp;
    int64_t uncoded = ff_fractal_error_cost(s, error), coded = FRACTAL_NO_COST;
    int count = 0, ret;

    block->nb_coeffs = block->activity = block->transform_skip = 0;
    if (site->pic->format.pure)
        return uncoded;
    if (uncoded >
        NEGLIGIBLE + (NOISE_RATE * ff_fractal_pruning(s) << ff_fractal_log2_volume(block->box)))
        coded = (may_skip_transform(site, block->kind) ? code_at_best : code_as_it_is)(
                    s, site, block, pred, error, pricing, &count, &uncoded) +
                flag_rate(s, site, block, 1);
    uncoded += flag_rate(s, site, block, 0);
    if (uncoded <= coded) {
        block->transform_skip = 0;
        return uncoded;
    }

    if (pricing == FRACTAL_COMMIT) {
        if ((ret = ff_fractal_reserve_coeffs(tp, count)) < 0) {
            s->error = ret;
            return uncoded;
        }
        memcpy(tp->coeffs + tp->nb_coeffs, s->spectrum->list, count * sizeof(*tp->coeffs));
        block->first_coeff = tp->nb_coeffs;
        tp->nb_coeffs += count;
    }
    block->nb_coeffs = count;
    block->activity  = activity_class(block->box, count);
    return coded;
}

int ff_fractal_decode_on_trial(FractalSearch *s, const FractalSite *site, const FractalBlock *block,
                               FractalPrediction pred, int64_t error)
{
    FractalBlock trial = *block;
    int shift;

    trial.qindex = s->rd.qindex;
    ff_fractal_residual(s, site, &trial, pred, error, FRACTAL_COMMIT);
    shift = ff_fractal_early_residual(s->task->recon, s->scratch, s->tp, &trial);
    s->tp->nb_coeffs -= trial.nb_coeffs;
    return shift;
}
