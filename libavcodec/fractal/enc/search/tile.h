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

/** Search each root, store its blocks in the tile plane, and paint them on level 0. */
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
