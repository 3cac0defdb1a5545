/*
 * Fractal encoder: searching the rows of a tile side by side
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_WAVEFRONT_H
#define AVCODEC_FRACTAL_ENC_SEARCH_WAVEFRONT_H

#include "search.h"

/*
 * A superblock needs only those to its left, above it, and above on the right. So each
 * row may follow the one above at a distance, its lag, and draws on nothing
 * beyond that. It starts with the weights that the row above had by then. The
 * result is the same for any number of threads.
 */

/** Where the samples end that are sure to be painted, some rows above a superblock. */
static inline int ff_fractal_wave_front(const FractalSearch *s, int sb_x, int rows_above)
{
    return sb_x + (1 + rows_above * (s->lag - 1)) * FRACTAL_SB_SIZE;
}

/**
 * As ff_fractal_search_tile(), for all tiles of a plane without far domains.
 *
 * @param searches one for each thread
 */
int ff_fractal_search_wave(const FractalTask *task, FractalSearch *searches);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_WAVEFRONT_H */
