/*
 * Fractal codec: a huge still, decoded a row of tiles at a time
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/pages.h"

#include "strips.h"

#define CHROMA_ROW (2 * FRACTAL_SB_SIZE) ///< lines of luma, at most

/** The texture of a line needs the next row of chroma, and the filters of that row the one after.
 */
#define LAG (2 * CHROMA_ROW)

typedef struct Strips {
    FractalRecon recon;
    const FractalExport *export;
    FractalGraph graph;
    FractalRowPlan plan;
    FractalTexture texture;
    int top, bottom; ///< the lines that are written out next
} Strips;

static void run_row_job(void *plan, int job, int thread)
{
    ff_fractal_run_row_job(plan, job, thread);
}

static void find_gains(void *arg, int row, av_unused int thread)
{
    const Strips *s = arg;
    const int y     = s->top + row * FRACTAL_SB_SIZE;

    ff_fractal_texture_find_gains(&s->texture, y, y + FRACTAL_SB_SIZE);
}

static void put_pixels(void *arg, int row, int thread)
{
    const Strips *s = arg;

    ff_fractal_export_row(&s->recon, s->export, &s->texture, s->top / FRACTAL_SB_SIZE + row,
                          thread);
}

static int draw_strip(Strips *s)
{
    const FractalJobs *jobs = s->recon.work->jobs;
    const int rows          = AV_CEIL_RSHIFT(s->bottom - s->top, FRACTAL_LOG2_SB_SIZE);
    int ret;

    ff_fractal_graph_begin(&s->graph, jobs, run_row_job, &s->plan);
    for (int row = 0; row <= rows; row++)
        ff_fractal_plan_lines(&s->plan, s->top + row * FRACTAL_SB_SIZE,
                              s->top + (row + 1) * FRACTAL_SB_SIZE);
    if ((ret = ff_fractal_graph_start(&s->graph)) < 0)
        return ret;
    ff_fractal_graph_wait(&s->graph);
    ff_fractal_plan_retire(&s->plan);
    if (s->export->has_texture)
        ff_fractal_run(jobs, find_gains, s, rows + 1);
    ff_fractal_run(jobs, put_pixels, s, rows);
    return 0;
}

/** Give back the memory of all that lies above a line of luma. */
static void release_above(const Strips *s, int line)
{
    const FractalPicture *pic = s->recon.pic;

    for (int p = 0; p < pic->nb_planes; p++) {
        const FractalPlane *plane = &s->recon.dst->planes[p], *lines = &s->plan.restorers[p].lines;
        const FractalGrid *grid = &pic->grids[p];
        const int y             = line >> ff_fractal_shift_y(&pic->format, p);

        ff_fractal_release_pages(plane->data, ff_fractal_at(plane, 0, y, 0));
        ff_fractal_release_pages(grid->cells, ff_fractal_cell(grid, 0, y, 0));
        if (lines->data)
            ff_fractal_release_pages(lines->data, ff_fractal_at(lines, 0, y / 8, 0));
        for (int i = 0; i < pic->nb_tiles && pic->tiles[i].planes[p].y1 <= y; i++)
            ff_fractal_release_tile_plane(&pic->tiles[i].planes[p]);
    }
}

int ff_fractal_decode_in_strips(FractalRecon recon, const FractalExport *export,
                                FractalTileParser parse, void *opaque)
{
    const FractalPicture *pic = recon.pic;
    Strips *s                 = av_mallocz(sizeof(*s));
    int ret;

    if (!s)
        return AVERROR(ENOMEM);
    s->recon  = recon;
    s->export = export;
    if ((ret = ff_fractal_plan_prepare(&s->plan, recon)) >= 0) {
        ff_fractal_plan_begin(&s->plan, &s->graph, NULL);
        ret = ff_fractal_export_begin(&s->recon, export, &s->texture);
    }
    for (int tile = 0; tile < pic->nb_tiles && ret >= 0; tile += pic->tile_columns) {
        const int parsed = pic->tiles[tile].planes[0].y1;

        s->bottom = parsed == pic->part.height ? parsed : parsed - LAG;
        if ((ret = parse(opaque, tile, pic->tile_columns)) < 0 || s->bottom <= s->top ||
            (ret = draw_strip(s)) < 0)
            continue;
        s->top = s->bottom;
        release_above(s, FFMAX(s->top - CHROMA_ROW, 0));
    }
    ff_fractal_graph_free(&s->graph);
    ff_fractal_plan_free(&s->plan);
    ff_fractal_texture_free(&s->texture);
    av_free(s);
    return ret;
}
