/*
 * Fractal encoder: the small versions in front of a still
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/log2.h"
#include "mosaic.h"
#include "overview.h"
#include "sequence.h"

#define FIRST_SHIFT 3 ///< an overview with a quarter of the sides would add 12% to a sharp picture
#define LAST_SHIFT  5 ///< that a first overview falls back to, if it is too large

/* An overview of more pixels than this gets one of its own, with a quarter of its sides. */
#define LARGE_OVERVIEW (1 << 19)
#define INNER_SHIFT    2

#define SHARE      398 ///< the most that overviews add to their picture by default, in 1/10000
#define TOLERANCE  20  ///< how much of that may stay unused, in 1/1000; more saves trials
#define MAX_TRIALS 6

/* All in 1/256 of a crf. */
#define EXACT_CRF (12 * 256) ///< for the overview of an exact picture
#define MAX_COARSER \
    (9 * 256)              ///< than its picture or the default, before it becomes smaller instead
#define HALVING  (7 * 256) ///< about halves an overview's size
#define MIN_STEP 8

int ff_fractal_first_overview_shift(const FractalSettings *s)
{
    return FFMIN(s->is_overview ? INNER_SHIFT : FIRST_SHIFT, av_log2(FFMAX(s->width, s->height)));
}

int ff_fractal_wants_overview(const FractalSettings *s)
{
    if (s->overviews >= 0)
        return s->overviews && ff_fractal_first_overview_shift(s);
    return ff_fractal_area(s) > (s->is_overview ? LARGE_OVERVIEW : FRACTAL_LARGE_STILL);
}

int ff_fractal_shrink_frame(const FractalWorkspace *work, const FractalImage *dst,
                            const FractalInput *frame, int shift)
{
    const FractalZoomView view = {
        .from   = { 0, 0, dst->width << shift, dst->height << shift },
        .width  = dst->width,
        .height = dst->height,
        .part   = { 0, 0, dst->width, dst->height },
    };
    const FractalPixels src = {
        .image           = frame->image,
        .format          = frame->format,
        .chroma_location = frame->display.chroma_location,
        .premultiplied   = frame->display.alpha_mode == FRACTAL_PREMULTIPLIED,
    };
    FractalPixelZoom zoom = { 0 };
    const int ret         = ff_fractal_zoom_pixels(&zoom, work, dst, &view, &src);

    ff_fractal_pixel_zoom_free(&zoom);
    return ret;
}

static FractalSettings overview_settings(const FractalSettings *picture, int shift, int crf)
{
    FractalSettings s = *picture;

    s.width       = AV_CEIL_RSHIFT(s.width, shift);
    s.height      = AV_CEIL_RSHIFT(s.height, shift);
    s.overviews   = s.overviews < 0 ? -1 : s.overviews - 1;
    s.is_overview = 1;
    s.crf         = av_clip(crf, s.min_crf, s.max_crf);
    s.exact = s.lossless = s.max_error = s.target_size = s.target_psnr = 0;
    s.texture                                                          = 0;
    s.progress                                                         = NULL;
    return s;
}

static void keep(av_unused void *opaque)
{
}

int ff_fractal_code_inner(FractalBytes *out, FractalSettings s, const FractalJobs *jobs,
                          FractalInput frame)
{
    FractalSequence *seq = av_mallocz(sizeof(*seq));
    FractalEncodedFrame coded;
    int ret;

    if (!seq)
        return AVERROR(ENOMEM);
    s.key_interval = s.queue = 1;
    s.zerolatency = s.tags_size = s.shows_recon = 0;
    frame.chunks                                = (FractalSpan){ 0 };
    frame.release                               = keep;
    if ((ret = ff_fractal_sequence_init(seq, &s, jobs)) >= 0 &&
        (ret = ff_fractal_queue_push(&seq->queue, &frame)) >= 0 &&
        (ret = ff_fractal_sequence_peek(seq, &coded, 1)) >= 0)
        ret = ff_fractal_put_bytes(out, coded.data, coded.size);
    ff_fractal_sequence_free(seq);
    av_free(seq);
    return ret;
}

static int code_as_mosaic(FractalBytes *out, const FractalSettings *s, const FractalJobs *jobs,
                          const FractalInput *frame)
{
    FractalMosaic mosaic = { 0 };
    int ret              = ff_fractal_mosaic_start(&mosaic, s, jobs, *frame);

    while (ret >= 0 && mosaic.row < s->height) {
        const int rows           = FFMIN(ff_fractal_strip_height(&mosaic), s->height - mosaic.row);
        const FractalInput strip = { ff_fractal_image_part(
            &frame->image, &frame->format, (FractalRect){ 0, mosaic.row, s->width, rows }) };

        ret = ff_fractal_mosaic_add(&mosaic, &strip);
    }
    if (ret >= 0)
        ret = ff_fractal_mosaic_finish(&mosaic, (FractalSpan){ 0 }, out);
    ff_fractal_mosaic_free(&mosaic);
    return ret;
}

/** What an overview must keep to. */
typedef struct Budget {
    int64_t size;
    int finest, coarsest; ///< crf
} Budget;

/**
 * Code a shrunk frame at the finest crf that keeps to a budget, starting from the settings'.
 *
 * @param best empty; it gets the largest trial that fits, if any does
 */
static int code_within(FractalBytes *best, FractalSettings s, const FractalJobs *jobs,
                       const FractalInput *small, Budget budget)
{
    const int aim = ff_fractal_log2(FFMAX(budget.size - budget.size * TOLERANCE / 2000, 1));
    int halving = HALVING, last_crf = 0, last_excess = 0, ret = 0;
    FractalBytes trial = { 0 };

    for (int i = 0; i < MAX_TRIALS && (!i || s.crf != last_crf); i++) {
        int excess, step;

        ff_fractal_bytes_clear(&trial);
        ret = ff_fractal_needs_mosaic(&s) ? code_as_mosaic(&trial, &s, jobs, small)
                                          : ff_fractal_code_inner(&trial, s, jobs, *small);
        if (ret < 0)
            break;
        excess = ff_fractal_log2(trial.size) - aim;
        if (trial.size <= budget.size && trial.size > best->size)
            FFSWAP(FractalBytes, *best, trial);
        if (best->size * 1000LL >= budget.size * (1000 - TOLERANCE))
            break;
        if (i && excess != last_excess)
            halving =
                av_clip64((int64_t)(s.crf - last_crf) * FRACTAL_LOG2_ONE / (last_excess - excess),
                          HALVING / 2, 2 * HALVING);
        /* While nothing fits, the steps grow, so that something does before the trials run out. */
        step = (int64_t)halving * excess / FRACTAL_LOG2_ONE + (best->size ? 0 : i * i * MIN_STEP);
        last_crf    = s.crf;
        last_excess = excess;
        s.crf       = av_clip(s.crf + step, budget.finest, budget.coarsest);
    }
    ff_fractal_bytes_free(&trial);
    return ret;
}

static int code_at_shift(FractalOverview *o, const FractalSettings *s, const FractalWorkspace *work,
                         const FractalOverviewJob *job, int is_optional)
{
    const int fills = job->crf == FRACTAL_UNSET, shift = o->shift - job->shift;
    const int crf             = s->exact ? EXACT_CRF : fills ? FRACTAL_DEFAULT_CRF : job->crf;
    const FractalSettings own = overview_settings(s, o->shift, crf);
    const int coarsest  = fills ? FRACTAL_MAX_CRF : FFMAX(crf, FRACTAL_DEFAULT_CRF) + MAX_COARSER;
    const Budget budget = {
        .size     = is_optional || fills ? job->size * SHARE / 10000 - job->index_cost : INT_MAX,
        .finest   = fills ? s->min_crf : own.crf,
        .coarsest = av_clip(coarsest, own.crf, s->max_crf),
    };
    FractalInput small = *job->frame;
    int ret;

    small.nb_regions = 0;
    small.format     = ff_fractal_format_at_level(&small.format, shift);
    if ((ret = ff_fractal_image_alloc(&small.image, &small.format)) < 0)
        return ret;
    if ((ret = ff_fractal_shrink_frame(work, &small.image, job->frame, shift)) >= 0)
        ret = code_within(&o->packet, own, work->jobs, &small, budget);
    av_free(small.image.data[0]);
    return ret;
}

int ff_fractal_make_overview(FractalOverview *o, const FractalSettings *s,
                             const FractalWorkspace *work, const FractalOverviewJob *job)
{
    /* Those that were asked for by number keep their size, and so do those within an overview. */
    const int is_optional = s->overviews < 0 && !s->is_overview;
    const int first       = ff_fractal_first_overview_shift(s);

    ff_fractal_bytes_clear(&o->packet);
    for (o->shift = first; o->shift <= (is_optional ? LAST_SHIFT : first); o->shift++) {
        const int ret = code_at_shift(o, s, work, job, is_optional);

        if (ret < 0 || o->packet.size)
            return ret;
    }
    o->shift = 0;
    if (s->overviews < 0)
        return 0;
    av_log(s->log, AV_LOG_ERROR, "-target_size %d leaves no room for -overviews %d\n",
           s->target_size, s->overviews);
    return AVERROR(EINVAL);
}
