/*
 * The choice of each picture's quantiser, in every mode
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"

#include "libavcodec/fractal/enc/picture/psnr.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "control.h"
#include "libavcodec/fractal/enc/config/quality.h"

/* Wider tolerances take fewer trials. */
#define SIZE_TOLERANCE 19  ///< in 1/1000, for -target_size
#define PSNR_TOLERANCE 95  ///< in 1/1000 dB, for -target_psnr
#define RATE_TOLERANCE 200 ///< in 1/1000, where later frames make up the difference

/* A frame whose quality dips is coded again, finer. */
#define LEVEL_TRIALS 3
#define LEVEL_SLOPE  56 ///< quantiser indices that halve an inter frame's squared error, at best
#define LEVEL_MARGIN 40 ///< more of them: it saves trials, and makes the frame a good reference

#define HOPELESS_DEBT 2 ///< seconds of bits

av_cold int ff_fractal_control_init(FractalControl *c, const FractalSettings *s)
{
    *c = (FractalControl){ .settings = s, .last_qindices = { -1, -1 } };
    return ff_fractal_rate_init(&c->rate, s);
}

av_cold void ff_fractal_control_free(FractalControl *c)
{
    ff_fractal_rate_free(&c->rate);
}

/** Log that the target was not met, and the nearest size or PSNR that was reached. */
static int report_nearest(FractalControl *c, const FractalTrials *t, int outcome, int overhead)
{
    const FractalSettings *s = c->settings;
    const int missed         = outcome == FRACTAL_MISSED,
              frames         = ff_fractal_group_size(&t->enc->pic.header);
    const int skipped        = outcome == FRACTAL_SKIPPED;
    const int level          = missed ? AV_LOG_ERROR : AV_LOG_WARNING;

    if (s->target_size) {
        av_log(s->log, level, "-target_size %d cannot be %s: the %s is %d bytes\n", s->target_size,
               missed ? "met" : "filled",
               missed    ? "smallest possible"
               : skipped ? "nearest found"
                         : "largest possible",
               (t->enc->packet.size + overhead + frames - 1) / frames);
    } else {
        const int psnr = ff_fractal_measure_psnr(t);

        if (psnr < 0)
            return psnr;
        if (psnr == FRACTAL_EXACT_PSNR && !skipped)
            return 0;
        if (psnr == FRACTAL_EXACT_PSNR)
            av_log(s->log, level, "-target_psnr %g is surpassed: the nearest found is exact\n",
                   s->target_psnr / 1000.0);
        else
            av_log(s->log, level, "-target_psnr %g %s is %d.%02d dB\n", s->target_psnr / 1000.0,
                   missed    ? "cannot be met: the highest possible"
                   : skipped ? "is surpassed: the nearest found"
                             : "is surpassed: the lowest possible",
                   psnr / 1000, psnr % 1000 / 10);
    }
    c->said_surpassed |= !missed;
    return missed ? AVERROR(EINVAL) : 0;
}

/** What the file's tags will add to a packet that may become a still. */
static int room_for_tags(const FractalSettings *s, const FractalHeader *h, int64_t number)
{
    if (!s->tags_size || (number && s->key_interval > 1))
        return 0;
    return ff_fractal_chunk_cost(h, s->tags_size);
}

static int code_to_target(FractalControl *c, const FractalTrials *t, int64_t number, int overhead)
{
    const FractalSettings *s = c->settings;
    const FractalHeader *h   = &t->job->header;
    const int inter          = h->type == FRACTAL_PACKET_INTER;
    FractalTarget target     = { 0, s->target_psnr, PSNR_TOLERANCE, c->last_qindices[inter] };
    int outcome;

    if (s->target_size) {
        overhead         = av_sat_add32(overhead, room_for_tags(s, h, number));
        target.size      = FFMAX((int64_t)s->target_size * ff_fractal_group_size(h) - overhead, 1);
        target.tolerance = SIZE_TOLERANCE;
    }
    if ((outcome = ff_fractal_meet(t, &target)) < 0)
        return outcome;
    c->last_qindices[inter] = t->enc->pic.header.qindex;
    /* An inter frame that repeats the one before surpasses any target, so it gets no warning. */
    if (outcome == FRACTAL_MISSED || (outcome != FRACTAL_MET && !inter && !c->said_surpassed))
        return report_nearest(c, t, outcome, overhead);
    return 0;
}

static int64_t coded_bits(const FractalTrials *t, int overhead)
{
    return 8 * ((int64_t)t->enc->packet.size + overhead);
}

/** Code the picture again to fit a size. Unless it is the first trial, start from the last. */
static int shrink(const FractalTrials *t, int64_t bits, int overhead, int first)
{
    FractalTarget target = { FFMAX(bits / 8 - overhead, 1), 0, RATE_TOLERANCE, -1 };
    const int qindex     = t->enc->pic.header.qindex;

    if (!first && qindex >= t->max_qindex && t->enc->packet.size > target.size)
        return 0;
    if (!first)
        target.start = ff_fractal_qindex_for_size(qindex, t->enc->packet.size, target.size);
    return ff_fractal_meet(t, &target);
}

static int measure_luma(FractalControl *c, const FractalTrials *t)
{
    int64_t errors[FRACTAL_MAX_PLANES];
    const int64_t ret = ff_fractal_measure_errors(t->enc, 0, &t->job->frames->image, errors);

    c->luma_error = ret < 0 ? 0 : errors[0];
    return FFMIN(ret, 0);
}

/**
 * Frames that serve no others have coarse steps, and count on their references for their quality.
 * Where prediction fails in a way that the lookahead's thumbnails hide, quality would dip. Code
 * such a frame again, finer, but no finer than its anchors.
 */
static int keep_level(FractalControl *c, const FractalTrials *t, int64_t max_error, int64_t room,
                      int overhead)
{
    const int finest = FFMAX(FFMIN(c->anchor_qindices[0], c->anchor_qindices[1]), t->min_qindex);
    int qindex = t->enc->pic.header.qindex, ret = measure_luma(c, t);

    if (!max_error || !ff_fractal_rate_may_level(&c->rate))
        return ret;
    for (int i = 0; i < LEVEL_TRIALS && ret >= 0; i++) {
        const int excess = ff_fractal_log2(c->luma_error) - ff_fractal_log2(max_error);

        if (excess <= 0 || qindex <= finest || 2 * coded_bits(t, overhead) > room)
            break;
        qindex = FFMAX(qindex - excess * LEVEL_SLOPE / FRACTAL_LOG2_ONE - LEVEL_MARGIN, finest);
        c->was_levelled = 1;
        if ((ret = ff_fractal_try(t, qindex, FRACTAL_LAMBDA)) >= 0)
            ret = measure_luma(c, t);
    }
    return ret;
}

static void report_limits(FractalControl *c, const FractalTrials *t, int64_t bits, int64_t room)
{
    const FractalSettings *s = c->settings;
    const FractalRate *r     = &c->rate;

    if (bits > room)
        av_log_once(s->log, AV_LOG_WARNING, AV_LOG_VERBOSE, &c->said_underflow,
                    "Buffer underflow: frame %" PRId64 " takes %" PRId64 " bits at the coarsest "
                    "quantiser, but only %" PRId64 " are there; raise -maxrate or -bufsize\n",
                    r->frames, bits, room);
    if (s->bit_rate && t->enc->pic.header.qindex >= t->max_qindex &&
        r->bits > av_rescale(r->time + HOPELESS_DEBT * AV_TIME_BASE, s->bit_rate, AV_TIME_BASE))
        av_log_once(s->log, AV_LOG_WARNING, AV_LOG_DEBUG, &c->said_too_low,
                    "-b:v %" PRId64 " cannot be kept even at the coarsest quantiser allowed\n",
                    s->bit_rate);
}

static int code_at_rate(FractalControl *c, FractalTrials *t, const FractalRateInput *input,
                        int overhead)
{
    FractalPlan plan;
    int ret = ff_fractal_rate_plan(&c->rate, input, &plan), first, reset, qindex;
    int64_t bits;

    if (ret < 0)
        return ret;
    first = plan.crf == FRACTAL_UNSET;
    if (!first && (ret = ff_fractal_try(t, ff_fractal_crf_to_qindex(plan.crf), FRACTAL_LAMBDA)) < 0)
        return ret;
    reset = first || coded_bits(t, overhead) > plan.limit;
    if (reset) {
        const int64_t aim =
            first ? plan.aim : ff_fractal_rate_aim(&plan, plan.crf, coded_bits(t, overhead));

        if ((ret = shrink(t, FFMIN(aim, plan.room), overhead, first)) < 0)
            return ret;
    }
    qindex          = t->enc->pic.header.qindex;
    bits            = coded_bits(t, overhead);
    c->was_levelled = 0;
    if (c->settings->bit_rate && input->estimate &&
        (ret = keep_level(c, t, input->max_error, plan.room, overhead)) < 0)
        return ret;
    if (coded_bits(t, overhead) > plan.room) {
        FractalTrials urgent = *t;

        if (ff_fractal_rate_wants_shorter(&c->rate, input, coded_bits(t, overhead)))
            return FRACTAL_TOO_LONG;
        urgent.max_qindex = FRACTAL_MAX_QINDEX; // the buffer's limit overrides -qmax
        if ((ret = shrink(&urgent, plan.room, overhead, 0)) < 0)
            return ret;
        if (coded_bits(t, overhead) > plan.room && input->frames > 1)
            return FRACTAL_TOO_LONG;
    }
    if (input->steers) {
        c->anchor_qindices[1] = input->is_key ? t->enc->pic.header.qindex : c->anchor_qindices[0];
        c->anchor_qindices[0] = t->enc->pic.header.qindex;
    }
    report_limits(c, t, coded_bits(t, overhead), plan.room);
    if (!c->was_levelled || coded_bits(t, overhead) < bits) {
        qindex = t->enc->pic.header.qindex;
        bits   = coded_bits(t, overhead);
    }
    ff_fractal_rate_learn(&c->rate, input, ff_fractal_qindex_to_crf(qindex), bits, reset);
    ff_fractal_rate_add_levelling(&c->rate, coded_bits(t, overhead) - bits);
    return 0;
}

int ff_fractal_control_picture(FractalControl *c, FractalTrials *t, const FractalRateInput *input,
                               int overhead)
{
    const FractalSettings *s = c->settings;

    if (s->exact)
        return ff_fractal_try(t, 0, 0);
    t->min_qindex = ff_fractal_crf_to_qindex(s->min_crf);
    t->max_qindex = ff_fractal_crf_to_qindex(s->max_crf);
    return s->target_size || s->target_psnr ? code_to_target(c, t, input->number, overhead)
                                            : code_at_rate(c, t, input, overhead);
}
