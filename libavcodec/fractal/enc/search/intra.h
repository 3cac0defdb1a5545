/*
 * Fractal encoder: choosing how a block carries on from its border
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_INTRA_H
#define AVCODEC_FRACTAL_ENC_SEARCH_INTRA_H

#include "search.h"

int ff_fractal_intra_search_init(FractalSearch *s);

/** Find which way the source runs in a superblock, before its boxes are tried. */
void ff_fractal_orient_sb(FractalSearch *s, FractalBox sb);

/** @param hint an angle worth trying, or -1; gets the best, whether chosen or not */
void ff_fractal_try_intra(FractalSearch *s, const FractalSite *site, FractalBaseline *flat,
                          int *hint, FractalChoice *best);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_INTRA_H */
