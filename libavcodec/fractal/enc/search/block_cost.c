/*
 * Fractal encoder: the cost of a box as one block
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/base.h"
#include "libavcodec/fractal/recon/maps/domain.h"
#include "libavcodec/fractal/recon/predict/motion.h"
#include "libavcodec/fractal/syntax/ranked.h"

#include "block_cost.h"
#include "glyphs.h"
#include "match.h"
#include "ranked.h"
#include "residual.h"

/**
 * Sixteenths of a unit that are added to a guessed mean_delta, in main and in pure. The
 * neighbours' coding errors are not known yet, and make small deltas less likely.
 */
static const uint8_t mean_bias[2] = { 16, 8 };

#define ESTIMATE_MARGIN 16 ///< the estimate is seldom too high by more than one part in this many

#define LOG2_ROUGH_STEP 5 ///< what rough costs scale the step to

/* Rough rates, in 1/256 bit. */
#define ROUGH_RATE  200               ///< of a step's worth of Hadamard coefficients
#define OFFSET_RATE (8 * FRACTAL_BIT) ///< of mending a prediction's mean
#define MEAN_RATE   (5 * FRACTAL_BIT) ///< of a flat block's
#define FLAT_FAVOUR 320               ///< makes up for intra blocks' estimates, which are too low

#define LEAST_LAMBDA 24 ///< keeps the factors of rates within their bits

static FractalRDParams make_rd_params(int qindex, int lambda)
{
    /* 2^34 / (lambda step^2), to 13 bits. */
    const int step = ff_fractal_step(qindex), octave = av_log2(step);
    const int64_t mantissa = step >> (octave - 6);
    const int64_t factor   = (1LL << 40) / (mantissa * mantissa * lambda);
    const int excess = av_log2(factor) - 12, shift = 2 * octave - 6 - excess;

    return (FractalRDParams){
        qindex,          step,
        lambda,          factor >> excess << FFMAX(-shift, 0),
        FFMAX(shift, 0), av_clip64((1LL << (23 + LOG2_ROUGH_STEP)) / step, 1, INT16_MAX)
    };
}

void ff_fractal_enter_plane(FractalSearch *s)
{
    s->rd = make_rd_params(ff_fractal_offset_qindex(&s->task->pic->header, s->task->plane, 0),
                           s->task->lambda);
}

void ff_fractal_enter_quantiser(FractalSearch *s, FractalBox box)
{
    const FractalTask *task   = s->task;
    const FractalPicture *pic = task->pic;
    int64_t ratio, lambda;
    int qindex;

    if (!task->steps->is_weighed)
        return;
    /* Lambda makes up for how far the step is from the one that the box's weight calls for. */
    qindex = ff_fractal_box_qindex(&pic->header, &pic->qmap, task->plane, box);
    ratio  = FFMIN(((int64_t)task->step << 10) / ff_fractal_step(qindex), 1 << 20);
    lambda = task->lambda * ratio * ratio /
             ((int64_t)ff_fractal_box_weight(task->steps, &pic->format, task->plane, box) *
              ((1 << 20) / FRACTAL_UNIT_WEIGHT));
    s->rd = make_rd_params(
        qindex, av_clip64(lambda, FFMAX(task->lambda / 3, LEAST_LAMBDA), 3 * task->lambda));
}

FractalSite ff_fractal_enter_box(FractalSearch *s, FractalBox box)
{
    ff_fractal_enter_quantiser(s, box);
    return ff_fractal_site(s->task->pic, s->tp, box);
}

static int64_t sum_box(const FractalDSP *dsp, FractalPrediction samples, FractalBox box)
{
    int64_t sum = 0;

    for (int t = 0; t < 1 << box.log2_d; t++)
        sum += dsp->sum(samples.data + t * samples.frame_stride, samples.stride, 1 << box.log2_w,
                        1 << box.log2_h);
    return sum;
}

int ff_fractal_source_mean(const FractalSearch *s, FractalBox box)
{
    const int volume = ff_fractal_log2_volume(box);
    const int64_t sum =
        sum_box(s->task->recon->dsp, ff_fractal_plane_prediction(s->task->source, box), box);

    return (sum + (1 << volume >> 1)) >> volume;
}

static int64_t detail_cost(const FractalSearch *s, FractalBox box, FractalView view, int offset)
{
    const FractalPlane *source = s->task->source;

    return (int64_t)s->task->dsp->satd(ff_fractal_box_at(source, box, 0), source->stride, view.data,
                                       view.stride, 1 << box.log2_w, 1 << box.log2_h, offset,
                                       s->rd.gain) *
               ROUGH_RATE >>
           LOG2_ROUGH_STEP;
}

int64_t ff_fractal_rough_cost(const FractalSearch *s, FractalBox box, FractalView view, int mean)
{
    const int volume     = ff_fractal_log2_volume(box);
    const int64_t offset = av_clip_int16(
        mean -
        ((s->task->recon->dsp->sum(view.data, view.stride, 1 << box.log2_w, 1 << box.log2_h) +
          (1 << volume >> 1)) >>
         volume));

    return detail_cost(s, box, view, offset) +
           FFMIN(ff_fractal_error_cost(s, offset * offset << volume), OFFSET_RATE);
}

int64_t ff_fractal_rough_flat_cost(const FractalSearch *s, FractalBox box, int mean)
{
    static const int16_t zeros[FRACTAL_SB_SIZE];

    return detail_cost(s, box, (FractalView){ zeros, 0 }, mean) + MEAN_RATE;
}

static FractalPrediction predict_motion(FractalSearch *s, const FractalBlock *b)
{
    const FractalTask *task = s->task;
    const int w = 1 << b->box.log2_w, h = 1 << b->box.log2_h;
    FractalView views[2];

    if (task->plane)
        return ff_fractal_plane_prediction(task->moved, b->box);
    if (task->pic->header.frames > 1) {
        const FractalPrediction pred = ff_fractal_own_prediction(s, b->box);

        for (int t = 0; t < 1 << b->box.log2_d; t++)
            ff_fractal_follow_motion(task->recon, s->scratch, s->prediction + t * pred.frame_stride,
                                     pred.stride, b->box, t, &b->motion);
        return pred;
    }
    for (int i = 0; i < 2; i++) {
        views[i] = ff_fractal_follow_vector(
            task->recon, s->scratch, s->prediction + i * FRACTAL_SB_AREA, b->box, b->motion.v[i]);
        if (ff_fractal_same_vector(b->motion.v[0], b->motion.v[1]))
            return (FractalPrediction){ views[0].data, views[0].stride, 0 };
    }
    ff_fractal_blend(task->recon, s->prediction + 2 * FRACTAL_SB_AREA, FRACTAL_SB_SIZE, views,
                     &b->motion, 0, w, h, ff_fractal_uses_flow(task->recon, &b->motion, w, h));
    return (FractalPrediction){ s->prediction + 2 * FRACTAL_SB_AREA, FRACTAL_SB_SIZE, 0 };
}

FractalPrediction ff_fractal_predict(FractalSearch *s, const FractalBlock *block)
{
    const FractalRecon *recon = s->task->recon;

    if (block->kind == FRACTAL_MOTION)
        return predict_motion(s, block);
    if (block->kind == FRACTAL_RANKED) {
        ff_fractal_predict_searched(s, block);
        return ff_fractal_own_prediction(s, block->box);
    }
    if (!ff_fractal_starts_flat(block->kind)) {
        ff_fractal_predict_block(recon, s->scratch, s->prediction, s->tp, block);
        return ff_fractal_own_prediction(s, block->box);
    }
    if (block->kind != FRACTAL_FLAT)
        return ff_fractal_predict_map(s, block);
    recon->dsp->fill(s->prediction, 0, FRACTAL_SB_SIZE, 1, block->mean);
    return (FractalPrediction){ s->prediction, 0, 0 };
}

/** Whether a block's samples on level 0 will be close to the source's, not flat. */
static int follows_source(const FractalBlock *b)
{
    return !ff_fractal_starts_flat(b->kind) || b->kind == FRACTAL_LUMA ||
           (b->kind == FRACTAL_FLAT && b->nb_coeffs);
}

/** Add up the steps across one side of a block, at one sample in each cell. */
static av_always_inline int sum_steps(const FractalSearch *s, const FractalBlock *b, int horizontal)
{
    const FractalPlane *source = s->task->source;
    const FractalGrid *grid    = &s->task->pic->grids[s->task->plane];
    const FractalBox box       = b->box;
    const ptrdiff_t across     = horizontal ? source->stride : 1,
                    along      = horizontal ? 1 : source->stride;
    const FractalBlock **cell =
        ff_fractal_cell(grid, box.x - !horizontal, box.y - horizontal, box.z);
    const int16_t *src = ff_fractal_box_at(source, box, 0) + along;
    const int own      = follows_source(b);
    int sum            = 0;

    for (int i = 1 << ((horizontal ? box.log2_w : box.log2_h) - grid->log2_cell); i--;) {
        sum += (own ? src[0] : b->mean) - (follows_source(*cell) ? src[-across] : (*cell)->mean);
        src += along << grid->log2_cell;
        cell += horizontal ? 1 : grid->stride;
    }
    return sum;
}

int ff_fractal_mean_rate(FractalSearch *s, const FractalSite *site, FractalBlock *block)
{
    const int log2_cell = site->pic->grids[0].log2_cell;
    const int64_t unit  = ff_fractal_mean_unit(s->rd.step, block->box);
    const int cells =
        (site->left ? 1 << block->box.log2_h : 0) + (site->above ? 1 << block->box.log2_w : 0);
    const int steps =
        (site->left ? sum_steps(s, block, 0) : 0) + (site->above ? sum_steps(s, block, 1) : 0);
    const int margin = mean_bias[site->pic->format.pure];
    FractalCoder c   = { 0 };

    block->mean_delta =
        cells ? FFMIN((((int64_t)FFABS(steps) << (12 + log2_cell)) / (cells * unit) + margin) >> 4,
                      UINT16_MAX)
              : 0;
    code_mean(&c, &s->model->w, site, block);
    /* A uniform quantiser's error is a twelfth of the step's square. */
    return c.rate - (site->pic->header.planes[s->task->plane].intra ? FLAT_FAVOUR : 0) +
           (FRACTAL_BIT << (10 + ff_fractal_weighs_coarse_error(s->task))) / (12 * s->rd.lambda);
}

int ff_fractal_side_rate(FractalSearch *s, const FractalSite *site, FractalBlock *block)
{
    FractalWeights *w = &s->model->w;
    FractalCoder c    = { 0 };

    code_kind(&c, w, site, block->kind);
    if (block->kind == FRACTAL_MAP) {
        FractalMap candidates[FRACTAL_MAP_CANDIDATES];
        const int count = ff_fractal_map_candidates(site, candidates);

        code_join(&c, w, site, FRACTAL_ALONE);
        code_map_fields(&c, w, site, candidates, count, &block->map);
    } else if (block->kind == FRACTAL_LUMA) {
        code_luma_scale(&c, w, site, block->map.scale);
    } else if (block->kind == FRACTAL_MOTION && !s->task->plane) {
        code_candidate(&c, w, site, block->candidate);
        code_motion(&c, w, site, s->candidates, s->nb_candidates, block);
    } else if (block->kind == FRACTAL_COPY) {
        code_copy(&c, w, site, &s->bvs, block);
    } else if (block->kind == FRACTAL_RANKED) {
        code_ranked(&c, w, site, &block->ranked);
    } else if (block->kind == FRACTAL_INTRA) {
        code_angle(&c, w, site, block->angle);
    }
    return c.rate;
}

/** In pure, give a moved block the change of mean that pays best. @return what that costs */
static int64_t change_mean(FractalSearch *s, const FractalSite *site, FractalBlock *b,
                           FractalPrediction pred)
{
    const FractalDSP *dsp = s->task->recon->dsp;
    const int volume      = ff_fractal_log2_volume(b->box);
    const int64_t unit    = ff_fractal_mean_unit(s->rd.step, b->box);
    const int64_t wanted =
        ff_fractal_source_mean(s, b->box) - (sum_box(dsp, pred, b->box) >> volume);
    const int delta      = ROUNDED_DIV(wanted * 256, unit);
    const int64_t missed = wanted - (delta * unit >> 8);
    FractalCoder none = { 0 }, some = { 0 };
    int64_t cost;

    b->mean_delta = 0;
    code_mean(&none, &s->model->w, site, b);
    b->mean_delta = delta;
    code_mean(&some, &s->model->w, site, b);
    cost = some.rate +
           ff_fractal_mean_error_cost(s, (missed * missed - wanted * wanted) * (1 << volume));
    if (cost < none.rate)
        return cost;
    b->mean_delta = 0;
    return none.rate;
}

/** Whether a choice that may win is evaluated by quantising it. */
static int uses_full_rdo(const FractalSearch *s)
{
    const FractalEffort *effort = &s->task->effort;

    return (effort->full_rdo || (effort->margin && !s->previewing)) && !s->task->pic->format.pure;
}

/** The part of a prediction's squared error that is left when the picture is halved. */
static int64_t coarse_error(const FractalSearch *s, FractalBox box, FractalPrediction pred)
{
    const ptrdiff_t stride = s->task->source->stride;
    int64_t error          = 0;

    for (int t = 0; t < 1 << box.log2_d; t++) {
        const int16_t *a = ff_fractal_box_at(s->task->source, box, t);
        const int16_t *b = pred.data + t * pred.frame_stride;

        for (int y = 0; y < 1 << box.log2_h; y += 2, a += 2 * stride, b += 2 * pred.stride) {
            for (int x = 0; x < 1 << box.log2_w; x += 2) {
                const int64_t sum = a[x] + a[x + 1] + a[x + stride] + a[x + stride + 1] - b[x] -
                                    b[x + 1] - b[x + pred.stride] - b[x + pred.stride + 1];

                error += sum * sum;
            }
        }
    }
    return error >> 2;
}

static av_always_inline int64_t evaluate(FractalSearch *s, const FractalSite *site,
                                         FractalChoice *choice, int64_t limit, int pricing)
{
    FractalBlock *b              = &choice->block;
    const FractalPrediction pred = ff_fractal_predict(s, b);
    const int64_t error          = ff_fractal_prediction_error(s, b->box, pred);
    const int side               = ff_fractal_side_rate(s, site, b);
    int64_t cost                 = ff_fractal_residual(s, site, b, pred, error, pricing);

    if (pricing == FRACTAL_ESTIMATE && uses_full_rdo(s) &&
        side + cost - FFMAX(cost / ESTIMATE_MARGIN, ff_fractal_margin(s, cost)) < limit)
        cost = ff_fractal_residual(s, site, b, pred, error, FRACTAL_QUANTISE);
    if (ff_fractal_weighs_coarse_error(s->task))
        cost += ff_fractal_error_cost(s, coarse_error(s, b->box, pred));
    if (ff_fractal_starts_flat(b->kind))
        cost += ff_fractal_mean_rate(s, site, b);
    else if (site->pic->format.pure)
        cost += change_mean(s, site, b, pred);
    choice->cost         = side + cost;
    choice->is_unchecked = s->defers_checks && b->kind == FRACTAL_MOTION && b->nb_coeffs;
    if (choice->cost < limit && choice->is_unchecked)
        choice->is_unchecked = ff_fractal_may_substitute(s, b->box, error);
    else if (choice->cost < limit && ff_fractal_is_substitution(s, site, b, pred, error))
        choice->cost += FRACTAL_SUBSTITUTION_COST;
    return error;
}

int64_t ff_fractal_evaluate(FractalSearch *s, const FractalSite *site, FractalChoice *choice,
                            int64_t limit)
{
    return evaluate(s, site, choice, limit, FRACTAL_ESTIMATE);
}

void ff_fractal_evaluate_fully(FractalSearch *s, const FractalSite *site, FractalChoice *choice)
{
    evaluate(s, site, choice, FRACTAL_NO_COST, FRACTAL_QUANTISE);
}
