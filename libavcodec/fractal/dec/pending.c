/*
 * Fractal codec: one entry of the pipeline
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/syntax/parse.h"

#include "pending.h"

/** The jobs that write out a row of luma's superblocks, with what lies under it. */
enum {
    FIND_GAINS,
    PUT_PIXELS,
    NB_OUTPUT_JOBS
};

void ff_fractal_pending_hold(FractalPending *p, FractalRecon recon)
{
    ff_fractal_hold_frame(&p->frame, recon.dst);
    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        ff_fractal_hold_frame(&p->refs[i], recon.refs[i]);
    p->recon      = recon;
    p->recon.refs = p->refs;
    p->users      = 1;
    p->is_ahead = p->reconstructs = p->exports = p->error = 0;
}

static void parse_tile(void *arg, int index, av_unused int thread)
{
    const FractalPending *p = arg;
    FractalTileData *tile   = &p->tiles[index];

    if ((tile->error = ff_fractal_parse_tile(p->recon.pic, index, tile->data, tile->size, 0)))
        ff_fractal_conceal_tile(p->recon.pic, index);
    ff_fractal_store_tile_motion(&p->frame->field, p->recon.pic, index);
}

int ff_fractal_pending_parse(FractalPending *p, const FractalTileData *tiles)
{
    const int count   = p->recon.pic->nb_tiles;
    const size_t size = tiles[count - 1].data + tiles[count - 1].size - tiles->data;
    int ret           = ff_fractal_motion_field_prepare(&p->frame->field, p->recon.pic);

    av_fast_malloc(&p->tiles, &p->tiles_size, count * sizeof(*tiles));
    av_fast_malloc(&p->bytes, &p->bytes_size, size + 1);
    if (ret < 0 || !p->tiles || !p->bytes)
        return AVERROR(ENOMEM);
    memcpy(p->bytes, tiles->data, size);

    ff_fractal_graph_begin(&p->ahead, p->recon.work->jobs, parse_tile, p);
    for (int i = 0; i < count; i++) {
        p->tiles[i] = (FractalTileData){ p->bytes + (tiles[i].data - tiles->data), tiles[i].size };
        ff_fractal_graph_add(&p->ahead, i);
        /* Of a reference's vectors and mask, a tile reads only those at its own place. */
        for (int ref = 0; ref < FRACTAL_MAX_REFS; ref++)
            if (p->refs[ref] && p->refs[ref]->parser && (!ref || ref == p->recon.pic->past->ahead))
                ff_fractal_graph_follow(&p->ahead, &p->refs[ref]->parser->ahead, i);
    }
    if ((ret = ff_fractal_graph_start(&p->ahead)) < 0)
        return ret;
    p->frame->parser = p;
    p->is_ahead      = 1;
    return 0;
}

static void run_row_job(void *arg, int job, int thread)
{
    const FractalPending *p = arg;
    const int row           = ~job / NB_OUTPUT_JOBS;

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
    const FractalPending *maker = p->reconstructs ? p : p->sources[0];
    int task;

    if (p->reconstructs)
        ff_fractal_plan_lines(&p->plan, y0, y1);
    task = ff_fractal_graph_add(&p->rows, ~(row * NB_OUTPUT_JOBS + kind));
    if (maker)
        ff_fractal_follow_lines(&p->rows, &maker->plan, p->recon.pic, y0, y1);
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
            ff_fractal_graph_follow(&p->rows, &p->rows, gains);
            ff_fractal_graph_follow(&p->rows, &p->rows, next_gains);
        }
    }
}

static void plan_rows(void *arg, av_unused int job, av_unused int thread)
{
    FractalPending *p = arg;
    const FractalRowPlan *plans[FRACTAL_MAX_REFS];

    for (int i = 0; i < FRACTAL_MAX_REFS; i++) {
        plans[i] = p->sources[i] ? &p->sources[i]->plan : NULL;
        if (p->sources[i] && (p->error = p->sources[i]->error))
            return;
    }
    ff_fractal_graph_begin(&p->rows, p->recon.work->jobs, run_row_job, p);
    if (p->reconstructs)
        ff_fractal_plan_begin(&p->plan, &p->rows, plans);
    if (p->exports)
        add_output(p);
    for (int y = 0; p->reconstructs && y < p->recon.pic->part.height; y += FRACTAL_SB_SIZE)
        ff_fractal_plan_lines(&p->plan, y, y + FRACTAL_SB_SIZE);
    p->error = ff_fractal_graph_start(&p->rows);
}

static int plan_later(FractalPending *p)
{
    FractalPending *parser = p->frame->parser;

    ff_fractal_graph_begin(&p->ahead, p->recon.work->jobs, plan_rows, p);
    ff_fractal_graph_add(&p->ahead, 0);
    for (int i = 0; parser && i < parser->recon.pic->nb_tiles; i++)
        ff_fractal_graph_follow(&p->ahead, &parser->ahead, i);
    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        if (p->sources[i] && p->sources[i]->is_ahead)
            ff_fractal_graph_follow(&p->ahead, &p->sources[i]->ahead, 0);
    return ff_fractal_graph_start(&p->ahead);
}

int ff_fractal_pending_draw(FractalPending *p, int reconstructs, const FractalExport *export,
                            int is_ahead)
{
    int ret = 0;

    p->reconstructs = reconstructs;
    if ((p->exports = !!export))
        p->export = *export;
    for (int i = 0; i < (reconstructs ? FRACTAL_MAX_REFS : 1); i++) {
        p->sources[i] = !reconstructs ? p->frame->maker : p->refs[i] ? p->refs[i]->maker : NULL;
        if (p->sources[i])
            p->sources[i]->users++;
    }
    if ((reconstructs && (ret = ff_fractal_plan_prepare(&p->plan, p->recon)) < 0) ||
        (export && (ret = ff_fractal_export_begin(&p->recon, export, &p->texture)) < 0))
        return ret;
    if ((p->is_ahead = is_ahead)) {
        ret = plan_later(p);
    } else {
        plan_rows(p, 0, 0);
        FFSWAP(int, ret, p->error);
    }
    if (reconstructs && ret >= 0)
        p->frame->maker = p;
    return ret;
}

int ff_fractal_pending_is_done(FractalPending *p)
{
    return ff_fractal_graph_is_done(&p->ahead) && ff_fractal_graph_is_done(&p->rows);
}

int ff_fractal_pending_release(FractalPending *p)
{
    int error;

    ff_fractal_graph_wait(&p->ahead);
    ff_fractal_graph_wait(&p->rows);
    error = p->error;
    if (p->frame->parser == p) {
        p->frame->parser = NULL;
        for (int i = 0; i < p->recon.pic->nb_tiles && !error; i++)
            error = p->tiles[i].error;
    }
    if (p->frame->maker == p)
        p->frame->maker = NULL;
    ff_fractal_hold_frame(&p->frame, NULL);
    for (int i = 0; i < FRACTAL_MAX_REFS; i++) {
        ff_fractal_hold_frame(&p->refs[i], NULL);
        if (p->sources[i])
            p->sources[i]->users--;
        p->sources[i] = NULL;
    }
    p->users--;
    return error;
}

av_cold void ff_fractal_pending_free(FractalPending *p)
{
    ff_fractal_graph_free(&p->ahead);
    ff_fractal_graph_free(&p->rows);
    ff_fractal_plan_free(&p->plan);
    ff_fractal_texture_free(&p->texture);
    av_freep(&p->tiles);
    av_freep(&p->bytes);
}
