/*
 * From frames to pictures and packets: the order of coding
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/enc/lookahead/propagation.h"
#include "libavcodec/fractal/enc/config/quality.h"
#include "libavcodec/fractal/syntax/packet.h"

#include "indexed.h"
#include "sequence.h"

/* Propagation and the base crf depend on each other, so they alternate until the base settles. */
#define STEERING_ROUNDS 4
#define STEADY_CRF      384

av_cold int ff_fractal_sequence_init(FractalSequence *seq, const FractalSettings *s,
                                     const FractalJobs *jobs)
{
    int ret;

    seq->settings         = s;
    seq->effort           = *s->effort;
    seq->bridges          = (FractalBridges){ &seq->queue, &seq->filter };
    seq->lanes            = (FractalLanes){ &seq->enc, &seq->queue, &seq->references };
    seq->references.store = &seq->enc.store;

    /* Without B-frames, a closer motion search gains more. */
    if (s->zerolatency && s->effort->motion)
        seq->effort.motion = FFMIN(s->effort->motion + 1, FRACTAL_THOROUGH);
    if (s->keeps_grain)
        seq->effort.blend = 0;
    ff_fractal_queue_init(&seq->queue, s, (FractalKernels){ &seq->enc.work, &seq->enc.dsp });
    if ((ret = ff_fractal_control_init(&seq->control, s)) < 0)
        return ret;
    return ff_fractal_encoder_init(&seq->enc, s, jobs);
}

av_cold void ff_fractal_sequence_free(FractalSequence *seq)
{
    av_freep(&seq->packet.data);
    av_freep(&seq->bridges.packet.data);
    av_freep(&seq->strips.packet.data);
    ff_fractal_bytes_free(&seq->overview.packet);
    ff_fractal_lanes_free(&seq->lanes);
    ff_fractal_queue_free(&seq->queue);
    ff_fractal_temporal_filter_free(&seq->filter);
    ff_fractal_grain_tracker_free(&seq->grain_tracker);
    ff_fractal_references_free(&seq->references);
    ff_fractal_control_free(&seq->control);
    ff_fractal_encoder_free(&seq->enc);
}

/** Give a header, whose type is set, a frame's metadata and interlacing. */
static void annotate(FractalHeader *h, const FractalEntry *entry)
{
    ff_fractal_attach_metadata(h, &entry->metadata);
    h->seq.display.interlaced      = entry->described.display.interlaced;
    h->seq.display.top_field_first = entry->described.display.top_field_first;
    h->has_metadata                = h->chunks_size || entry->new_fields;
}

static void start_key(FractalSequence *seq, FractalHeader *h)
{
    const FractalQueue *q = &seq->queue;

    *h = (FractalHeader){
        .type      = FRACTAL_PACKET_KEY,
        .seq = {
            .version   = FRACTAL_VERSION,
            .format    = q->entries[0].described.format,
            .display   = q->entries[0].described.display,
            .crc       = seq->settings->crc,
            .max_error = seq->settings->max_error,
        },
    };
    h->seq.sparse_fits =
        h->seq.format.exact &&
        ff_fractal_is_hasty(&seq->effort, h->seq.format.width, h->seq.format.height);
    if (seq->settings->key_interval > 1)
        h->seq.origin = q->number & ff_fractal_counter_mask(h);
    annotate(h, &q->entries[0]);
    seq->since_key = 0;
}

/** @param shown the frame in whose packet it goes, as an index in the queue like its own */
static void start_inter(FractalSequence *seq, FractalPictureJob *job, int index, int shown)
{
    const FractalLookaheadFrame *la_frame = ff_fractal_queued_frame(&seq->queue, index);
    FractalHeader *h                      = &job->header;

    job->time  = seq->since_key + shown;
    job->hints = la_frame->flows;
    *h         = seq->enc.pic.header;
    h->type    = FRACTAL_PACKET_INTER;
    h->counter = job->time & ff_fractal_counter_mask(h);
    h->lead    = index - shown;
    annotate(h, &seq->queue.entries[shown]);
    ff_fractal_choose_references(&seq->references, h, la_frame,
                                 seq->effort.refs +
                                     (la_frame->hashes.is_screen || seq->settings->queue == 1));
}

static void find_static_blocks(FractalSequence *seq, FractalPictureJob *job,
                               const FractalLookaheadFrame *la_frame)
{
    FractalFrame *frames[FRACTAL_MAX_REFS];

    for (int ref = 0; ref < job->header.nb_refs; ref++)
        frames[ref] = seq->enc.store.slots[job->header.refs[ref]].frame;
    job->static_blocks = seq->references.static_blocks;
    ff_fractal_match_static_blocks(&seq->references, job->static_blocks, &job->header, la_frame);
    ff_fractal_rate_static_blocks(&seq->references, job->static_blocks, frames);
}

/** Note a coded picture for the frames that it holds, and for the summary. */
static int count_picture(FractalSequence *seq, const FractalPicture *pic,
                         const FractalRateInput *input, const FractalAreas *areas, int64_t bytes)
{
    const int first = input->number - seq->queue.number;

    for (int i = first; i < first + input->frames; i++) {
        FractalEntry *e = &seq->queue.entries[i];

        e->is_coded = 1;
        e->crf      = ff_fractal_qindex_to_crf(pic->header.qindex);
        e->record =
            (FractalPassRecord){ e->crf - input->offset, 8 * bytes / input->frames, e->gap };
    }
    ff_fractal_summary_add(&seq->summary, &pic->header, areas, bytes);
    ff_fractal_queue_count_bytes(&seq->queue, pic, bytes);
    return ff_fractal_frames_done(&seq->enc.progress, input->frames);
}

/**
 * Make the packet that shows a frame which is coded already.
 *
 * @param header of any picture since the key frame
 * @return its size, or a negative error code
 */
static int write_show(FractalSequence *seq, const FractalHeader *header, int index)
{
    FractalBytes *packet = &seq->packet;
    FractalHeader show   = *header;

    show.type    = FRACTAL_PACKET_SHOW;
    show.counter = (seq->since_key + index) & ff_fractal_counter_mask(&show);
    annotate(&show, &seq->queue.entries[index]);
    av_fast_malloc(&packet->data, &packet->capacity, FRACTAL_MAX_HEADER_SIZE + show.chunks_size);
    if (!packet->data)
        return AVERROR(ENOMEM);
    packet->size = ff_fractal_write_header(packet->data, &show);
    packet->size += ff_fractal_packet_checksum_room(&show, packet->size);
    ff_fractal_put_packet_checksum(&show, packet->data, packet->size);
    return packet->size;
}

/**
 * Code what is loaded, and add it to the packet.
 *
 * @return as ff_fractal_control_picture()
 */
static int code_loaded(FractalSequence *seq, const FractalPictureJob *job,
                       const FractalRateInput *input, int overhead)
{
    const FractalPicture *pic = &seq->enc.pic;
    FractalBridges *bridges   = job->header.seq.bridged ? &seq->bridges : NULL;
    FractalTrials trials      = { seq->settings->log, &seq->enc, job, &seq->effort };
    FractalAreas areas        = { 0 };
    int ret;

    if (bridges || job->in_strips) {
        trials.code_group = bridges ? ff_fractal_try_bridges : ff_fractal_try_strips;
        trials.opaque     = bridges ? (void *)bridges : &seq->strips;
    }
    ret = ff_fractal_control_picture(&seq->control, &trials, input, overhead + seq->front_size);
    if (ret)
        return ret;
    if (trials.code_group)
        areas = bridges ? bridges->areas : seq->strips.areas;
    else
        ff_fractal_add_areas(&areas, pic);
    if ((ret = count_picture(seq, pic, input, &areas, (int64_t)seq->enc.packet.size + overhead)) <
        0)
        return ret;
    ff_fractal_rate_spend(&seq->control.rate, 8LL * seq->enc.packet.size);
    if ((ret = ff_fractal_append(&seq->packet, &seq->enc.packet)) >= 0 && !pic->header.lead)
        ff_fractal_put_packet_checksum(&pic->header, seq->packet.data, seq->packet.size);
    return ret;
}

/**
 * A still gets texture for its surfaces. A video gets only grain: noise that stays in place would
 * not follow a surface as it moves, and noise that changes would make a steady one crawl.
 */
static int find_grain(FractalSequence *seq, FractalPictureJob *job, int index)
{
    const FractalSettings *s = seq->settings;
    FractalQueue *q          = &seq->queue;
    const int is_alone       = q->count == 1 && q->number == q->lookahead.first && !s->zerolatency;

    if (!s->texture || s->key_interval == 1 || is_alone)
        return 0;
    job->grain = &seq->grain_tracker.grain;
    return ff_fractal_track_grain(&seq->grain_tracker, q, index);
}

/** @return as ff_fractal_control_picture() */
static int try_group(FractalSequence *seq, FractalPictureJob *job, int frames)
{
    FractalRateInput input = { .number = seq->queue.number, .frames = frames, .steers = 1 };
    FractalHeader *h       = &job->header;
    int overhead           = 0, ret;

    for (int z = 1; z < frames; z++) {
        if ((ret = write_show(seq, h, z)) < 0)
            return ret;
        overhead = av_sat_add32(overhead, ret);
    }
    for (int z = 0; z < frames; z++)
        input.time += seq->queue.entries[z].gap;
    input.offset = ff_fractal_group_crf_offset(frames);
    if (ff_fractal_rate_wants_shorter(&seq->control.rate, &input, 0))
        return FRACTAL_TOO_LONG;
    seq->packet.size = 0;
    if ((ret = ff_fractal_plan_bridges(&seq->queue, frames,
                                       seq->control.rate.base + input.offset)) < 0)
        return ret;
    h->seq.bridged = ret ? frames : 0;
    h->frames      = ret ? 1 : frames;
    if ((ret = ff_fractal_plan_strips(&seq->enc, job)) < 0)
        return ret;
    job->in_strips = ret;
    if (!h->seq.bridged && !job->in_strips && (ret = ff_fractal_encoder_load(&seq->enc, job)) < 0)
        return ret;
    return code_loaded(seq, job, &input, overhead);
}

/** Code the first frames as a picture that nothing refers to, or fewer if the buffer demands it. */
static int code_group(FractalSequence *seq, int frames)
{
    FractalPictureJob job = {
        .frames     = seq->queue.frames,
        .transfer   = seq->queue.entries[0].transfer,
        .spare_bits = seq->queue.depth.spare_bits,
        .visual     = seq->settings->visual,
    };
    int ret;

    start_key(seq, &job.header);
    if ((ret = find_grain(seq, &job, 0)) < 0)
        return ret;
    while ((ret = try_group(seq, &job, frames)) == FRACTAL_TOO_LONG)
        frames = 1 << av_log2(frames - 1);
    return ret;
}

static void propagate(FractalSequence *seq)
{
    FractalQueue *q = &seq->queue;
    const int base  = seq->control.rate.base;

    if (seq->settings->keeps_grain)
        ff_fractal_weigh_evenly(&q->lookahead, q->number, q->number + q->planned);
    else if (seq->settings->queue == 1)
        ff_fractal_propagate_by_guess(ff_fractal_queued_frame(q, 0), base);
    else
        ff_fractal_propagate(&q->lookahead, q->number, q->number + q->planned, base);
}

/** Update the base crf. At the start of a mini-GOP, also run propagation, which depends on it. */
static void steer(FractalSequence *seq, FractalRateInput *input)
{
    const FractalSettings *s = seq->settings;
    FractalRate *rate        = &seq->control.rate;
    const FractalLookaheadFrame *la_frame =
        ff_fractal_lookahead_frame(&seq->queue.lookahead, input->number);
    const int starts_minigop = !la_frame->role.reach[1];

    if (starts_minigop)
        propagate(seq);
    input->steers = starts_minigop && (s->queue > 1 || la_frame->role.span > 2);
    input->offset = ff_fractal_propagation_offset(la_frame);
    if (s->queue == 1 || !(s->bit_rate || s->max_rate))
        return;
    for (int i = 0; i < STEERING_ROUNDS; i++) {
        const int before = rate->base;

        ff_fractal_estimate_queue(&seq->estimate, &seq->queue, before, starts_minigop);
        input->estimate     = &seq->estimate;
        input->own_estimate = &seq->estimate.frames[input->number - seq->queue.number];
        ff_fractal_rate_steer(rate, input);
        if (!starts_minigop || FFABS(rate->base - before) < STEADY_CRF || i == STEERING_ROUNDS - 1)
            break;
        propagate(seq);
        input->offset = ff_fractal_propagation_offset(la_frame);
    }
}

/** Calibrate the lookahead's estimates by a trial of the first picture, and steer again. */
static int calibrate(FractalSequence *seq, FractalPictureJob job, FractalRateInput *input)
{
    const FractalSettings *s = seq->settings;
    FractalRate *rate        = &seq->control.rate;
    const int crf            = av_clip(rate->base + input->offset, s->min_crf, s->max_crf);
    FractalTrials trials     = { s->log, &seq->enc, &job, &seq->effort, 0, FRACTAL_MAX_QINDEX };
    int ret;

    job.propagation = NULL;
    if ((ret = ff_fractal_encoder_load(&seq->enc, &job)) < 0 ||
        (ret = ff_fractal_try(&trials, ff_fractal_crf_to_qindex(crf), FRACTAL_LAMBDA)) < 0)
        return ret;
    ff_fractal_rate_compare(rate, input, crf, 8LL * seq->enc.packet.size);
    steer(seq, input);
    return 0;
}

static FractalPictureJob describe_frame(FractalSequence *seq, int index)
{
    const FractalSettings *s              = seq->settings;
    FractalQueue *q                       = &seq->queue;
    const FractalLookaheadFrame *la_frame = ff_fractal_queued_frame(q, index);

    return (FractalPictureJob){
        .frames        = q->frames + index,
        .propagation   = s->target_psnr || s->exact ? NULL : la_frame,
        .transfer      = q->entries[index].transfer,
        .spare_bits    = q->depth.spare_bits,
        .visual        = s->visual && !la_frame->hashes.is_screen, // text masks no errors
        .in_motion     = 1,
        .is_screen     = la_frame->hashes.is_screen,
        .packet_offset = seq->packet.size,
    };
}

/** Code one planned frame, which is hidden unless it is the first in the queue. */
static int code_frame(FractalSequence *seq, int index)
{
    const FractalSettings *s        = seq->settings;
    FractalQueue *q                 = &seq->queue;
    FractalLookaheadFrame *la_frame = ff_fractal_queued_frame(q, index);
    FractalEncoder *enc             = &seq->enc;
    FractalRateInput input          = {
                 .number    = q->number + index,
                 .frames    = 1,
                 .time      = q->entries[index].gap,
                 .is_key    = !la_frame->role.reach[0],
                 .followers = av_log2(2 * index + 1),
    };
    FractalPictureJob job = describe_frame(seq, index);
    int ret;

    steer(seq, &input);
    if (input.is_key) {
        start_key(seq, &job.header);
        if ((ret = ff_fractal_references_reset(&seq->references, la_frame)) < 0)
            return ret;
    } else {
        start_inter(seq, &job, index, 0);
        find_static_blocks(seq, &job, la_frame);
        input.max_error = ff_fractal_level_error(&seq->references, &job.header, la_frame);
    }
    job.header.frames = 1;
    if ((ret = find_grain(seq, &job, index)) < 0)
        return ret;
    if (input.estimate && s->bit_rate && !s->second_pass && !seq->control.rate.frames &&
        (ret = calibrate(seq, job, &input)) < 0)
        return ret;
    if ((ret = ff_fractal_encoder_load(enc, &job)) < 0 ||
        (ret = ff_fractal_filter_in_time(&seq->filter, enc, q, index, seq->control.rate.base,
                                         seq->effort.blend)) < 0 ||
        (ret = code_loaded(seq, &job, &input, index > 0)) < 0)
        return ret;
    ff_fractal_references_add(&seq->references, &enc->pic.header, la_frame, &seq->control);
    ff_fractal_note_quality(&seq->references, enc);
    return ff_fractal_store_keep(&enc->store, &enc->pic);
}

/** Code a frame, after the later ones that it is predicted from. */
static int code_with_hidden(FractalSequence *seq, int index)
{
    const int ahead = ff_fractal_queued_frame(&seq->queue, index)->role.reach[1];
    int ret;

    if (ahead && !seq->queue.entries[index + ahead].is_coded &&
        (ret = code_with_hidden(seq, index + ahead)) < 0)
        return ret;
    return code_frame(seq, index);
}

/** Take the oldest picture out of the lanes, and add it to the packet of the frame that carries it.
 */
static int finish_lane(FractalSequence *seq)
{
    const FractalLane *lane      = ff_fractal_lanes_take(&seq->lanes);
    const FractalPicture *pic    = &lane->enc.pic;
    const FractalHeader *h       = &pic->header;
    const int shown              = lane->index - lane->job.header.lead;
    FractalBytes *packet         = shown ? &seq->queue.entries[shown].packet : &seq->packet;
    const FractalRateInput input = { .number = seq->queue.number + lane->index,
                                     .frames = 1,
                                     .offset = lane->crf_offset };
    const int before             = packet->size;
    FractalAreas areas           = { 0 };
    int ret;

    if ((ret = lane->error) < 0 || (ret = ff_fractal_append(packet, &lane->enc.packet)) < 0)
        return ret;
    if (!h->lead) {
        const FractalBytes room = { (uint8_t[FRACTAL_LONG_CHECKSUM]){ 0 },
                                    .size = ff_fractal_packet_checksum_room(h, packet->size) };

        if ((ret = ff_fractal_append(packet, &room)) < 0)
            return ret;
        ff_fractal_put_packet_checksum(h, packet->data, packet->size);
    }
    ff_fractal_add_areas(&areas, pic);
    return count_picture(seq, pic, &input, &areas, packet->size - before + !!h->lead);
}

/** As code_with_hidden(), in the lanes and for the packet of any frame of the mini-GOP. */
static int start_with_hidden(FractalSequence *seq, int index, int shown, int *is_first)
{
    FractalQueue *q                       = &seq->queue;
    const FractalLookaheadFrame *la_frame = ff_fractal_queued_frame(q, index);
    const int ahead                       = index + la_frame->role.reach[1];
    FractalPictureJob job                 = describe_frame(seq, index);
    int ret;

    if ((!q->entries[ahead].is_coded &&
         (ret = start_with_hidden(seq, ahead, shown, is_first)) < 0) ||
        (ff_fractal_lanes_are_full(&seq->lanes) && (ret = finish_lane(seq)) < 0))
        return ret;
    start_inter(seq, &job, index, shown);
    job.grain                  = seq->enc.job.grain;
    job.packet_offset          = !*is_first;
    *is_first                  = 0;
    q->entries[index].is_coded = 1;
    return ff_fractal_lanes_add(&seq->lanes, &job, &seq->effort, index,
                                ff_fractal_propagation_offset(la_frame));
}

/** Code all of the mini-GOP that starts the queue, and keep the packets of its later frames. */
static int code_minigop(FractalSequence *seq)
{
    FractalQueue *q = &seq->queue;
    int anchor      = 0, ret;

    while (ff_fractal_queued_frame(q, anchor)->role.reach[1])
        anchor++;
    if ((ret = code_frame(seq, anchor)) < 0 || !anchor)
        return ret;
    if (seq->settings->shows_recon)
        ff_fractal_hold_frame(&q->entries[anchor].recon, seq->enc.store.current);
    seq->lanes.crf = seq->control.rate.base;
    for (int shown = 0; shown < anchor && ret >= 0; shown++)
        if (!q->entries[shown].is_coded)
            ret = start_with_hidden(seq, shown, shown, &(int){ shown > 0 });
    while (seq->lanes.busy) {
        const int error = finish_lane(seq);

        ret = ret < 0 ? ret : error;
    }
    return ret;
}

/** Whether no picture's quantiser depends on how those before it came out. */
static int has_fixed_quality(const FractalSettings *s)
{
    return !s->bit_rate && !s->max_rate && !s->target_size && !s->target_psnr && !s->exact;
}

/** @return how many queued frames make the next group, or 0 if more are needed to tell */
static int count_group(FractalSequence *seq, int draining)
{
    FractalQueue *q   = &seq->queue;
    const int is_due  = draining || q->count == seq->settings->queue;
    const int settled = is_due ? q->count : ff_fractal_queue_settled(q);

    for (int i = 1; i < settled; i++)
        if (!q->entries[i].index)
            return i;
    return is_due ? q->count : 0;
}

static int is_ready(FractalSequence *seq, int draining)
{
    const FractalQueue *q = &seq->queue;

    if (!q->count)
        return 0;
    if (seq->settings->cube)
        return q->entries[0].is_coded || count_group(seq, draining);
    return draining || q->count == seq->settings->queue;
}

static int code_next(FractalSequence *seq)
{
    FractalQueue *q = &seq->queue;
    int ret;

    ff_fractal_rate_set_spare_bits(&seq->control.rate, q->depth.spare_bits);
    if (seq->settings->cube)
        return code_group(seq, count_group(seq, q->has_ended));
    if ((ret = ff_fractal_queue_plan(q)) < 0)
        return ret;
    if (!q->planned)
        return code_group(seq, 1);
    return has_fixed_quality(seq->settings) ? code_minigop(seq) : code_with_hidden(seq, 0);
}

/** Whether the next frame may become a file of its own. Without lookahead, the first always may. */
static int may_be_still(const FractalSequence *seq)
{
    const FractalSettings *s = seq->settings;

    return !s->cube && !s->bit_rate && !s->max_rate &&
           (s->key_interval == 1 || (!seq->queue.number && seq->queue.count == 1));
}

/** Code a still with an index, and with overviews if it is to have any. */
static int code_indexed(FractalSequence *seq)
{
    const FractalSettings *s  = seq->settings;
    const FractalInput *frame = &seq->queue.frames[0];
    FractalOverview *overview = &seq->overview;
    const int wants_overview  = ff_fractal_wants_overview(s);
    int ret                   = 0;

    overview->shift = overview->packet.size = 0;
    /* The picture takes what the overview leaves of a target size. Otherwise it sets the budget. */
    if (wants_overview && s->target_size &&
        (ret = ff_fractal_make_overview(
             overview, s, &seq->enc.work,
             &(FractalOverviewJob){ frame, 0, FRACTAL_UNSET, s->target_size })) < 0)
        return ret;
    seq->front_size = overview->packet.size + ff_fractal_index_cost(&frame->format);
    ret             = code_next(seq);
    seq->front_size = 0;
    if (ret >= 0 && wants_overview && !s->target_size)
        ret = ff_fractal_make_overview(
            overview, s, &seq->enc.work,
            &(FractalOverviewJob){ frame, 0, seq->queue.entries[0].crf,
                                   seq->packet.size - seq->enc.pic.header.chunks_size,
                                   ff_fractal_index_cost(&frame->format) });
    return ret < 0 ? ret
                   : ff_fractal_add_index(&seq->packet, ff_fractal_span(&overview->packet),
                                          overview->shift);
}

static int make_packet(FractalSequence *seq, int draining)
{
    FractalQueue *q = &seq->queue;
    int ret;

    seq->packet.size = 0;
    ff_fractal_rate_wait(&seq->control.rate, q->entries[0].gap);
    if (q->entries[0].packet.size)
        return ff_fractal_append(&seq->packet, &q->entries[0].packet);
    if (q->entries[0].is_coded) {
        if ((ret = write_show(seq, &seq->enc.pic.header, 0)) < 0)
            return ret;
        ff_fractal_rate_spend(&seq->control.rate, 8LL * ret);
        if (!seq->settings->cube)
            ff_fractal_store_show(&seq->enc.store, seq->since_key);
        return 0;
    }
    q->has_ended = draining;
    if (may_be_still(seq) && (ff_fractal_area(seq->settings) > FRACTAL_LARGE_STILL ||
                              seq->settings->is_panel || ff_fractal_wants_overview(seq->settings)))
        return code_indexed(seq);
    return code_next(seq);
}

/** Make the store's current picture the one with the next frame. @return its index there */
static int find_frame(FractalSequence *seq)
{
    FractalFrameStore *store = &seq->enc.store;

    if (seq->queue.entries[0].recon)
        ff_fractal_hold_frame(&store->current, seq->queue.entries[0].recon);
    if (seq->enc.pic.header.seq.bridged)
        ff_fractal_store_visit(store, seq->since_key);
    return seq->since_key - store->current->time;
}

int ff_fractal_sequence_peek(FractalSequence *seq, FractalEncodedFrame *out, int draining)
{
    FractalQueue *q = &seq->queue;
    int ret;

    if (!is_ready(seq, draining))
        return draining ? AVERROR_EOF : AVERROR(EAGAIN);
    if ((ret = make_packet(seq, draining)) < 0) {
        ff_fractal_queue_restart(q);
        return ret;
    }
    *out = (FractalEncodedFrame){
        .source = &q->frames[0],
        .data   = seq->packet.data,
        .size   = seq->packet.size,
        .type   = !seq->since_key ? FRACTAL_FRAME_I
                  : (q->planned || seq->enc.pic.header.seq.bridged) &&
                        ff_fractal_queued_frame(q, 0)->role.reach[1]
                      ? FRACTAL_FRAME_B
                      : FRACTAL_FRAME_P,
        .z      = find_frame(seq),
        .crf    = q->entries[0].crf,
        .record = q->entries[0].record,
    };
    return 0;
}

void ff_fractal_sequence_pop(FractalSequence *seq)
{
    ff_fractal_queue_pop(&seq->queue);
    seq->since_key++;
}
