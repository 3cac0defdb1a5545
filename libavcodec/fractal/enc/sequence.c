/*
 * From frames to pictures and packets: key frames, groups and timing
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/mathematics.h"
#include "libavutil/mem.h"

#include "libavcodec/defs.h"
#include "libavcodec/fractal/enc/rate/quality.h"
#include "libavcodec/fractal/syntax/packet.h"

#include "sequence.h"

#define USUAL_FRAME_RATE 25 ///< assumed when nothing tells

static int longest_group(const FractalSettings *s)
{
    return av_clip(s->cube, 1, s->key_interval);
}

av_cold int ff_fractal_sequence_init(FractalSequence *seq, const FractalSettings *s,
                                     const FractalJobs *jobs)
{
    int ret;

    seq->settings         = s;
    seq->newest_pts       = AV_NOPTS_VALUE;
    seq->enc.effort       = *s->effort;
    seq->enc.maps         = s->maps;
    seq->enc.visual       = s->visual;
    seq->enc.keeps_unseen = s->target_psnr > 0;

    for (int i = 0; i < longest_group(s); i++)
        if (!(seq->frames[i] = av_frame_alloc()))
            return AVERROR(ENOMEM);
    if (!(seq->decoded = av_frame_alloc()))
        return AVERROR(ENOMEM);
    if ((ret = ff_fractal_control_init(&seq->control, s)) < 0)
        return ret;
    return ff_fractal_encoder_init(&seq->enc, jobs, s->profile == AV_PROFILE_FRACTAL_PURE,
                                   FFMAX(s->cube, 1));
}

av_cold void ff_fractal_sequence_free(FractalSequence *seq)
{
    ff_fractal_sequence_flush(seq);
    for (int i = 0; i < FRACTAL_MAX_FRAMES; i++)
        av_frame_free(&seq->frames[i]);
    av_frame_free(&seq->decoded);
    ff_fractal_note_taker_free(&seq->taker);
    ff_fractal_control_free(&seq->control);
    ff_fractal_lookahead_free(&seq->lookahead);
    ff_fractal_encoder_free(&seq->enc);
}

void ff_fractal_sequence_flush(FractalSequence *seq)
{
    while (seq->queued) {
        av_frame_unref(seq->frames[--seq->queued]);
        ff_fractal_notes_free(&seq->entries[seq->queued].notes);
    }
    ff_fractal_lookahead_free(&seq->lookahead);
    seq->since_key = seq->to_show = 0;
    seq->newest_pts               = AV_NOPTS_VALUE;
}

static FractalReport *report_of(FractalSequence *seq, int index)
{
    return &seq->reports[(seq->number + index + FRACTAL_HISTORY) % FRACTAL_HISTORY];
}

/** Timestamps are the better guide: durations often stay as they were when frames are dropped. */
static int64_t measure_gap(const FractalSequence *seq, const AVFrame *frame)
{
    const FractalSettings *s = seq->settings;
    AVRational unit          = s->time_base;
    int64_t ticks            = frame->duration, gap;

    if (seq->newest_pts != AV_NOPTS_VALUE && frame->pts > seq->newest_pts)
        ticks = av_sat_sub64(frame->pts, seq->newest_pts);
    if (ticks <= 0) {
        const int known = s->frame_rate.num > 0 && s->frame_rate.den > 0;

        unit  = known ? av_inv_q(s->frame_rate) : (AVRational){ 1, USUAL_FRAME_RATE };
        ticks = 1;
    }
    gap = av_rescale_q_rnd(ticks, unit, AV_TIME_BASE_Q, AV_ROUND_DOWN);
    return gap < 0 ? FRACTAL_MAX_GAP : av_clip64(gap, 1, FRACTAL_MAX_GAP); // negative on overflow
}

static int is_worth_a_key(const FractalSequence *seq, const FractalReport *report)
{
    const FractalSettings *s = seq->settings;

    return report->cut && s->cuts &&
           (s->cube ? seq->queued : seq->since_key) >= s->min_key_interval;
}

static int examine(FractalSequence *seq, FractalEntry *entry, AVFrame *frame)
{
    const FractalSettings *s  = seq->settings;
    FractalReport *report     = report_of(seq, seq->queued);
    const FractalDisplay *now = &entry->intake.display, *before = &seq->newest.display;
    int ret;

    if (!seq->taker.started)
        seq->imposed = ff_fractal_imposed_display(s, frame);
    if ((ret = ff_fractal_take_in(&entry->intake, s, &seq->imposed, frame)) < 0)
        return ret;
    if (!seq->taker.started && s->crc)
        seq->first_count = ff_fractal_crc(
            frame->data[0] + (ptrdiff_t)(s->height / 2) * frame->linesize[0], s->width);

    if (s->key_interval > 1) {
        ret = ff_fractal_lookahead(&seq->lookahead, &seq->enc.work, &seq->enc.dsp, frame, report);
        if (ret < 0)
            return ret;
        *report_of(seq, seq->queued - 1) = seq->lookahead.before;
    }
    entry->notes = (FractalNotes){ 0 };
    if ((ret = ff_fractal_take_notes(&seq->taker, &entry->notes, s, frame,
                                     entry->intake.format.layout == FRACTAL_GRAY)) < 0)
        return ret;
    entry->new_fields =
        now->interlaced != before->interlaced || now->top_field_first != before->top_field_first;
    entry->gap = measure_gap(seq, frame);
    /* Only in key packets can a muxer replace a display matrix. */
    entry->anew = is_worth_a_key(seq, report) || frame->pict_type == AV_PICTURE_TYPE_I ||
                  entry->notes.turned || !ff_fractal_can_follow(&seq->newest, &entry->intake);
    return 0;
}

int ff_fractal_sequence_push(FractalSequence *seq, AVFrame *frame)
{
    FractalEntry *entry = &seq->entries[seq->queued];
    const int ret       = examine(seq, entry, frame);

    if (ret < 0) {
        av_frame_unref(frame);
        return ret;
    }
    seq->newest     = entry->intake;
    seq->newest_pts = frame->pts;
    av_frame_move_ref(seq->frames[seq->queued++], frame);
    return 0;
}

/** Have a header, whose type is set, tell what is new about a frame. */
static void annotate(FractalHeader *h, const FractalEntry *entry)
{
    ff_fractal_attach_notes(h, &entry->notes);
    h->display.interlaced      = entry->intake.display.interlaced;
    h->display.top_field_first = entry->intake.display.top_field_first;
    h->news                    = h->chunks_size || entry->new_fields;
}

static int start_key(FractalSequence *seq)
{
    const FractalIntake *intake = &seq->entries[0].intake;
    FractalHeader *h            = &seq->enc.pic.header;

    *h = (FractalHeader){
        .type    = FRACTAL_PACKET_KEY,
        .version = FRACTAL_VERSION,
        .format  = intake->format,
        .display = intake->display,
        .crc     = seq->settings->crc,
        .keep    = 1,
    };
    if (seq->settings->key_interval > 1)
        h->origin = (seq->first_count + seq->number) & ff_fractal_counter_mask(h);
    annotate(h, &seq->entries[0]);

    seq->enc.hints = NULL;
    return 0;
}

static int start_inter(FractalSequence *seq, int index)
{
    const FractalReport *now = report_of(seq, 0);
    FractalPicture *pic      = &seq->enc.pic;
    FractalHeader *h         = &pic->header;
    const int ret            = ff_fractal_store_advance(&seq->enc.store, pic);

    if (ret < 0)
        return ret;
    h->type    = FRACTAL_PACKET_INTER;
    h->counter = index & ff_fractal_counter_mask(h);
    h->keep    = ff_fractal_is_anchor(index);
    annotate(h, &seq->entries[0]);
    for (int ref = 0; ref < FRACTAL_MAX_REFS; ref++) {
        const FractalFade none = { FRACTAL_UNIT_FADE, 0 };
        const FractalFade fade =
            now->fade && ref < pic->past->nb_refs
                ? ff_fractal_fade_between(report_of(seq, -pic->past->ages[ref]), now)
                : none;

        /* A fade to any grey takes the colours along, and leaves alpha alone. */
        h->planes[0].fades[ref] = fade;
        h->planes[1].fades[ref] = h->planes[2].fades[ref] = (FractalFade){ fade.scale, 0 };
        h->planes[3].fades[ref]                           = none;
    }
    seq->enc.hints        = seq->lookahead.motion;
    seq->enc.hints_stride = seq->lookahead.columns;
    return 0;
}

/**
 * Make the packet that shows frame z of the group.
 *
 * @return its size, or a negative error code
 */
static int write_show(FractalSequence *seq, const FractalEntry *entry, int z)
{
    FractalBytes *packet = &seq->enc.packet;
    FractalHeader show   = seq->enc.pic.header;

    show.type    = FRACTAL_PACKET_SHOW;
    show.counter = z;
    annotate(&show, entry);
    av_fast_malloc(&packet->data, &packet->capacity, FRACTAL_MAX_HEADER_SIZE + show.chunks_size);
    if (!packet->data)
        return AVERROR(ENOMEM);
    return packet->size = ff_fractal_write_header(packet->data, &show);
}

/** @return as ff_fractal_control_picture() */
static int code_frames(FractalSequence *seq, FractalLoad *load)
{
    const FractalSettings *s = seq->settings;
    FractalPicture *pic      = &seq->enc.pic;
    FractalTrials trials     = { s->log, &seq->enc, seq->frames, seq->decoded };
    int64_t bytes;
    int overhead = 0, ret;

    for (int z = 1; z < load->frames; z++) {
        if ((ret = write_show(seq, &seq->entries[z], z)) < 0)
            return ret;
        overhead = av_sat_add32(overhead, ret);
    }
    load->time = 0;
    for (int z = 0; z < load->frames; z++)
        load->time += seq->entries[z].gap;
    if (ff_fractal_rate_wants_shorter(&seq->control.rate, load, 0))
        return FRACTAL_TOO_LONG;
    pic->header.frames = load->frames;
    if ((ret = ff_fractal_encoder_load(&seq->enc, seq->frames)) < 0 ||
        (ret = ff_fractal_control_picture(&seq->control, &trials, load, overhead)))
        return ret;
    bytes            = (int64_t)seq->enc.packet.size + overhead;
    seq->record.crf  = ff_fractal_qindex_to_crf(pic->header.qindex) - load->offset;
    seq->record.bits = 8 * bytes / load->frames;
    ff_fractal_summary_add(&seq->summary, pic, bytes);
    return 0;
}

/** Code the first frames of the queue as one picture, or fewer if the buffer demands it. */
static int code_picture(FractalSequence *seq, int frames)
{
    const FractalSettings *s = seq->settings;
    const int anew           = s->cube || seq->entries[0].anew || seq->since_key >= s->key_interval;
    const int index          = anew ? 0 : seq->since_key;
    FractalLoad load         = {
                .frames = frames,
                .offset = index ? ff_fractal_inter_offset(index) : 0,
                .leads  = !index && !s->cube && s->key_interval > 1,
                .steers = !index || ff_fractal_is_anchor(index),
    };
    int ret;

    seq->since_key = 0; // a failure leaves nothing to predict from
    if ((ret = index ? start_inter(seq, index) : start_key(seq)) < 0)
        return ret;
    ff_fractal_rate_wait(&seq->control.rate, seq->entries[0].gap);
    while ((ret = code_frames(seq, &load)) == FRACTAL_TOO_LONG)
        load.frames = 1 << av_log2(load.frames - 1);
    if (ret < 0)
        return ret;
    seq->since_key = index;
    seq->to_show   = load.frames;
    return 0;
}

/** @return how many queued frames make the next picture, or 0 if more are needed to tell */
static int count_group(const FractalSequence *seq, int draining)
{
    for (int i = 1; i < seq->queued; i++)
        if (seq->entries[i].anew)
            return i;
    return draining || seq->queued == longest_group(seq->settings) ? seq->queued : 0;
}

int ff_fractal_sequence_peek(FractalSequence *seq, FractalOutput *out, int draining)
{
    const FractalHeader *h = &seq->enc.pic.header;
    FractalBytes *packet   = &seq->enc.packet;
    int z, ret;

    if (!seq->to_show) {
        const int frames = count_group(seq, draining);

        ret = frames ? code_picture(seq, frames) : draining ? AVERROR_EOF : AVERROR(EAGAIN);
        if (ret < 0)
            return ret;
    }
    if ((z = h->frames - seq->to_show) && (ret = write_show(seq, &seq->entries[0], z)) < 0)
        return ret;
    seq->record.gap = seq->entries[0].gap;

    *out = (FractalOutput){
        .source = seq->frames[0],
        .data   = packet->data,
        .size   = packet->size,
        .key    = !z && h->type == FRACTAL_PACKET_KEY,
        .z      = z,
        .crf    = ff_fractal_qindex_to_crf(h->qindex),
        .record = seq->record,
    };
    return 0;
}

void ff_fractal_sequence_pop(FractalSequence *seq)
{
    AVFrame *frame = seq->frames[0];

    av_frame_unref(frame);
    ff_fractal_notes_free(&seq->entries[0].notes);
    seq->queued--;
    memmove(seq->frames, seq->frames + 1, seq->queued * sizeof(*seq->frames));
    memmove(seq->entries, seq->entries + 1, seq->queued * sizeof(*seq->entries));
    seq->frames[seq->queued] = frame;
    seq->number++;
    seq->since_key++;
    ff_fractal_rate_spend(&seq->control.rate, 8LL * seq->enc.packet.size);
    if (--seq->to_show)
        ff_fractal_rate_wait(&seq->control.rate, seq->entries[0].gap);
}
