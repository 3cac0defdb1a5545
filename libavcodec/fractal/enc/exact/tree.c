/*
 * Fractal encoder: from an exact tile plane's cells to its blocks
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "cells.h"

static int are_alike(const FractalCell *a, const FractalCell *b)
{
    return a->kind == b->kind && a->coded == b->coded &&
           (a->kind != FRACTAL_MOTION || ff_fractal_same_motion(&a->motion, &b->motion)) &&
           (a->kind != FRACTAL_COPY || ff_fractal_same_bv(a->bv, b->bv));
}

/** @return the cell that all in a box are like, or NULL */
static const FractalCell *common_cell(const FractalCells *c, FractalBox box)
{
    const int x0 = box.x - c->tp->x0, y0 = box.y - c->tp->y0;
    const FractalCell *first = ff_fractal_exact_cell(c, x0, y0, box.z);

    for (int t = 0; t < 1 << box.log2_d; t++)
        for (int y = 0; y < 1 << box.log2_h; y += FRACTAL_EXACT_CELL)
            for (int x = 0; x < 1 << box.log2_w; x += FRACTAL_EXACT_CELL)
                if (!are_alike(first, ff_fractal_exact_cell(c, x0 + x, y0 + y, box.z + t)))
                    return NULL;
    return first;
}

static void add_block(const FractalCells *c, FractalBox box, const FractalCell *cell)
{
    const FractalPicture *pic = c->job->pic;
    FractalTilePlane *tp      = c->tp;
    FractalBlock *b           = &tp->blocks[tp->nb_blocks];

    *b = (FractalBlock){
        .box = box, .kind = cell->kind, .activity = cell->coded, .head = tp->nb_blocks++
    };
    if (b->kind == FRACTAL_COPY)
        b->copy = (FractalCopy){ { cell->bv, cell->bv } };
    if (b->kind == FRACTAL_MOTION) {
        const FractalSite site = ff_fractal_site(pic, tp, box);
        FractalMotion candidates[FRACTAL_CANDIDATES];

        b->motion = cell->motion;
        for (int i = ff_fractal_motion_candidates(&site, candidates, FRACTAL_CANDIDATES); i--;)
            if (ff_fractal_same_motion(&candidates[i], &b->motion))
                b->candidate = i;
    }
    ff_fractal_grid_fill(&pic->grids[tp->plane], b);
}

static void build_tree(const FractalCells *c, FractalBox box)
{
    const FractalHeader *h = &c->job->pic->header;
    int split              = ff_fractal_forced_split(h, c->tp, box);
    FractalBox parts[4];

    if (!ff_fractal_is_inside(h, c->tp, box))
        return;
    if (!split) {
        const FractalCell *cell = common_cell(c, box);

        split = cell                       ? FRACTAL_LEAF
                : box.log2_d               ? FRACTAL_SPLIT_Z
                : box.log2_w == box.log2_h ? FRACTAL_SPLIT_XY
                : box.log2_w > box.log2_h  ? FRACTAL_SPLIT_X
                                           : FRACTAL_SPLIT_Y;

        c->tp->splits[c->tp->nb_splits++] = split;
        if (cell) {
            add_block(c, box, cell);
            return;
        }
    }
    for (int i = 0, count = ff_fractal_split_box(parts, box, split); i < count; i++)
        build_tree(c, parts[i]);
}

void ff_fractal_make_exact_blocks(const FractalCells *c)
{
    ff_fractal_clear_tile_plane(c->tp);
    for (int y = c->tp->y0; y < c->tp->y1; y += FRACTAL_SB_SIZE)
        for (int x = c->tp->x0; x < c->tp->x1; x += FRACTAL_SB_SIZE)
            build_tree(c, ff_fractal_superblock(&c->job->pic->header, x, y));
}
