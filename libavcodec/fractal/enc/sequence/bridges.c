/*
 * Fractal encoder: groups whose boxes follow motion
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/lookahead/propagation.h"
#include "libavcodec/fractal/enc/lookahead/hierarchy.h"
#include "libavcodec/fractal/enc/config/quality.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "bridges.h"
#include "references.h"
#include "libavcodec/fractal/enc/lookahead/warp.h"

#define CELL (1 << FRACTAL_LOG2_CELL)

#define MINIGOP 5 ///< frames from one anchor to the next, at most

/*
 * A bridged group's crf is lowered so that it is as good as a straight one: by this much for each
 * doubling of its frames, up to 8.
 */
#define BRIDGED_CRF (7 * 256 / 3)
#define BRIDGE_CRF  256 ///< lower again for a bridge, to match the anchors' quality

/* For estimating which kind of group is smaller. */
#define LEAST_JUDGED (20 * 256) ///< at a finer crf, thumbnails hide too much of what is coded
#define FLOOR_SHARE  36         ///< errors under step^2 / this cost almost nothing
#define HAAR_PERCENT 140        ///< the straight cost, in percent of the bridged one, at equal size

typedef struct Trial {
    FractalBridges *bridges;
    FractalEncoder *enc;
    const FractalAttempt *attempt; ///< at the whole group
    FractalPictureJob job;         ///< of the picture at hand
    int base;                      ///< the crf that weights count from
    int count;                     ///< of pictures so far
    FractalFlow hints[2];
} Trial;

static int count_minigops(int frames)
{
    return (frames + MINIGOP - 2) / MINIGOP;
}

/** The anchor that a mini-GOP starts from. */
static int anchor_of(int frames, int minigop)
{
    return minigop * (frames - 1) / count_minigops(frames);
}

/** About what a cell of a thumbnail costs, by the mean of its squared errors. In 1/256. */
static int cell_cost(int64_t error, int64_t floor)
{
    return ff_fractal_log2_q8(FFMIN(256 + 256 * error / floor, INT_MAX)) - 8 * 256;
}

/** The cost of a cell's Haar transform along time. @param mean gets the mean of its frames */
static int straight_cost(FractalQueue *q, int16_t *mean, FractalRect cell, int first, int frames,
                         int64_t floor)
{
    const FractalKernels *kernels = &q->lookahead.kernels;
    const FractalPlane *half      = &ff_fractal_queued_frame(q, first)->half;
    DECLARE_ALIGNED(32, int16_t, later)[CELL * CELL];
    int cost;

    if (frames == 1) {
        ff_fractal_copy(&kernels->work->dsp, mean, CELL,
                        (FractalView){ ff_fractal_at(half, cell.x, cell.y, 0), half->stride }, CELL,
                        CELL);
        return 0;
    }
    cost = straight_cost(q, mean, cell, first, frames / 2, floor) +
           straight_cost(q, later, cell, first + frames / 2, frames - frames / 2, floor);
    cost += cell_cost(
        kernels->dsp->sse(mean, CELL, later, CELL, CELL, CELL) * frames / (4 * CELL * CELL), floor);
    kernels->work->dsp.average(mean, CELL, mean, CELL, later, CELL, CELL, CELL);
    return cost;
}

/**
 * Compare the two kinds on the thumbnails. Screens are always bridged, since only anchors have
 * palettes and copies.
 */
static int pays_to_bridge(FractalQueue *q, int frames, int crf)
{
    const FractalFlow *cells = &ff_fractal_queued_frame(q, 0)->step;
    const int64_t step  = ff_fractal_step(ff_fractal_crf_to_qindex(FFMAX(crf, LEAST_JUDGED))) >> 8;
    const int64_t floor = step * step / FLOOR_SHARE;
    int64_t straight = 0, bridged = 0;

    for (int i = 0; i < cells->columns * cells->rows; i++) {
        DECLARE_ALIGNED(32, int16_t, mean)[CELL * CELL];
        const FractalRect cell = { i % cells->columns * CELL, i / cells->columns * CELL };

        straight += straight_cost(q, mean, cell, 0, frames, floor);
        for (int z = 1; z < frames; z++) {
            const int64_t error = ff_fractal_queued_frame(q, z)->cells[i].error;

            bridged += cell_cost(error * error, floor);
        }
    }
    return 100 * straight >= HAAR_PERCENT * bridged ||
           ff_fractal_queued_frame(q, 0)->hashes.is_screen;
}

int ff_fractal_plan_bridges(FractalQueue *q, int frames, int crf)
{
    const FractalSettings *s = q->settings;
    int ret;

    /* An error bound or a PSNR holds for every frame, which suits straight groups' even quality. */
    if (frames == 1 || s->exact || s->target_psnr || s->profile == FRACTAL_PROFILE_PURE)
        return 0;
    ret = ff_fractal_plan_key(&q->lookahead, q->number);
    for (int minigop = 0; minigop < count_minigops(frames) && ret >= 0; minigop++)
        ret = ff_fractal_plan_bridge(&q->lookahead, q->number + anchor_of(frames, minigop),
                                     q->number + anchor_of(frames, minigop + 1));
    return ret < 0 ? ret : pays_to_bridge(q, frames, crf);
}

static int code_picture(Trial *t, int first, int frames)
{
    FractalBridges *b              = t->bridges;
    FractalEncoder *enc            = t->enc;
    const FractalLookaheadFrame *g = ff_fractal_queued_frame(b->queue, first);
    FractalAttempt attempt         = *t->attempt;
    int ret;

    attempt.qindex = av_clip(ff_fractal_crf_to_qindex(t->base + ff_fractal_propagation_offset(g) +
                                                      (frames > 1 ? -BRIDGE_CRF : 0)),
                             attempt.min_qindex, attempt.max_qindex);
    t->job.frames  = b->queue->frames + first;
    t->job.propagation   = g;
    t->job.packet_offset = t->count++ ? b->packet.size : 0;
    if ((ret = ff_fractal_encoder_load(enc, &t->job)) < 0 ||
        (ret = ff_fractal_filter_in_time(b->filter, enc, b->queue, first, t->base,
                                         attempt.effort->blend)) < 0 ||
        (ret = ff_fractal_encode_picture(enc, &attempt)) < 0 ||
        (ret = ff_fractal_append(&b->packet, &enc->packet)) < 0)
        return ret;
    ff_fractal_add_areas(&b->areas, &enc->pic);
    return ff_fractal_store_keep(&enc->store, &enc->pic);
}

/** @param refs the times of the anchors that it is predicted from */
static int code_inter(Trial *t, int first, int frames, const int *refs, int nb_refs)
{
    FractalEncoder *enc            = t->enc;
    FractalQueue *q                = t->bridges->queue;
    FractalHeader *h               = &t->job.header;
    const FractalLookaheadFrame *g = ff_fractal_queued_frame(q, first);
    int ages[FRACTAL_MAX_REFS];

    *h                = enc->pic.header;
    h->type           = FRACTAL_PACKET_INTER;
    h->frames         = frames;
    h->lead           = first;
    h->slot           = t->count;
    h->temporal_layer = ff_fractal_temporal_layer(g->role);
    h->nb_refs        = 0;
    for (int i = 0; i < nb_refs; i++) {
        ages[i] = first - refs[i];
        ff_fractal_add_reference(
            h, ff_fractal_store_latest(&enc->store, refs[i]),
            frames > 1
                ? FRACTAL_NO_FADE
                : ff_fractal_fade_between(&ff_fractal_queued_frame(q, refs[i])->stats, &g->stats));
    }
    if (frames == 1)
        ff_fractal_choose_warps(h, ages, g);

    /* A bridge's vectors are coded for the frame that is farthest from the reference. */
    t->hints[0]  = ff_fractal_queued_frame(q, first + frames - 1)->flows[0];
    t->hints[1]  = g->flows[1];
    t->job.hints = t->hints;
    return code_picture(t, first, frames);
}

static int code_minigop(Trial *t, int frames, int minigop)
{
    const int before = anchor_of(frames, minigop), anchor = anchor_of(frames, minigop + 1);
    const int earlier[] = { before, anchor_of(frames, FFMAX(minigop - 1, 0)) };
    const int ret =
        code_inter(t, anchor, 1, earlier, FFMIN(minigop ? 2 : 1, t->attempt->effort->refs));

    if (ret < 0 || anchor == before + 1)
        return ret;
    return code_inter(t, before + 1, anchor - before - 1, (const int[]){ before, anchor }, 2);
}

int ff_fractal_try_bridges(const FractalTrials *trials, const FractalAttempt *attempt)
{
    FractalBridges *b = trials->opaque;
    FractalQueue *q   = b->queue;
    FractalHeader key = trials->job->header;
    Trial t           = { b, trials->enc, attempt, *trials->job,
                          ff_fractal_qindex_to_crf(attempt->qindex) -
                              (BRIDGED_CRF * ff_fractal_log2_q8(FFMIN(key.seq.bridged, 8)) >> 8) };
    int ret;

    b->packet.size  = 0;
    b->areas        = (FractalAreas){ 0 };
    t.job.in_motion = 1;
    t.job.is_screen = ff_fractal_queued_frame(q, 0)->hashes.is_screen;
    t.job.visual    = q->settings->visual && !t.job.is_screen;
    ff_fractal_propagate(&q->lookahead, q->number, q->number + key.seq.bridged, t.base);

    ret = code_picture(&t, 0, 1);
    for (int minigop = 0; minigop < count_minigops(key.seq.bridged) && ret >= 0; minigop++)
        ret = code_minigop(&t, key.seq.bridged, minigop);

    key.qindex = attempt->qindex;
    ff_fractal_encoder_end_group(t.enc, &key, &b->packet);
    return ret;
}
