/*
 * Fractal encoder: deciding the blocks of one tile of one plane
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_TILE_H
#define AVCODEC_FRACTAL_ENC_SEARCH_TILE_H

#include "search.h"

/** Whether the weights that give the rates of choices learn from each superblock. */
static inline int ff_fractal_learns(const FractalTask *task)
{
    /* An inter frame has few bits to learn from, so its priors give nearly the same rates. */
    return task->effort.pruning <
           (task->pic->header.type == FRACTAL_PACKET_INTER ? 1 : FRACTAL_MAX_PRUNING);
}

/** Set a thread to work on one tile of a task's plane. */
void ff_fractal_enter_tile(FractalSearch *s, const FractalTask *task, int tile);

/** Search a superblock, add its blocks to the tile plane, and paint them on level 0. */
void ff_fractal_search_sb(FractalSearch *s, int x, int y);

/** Do that for all superblocks of a tile without palettes, in order. */
void ff_fractal_search_tile(FractalSearch *s);

/** Choose all means anew and paint all blocks again, after some have changed. */
void ff_fractal_repaint_tile(FractalSearch *s);

/**
 * As ff_fractal_finish_tile(), but each mapped block first looks for a better
 * map nearby, or becomes flat. The tile plane must then be repainted.
 */
void ff_fractal_review_tile(FractalSearch *s);

/** After the sweep, complete the mapped blocks as the decoder will, quantising on the way. */
void ff_fractal_finish_tile(FractalSearch *s);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_TILE_H */
