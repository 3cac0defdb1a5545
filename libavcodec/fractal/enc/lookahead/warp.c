/*
 * Fractal encoder: how the camera zooms and turns
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "warp.h"

#define CELL  (1 << FRACTAL_LOG2_CELL)
#define PAIRS 255 ///< of cells, each of which votes for a warp
#define CLOSE 2   ///< quarters of a thumbnail's sample within which a cell follows a warp
#define LEAD  1   ///< sixteenths of the cells by which a warp must beat a translation

typedef struct Model {
    FractalWarp warp;
    int x, y;
} Model;

static int compare_ints(const void *a, const void *b)
{
    return FFDIFFSIGN(*(const int *)a, *(const int *)b);
}

static int median(int *values, int count)
{
    qsort(values, count, sizeof(*values), compare_ints);
    return values[count / 2];
}

/** A cell's vector minus the model's. */
static FractalFlowVector remainder_at(const FractalFlow *f, const Model *m, int i)
{
    const int x = i % f->columns * 4 * CELL, y = i / f->columns * 4 * CELL;

    return (FractalFlowVector){
        av_clip_int16(f->cells[i].x - m->x -
                      ((m->warp.zoom * x - m->warp.turn * y) >> FRACTAL_WARP_BITS)),
        av_clip_int16(f->cells[i].y - m->y -
                      ((m->warp.turn * x + m->warp.zoom * y) >> FRACTAL_WARP_BITS))
    };
}

/** Cells that are spread evenly, in an order that looks random. */
static int pick(const FractalFlow *f, unsigned index)
{
    return (uint64_t)(index * 0x9E3779B9U) * (f->columns * f->rows) >> 32;
}

/** How many of the picked cells agree with a warp and its median translation. */
static int count_followers(const FractalFlow *f, FractalWarp warp)
{
    Model m = { warp };
    int xs[PAIRS], ys[PAIRS], count = 0;

    for (int i = 0; i < PAIRS; i++) {
        const FractalFlowVector d = remainder_at(f, &m, pick(f, i));

        xs[i] = d.x;
        ys[i] = d.y;
    }
    m.x = median(xs, PAIRS);
    m.y = median(ys, PAIRS);
    for (int i = 0; i < PAIRS; i++) {
        const FractalFlowVector d = remainder_at(f, &m, pick(f, i));

        count += FFABS(d.x) + FFABS(d.y) <= CLOSE;
    }
    return count;
}

/**
 * Each pair of distant cells gives a zoom and a rotation. Take the medians, if enough cells agree.
 */
static FractalWarp fit(const FractalFlow *f)
{
    int zooms[PAIRS], turns[PAIRS];
    FractalWarp warp;

    for (int i = 0; i < PAIRS; i++) {
        const int a = pick(f, i), x = (a + f->columns / 2) % f->columns;
        const int y      = i & 1 ? a / f->columns : (a / f->columns + f->rows / 2) % f->rows;
        const int64_t dx = x - a % f->columns, du = f->cells[y * f->columns + x].x - f->cells[a].x;
        const int64_t dy = y - a / f->columns, dv = f->cells[y * f->columns + x].y - f->cells[a].y;
        const int64_t norm = FFMAX(dx * dx + dy * dy, 1) * 4 * CELL;

        zooms[i] = (du * dx + dv * dy) * (1 << FRACTAL_WARP_BITS) / norm;
        turns[i] = (dv * dx - du * dy) * (1 << FRACTAL_WARP_BITS) / norm;
    }
    warp = (FractalWarp){ av_clip(median(zooms, PAIRS), -FRACTAL_MAX_WARP, FRACTAL_MAX_WARP),
                          av_clip(median(turns, PAIRS), -FRACTAL_MAX_WARP, FRACTAL_MAX_WARP) };
    return !f->scrolls.count && count_followers(f, warp) >
                                    count_followers(f, (FractalWarp){ 0 }) + PAIRS * LEAD / 16
               ? warp
               : (FractalWarp){ 0 };
}

void ff_fractal_choose_warps(FractalHeader *header, const int *ages,
                             const FractalLookaheadFrame *la_frame)
{
    for (int ref = 0; ref < header->nb_refs; ref++) {
        const int like   = ages[ref] < 0 && la_frame->role.reach[1];
        const int64_t to = ages[ref], from = ages[like];

        header->warps[ref] = ref == like
                                 ? fit(&la_frame->flows[ref])
                                 : (FractalWarp){ av_clip(header->warps[like].zoom * to / from,
                                                          -FRACTAL_MAX_WARP, FRACTAL_MAX_WARP),
                                                  av_clip(header->warps[like].turn * to / from,
                                                          -FRACTAL_MAX_WARP, FRACTAL_MAX_WARP) };
    }
}
