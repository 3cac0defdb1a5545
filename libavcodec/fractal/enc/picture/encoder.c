/*
 * Fractal encoder: from samples to a packet's bytes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"

#include "libavcodec/fractal/enc/exact/tile.h"
#include "libavcodec/fractal/enc/analysis/masking.h"
#include "libavcodec/fractal/enc/analysis/tiling.h"
#include "libavcodec/fractal/enc/config/quality.h"
#include "libavcodec/fractal/enc/lookahead/propagation.h"
#include "libavcodec/fractal/enc/search/palette.h"
#include "libavcodec/fractal/enc/search/intra.h"
#include "libavcodec/fractal/enc/search/block_cost.h"
#include "libavcodec/fractal/enc/search/block_matching.h"
#include "libavcodec/fractal/enc/search/match.h"
#include "libavcodec/fractal/enc/search/motion_cost.h"
#include "libavcodec/fractal/enc/search/partition.h"
#include "libavcodec/fractal/enc/search/pool.h"
#include "libavcodec/fractal/enc/search/ranked.h"
#include "libavcodec/fractal/enc/search/regions.h"
#include "libavcodec/fractal/enc/search/residual.h"
#include "libavcodec/fractal/enc/search/tile.h"
#include "libavcodec/fractal/enc/search/static_blocks.h"
#include "libavcodec/fractal/enc/search/wavefront.h"
#include "libavcodec/fractal/recon/predict/motion.h"
#include "libavcodec/fractal/recon/maps/sweep.h"
#include "libavcodec/fractal/recon/stages.h"

#include "libavcodec/fractal/enc/analysis/transparency.h"
#include "encoder.h"
#include "filters.h"
#include "neural.h"
#include "texture.h"
#include "libavcodec/fractal/enc/input/import.h"

/* A wide review of maps. More finds better domains, slowly. */
#define WIDE_REACH  4
#define WIDE_LEAVES 4 ///< times the search's

/** In sixteenths. For the same bytes, a coarser step with fewer zeros keeps more faint detail. */
#define STILL_LAMBDA  11
#define MOVING_LAMBDA 13

#define HASTY_PRUNING 2 ///< at least, in a large photograph

#define MAX_TILE_OVERHEAD 8 ///< bytes of its length and its checksum

typedef struct FractalTileOutput {
    FractalBytes bytes;
    int error;
} FractalTileOutput;

/** One step of the search, for all tiles of a plane. */
typedef struct Pass {
    FractalEncoder *enc;
    FractalTask task;
    FractalRecon originals;
    void (*step)(FractalSearch *s);
} Pass;

av_cold int ff_fractal_encoder_init(FractalEncoder *enc, const FractalSettings *settings,
                                    const FractalJobs *jobs)
{
    const int pure       = settings->profile == FRACTAL_PROFILE_PURE,
              max_frames = FFMAX(settings->cube, 1);
    int ret              = ff_fractal_workspace_init(&enc->work, jobs);

    enc->settings = enc->progress.settings = settings;
    ff_fractal_encdsp_init(&enc->dsp);
    if (ret < 0 || !(enc->searches = av_calloc(jobs->threads, sizeof(*enc->searches))))
        return AVERROR(ENOMEM);
    enc->nb_searches = jobs->threads;
    for (int i = 0; i < enc->nb_searches; i++) {
        FractalSearch *s = &enc->searches[i];

        s->scratch = &enc->work.scratch[i];
        if ((ret = ff_fractal_partition_init(s, pure, max_frames)) < 0 ||
            (ret = ff_fractal_residual_init(s)) < 0 || (ret = ff_fractal_match_init(s)) < 0 ||
            (ret = ff_fractal_pool_init(s)) < 0 || (ret = ff_fractal_motion_cost_init(s)) < 0 ||
            (ret = ff_fractal_intra_search_init(s)) < 0 ||
            (ret = ff_fractal_ranked_search_init(s)) < 0 ||
            (ret = ff_fractal_block_matcher_init(s)) < 0)
            return ret;
    }
    return 0;
}

static void free_outputs(FractalEncoder *enc)
{
    while (enc->nb_outputs)
        av_free(enc->outputs[--enc->nb_outputs].bytes.data);
    av_freep(&enc->outputs);
}

av_cold void ff_fractal_encoder_free(FractalEncoder *enc)
{
    for (int i = 0; i < enc->nb_searches; i++) {
        FractalSearch *s = &enc->searches[i];

        av_free(s->nodes);
        av_free(s->spectrum);
        av_free(s->range);
        av_free(s->motion);
        av_free(s->intra);
        av_free(s->ranked);
        av_free(s->matcher);
        ff_fractal_pool_free(s);
    }
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&enc->source[p]);
    ff_fractal_originals_free(&enc->originals);
    ff_fractal_plane_free(&enc->moved);
    ff_fractal_plane_free(&enc->domains);
    ff_fractal_plane_free(&enc->trial_rows);
    free_outputs(enc);
    av_freep(&enc->searches);
    av_freep(&enc->content.sbs);
    ff_fractal_steps_free(&enc->steps);
    ff_fractal_details_free(&enc->details);
    av_freep(&enc->surfaces);
    av_freep(&enc->packet.data);
    ff_fractal_picture_free(&enc->pic);
    ff_fractal_store_free(&enc->store);
    ff_fractal_workspace_free(&enc->work);
}

static int import(FractalEncoder *enc, const FractalInput *frames)
{
    const int ret = ff_fractal_picture_prepare(&enc->pic);

    if (ret < 0)
        return ret;
    if (enc->nb_outputs != enc->pic.nb_tiles) {
        free_outputs(enc);
        if (!(enc->outputs = av_calloc(enc->pic.nb_tiles, sizeof(*enc->outputs))))
            return AVERROR(ENOMEM);
        enc->nb_outputs = enc->pic.nb_tiles;
    }
    ff_fractal_keep_original(&enc->originals, enc->source);
    return ff_fractal_import(&enc->dsp, enc->work.jobs, &enc->pic, enc->source, frames);
}

/** A drawing has larger tiles. Its luma stays Y, which has fewer distinct values. */
static int choose_format(FractalFormat *format, const FractalEncoder *enc)
{
    const FractalContent *c = &enc->content;

    format->log2_tile = 0;
    if (!ff_fractal_is_drawing(c) && !enc->job.is_screen)
        return 0;
    memset(format->luma_weights, 0, sizeof(format->luma_weights));
    return format->log2_tile =
               ff_fractal_drawing_tile_size(c, !enc->job.in_motion, enc->pic.format, enc->source);
}

static int may_draw(const FractalEncoder *enc)
{
    return !enc->pic.header.seq.format.pure && enc->pic.header.frames == 1;
}

/** The colour of clear pixels is dropped, unless it counts in a PSNR or is premultiplied. */
static int drops_unseen(const FractalEncoder *enc)
{
    const FractalHeader *h = &enc->pic.header;

    return h->seq.format.alpha && !enc->settings->target_psnr &&
           h->seq.display.alpha_mode != FRACTAL_PREMULTIPLIED;
}

/**
 * B-frames are examined only if the picture before had drawings: new ones reach an anchor first.
 */
static int may_have_drawings(const FractalEncoder *enc)
{
    return may_draw(enc) && !enc->job.in_strips &&
           (!ff_fractal_looks_ahead(&enc->pic) || ff_fractal_has_drawings(&enc->content));
}

static int examine(FractalEncoder *enc, const FractalInput *frames)
{
    FractalHeader *h     = &enc->pic.header;
    FractalFormat format = h->seq.format;
    int ret =
        ff_fractal_examine_content(&enc->content, enc->work.jobs, &h->seq.format, enc->source);

    if (ret < 0 || h->type != FRACTAL_PACKET_KEY || h->seq.bridged)
        return ret;
    if ((ret = choose_format(&format, enc)) < 0 || !memcmp(&format, &h->seq.format, sizeof(format)))
        return FFMIN(ret, 0);
    h->seq.format = format;
    return import(enc, frames);
}

int ff_fractal_encoder_examine(FractalEncoder *enc, const FractalPictureJob *job)
{
    int ret;

    enc->pic.header = job->header;
    if ((ret = import(enc, job->frames)) < 0)
        return ret;
    return ff_fractal_examine_content(&enc->content, enc->work.jobs, &enc->pic.format, enc->source);
}

int ff_fractal_encoder_load(FractalEncoder *enc, const FractalPictureJob *job)
{
    const FractalHeader *h     = &enc->pic.header;
    const FractalInput *frames = job->frames;
    int ret;

    enc->job        = *job;
    enc->pic.header = job->header;
    if (h->type == FRACTAL_PACKET_INTER && !job->is_in_lane)
        ff_fractal_store_begin(&enc->store, &enc->pic, job->time);
    if ((ret = import(enc, frames)) < 0 ||
        (may_have_drawings(enc) && (ret = examine(enc, frames)) < 0) ||
        (ret = ff_fractal_steps_reset(&enc->steps, &h->seq.format)) < 0)
        return ret;
    if (drops_unseen(enc))
        ff_fractal_blur_clear(enc->work.jobs, &enc->pic, enc->source);
    for (int p = 0; p < enc->pic.nb_planes; p++)
        ff_fractal_plane_extend(&enc->source[p]);
    if (h->seq.format.exact)
        return 0;

    if (enc->job.visual)
        ff_fractal_add_masking_offsets(
            &enc->steps, &enc->work, &enc->dsp,
            &(FractalMaskingSource){ h, enc->source, may_draw(enc) ? &enc->content : NULL,
                                     &job->transfer, job->spare_bits });
    if (enc->job.in_motion)
        ff_fractal_soften_steps(&enc->steps);
    ff_fractal_add_transfer_offsets(&enc->steps, enc->work.jobs, &job->transfer, enc->source);
    ff_fractal_add_roi_offsets(&enc->steps, &h->seq.format, frames);
    if (drops_unseen(enc))
        ff_fractal_add_clear_offsets(&enc->steps, &enc->pic);
    if (job->propagation)
        ff_fractal_add_propagation_offsets(&enc->steps, job->propagation);
    /* A bridge has one step for several frames, and the cells of only the first. */
    if (job->propagation && job->visual && h->frames == 1)
        ff_fractal_add_novelty_offsets(&enc->steps, job->propagation);
    return ff_fractal_survey_source(enc);
}

static void run_step(void *arg, int index, int thread)
{
    const Pass *pass = arg;
    FractalSearch *s = &pass->enc->searches[thread];

    ff_fractal_enter_tile(s, &pass->task, index);
    pass->step(s);
    pass->enc->outputs[index].error = s->error;
}

static int first_error(const FractalEncoder *enc)
{
    for (int i = 0; i < enc->nb_outputs; i++)
        if (enc->outputs[i].error < 0)
            return enc->outputs[i].error;
    return 0;
}

static int run(Pass *pass, void (*step)(FractalSearch *s))
{
    pass->step = step;
    ff_fractal_run(pass->enc->work.jobs, run_step, pass, pass->enc->pic.nb_tiles);
    return first_error(pass->enc);
}

/** A pool of far domains is built for a whole tile, by the one thread that searches it. */
static int search_tiles(Pass *pass)
{
    const FractalTask *task = &pass->task;

    return task->pic->format.pure || (task->domains.anywhere && task->effort.maps[0].leaves)
               ? run(pass, ff_fractal_search_tile)
               : ff_fractal_search_wave(task, pass->enc->searches);
}

static int search_without_maps(Pass *pass)
{
    const FractalTask *task          = &pass->task;
    const FractalPlaneHeader *header = &task->pic->header.planes[task->plane];
    int ret;

    ff_fractal_start_pass(task->progress, task->plane, 0, 1);
    ret = search_tiles(pass);
    if (ret >= 0 && ff_fractal_is_chroma(task->plane) && !header->intra)
        ret = run(pass, ff_fractal_finish_tile);
    return ret;
}

static void merge_regions(FractalSearch *s)
{
    ff_fractal_merge_regions(s);
    ff_fractal_repaint_tile(s);
}

/** How often to search a plane, if it may have maps. */
static int count_map_passes(const FractalEncoder *enc, int plane)
{
    const int pure = enc->pic.format.pure, passes = enc->effort.maps[pure].passes;
    const int inter = enc->pic.header.type == FRACTAL_PACKET_INTER;

    if (pure)
        return inter ? FFMIN(passes, 1) : passes;
    /* Maps gain little in chroma, which luma predicts, and in inter frames. */
    return plane ? 0 : inter ? passes > 1 : passes;
}

/** Halve a plane into the one that domains are searched in. */
static void set_domains(FractalEncoder *enc, FractalPlane *plane)
{
    ff_fractal_shrink(&enc->work, &enc->domains, plane);
    ff_fractal_plane_seal(&enc->domains);
}

/** Take the domains from the plane as the decoder would now have it. */
static int decode_domains(Pass *pass)
{
    FractalEncoder *enc = pass->enc;
    int ret;

    ff_fractal_run_stage(pass->task.recon, FRACTAL_STAGE_SWEEP);
    ret = run(pass, ff_fractal_finish_tile);

    set_domains(enc, &enc->work.pyramid[0]);
    pass->task.decoded_domains = 1;
    return ret;
}

/**
 * Correct the maps, with the partition fixed, by the very domains that the decoder would use.
 *
 * @param wide look far too: the chosen ranges are few beside those that the partition tried
 */
static int review(const Pass *search, int wide)
{
    const FractalWorkspace *work = &search->enc->work;
    Pass pass                    = *search;
    FractalMapEffort *maps       = &pass.task.effort.maps[pass.enc->pic.format.pure];
    int ret;

    maps->reach               = wide ? WIDE_REACH : 1;
    maps->leaves              = wide ? FFMIN(WIDE_LEAVES * maps->leaves, FRACTAL_MAX_LEAVES) : 0;
    pass.task.domains         = (FractalDomains){ &work->pyramid[1], &work->completed };
    pass.task.decoded_domains = 1;
    ff_fractal_run_stage(pass.task.recon, FRACTAL_STAGE_SWEEP);
    ret = run(&pass, ff_fractal_review_tile);
    return ret < 0 ? ret : run(&pass, ff_fractal_repaint_tile);
}

static void search_lightly(FractalMapEffort *maps)
{
    maps->reach  = FFMIN(maps->reach, 1);
    maps->leaves = (maps->leaves + 3) / 4;
}

static int has_maps(const FractalPicture *pic, int plane)
{
    for (int tile = 0; tile < pic->nb_tiles; tile++) {
        const FractalTilePlane *tp = &pic->tiles[tile].planes[plane];

        for (int i = 0; i < tp->nb_blocks; i++)
            if (tp->blocks[i].kind == FRACTAL_MAP)
                return 1;
    }
    return 0;
}

static int search_with_maps(Pass *pass, int passes)
{
    FractalEncoder *enc        = pass->enc;
    FractalPlaneHeader *header = &enc->pic.header.planes[pass->task.plane];
    const FractalPlane *half   = &enc->work.pyramid[1];
    int ret = ff_fractal_plane_resize(&enc->domains, half->width, half->height, half->frames);

    if (ret < 0)
        return ret;
    pass->task.domains.anywhere = &enc->domains;
    set_domains(enc, &enc->source[pass->task.plane]);
    for (int i = 0; i < passes; i++) {
        ff_fractal_start_pass(&enc->progress, pass->task.plane, i, passes);
        pass->task.effort = enc->effort;
        /* Earlier passes only make the domains, and maps matter little beside motion. */
        if (i < passes - 1 ||
            (enc->pic.header.type == FRACTAL_PACKET_INTER && !enc->pic.format.pure))
            search_lightly(&pass->task.effort.maps[enc->pic.format.pure]);
        pass->task.effort.full_rdo &= i == passes - 1;
        pass->task.effort.pruning += i < passes - 2;
        if ((i && (ret = decode_domains(pass)) < 0) || (ret = search_tiles(pass)) < 0)
            return ret;
    }
    if (!enc->pic.format.pure && !has_maps(&enc->pic, pass->task.plane)) {
        header->maps = header->passes = 0;
        return 0;
    }
    if (enc->effort.regions && pass->task.effort.maps[enc->pic.format.pure].leaves &&
        ((ret = decode_domains(pass)) < 0 || (ret = run(pass, merge_regions)) < 0))
        return ret;
    for (int i = 0; i < enc->effort.maps[enc->pic.format.pure].reviews && ret >= 0; i++)
        ret = review(pass, !i && enc->pic.format.pure && enc->pic.header.frames == 1 &&
                               enc->pic.header.type == FRACTAL_PACKET_KEY);
    return ret;
}

/** A B-frame above the lowest temporal layer needs intra prediction too rarely to search for it. */
static int is_minor(const FractalEncoder *enc)
{
    return enc->effort.hasty && ff_fractal_looks_ahead(&enc->pic) && enc->pic.header.temporal_layer;
}

/** In large video it would add up to a fifth to the decoder's time. */
static int wants_optical_flow(const FractalEncoder *enc)
{
    const FractalFormat *f = &enc->pic.format;

    return enc->effort.optical_flow && !f->pure && ff_fractal_looks_ahead(&enc->pic) &&
           !ff_fractal_is_hasty(&enc->effort, f->width, f->height) &&
           !ff_fractal_has_drawings(&enc->content);
}

static void choose_tools(FractalEncoder *enc, int plane)
{
    FractalPlaneHeader *header = &enc->pic.header.planes[plane];

    header->palettes = may_draw(enc) && ff_fractal_has_drawings(&enc->content);
    header->intra =
        may_draw(enc) && enc->effort.angles >= 0 && (header->palettes || !is_minor(enc));
    header->copies = header->intra && enc->settings->maps;
    /*
     * A mapped block stays flat until the sweep, so copies and intra blocks cannot be predicted
     * from it. They would lose more than maps gain.
     */
    header->maps =
        enc->settings->maps && count_map_passes(enc, plane) && !header->intra && !header->palettes;
    if (enc->is_repeat)
        header->palettes = header->intra = header->copies = header->maps = 0;
    /* In chroma they save nothing, and in an inter picture little. */
    header->ranked = header->copies && !plane &&
                     enc->effort.ranked >= (enc->pic.header.type == FRACTAL_PACKET_KEY ? 1 : 3);
    header->neural = 0;
    header->passes = header->maps && (enc->pic.format.pure || !enc->effort.pruning);
}

static int find_details(FractalEncoder *enc, FractalTask *task)
{
    FractalPlane *half = &enc->work.pyramid[1];

    ff_fractal_shrink(&enc->work, half, &enc->source[0]);
    ff_fractal_plane_extend(half);
    task->details = &enc->details;
    return ff_fractal_find_details(&enc->details, &enc->work,
                                   (const FractalPlane *[]){ task->source, half }, task->step);
}

static int search_plane(Pass *pass, const FractalRecon *recon)
{
    FractalEncoder *enc              = pass->enc;
    FractalPicture *pic              = &enc->pic;
    const int plane                  = recon->plane;
    const FractalPlaneHeader *header = &pic->header.planes[plane];
    const int inter                  = pic->header.type == FRACTAL_PACKET_INTER;
    const FractalPlane *source       = &enc->source[plane];
    int ret;

    pass->originals        = *recon;
    pass->originals.refs   = enc->originals.refs;
    pass->originals.canvas = &enc->source[plane];

    pass->task = (FractalTask){
        .recon         = recon,
        .originals     = &pass->originals,
        .dsp           = &enc->dsp,
        .pic           = pic,
        .effort        = enc->effort,
        .plane         = plane,
        .visual        = enc->job.visual,
        .lambda        = enc->lambda,
        .step          = ff_fractal_plane_step(&pic->header, plane),
        .source        = source,
        .content       = &enc->content,
        .steps         = &enc->steps,
        .moved         = &enc->moved,
        .hints         = enc->job.hints,
        .static_blocks = enc->job.static_blocks,
        .progress      = &enc->progress,
    };
    /* Errors then count about half as much again, and those of means twice. */
    if (ff_fractal_weighs_coarse_error(&pass->task))
        pass->task.lambda += pass->task.lambda / 2;
    else if (enc->job.visual && !header->palettes)
        pass->task.lambda =
            pass->task.lambda * (enc->job.in_motion ? MOVING_LAMBDA : STILL_LAMBDA) / 16;
    if (inter && enc->effort.pruning && !header->palettes)
        pass->task.effort.angles = FFMIN(enc->effort.angles, 0);
    if (!enc->job.in_motion && !pic->format.pure && !header->palettes &&
        ff_fractal_is_hasty(&enc->effort, pic->format.width, pic->format.height))
        pass->task.effort.pruning = FFMAX(enc->effort.pruning, HASTY_PRUNING);
    if (plane && inter) {
        if ((ret = ff_fractal_plane_resize(&enc->moved, source->width, source->height,
                                           source->frames)) < 0)
            return ret;
        ff_fractal_run_bands(recon, ff_fractal_follow_luma, &enc->moved);
    }
    if (!plane && !inter && header->copies && enc->effort.scan[0] &&
        (ret = find_details(enc, &pass->task)) < 0)
        return ret;
    return header->maps ? search_with_maps(pass, count_map_passes(enc, plane))
                        : search_without_maps(pass);
}

/** A FractalStageHook: make a stage's choices, and leave what the decoder will then have. */
static int decide_stage(void *opaque, const FractalRecon *recon, int stage)
{
    Pass *pass = opaque;

    switch (stage) {
    case FRACTAL_STAGE_BASE:
        return search_plane(pass, recon);
    case FRACTAL_STAGE_COMPLETION:
        return recon->pic->header.planes[recon->plane].maps ? run(pass, ff_fractal_finish_tile) : 0;
    case FRACTAL_STAGE_DEBLOCK:
    case FRACTAL_STAGE_AUX:
    case FRACTAL_STAGE_RESTORE:
        return ff_fractal_choose_filter(pass->enc, recon, stage);
    default:
        return ff_fractal_run_stage(recon, stage);
    }
}

/** Whether a tile is nothing but whole superblocks that copy the first reference. */
static int is_at_rest(const FractalPicture *pic, const FractalTile *tile)
{
    for (int p = 0; p < pic->nb_planes; p++) {
        const FractalTilePlane *tp = &tile->planes[p];

        if (tp->nb_splits != tp->nb_blocks)
            return 0;
        for (const FractalBlock *b = tp->blocks; b < tp->blocks + tp->nb_blocks; b++)
            if (!ff_fractal_is_skip(b) || b->mean_delta ||
                !ff_fractal_same_motion(&b->motion, &(FractalMotion){ 0 }))
                return 0;
    }
    return 1;
}

static void write_tile(void *arg, int index, av_unused int thread)
{
    FractalEncoder *enc = arg;
    FractalTile *tile   = &enc->pic.tiles[index];

    ff_fractal_reset_models(&enc->pic.header, tile->models);
    enc->outputs[index].error = ff_fractal_write_tile(&enc->outputs[index].bytes, &enc->pic, index);
    if (ff_fractal_tiles_may_rest(&enc->pic.header) && is_at_rest(&enc->pic, tile) &&
        !ff_fractal_has_mapped_texture(&enc->pic, tile))
        enc->outputs[index].bytes.size = 0;
}

static void write_exact_tile(void *arg, int index, int thread)
{
    FractalEncoder *enc       = arg;
    FractalTileOutput *out    = &enc->outputs[index];
    FractalScratch *scratch   = &enc->work.scratch[thread];
    const FractalRecon recon  = ff_fractal_recon(&enc->pic, &enc->store, &enc->work);
    const FractalExactJob job = { &enc->pic, enc->source, &enc->dsp, &enc->effort,
                                  enc->settings->maps };

    if ((out->error = ff_fractal_progress_error(&enc->progress)) >= 0)
        out->error = ff_fractal_encode_exact_tile(&out->bytes, &job, &recon, scratch, index);
    if (out->error >= 0)
        out->error = ff_fractal_tile_done(&enc->progress);
}

static uint8_t *put_length(uint8_t *out, int length)
{
    for (; length > 127; length >>= 7)
        *out++ = length | 128;
    *out++ = length;
    return out;
}

static int write_packet(FractalEncoder *enc)
{
    const FractalHeader *h = &enc->pic.header;
    const int ends_packet  = ff_fractal_is_checked_whole(h) && !h->lead;
    int64_t size           = FRACTAL_MAX_HEADER_SIZE + (int64_t)h->chunks_size;
    uint8_t *out;
    int ret;

    ff_fractal_run(enc->work.jobs, h->seq.format.exact ? write_exact_tile : write_tile, enc,
                   enc->pic.nb_tiles);
    if ((ret = first_error(enc)) < 0)
        return ret;
    for (int i = 0; i < enc->nb_outputs; i++)
        size += enc->outputs[i].bytes.size + MAX_TILE_OVERHEAD;
    if (size > INT_MAX / 2)
        return AVERROR(E2BIG);
    av_fast_malloc(&enc->packet.data, &enc->packet.capacity, size);
    if (!(out = enc->packet.data))
        return AVERROR(ENOMEM);

    enc->header_size = enc->job.packet_offset ? ff_fractal_write_next_header(out, h)
                                              : ff_fractal_write_header(out, h);
    out += enc->header_size;
    for (int i = 0; i < enc->nb_outputs; i++) {
        const FractalBytes *tile = &enc->outputs[i].bytes;
        const int checksum_size  = ff_fractal_part_checksum_size(h, tile->size);

        if (!ends_packet || i < enc->nb_outputs - 1)
            out = put_length(out, tile->size);
        memcpy(out, tile->data, tile->size);
        ff_fractal_put_checksum(out, tile->size, checksum_size, 0);
        out += tile->size + checksum_size;
    }
    enc->packet.size = out - enc->packet.data;
    /* The packet's checksum counts towards its size now, and is filled in once it is complete. */
    if (ends_packet && !enc->job.is_in_lane)
        enc->packet.size += ff_fractal_packet_checksum_room(
            h, av_sat_add32(enc->job.packet_offset, enc->packet.size));
    return 0;
}

void ff_fractal_encoder_end_group(FractalEncoder *enc, const FractalHeader *key,
                                  FractalBytes *packet)
{
    enc->pic.header = *key;
    FFSWAP(FractalBytes, enc->packet, *packet);
}

int ff_fractal_encode_picture(FractalEncoder *enc, const FractalAttempt *attempt)
{
    Pass pass = { .enc = enc };
    int ret;

    enc->effort            = *attempt->effort;
    enc->lambda            = attempt->lambda;
    enc->pic.header.qindex = attempt->qindex;
    ff_fractal_start_picture(&enc->progress, &enc->pic.header, &enc->effort);
    for (int i = 0; i < enc->pic.nb_tiles; i++)
        ff_fractal_reset_models(&enc->pic.header, enc->pic.tiles[i].models);
    if (enc->pic.header.type == FRACTAL_PACKET_KEY) {
        if (!enc->pic.format.exact)
            ff_fractal_balance_planes(&enc->pic.header, enc->job.visual, enc->job.in_motion);
        /* In a drawing, the highest frequencies tell one letter from another. */
        if (ff_fractal_is_drawing(&enc->content))
            memset(enc->pic.header.seq.qmatrices, 0, sizeof(enc->pic.header.seq.qmatrices));
        ff_fractal_store_reset(&enc->store);
    }
    /* Exact tiles are planned and reconstructed while they are written. */
    if (enc->pic.format.exact)
        return (ret = write_packet(enc)) < 0
                   ? ret
                   : ff_fractal_reconstruct(ff_fractal_recon(&enc->pic, &enc->store, &enc->work),
                                            NULL, NULL);
    if (enc->job.in_motion && !enc->job.is_in_lane)
        ff_fractal_find_originals(&enc->originals, &enc->store);
    ff_fractal_settle_steps(&enc->steps, &enc->pic, FFMIN(attempt->min_qindex - attempt->qindex, 0),
                            FFMAX(attempt->max_qindex - attempt->qindex, 0));
    enc->is_repeat =
        enc->job.static_blocks &&
        ff_fractal_skip_static_blocks(enc->job.static_blocks, &enc->pic.header, &enc->steps);
    if (enc->is_repeat)
        enc->pic.header.log2_qcell = 0;
    enc->pic.header.optical_flow = wants_optical_flow(enc);
    for (int p = 0; p < enc->pic.nb_planes; p++)
        choose_tools(enc, p);
    ret = ff_fractal_reconstruct(ff_fractal_recon(&enc->pic, &enc->store, &enc->work), decide_stage,
                                 &pass);
    if (ret < 0 || (ret = ff_fractal_choose_neural(enc)) < 0 ||
        (ret = ff_fractal_choose_texture(enc)) < 0)
        return ret;
    return write_packet(enc);
}
