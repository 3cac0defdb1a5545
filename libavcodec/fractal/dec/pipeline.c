/*
 * Fractal codec: pictures and output that are under way
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "pipeline.h"

/** The jobs that write out a row of luma's superblocks, with what lies under it. */
enum {
    FIND_GAINS,
    PUT_PIXELS,
    NB_OUTPUT_JOBS
};

typedef struct FractalPending {
    FractalGraph graph;
    FractalRowPlan plan;
    FractalRecon recon;
    FractalFrame *frame, *refs[FRACTAL_MAX_REFS];

    FractalExport export;
    FractalTexture texture;
} FractalPending;

static void run_job(void *arg, int job, int thread)
{
    FractalPending *p = arg;
    const int row     = ~job / NB_OUTPUT_JOBS;

    if (job >= 0)
        ff_fractal_run_row_job(&p->plan, job, thread);
    else if (~job % NB_OUTPUT_JOBS == FIND_GAINS)
        ff_fractal_texture_find_gains(&p->texture, row * FRACTAL_SB_SIZE,
                                      (row + 1) * FRACTAL_SB_SIZE);
    else
        ff_fractal_export_row(&p->recon, &p->export, &p->texture, row, thread);
}

/** Add a job of a row, which reads from so many lines above it on. @return its task */
static int add_output_job(FractalPending *p, int kind, int row, int reach)
{
    const int y0 = row * FRACTAL_SB_SIZE - reach, y1 = (row + 1) * FRACTAL_SB_SIZE;
    int task;

    if (p->frame->plan == &p->plan)
        ff_fractal_plan_lines(&p->plan, y0, y1);
    task = ff_fractal_graph_add(&p->graph, ~(row * NB_OUTPUT_JOBS + kind));
    if (p->frame->plan)
        ff_fractal_follow_lines(&p->graph, p->frame->plan, y0, y1);
    return task;
}

/** The texture of a row lies between its own nodes and the first of the next row. */
static void add_output(FractalPending *p)
{
    const int rows = ff_fractal_count_rows(p->recon.pic, 0), has_texture = p->export.has_texture;
    int next_gains = has_texture ? add_output_job(p, FIND_GAINS, 0, 0) : 0;

    for (int row = 0; row < rows; row++) {
        const int gains = next_gains;

        if (has_texture && row + 1 < rows)
            next_gains = add_output_job(p, FIND_GAINS, row + 1, FRACTAL_SURVEY_REACH);
        add_output_job(p, PUT_PIXELS, row, 0);
        if (has_texture) {
            ff_fractal_graph_follow(&p->graph, &p->graph, gains);
            ff_fractal_graph_follow(&p->graph, &p->graph, next_gains);
        }
    }
}

static void retire_oldest(FractalPipeline *pipeline)
{
    FractalPending *p = pipeline->entries[0];

    ff_fractal_graph_wait(&p->graph);
    if (p->frame->plan == &p->plan)
        p->frame->plan = NULL;
    ff_fractal_hold_frame(&p->frame, NULL);
    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        ff_fractal_hold_frame(&p->refs[i], NULL);
    pipeline->count--;
    memmove(pipeline->entries, pipeline->entries + 1, pipeline->count * sizeof(FractalPending *));
    pipeline->entries[pipeline->count] = p;
}

void ff_fractal_pipeline_finish(FractalPipeline *pipeline, int64_t added)
{
    while (pipeline->count && pipeline->added - pipeline->count < added)
        retire_oldest(pipeline);
}

static int count_pictures(const FractalPipeline *pipeline)
{
    int count = 0;

    for (int i = 0; i < pipeline->count; i++)
        count += pipeline->entries[i]->frame->plan == &pipeline->entries[i]->plan;
    return count;
}

/** Each picture under way takes memory for its blocks, and keeps old frames from being reused. */
static int is_full(const FractalPipeline *pipeline, const FractalFrameStore *store)
{
    const int threads = pipeline->entries[0]->recon.work->jobs->threads;

    return count_pictures(pipeline) >= FFMIN(2 * threads, FRACTAL_MAX_PENDING) ||
           ff_fractal_store_count_used(store) >= FRACTAL_SLOTS + threads / 2;
}

void ff_fractal_pipeline_make_room(FractalPipeline *pipeline, const FractalFrameStore *store)
{
    while (pipeline->count &&
           (ff_fractal_graph_is_done(&pipeline->entries[0]->graph) || is_full(pipeline, store)))
        retire_oldest(pipeline);
}

int ff_fractal_pipeline_uses(const FractalPipeline *pipeline, const FractalPicture *pic)
{
    for (int i = 0; i < pipeline->count; i++)
        if (pipeline->entries[i]->recon.pic == pic)
            return 1;
    return 0;
}

static int start(FractalPending *p, int reconstructs, const FractalExport *export)
{
    const FractalRecon *r = &p->recon;
    int ret;

    ff_fractal_graph_begin(&p->graph, r->work->jobs, run_job, p);
    if (reconstructs) {
        if ((ret = ff_fractal_plan_begin(&p->plan, &p->graph, *r)) < 0)
            return ret;
        p->frame->plan = &p->plan;
    }
    if (export) {
        p->export = *export;
        if ((ret = ff_fractal_export_begin(r, export, &p->texture)) < 0)
            return ret;
        add_output(p);
    }
    for (int y = 0; reconstructs && y < r->pic->part.height; y += FRACTAL_SB_SIZE)
        ff_fractal_plan_lines(&p->plan, y, y + FRACTAL_SB_SIZE);
    return ff_fractal_graph_start(&p->graph);
}

int ff_fractal_pipeline_add(FractalPipeline *pipeline, FractalRecon recon, int reconstructs,
                            const FractalExport *export)
{
    const int is_staged = reconstructs && !ff_fractal_goes_by_rows(&recon);
    FractalPending **place, *p;
    int ret;

    /* A key picture is painted over the frame before it. */
    if (is_staged || (reconstructs && recon.pic->header.type == FRACTAL_PACKET_KEY))
        ff_fractal_pipeline_drain(pipeline);
    if (is_staged && ((ret = ff_fractal_reconstruct(recon, NULL, NULL)) < 0 || !export))
        return ret;
    if (pipeline->count == FRACTAL_PIPELINE_LENGTH)
        retire_oldest(pipeline);

    place = &pipeline->entries[pipeline->count];
    if (!(p = *place) && !(p = *place = av_mallocz(sizeof(*p))))
        return AVERROR(ENOMEM);
    ff_fractal_hold_frame(&p->frame, recon.dst);
    for (int i = 0; i < FRACTAL_MAX_REFS && reconstructs; i++)
        ff_fractal_hold_frame(&p->refs[i], recon.refs[i]);
    p->recon      = recon;
    p->recon.refs = p->refs;
    pipeline->count++;
    pipeline->added++;
    if ((ret = start(p, reconstructs && !is_staged, export)) < 0)
        ff_fractal_pipeline_drain(pipeline);
    return ret;
}

av_cold void ff_fractal_pipeline_free(FractalPipeline *pipeline)
{
    ff_fractal_pipeline_drain(pipeline);
    for (int i = 0; i < FRACTAL_PIPELINE_LENGTH && pipeline->entries[i]; i++) {
        ff_fractal_graph_free(&pipeline->entries[i]->graph);
        ff_fractal_plan_free(&pipeline->entries[i]->plan);
        ff_fractal_texture_free(&pipeline->entries[i]->texture);
        av_freep(&pipeline->entries[i]);
    }
}
