/*
 * Fractal codec: B-frames that are coded side by side
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/enc/config/quality.h"

#include "lanes.h"

#define MAX_PIXELS (1 << 24) ///< of all lanes but two; each takes about 20 bytes a pixel

int ff_fractal_lanes_are_full(const FractalLanes *lanes)
{
    return lanes->busy >= FFMIN3(lanes->anchor->work.jobs->threads, FRACTAL_MAX_LANES,
                                 2 + MAX_PIXELS / ff_fractal_area(lanes->anchor->settings));
}

static int code_picture(FractalLane *lane)
{
    const FractalLanes *all = lane->all;
    FractalEncoder *enc     = &lane->enc;
    int ret;

    ff_fractal_rate_static_blocks(all->references, lane->job.static_blocks, enc->store.refs);
    if ((ret = ff_fractal_encoder_load(enc, &lane->job)) < 0 ||
        (ret = ff_fractal_filter_in_time(&lane->filter, enc, all->queue, lane->index, all->crf,
                                         lane->attempt.effort->blend)) < 0 ||
        (ret = ff_fractal_encode_picture(enc, &lane->attempt)) < 0)
        return ret;
    ff_fractal_note_quality(all->references, enc);
    enc->originals.own = lane->original;
    ff_fractal_keep_original(&enc->originals, enc->source);
    return ff_fractal_store_finish(&enc->store, &enc->pic);
}

static void run_lane(void *arg, av_unused int job, av_unused int thread)
{
    FractalLane *lane = arg;

    /* A reference that failed is not there to be read. */
    if (!(lane->error = atomic_load(&lane->all->error)) && (lane->error = code_picture(lane)) < 0)
        atomic_store(&lane->all->error, lane->error);
}

static av_cold void free_lane(FractalLane **lane)
{
    ff_fractal_encoder_free(&(*lane)->enc);
    ff_fractal_temporal_filter_free(&(*lane)->filter);
    ff_fractal_graph_free(&(*lane)->graph);
    av_free((*lane)->job.static_blocks);
    av_freep(lane);
}

static av_cold int make_lane(FractalLanes *all, FractalLane **place)
{
    FractalLane *lane = *place = av_mallocz(sizeof(*lane));
    int ret;

    if (!lane)
        return AVERROR(ENOMEM);
    lane->all               = all;
    lane->job.static_blocks = av_calloc(all->references->nb_sbs, sizeof(FractalStaticBlock));
    ret = ff_fractal_encoder_init(&lane->enc, all->anchor->settings, all->anchor->work.jobs);
    if (ret >= 0 && lane->job.static_blocks)
        return 0;
    free_lane(place);
    return AVERROR(ENOMEM);
}

/** Begin the picture in the anchor's store, and let the lane hold its frames. */
static void take_frames(FractalLane *lane, FractalEncoder *anchor)
{
    FractalEncoder *enc = &lane->enc;

    enc->pic.header = lane->job.header;
    ff_fractal_store_begin(&anchor->store, &enc->pic, lane->job.time);
    ff_fractal_find_originals(&anchor->originals, &anchor->store);
    ff_fractal_hold_frame(&enc->store.current, anchor->store.current);
    for (int i = 0; i < FRACTAL_MAX_REFS; i++) {
        ff_fractal_hold_frame(&enc->store.refs[i], anchor->store.refs[i]);
        enc->originals.refs[i] = anchor->originals.refs[i];
    }
    lane->original        = anchor->originals.own;
    anchor->originals.own = NULL;
    ff_fractal_store_place(&anchor->store, &lane->job.header);
}

static int start(FractalLanes *all, FractalLane *lane)
{
    ff_fractal_graph_begin(&lane->graph, all->anchor->work.jobs, run_lane, lane);
    ff_fractal_graph_add(&lane->graph, 0);
    for (int i = 0; all->lanes[i] != lane; i++)
        for (int ref = 0; ref < lane->job.header.nb_refs; ref++)
            if (lane->enc.store.refs[ref] == all->lanes[i]->enc.store.current)
                ff_fractal_graph_follow(&lane->graph, &all->lanes[i]->graph, 0);
    return ff_fractal_graph_start(&lane->graph);
}

int ff_fractal_lanes_add(FractalLanes *lanes, const FractalPictureJob *job,
                         const FractalEffort *effort, int index, int crf_offset)
{
    FractalEncoder *anchor                = lanes->anchor;
    const FractalSettings *s              = anchor->settings;
    const FractalLookaheadFrame *la_frame = ff_fractal_queued_frame(lanes->queue, index);
    const int crf = av_clip(lanes->crf + crf_offset, s->min_crf, s->max_crf);
    FractalStaticBlock *static_blocks;
    FractalLane *lane;
    int ret;

    if (!lanes->lanes[lanes->busy] && (ret = make_lane(lanes, &lanes->lanes[lanes->busy])) < 0)
        return ret;
    lane = lanes->lanes[lanes->busy];
    if ((ret = ff_fractal_copy_content(&lane->enc.content, &anchor->content)) < 0)
        return ret;
    if (!lanes->busy++)
        atomic_store(&lanes->error, 0);

    static_blocks           = lane->job.static_blocks;
    lane->job               = *job;
    lane->job.static_blocks = static_blocks;
    lane->job.is_in_lane    = 1;
    lane->index             = index;
    lane->crf_offset        = crf_offset;
    lane->attempt      = (FractalAttempt){ effort, ff_fractal_crf_to_qindex(crf), FRACTAL_LAMBDA,
                                           ff_fractal_crf_to_qindex(s->min_crf),
                                           ff_fractal_crf_to_qindex(s->max_crf) };
    lane->enc.progress = (FractalProgress){ s, anchor->progress.frames, anchor->progress.start };

    ff_fractal_keep_original(&anchor->originals, anchor->source);
    ff_fractal_match_static_blocks(lanes->references, static_blocks, &job->header, la_frame);
    ff_fractal_references_add(lanes->references, &job->header, la_frame, NULL);
    take_frames(lane, anchor);
    if ((ret = start(lanes, lane)) < 0)
        lane->error = ret;
    return ret;
}

FractalLane *ff_fractal_lanes_take(FractalLanes *lanes)
{
    FractalLane *lane = lanes->lanes[0];

    ff_fractal_graph_wait(&lane->graph);
    memmove(lanes->lanes, lanes->lanes + 1, --lanes->busy * sizeof(FractalLane *));
    lanes->lanes[lanes->busy] = lane;
    if (lanes->anchor->settings->shows_recon)
        ff_fractal_hold_frame(&lanes->queue->entries[lane->index].recon, lane->enc.store.current);
    ff_fractal_hold_frame(&lane->enc.store.current, NULL);
    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        ff_fractal_hold_frame(&lane->enc.store.refs[i], NULL);
    return lane;
}

av_cold void ff_fractal_lanes_free(FractalLanes *lanes)
{
    for (int i = 0; i < FRACTAL_MAX_LANES && lanes->lanes[i]; i++)
        free_lane(&lanes->lanes[i]);
}
