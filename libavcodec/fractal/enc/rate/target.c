/*
 * The search for the quantiser that gives a size or a PSNR
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"

#include "libavcodec/fractal/enc/picture/psnr.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "libavcodec/fractal/enc/config/quality.h"
#include "target.h"

/* A typical photo, which the first trial assumes. Slopes are per quantiser index. */
#define TYPICAL_CRF  (26 * 256) ///< gives one bit per pixel,
#define TYPICAL_PSNR 38000      ///< and this, in 1/1000 dB
#define SIZE_SLOPE   (FRACTAL_LOG2_ONE / 72)
#define PSNR_SLOPE   56

/* The most trials of each phase. More come nearer in tiny pictures, whose size and PSNR jump. */
#define DRAFT_TRIALS  2
#define STEP_TRIALS   14
#define LAMBDA_TRIALS 8

#define FAR_OFF 4 ///< a result this many tolerances from the window gets a warning

#define DRAFT_PRESET   "veryfast" ///< the quickest with all block sizes, so it predicts the others
#define DRAFTED_PRESET "medium"   ///< the quickest that is slow enough for drafts to save time

#define DB_PER_OCTAVE 301030 ///< of squared error, in 1/100000

typedef struct Trial {
    int qindex, lambda;
    int value; ///< the size in octaves, or the PSNR: both fall as step or lambda rise
} Trial;

typedef struct Search {
    const FractalTrials *trials;
    const FractalTarget *target;
    int low, high; ///< the window of acceptable values
    Trial next, last;
    Trial best; ///< of those on the allowed side
    int has_best;
} Search;

int ff_fractal_try(const FractalTrials *t, int qindex, int lambda)
{
    const FractalAttempt attempt = { t->effort, qindex, lambda, t->min_qindex, t->max_qindex };
    const int ret =
        t->code_group ? t->code_group(t, &attempt) : ff_fractal_encode_picture(t->enc, &attempt);

    if (ret >= 0)
        av_log(t->log, AV_LOG_DEBUG, "Coded %d bytes at step %d, lambda %d, preset %s\n",
               t->enc->packet.size, qindex, lambda, t->effort->name);
    return ret;
}

int ff_fractal_measure_psnr(const FractalTrials *t)
{
    const FractalHeader *h = &t->enc->pic.header;
    int64_t error = 0, samples = 0;
    int log_value;

    for (int z = 0; z < h->frames; z++) {
        int64_t errors[FRACTAL_MAX_PLANES] = { 0 };
        const int64_t count =
            ff_fractal_measure_errors(t->enc, z, &t->job->frames[z].image, errors);

        if (count < 0)
            return count;
        samples += count;
        for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
            error = av_sat_add64(error, errors[p]);
    }
    if (!error)
        return FRACTAL_EXACT_PSNR;
    /* The last term makes up for the error's logarithm being rounded down. */
    log_value = 2 * ff_fractal_log2((1 << h->seq.format.depth) - 1) + ff_fractal_log2(samples) -
                ff_fractal_log2(error) - 2;
    return (int64_t)FFMAX(log_value, 0) * DB_PER_OCTAVE / (100 * FRACTAL_LOG2_ONE);
}

/** How far a value lies outside the window: positive if the picture is too fine. */
static int excess(const Search *s, int value)
{
    return value - av_clip(value, s->low, s->high);
}

static int run_trial(Search *s)
{
    const int64_t most = s->target->size;
    int value          = ff_fractal_try(s->trials, s->next.qindex, s->next.lambda);

    if (value >= 0 && most) {
        const int size = s->trials->enc->packet.size;

        /* The logarithm could round one byte too many away. */
        value = ff_fractal_log2(size) + (size > most);
    } else if (value >= 0) {
        value = ff_fractal_measure_psnr(s->trials);
    }
    if (value < 0)
        return value;
    s->last = (Trial){ s->next.qindex, s->next.lambda, value };
    if ((most ? value <= s->high : value >= s->low) &&
        (!s->has_best || FFABS(excess(s, value)) <= FFABS(excess(s, s->best.value)))) {
        s->best     = s->last;
        s->has_best = 1;
    }
    return 0;
}

/**
 * Search one parameter by the secant method, bracketed by the trials so far.
 *
 * @param knob the next trial's quantiser index or lambda
 * @param slope how much the value falls for each unit of it; corrected by the trials
 */
static int narrow(Search *s, int *knob, int min, int max, int *slope, int count)
{
    int too_fine = min - 1, too_coarse = max + 1, before = 0;

    *knob = av_clip(*knob, min, max);
    for (int i = 0; i < count; i++) {
        const int x = *knob, earlier = s->last.value, ret = run_trial(s);
        const int miss = s->last.value - (s->low + s->high) / 2;

        if (ret < 0 || !excess(s, s->last.value))
            return ret;
        if (miss > 0)
            too_fine = x;
        else
            too_coarse = x;
        if (too_coarse - too_fine <= 1)
            break;
        if (i)
            *slope =
                av_clip((earlier - s->last.value) / (x - before), (*slope + 3) / 4, 2 * *slope);
        before = x;
        *knob  = x + ROUNDED_DIV(miss, *slope);
        /* Secants converge slowly on flat stretches and overshoot at jumps, so bisect at times. */
        if (too_fine >= min && too_coarse <= max &&
            (*knob < too_fine || *knob > too_coarse || (i > 3 && i & 1)))
            *knob = (too_fine + too_coarse) / 2;
        *knob = av_clip(*knob, too_fine + 1, too_coarse - 1);
    }
    return 0;
}

static int search_qindices(Search *s, int slope)
{
    const FractalTrials *t = s->trials;

    if (s->target->start < 0 &&
        ff_fractal_find_preset(t->effort->name) >= ff_fractal_find_preset(DRAFTED_PRESET)) {
        const int typical    = slope;
        FractalTrials drafts = *t;
        int ret;

        drafts.effort = ff_fractal_find_preset(DRAFT_PRESET);
        s->trials     = &drafts;
        ret       = narrow(s, &s->next.qindex, t->min_qindex, t->max_qindex, &slope, DRAFT_TRIALS);
        s->trials = t;
        s->has_best = 0;
        slope       = FFMAX(slope, typical / 2);
        if (ret < 0)
            return ret;
    }
    return narrow(s, &s->next.qindex, t->min_qindex, t->max_qindex, &slope, STEP_TRIALS);
}

/** The target lies between two steps: approach it from each by lambda. */
static int search_lambdas(Search *s, int qindex_slope)
{
    const int towards = s->target->size ? -1 : 1, qindex = s->best.qindex;
    int ret = 0;

    for (int side = 0; side < 2 && ret >= 0 && excess(s, s->best.value); side++) {
        int slope = qindex_slope / 4;

        s->next.qindex = qindex + side * towards;
        s->next.lambda = FRACTAL_LAMBDA + (side ? -towards : towards) * FRACTAL_LAMBDA / 16;
        ret            = narrow(s, &s->next.lambda, FRACTAL_LAMBDA / 2, FRACTAL_LAMBDA * 2, &slope,
                                LAMBDA_TRIALS);
    }
    return ret;
}

int ff_fractal_qindex_for_size(int qindex, int64_t size, int64_t wanted)
{
    /* A little under, since a size that is over costs another trial. */
    const int log_value = ff_fractal_log2(size) - ff_fractal_log2(wanted - wanted / 10);

    return FFMAX(qindex + log_value / SIZE_SLOPE, 0);
}

static int guess_step(const Search *s, int slope)
{
    const FractalHeader *h = &s->trials->job->header;
    const int64_t pixels =
        (int64_t)h->seq.format.width * h->seq.format.height * ff_fractal_group_size(h);
    const int typical = s->target->size ? ff_fractal_log2(pixels / 8) : TYPICAL_PSNR;

    return ff_fractal_crf_to_qindex(TYPICAL_CRF) + (typical - s->low) / slope;
}

int ff_fractal_meet(const FractalTrials *t, const FractalTarget *target)
{
    const int64_t size = target->size;
    const int slope    = size ? SIZE_SLOPE : PSNR_SLOPE;
    const int safest   = size ? t->max_qindex : t->min_qindex,
              boldest  = size ? t->min_qindex : t->max_qindex;
    Search s           = { t, target, target->psnr, target->psnr + target->tolerance };
    int ret;

    if (size) {
        s.low  = ff_fractal_log2(size - size * target->tolerance / 1000);
        s.high = ff_fractal_log2(size);
    }
    s.next.qindex = target->start >= 0 ? target->start : guess_step(&s, slope);
    s.next.lambda = FRACTAL_LAMBDA;
    if ((ret = search_qindices(&s, slope)) < 0)
        return ret;
    s.next.qindex = safest;
    if (!s.has_best && s.last.qindex != safest && (ret = run_trial(&s)) < 0)
        return ret;
    if (!s.has_best)
        return FRACTAL_MISSED;
    if (s.last.qindex == boldest && (size ? s.last.value < s.low : s.last.value > s.high))
        return FRACTAL_SURPASSED;
    if (s.best.qindex != boldest && (ret = search_lambdas(&s, slope)) < 0)
        return ret;
    if ((s.last.qindex != s.best.qindex || s.last.lambda != s.best.lambda) &&
        (ret = ff_fractal_try(t, s.best.qindex, s.best.lambda)) < 0)
        return ret;
    return FFABS(excess(&s, s.best.value)) > FAR_OFF * (s.high - s.low + 1) ? FRACTAL_SKIPPED
                                                                            : FRACTAL_MET;
}
