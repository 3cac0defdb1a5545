/*
 * Fractal encoder: from samples to a packet's bytes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "libavcodec/fractal/rebuild.h"
#include "libavcodec/fractal/sweep.h"

#include "encoder.h"
#include "filters.h"
#include "import.h"
#include "layer.h"
#include "match.h"
#include "motion_cost.h"
#include "partition.h"
#include "pool.h"
#include "regions.h"
#include "residual.h"

#define MAX_TILE_OVERHEAD 8 ///< bytes of its length and its checksum

typedef struct FractalTileOutput {
    FractalBytes bytes;
    int error;
} FractalTileOutput;

/** One step of the search, for all tiles of a plane. */
typedef struct Pass {
    FractalEncoder *enc;
    FractalTask task;
    void (*step)(FractalSearch *s);
} Pass;

av_cold int ff_fractal_encoder_init(FractalEncoder *enc, const FractalJobs *jobs, int pure,
                                    int max_frames)
{
    int ret = ff_fractal_canvas_init(&enc->canvas, jobs);

    ff_fractal_encdsp_init(&enc->dsp);
    if (ret < 0 || !(enc->searches = av_calloc(jobs->threads, sizeof(*enc->searches))))
        return AVERROR(ENOMEM);
    enc->nb_searches = jobs->threads;
    for (int i = 0; i < enc->nb_searches; i++) {
        FractalSearch *s = &enc->searches[i];

        s->scratch = &enc->canvas.scratch[i];
        if ((ret = ff_fractal_partition_init(s, pure, max_frames)) < 0 ||
            (ret = ff_fractal_residual_init(s)) < 0 || (ret = ff_fractal_match_init(s)) < 0 ||
            (ret = ff_fractal_pool_init(s)) < 0 || (ret = ff_fractal_motion_cost_init(s)) < 0)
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
        ff_fractal_pool_free(s);
    }
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&enc->source[p]);
    ff_fractal_plane_free(&enc->moved);
    ff_fractal_plane_free(&enc->domains);
    free_outputs(enc);
    av_freep(&enc->searches);
    av_freep(&enc->packet.data);
    ff_fractal_picture_free(&enc->pic);
    ff_fractal_canvas_free(&enc->canvas);
}

int ff_fractal_encoder_load(FractalEncoder *enc, AVFrame *const *frames)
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
    return ff_fractal_import(&enc->dsp, enc->canvas.jobs, &enc->pic, enc->source, frames);
}

static void run_step(void *arg, int index, int thread)
{
    const Pass *pass    = arg;
    FractalTile *tile   = &pass->enc->pic.tiles[index];
    FractalModel *model = &tile->models[ff_fractal_is_chroma(pass->task.plane)];
    FractalSearch *s    = &pass->enc->searches[thread];

    s->task       = &pass->task;
    s->tile       = index;
    s->layer      = &tile->layers[pass->task.plane];
    s->slope.step = s->error = 0;
    s->model                 = *model;
    pass->step(s);
    *model                          = s->model;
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
    ff_fractal_run(pass->enc->canvas.jobs, run_step, pass, pass->enc->pic.nb_tiles);
    return first_error(pass->enc);
}

/** With no sweep in between, a tile need not wait for the others. */
static void search_and_finish(FractalSearch *s)
{
    ff_fractal_search_layer(s);
    ff_fractal_finish_layer(s);
}

/** Each pass also teaches the models that price the next, so -maps 0 gets as many. */
static int search_without_maps(Pass *pass, int passes)
{
    int ret = 0;

    for (int i = passes - 1; i >= 0 && ret >= 0; i--) {
        pass->task.effort.exact = pass->enc->effort.exact && !i;
        ret                     = run(pass, search_and_finish);
    }
    return ret;
}

static void merge_regions(FractalSearch *s)
{
    ff_fractal_merge_regions(s);
    ff_fractal_repaint_layer(s);
}

/** How often to search a plane, if it may have maps. */
static int count_map_passes(const FractalEncoder *enc, int plane)
{
    const int pure = enc->pic.format.pure, passes = enc->effort.maps[pure].passes;
    const int inter = enc->pic.header.type == FRACTAL_PACKET_INTER;

    if (pure)
        return inter ? FFMIN(passes, 1) : passes;
    /* Luma predicts chroma, and motion most of an inter frame, better than maps do. */
    return plane ? 0 : inter ? passes > 1 : passes;
}

static int complete(Pass *pass)
{
    ff_fractal_sweep(&pass->enc->canvas, &pass->enc->pic, pass->task.plane, 0);
    return run(pass, ff_fractal_finish_layer);
}

/** Take the domains from the plane as the decoder would now have it. */
static int decode_domains(Pass *pass)
{
    FractalEncoder *enc = pass->enc;
    const int ret       = complete(pass);

    ff_fractal_shrink(&enc->canvas, &enc->domains, &enc->canvas.pyramid[0]);
    pass->task.decoded_domains = 1;
    return ret;
}

/** Correct the maps, with the partition fixed, by the very domains that the decoder would use. */
static int review(const Pass *search)
{
    FractalCanvas *canvas  = &search->enc->canvas;
    Pass pass              = *search;
    FractalMapEffort *maps = &pass.task.effort.maps[pass.enc->pic.format.pure];
    int ret;

    maps->reach               = 1;
    maps->leaves              = 0;
    pass.task.domains         = (FractalDomains){ &canvas->pyramid[1], &canvas->completed };
    pass.task.decoded_domains = 1;
    ff_fractal_sweep(canvas, &pass.enc->pic, pass.task.plane, 0);
    ret = run(&pass, ff_fractal_review_layer);
    return ret < 0 ? ret : run(&pass, ff_fractal_repaint_layer);
}

static void search_lightly(FractalMapEffort *maps)
{
    maps->reach  = FFMIN(maps->reach, 1);
    maps->leaves = (maps->leaves + 3) / 4;
}

static int search_with_maps(Pass *pass, int passes)
{
    FractalEncoder *enc      = pass->enc;
    const FractalPlane *half = &enc->canvas.pyramid[1];
    int ret = ff_fractal_plane_resize(&enc->domains, half->width, half->height, half->frames);

    if (ret < 0)
        return ret;
    pass->task.domains.anywhere = &enc->domains;
    ff_fractal_shrink(&enc->canvas, &enc->domains, &enc->source[pass->task.plane]);
    for (int i = 0; i < passes; i++) {
        pass->task.effort = enc->effort;
        /* Earlier passes only make the domains, and maps matter little beside motion. */
        if (i < passes - 1 ||
            (enc->pic.header.type == FRACTAL_PACKET_INTER && !enc->pic.format.pure))
            search_lightly(&pass->task.effort.maps[enc->pic.format.pure]);
        pass->task.effort.exact &= i == passes - 1;
        pass->task.effort.patience -= i < passes - 2;
        if ((i && (ret = decode_domains(pass)) < 0) ||
            (ret = run(pass, ff_fractal_search_layer)) < 0)
            return ret;
    }
    if (enc->effort.regions &&
        ((ret = decode_domains(pass)) < 0 || (ret = run(pass, merge_regions)) < 0))
        return ret;
    for (int i = 0; i < enc->effort.maps[enc->pic.format.pure].reviews && ret >= 0; i++)
        ret = review(pass);
    return ret;
}

static int encode_plane(FractalEncoder *enc, int plane)
{
    FractalCanvas *canvas      = &enc->canvas;
    FractalPicture *pic        = &enc->pic;
    FractalPlaneHeader *header = &pic->header.planes[plane];
    const FractalPlane *source = &enc->source[plane];
    const int passes           = count_map_passes(enc, plane);
    Pass pass                  = { .enc = enc };
    int ret;

    pass.task = (FractalTask){
        .canvas       = canvas,
        .dsp          = &enc->dsp,
        .pic          = pic,
        .effort       = enc->effort,
        .plane        = plane,
        .lambda       = enc->lambda,
        .source       = source,
        .moved        = &enc->moved,
        .hints        = enc->hints,
        .hints_stride = enc->hints_stride,
    };
    header->maps   = enc->maps && passes;
    header->passes = header->maps && (pic->format.pure || enc->effort.patience == FRACTAL_THOROUGH);
    if ((ret = ff_fractal_canvas_prepare(canvas, pic, plane)) < 0)
        return ret;
    if (plane && pic->header.type == FRACTAL_PACKET_INTER &&
        (ret = ff_fractal_plane_resize(&enc->moved, source->width, source->height, 1)) < 0)
        return ret;
    if (!header->maps)
        ret = search_without_maps(&pass, FFMAX(passes, 1));
    else if ((ret = search_with_maps(&pass, passes)) >= 0)
        ret = complete(&pass);
    return ret < 0 ? ret : ff_fractal_choose_filters(enc, plane);
}

static void write_tile(void *arg, int index, av_unused int thread)
{
    FractalEncoder *enc = arg;
    FractalTile *tile   = &enc->pic.tiles[index];

    ff_fractal_reset_models(&enc->pic.header, tile->models);
    enc->outputs[index].error = ff_fractal_write_tile(&enc->outputs[index].bytes, &enc->pic, index);
}

static int write_packet(FractalEncoder *enc)
{
    const FractalHeader *h = &enc->pic.header;
    int64_t size           = FRACTAL_MAX_HEADER_SIZE + (int64_t)h->chunks_size;
    uint8_t *out;
    int ret;

    ff_fractal_run(enc->canvas.jobs, write_tile, enc, enc->pic.nb_tiles);
    if ((ret = first_error(enc)) < 0)
        return ret;
    for (int i = 0; i < enc->nb_outputs; i++)
        size += enc->outputs[i].bytes.size + MAX_TILE_OVERHEAD;
    if (size > INT_MAX / 2)
        return AVERROR(E2BIG);
    av_fast_malloc(&enc->packet.data, &enc->packet.capacity, size);
    if (!(out = enc->packet.data))
        return AVERROR(ENOMEM);

    out += ff_fractal_write_header(out, h);
    for (int i = 0; i < enc->nb_outputs; i++) {
        const FractalBytes *tile = &enc->outputs[i].bytes;

        for (int rest = tile->size; rest; rest >>= 7)
            *out++ = (rest & 127) | (rest > 127 ? 128 : 0);
        memcpy(out, tile->data, tile->size);
        out += tile->size;
        if (h->crc) {
            AV_WB32(out, ff_fractal_crc(tile->data, tile->size));
            out += 4;
        }
    }
    enc->packet.size = out - enc->packet.data;
    return 0;
}

int ff_fractal_encode_picture(FractalEncoder *enc)
{
    int ret;

    for (int i = 0; i < enc->pic.nb_tiles; i++)
        ff_fractal_reset_models(&enc->pic.header, enc->pic.tiles[i].models);
    for (int p = 0; p < enc->pic.nb_planes; p++)
        if ((ret = encode_plane(enc, p)) < 0)
            return ret;
    ff_fractal_apply_mask(&enc->canvas, &enc->pic);
    return write_packet(enc);
}
