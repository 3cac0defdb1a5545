/*
 * Fractal codec: pictures that are being parsed, reconstructed or written out
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "pending.h"
#include "pipeline.h"

static void retire_oldest(FractalPipeline *pipeline)
{
    const int error = ff_fractal_pending_release(pipeline->queue[0]);

    pipeline->count--;
    memmove(pipeline->queue, pipeline->queue + 1, pipeline->count * sizeof(FractalPending *));
    if (error && !pipeline->error) {
        pipeline->error     = error;
        pipeline->failed_at = pipeline->added - pipeline->count;
    }
}

int ff_fractal_pipeline_finish(FractalPipeline *pipeline, int64_t added)
{
    int error = 0;

    while (pipeline->count && pipeline->added - pipeline->count < added)
        retire_oldest(pipeline);
    if (pipeline->failed_at <= added)
        FFSWAP(int, error, pipeline->error);
    return error;
}

void ff_fractal_pipeline_drain(FractalPipeline *pipeline)
{
    while (pipeline->count)
        retire_oldest(pipeline);
}

void ff_fractal_pipeline_await_parsing(FractalPipeline *pipeline)
{
    for (int i = 0; i < pipeline->count; i++)
        if (pipeline->queue[i]->frame->parser == pipeline->queue[i])
            ff_fractal_graph_wait(&pipeline->queue[i]->ahead);
}

/** Each picture under way takes memory for its blocks, and keeps old frames from being reused. */
static int is_full(const FractalPipeline *pipeline, const FractalFrameStore *store)
{
    const FractalRecon *oldest = &pipeline->queue[0]->recon;
    const int threads          = oldest->work->jobs->threads;
    int pictures               = 0;

    for (int i = 0; i < pipeline->count; i++)
        pictures += pipeline->queue[i]->reconstructs;
    return pictures > threads || ff_fractal_store_count_used(store) >=
                                     ff_fractal_count_slots(&oldest->pic->header.seq) + threads - 1;
}

void ff_fractal_pipeline_make_room(FractalPipeline *pipeline, const FractalFrameStore *store)
{
    while (pipeline->count &&
           (ff_fractal_pending_is_done(pipeline->queue[0]) || is_full(pipeline, store)))
        retire_oldest(pipeline);
}

int ff_fractal_pipeline_uses(const FractalPipeline *pipeline, const FractalPicture *pic)
{
    for (int i = 0; i < pipeline->count; i++)
        if (pipeline->queue[i]->recon.pic == pic)
            return 1;
    return 0;
}

/** @return NULL if memory runs out */
static FractalPending *append(FractalPipeline *pipeline, FractalRecon recon)
{
    FractalPending **place = pipeline->pool;

    if (pipeline->count == FRACTAL_MAX_PENDING)
        retire_oldest(pipeline);
    while (*place && (*place)->users)
        place++;
    if (!*place && !(*place = av_mallocz(sizeof(**place))))
        return NULL;
    ff_fractal_pending_hold(*place, recon);
    pipeline->added++;
    return pipeline->queue[pipeline->count++] = *place;
}

int ff_fractal_pipeline_parse(FractalPipeline *pipeline, FractalRecon recon,
                              const FractalTileData *tiles)
{
    FractalPending *p = append(pipeline, recon);

    return p ? ff_fractal_pending_parse(p, tiles) : AVERROR(ENOMEM);
}

static int is_ahead(const FractalPipeline *pipeline)
{
    for (int i = 0; i < pipeline->count; i++)
        if (pipeline->queue[i]->is_ahead)
            return 1;
    return 0;
}

int ff_fractal_pipeline_add(FractalPipeline *pipeline, FractalRecon recon, int reconstructs,
                            const FractalExport *export)
{
    const int is_staged = reconstructs && !ff_fractal_goes_by_rows(&recon);
    FractalPending *p;
    int ret;

    /* A key picture is painted over the frame before it. */
    if (is_staged || (reconstructs && recon.pic->header.type == FRACTAL_PACKET_KEY))
        ff_fractal_pipeline_drain(pipeline);
    if (is_staged && ((ret = ff_fractal_reconstruct(recon, NULL, NULL)) < 0 || !export))
        return ret;
    if (!(p = append(pipeline, recon)))
        return AVERROR(ENOMEM);
    return ff_fractal_pending_draw(p, reconstructs && !is_staged, export, is_ahead(pipeline));
}

av_cold void ff_fractal_pipeline_free(FractalPipeline *pipeline)
{
    ff_fractal_pipeline_drain(pipeline);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(pipeline->pool) && pipeline->pool[i]; i++) {
        ff_fractal_pending_free(pipeline->pool[i]);
        av_freep(&pipeline->pool[i]);
    }
}
