/*
 * Fractal encoder: searching the rows of a tile side by side
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>

#include "palette.h"
#include "repeats.h"
#include "tile.h"
#include "wavefront.h"

#define LEAST_LAG 2 ///< superblocks

/*
 * In a drawing, a glyph's last copy is as often above on the right as on the left. So its rows
 * follow each other at such a distance that only a few, its lanes, are under way at once.
 */
#define TILE_LANES    8
#define PICTURE_LANES 16 ///< of all tiles together, unless there are more tiles

/** What the rows of a tile share. */
typedef struct Tile {
    int lag; ///< superblocks
    struct FractalColours *colours;
    struct FractalRepeats *repeats;
} Tile;

typedef struct Row {
    int tile, y;
    int done, count; ///< superblocks
    int is_started;

    /** The tile plane with coefficients and indices of its own, and a stretch of its blocks. */
    FractalTilePlane tp;
    FractalBlockVectorList recent;
    FractalModel *model; ///< NULL unless it learns
} Row;

typedef struct Wave {
    const FractalTask *task;
    FractalSearch *searches;
    Tile *tiles;
    Row *rows; ///< tile after tile
    int nb_rows;
    atomic_int error;
} Wave;

static FractalModel *model_of(const Wave *w, const Row *row)
{
    return &w->task->pic->tiles[row->tile].models[ff_fractal_is_chroma(w->task->plane)];
}

static int choose_lag(const FractalTask *task, const FractalTilePlane *tp)
{
    const int count = AV_CEIL_RSHIFT(tp->x1 - tp->x0, FRACTAL_LOG2_SB_SIZE);
    const int tiles = task->pic->nb_tiles;
    const int lanes = FFMIN((PICTURE_LANES + tiles - 1) / tiles, TILE_LANES);

    return task->pic->header.planes[task->plane].palettes ? 1 + (count + lanes - 1) / lanes
                                                          : LEAST_LAG;
}

static void free_tile(Tile *tile)
{
    ff_fractal_colours_free(&tile->colours);
    ff_fractal_repeats_free(&tile->repeats);
}

static void plan_row(const Wave *w, Row *row, int tile, int y)
{
    const FractalPicture *pic  = w->task->pic;
    const FractalTilePlane *tp = ff_fractal_tile_plane(w->task->recon, tile);
    const ptrdiff_t cells_above =
        ((y - tp->y0) * (tp->x1 - tp->x0) >> 2 * pic->grids[0].log2_cell) * pic->header.frames;

    *row = (Row){
        .tile  = tile,
        .y     = y,
        .count = AV_CEIL_RSHIFT(tp->x1 - tp->x0, FRACTAL_LOG2_SB_SIZE),
        .tp    = { tp->plane, tp->x0, tp->y0, tp->x1, tp->y1, tp->blocks + cells_above,
                   tp->splits + 2 * cells_above },
    };
}

/** Give a row what the one above, or the tile, has learned. */
static int inherit_model(const Wave *w, Row *row, const FractalModel *model)
{
    if (!ff_fractal_learns(w->task))
        return 0;
    row->model = av_memdup(model, sizeof(*model));
    return row->model ? 0 : AVERROR(ENOMEM);
}

static void free_row(Row *row)
{
    av_freep(&row->tp.coeffs);
    av_freep(&row->tp.indices);
    av_freep(&row->model);
}

/** Add a row's blocks to the tile plane. They may only move towards its start. */
static int append_row(const FractalGrid *grid, FractalTilePlane *tp, const FractalTilePlane *row)
{
    const int ret = ff_fractal_reserve_coeffs(tp, row->nb_coeffs);

    if (ret < 0)
        return ret;
    for (int i = 0; i < row->nb_blocks; i++) {
        FractalBlock *b = memmove(tp->blocks + tp->nb_blocks, row->blocks + i, sizeof(*b));

        b->head = tp->nb_blocks++;
        if (b->kind == FRACTAL_PALETTE) {
            const uint16_t *own = row->indices + b->first_coeff;
            uint16_t *indices   = ff_fractal_add_indices(tp, b);

            if (!indices)
                return AVERROR(ENOMEM);
            memcpy(indices, own, sizeof(*own) << ff_fractal_log2_volume(b->box));
        } else {
            b->first_coeff += tp->nb_coeffs;
        }
        ff_fractal_grid_fill(grid, b);
    }
    if (row->nb_coeffs)
        memcpy(tp->coeffs + tp->nb_coeffs, row->coeffs, row->nb_coeffs * sizeof(*tp->coeffs));
    memmove(tp->splits + tp->nb_splits, row->splits, row->nb_splits);
    tp->nb_coeffs += row->nb_coeffs;
    tp->nb_splits += row->nb_splits;
    return 0;
}

/** Move the rows of a finished tile together. */
static int join_rows(const Wave *w, Row *last)
{
    FractalTilePlane *tp = ff_fractal_tile_plane(w->task->recon, last->tile);
    int ret;

    if (last->model)
        *model_of(w, last) = *last->model;
    ff_fractal_clear_tile_plane(tp);
    for (Row *row = last - (last->y - tp->y0) / FRACTAL_SB_SIZE; row <= last; row++) {
        if ((ret = append_row(&w->task->pic->grids[tp->plane], tp, &row->tp)) < 0)
            return ret;
        free_row(row);
    }
    free_tile(&w->tiles[last->tile]);
    return 0;
}

static int start_row(const Wave *w, Row *row, FractalSearch *s)
{
    Tile *tile = &w->tiles[row->tile];
    int ret;

    ff_fractal_enter_tile(s, w->task, row->tile);

    if (row->y == row->tp.y0 && ((ret = inherit_model(w, row, model_of(w, row))) < 0 ||
                                 (ret = ff_fractal_choose_palette(&tile->colours, s)) < 0 ||
                                 (ret = ff_fractal_repeats_alloc(&tile->repeats, s)) < 0))
        return ret;
    row->tp.palette = s->tp->palette;
    s->colours      = tile->colours;
    ff_fractal_colour_row(s, row->y);
    return tile->repeats ? ff_fractal_index_repeats(tile->repeats, s, row->y) : 0;
}

static int search_next_sb(const Wave *w, Row *row, FractalSearch *s)
{
    const Tile *tile  = &w->tiles[row->tile];
    const int is_last = row->y + FRACTAL_SB_SIZE >= row->tp.y1;

    ff_fractal_enter_tile(s, w->task, row->tile);
    s->tp      = &row->tp;
    s->lag     = tile->lag;
    s->colours = tile->colours;
    s->repeats = tile->repeats;
    s->model   = row->model ? row->model : s->model;
    s->recent  = row->recent;
    ff_fractal_search_sb(s, row->tp.x0 + row->done * FRACTAL_SB_SIZE, row->y);
    row->recent = s->recent;
    if (s->error < 0)
        return s->error;
    if (is_last)
        return row->done + 1 == row->count ? join_rows(w, row) : 0;
    if (row->done + 1 != FFMIN(tile->lag, row->count))
        return 0;
    row[1].recent = row->recent;
    return inherit_model(w, row + 1, row->model);
}

/** A row's first task starts it, and each of the others searches a superblock. */
static void run_task(void *arg, int index, int thread)
{
    Wave *w  = arg;
    Row *row = &w->rows[index];
    int ret  = atomic_load(&w->error);

    if (!ret &&
        (ret = (row->is_started ? search_next_sb : start_row)(w, row, &w->searches[thread])) < 0)
        atomic_store(&w->error, ret);
    row->done += row->is_started;
    row->is_started = 1;
}

/** A start follows the one above. A superblock follows the one above it on the right. */
static int run_wave(Wave *w)
{
    FractalGraph graph = { 0 };
    int ret;

    ff_fractal_graph_begin(&graph, w->task->recon->work->jobs, run_task, w);
    for (int i = 0; i < w->nb_rows; i++) {
        const Row *row = &w->rows[i];

        for (int x = -1; x < row->count; x++) {
            const int task  = ff_fractal_graph_add(&graph, i);
            const int ahead = x < 0 ? 0 : FFMIN(w->tiles[row->tile].lag, row->count - x) - 1;

            if (x >= 0)
                ff_fractal_graph_follow(&graph, &graph, task - 1);
            if (row->y > row->tp.y0)
                ff_fractal_graph_follow(&graph, &graph, task - (1 + row->count) + ahead);
        }
    }
    if ((ret = ff_fractal_graph_start(&graph)) >= 0)
        ff_fractal_graph_wait(&graph);
    ff_fractal_graph_free(&graph);
    return ret < 0 ? ret : atomic_load(&w->error);
}

static void plan_wave(Wave *w)
{
    /* The later tiles are the larger ones, and threads end together if those go first. */
    for (int i = w->task->pic->nb_tiles; i--;) {
        const FractalTilePlane *tp = ff_fractal_tile_plane(w->task->recon, i);

        w->tiles[i] = (Tile){ choose_lag(w->task, tp) };
        for (int y = tp->y0; y < tp->y1; y += FRACTAL_SB_SIZE)
            plan_row(w, &w->rows[w->nb_rows++], i, y);
    }
}

int ff_fractal_search_wave(const FractalTask *task, FractalSearch *searches)
{
    Wave w    = { task, searches };
    int count = 0, ret = AVERROR(ENOMEM);

    for (int i = 0; i < task->pic->nb_tiles; i++) {
        const FractalTilePlane *tp = ff_fractal_tile_plane(task->recon, i);

        count += AV_CEIL_RSHIFT(tp->y1 - tp->y0, FRACTAL_LOG2_SB_SIZE);
    }
    w.tiles = av_malloc_array(task->pic->nb_tiles, sizeof(*w.tiles));
    w.rows  = av_malloc_array(count, sizeof(*w.rows));
    if (w.tiles && w.rows) {
        plan_wave(&w);
        ret = run_wave(&w);
    }
    for (int i = 0; i < w.nb_rows; i++) {
        free_row(&w.rows[i]);
        free_tile(&w.tiles[w.rows[i].tile]);
    }
    av_free(w.tiles);
    av_free(w.rows);
    return ret;
}
