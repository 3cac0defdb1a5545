/*
 * Fractal encoder: finding near repeats, by trying every shift
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_LIKENESS_H
#define AVCODEC_FRACTAL_ENC_SEARCH_LIKENESS_H

#include "search.h"

#define FRACTAL_MAX_LIKENESSES 12

/** Start on a tile plane. */
int ff_fractal_likeness_reset(FractalSearch *s);

void ff_fractal_likeness_free(FractalSearch *s);

/** Find the likest domain for each square of a root. */
void ff_fractal_scan_root(FractalSearch *s, FractalBox root);

/** List the shifts of the squares that are about a box's size. @return how many */
int ff_fractal_find_likenesses(FractalSearch *s, FractalBox box,
                               FractalShift found[FRACTAL_MAX_LIKENESSES]);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_LIKENESS_H */
