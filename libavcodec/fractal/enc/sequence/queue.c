/*
 * Fractal encoder: the frames that wait for their packets, and the plan for them
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/enc/port.h"

#include "libavcodec/fractal/enc/lookahead/hierarchy.h"
#include "libavcodec/fractal/syntax/budget.h"

#include "queue.h"

#define USUAL_FRAME_RATE 25 ///< assumed when nothing tells

av_cold void ff_fractal_queue_init(FractalQueue *q, const FractalSettings *s,
                                   FractalKernels kernels)
{
    q->settings = s;
    ff_fractal_lookahead_init(&q->lookahead, kernels, s->queue);
    ff_fractal_queue_flush(q);
}

av_cold void ff_fractal_queue_free(FractalQueue *q)
{
    ff_fractal_queue_flush(q);
    ff_fractal_metadata_tracker_free(&q->tracker);
    ff_fractal_depth_meter_free(&q->depth);
    ff_fractal_lookahead_free(&q->lookahead);
}

static void forget_coding(FractalEntry *entry)
{
    entry->is_coded = 0;
    ff_fractal_bytes_free(&entry->packet);
    ff_fractal_hold_frame(&entry->recon, NULL);
}

static void release(FractalQueue *q, int index)
{
    forget_coding(&q->entries[index]);
    q->frames[index].release(q->frames[index].opaque);
    ff_fractal_packet_metadata_free(&q->entries[index].metadata);
}

void ff_fractal_queue_flush(FractalQueue *q)
{
    while (q->count)
        release(q, --q->count);
    q->planned         = 0;
    q->lookahead.count = q->lookahead.first = q->number;
    q->newest                               = (FractalEntry){ 0 };
    q->newest_pts                           = FRACTAL_NO_PTS;
}

void ff_fractal_queue_restart(FractalQueue *q)
{
    for (int i = 0; i < q->count; i++)
        forget_coding(&q->entries[i]);
    q->entries[0].index = q->planned = 0;
}

/**
 * The time since the frame before. Timestamps come first, since durations often stay as they were
 * when frames are dropped.
 */
static int64_t measure_gap(const FractalQueue *q, const FractalInput *frame)
{
    const FractalSettings *s = q->settings;
    FractalRatio unit        = s->time_base;
    int64_t ticks            = frame->duration, gap;

    if (q->newest_pts != FRACTAL_NO_PTS && frame->pts > q->newest_pts)
        ticks = av_sat_sub64(frame->pts, q->newest_pts);
    if (ticks <= 0) {
        const int known = s->frame_rate.num > 0 && s->frame_rate.den > 0;

        unit  = known ? (FractalRatio){ s->frame_rate.den, s->frame_rate.num }
                      : (FractalRatio){ 1, USUAL_FRAME_RATE };
        ticks = 1;
    }
    gap = av_rescale_rnd(ticks, (int64_t)unit.num * AV_TIME_BASE, unit.den, AV_ROUND_DOWN);
    return gap < 0 ? FRACTAL_MAX_GAP : av_clip64(gap, 1, FRACTAL_MAX_GAP); // negative on overflow
}

/** Add a frame to the lookahead. The first is added only with the second, so stills skip it. */
static int analyse(FractalQueue *q, const FractalInput *frame)
{
    const FractalSettings *s = q->settings;
    FractalLookahead *la     = &q->lookahead;
    int ret;

    if (s->key_interval == 1 || (s->queue > 1 && !q->count && la->count == la->first))
        return 0;
    if (la->count < q->number + q->count && (ret = ff_fractal_lookahead_add(la, &q->frames[0])) < 0)
        return ret;
    return ff_fractal_lookahead_add(la, frame);
}

/**
 * After a static screen, a cut is a change of window. It gets no key frame, which would drop the
 * references that hold earlier windows.
 */
static int is_new_scene(FractalQueue *q, int place)
{
    const FractalLookaheadFrame *now = ff_fractal_queued_frame(q, place);
    const FractalFrameHashes *before = &ff_fractal_queued_frame(q, place - 1)->hashes;

    return now->stats.cut && !(!q->settings->cube && now->hashes.is_screen && before->is_screen &&
                               before->static_frames);
}

/** Whether decoders would refuse a frame that came at an index after its key frame. */
static int exceeds_budget(FractalQueue *q, const FractalFormat *f, int index)
{
    const FractalSettings *s = q->settings;

    if (ff_fractal_fits_budget(f, s->cube ? index + 1 : FRACTAL_MOTION_FRAMES, s->max_samples))
        return 0;
    if (!q->said_budget)
        av_log(s->log, AV_LOG_WARNING,
               "%s, so that decoders need not hold more than %lld samples; max_samples raises "
               "that limit\n",
               s->cube ? "Groups are shortened" : "Every frame is a key frame",
               (long long)s->max_samples);
    q->said_budget = 1;
    return 1;
}

/*
 * A GIF has no key frames, so periodic ones would make a long one with little motion grow. They
 * wait until inter pictures have taken this many times their bytes. More makes seeking slower.
 */
#define INTER_BYTES_PER_KEY_BYTE 4

void ff_fractal_queue_count_bytes(FractalQueue *q, const FractalPicture *pic, int64_t bytes)
{
    if (!q->number) {
        q->has_palette = 1;
        for (int i = 0; i < pic->nb_tiles; i++)
            q->has_palette &= pic->tiles[i].coding != FRACTAL_AS_PLANES;
    }
    q->key_debt = pic->header.type == FRACTAL_PACKET_KEY ? INTER_BYTES_PER_KEY_BYTE * bytes
                                                         : q->key_debt - bytes;
}

static int has_key_interval_passed(const FractalQueue *q, int index)
{
    const FractalSettings *s = q->settings;

    return index >= s->key_interval &&
           !(s->has_default_key_interval && !s->cube && q->has_palette && q->key_debt > 0);
}

/** Set an entry's index, which is 0 for a key frame. @param last the index of the one before */
static void place_key(FractalQueue *q, int place, int last)
{
    const FractalSettings *s = q->settings;
    FractalEntry *entry      = &q->entries[place];
    const int distance       = s->cube ? place : last + 1;

    if (entry->needs_key || has_key_interval_passed(q, distance) ||
        exceeds_budget(q, &entry->described.format, distance) ||
        (s->cuts && distance >= s->min_key_interval && is_new_scene(q, place)))
        entry->index = 0;
    else
        entry->index = s->cube ? 1 : distance;
}

static int is_analysed(const FractalQueue *q, int count)
{
    return q->lookahead.count >= q->number + count;
}

/** Place the key frame of the frame that joins, and again those of a flash that it ends. */
static void place_keys(FractalQueue *q)
{
    const int flash =
        is_analysed(q, q->count + 1) ? ff_fractal_queued_frame(q, q->count)->stats.ends_flash : 0;

    for (int i = FFMAX3(q->count - flash, q->planned, 1); i < q->count; i++) {
        if (!q->entries[i].is_coded)
            place_key(q, i, q->entries[i - 1].index);
        q->newest.index = q->entries[i].index;
    }
    place_key(q, q->count, q->newest.index);
}

static int examine(FractalQueue *q, FractalEntry *entry, FractalInput *frame)
{
    const FractalSettings *s  = q->settings;
    const FractalDisplay *now = &entry->described.display, *before = &q->newest.described.display;
    int ret;

    *entry = (FractalEntry){ .gap = measure_gap(q, frame) };
    if ((ret = ff_fractal_check_input(frame, s)) < 0)
        return ret;
    if (s->visual && !s->exact)
        entry->transfer = ff_fractal_find_transfer(frame);
    frame->format.companded = entry->transfer.is_companded;
    entry->described        = (FractalFrameFormat){ frame->format, frame->display };
    if ((ret = ff_fractal_track_metadata(&q->tracker, &entry->metadata, s, frame)) < 0 ||
        (!s->exact && (ret = ff_fractal_measure_depth(&q->depth, frame, &entry->transfer)) < 0) ||
        (ret = analyse(q, frame)) < 0)
        return ret;
    entry->new_fields =
        now->interlaced != before->interlaced || now->top_field_first != before->top_field_first;
    /* Only in key packets can a muxer replace a display matrix. */
    entry->needs_key = frame->force_key || entry->metadata.turned ||
                       !ff_fractal_can_follow(&q->newest.described, &entry->described);
    place_keys(q);
    return 0;
}

int ff_fractal_queue_push(FractalQueue *q, const FractalInput *frame)
{
    FractalEntry *entry = &q->entries[q->count];
    int ret;

    q->frames[q->count] = *frame;
    if ((ret = examine(q, entry, &q->frames[q->count])) < 0) {
        ff_fractal_packet_metadata_free(&entry->metadata);
        return ret;
    }
    q->newest     = (FractalEntry){ .described = entry->described, .index = entry->index };
    q->newest_pts = frame->pts;
    q->count++;
    return 0;
}

void ff_fractal_queue_pop(FractalQueue *q)
{
    release(q, 0);
    q->count--;
    memmove(q->frames, q->frames + 1, q->count * sizeof(*q->frames));
    memmove(q->entries, q->entries + 1, q->count * sizeof(*q->entries));
    q->number++;
    q->planned -= !!q->planned;
}

/**
 * Most of a mini-GOP's bits come in its first packet, so it should not last much longer than the
 * buffer.
 */
static int64_t longest_minigop(const FractalSettings *s)
{
    return s->max_rate ? av_rescale(s->buffer_size, AV_TIME_BASE * 4 / 3, s->max_rate) : INT64_MAX;
}

int ff_fractal_queue_settled(FractalQueue *q)
{
    for (int i = FFMAX(q->count - FRACTAL_MAX_FLASH, 1); i < q->count && is_analysed(q, i + 1); i++)
        if (ff_fractal_queued_frame(q, i)->stats.cut)
            return i;
    return q->count;
}

/**
 * @param count how many of the queue's frames may be looked at
 * @return how many frames got their roles: 0 if more must come first, or a negative error code
 */
static int plan_next(FractalQueue *q, int count)
{
    const FractalSettings *s = q->settings;
    const int64_t first      = q->number + q->planned;
    const int index          = q->entries[q->planned].index;
    int64_t time             = q->entries[q->planned].gap;
    int most                 = 1, ret;

    if (!index || s->queue == 1) {
        ret = index ? ff_fractal_plan_alone(&q->lookahead, first, index)
                    : ff_fractal_plan_key(&q->lookahead, first);
        return ret < 0 ? ret : 1;
    }
    for (; most <= s->b_frames; most++) {
        if (q->planned + most == count && !q->has_ended)
            return 0;
        if (q->planned + most == count || !q->entries[q->planned + most].index)
            break;
        if ((time += q->entries[q->planned + most].gap) > longest_minigop(s))
            break;
    }
    return ff_fractal_plan_minigop(&q->lookahead, first, most);
}

int ff_fractal_queue_plan(FractalQueue *q)
{
    const int settled = q->has_ended ? q->count : ff_fractal_queue_settled(q);
    int ret           = 1;

    if (!is_analysed(q, q->count))
        return 0;
    /* The first frame cannot wait. */
    while (q->planned < settled && (ret = plan_next(q, q->planned ? settled : q->count)) > 0)
        q->planned += ret;
    return FFMIN(ret, 0);
}
