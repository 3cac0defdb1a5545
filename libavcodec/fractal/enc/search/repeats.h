/*
 * Fractal encoder: finding exact repeats, by hashing
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_REPEATS_H
#define AVCODEC_FRACTAL_ENC_SEARCH_REPEATS_H

#include "search.h"

#define FRACTAL_MAX_REPEATS 64

/** Make an empty index for the tile plane at hand, unless it is to have none. */
int ff_fractal_repeats_alloc(struct FractalRepeats **repeats, const FractalSearch *s);
void ff_fractal_repeats_free(struct FractalRepeats **repeats);

/**
 * Index the squares of the source that end in a row of superblocks. Rows must come in order, but
 * those before may be searched meanwhile.
 */
int ff_fractal_index_repeats(struct FractalRepeats *repeats, const FractalSearch *s, int y);

/** List block vectors, the nearest first, at which a part of a box comes again. @return how many */
int ff_fractal_find_repeats(const FractalSearch *s, FractalBox box,
                            FractalBlockVector found[FRACTAL_MAX_REPEATS]);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_REPEATS_H */
