/*
 * Fractal encoder: searching for maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_MAPS_H
#define AVCODEC_FRACTAL_ENC_SEARCH_MAPS_H

#include "search.h"

/**
 * Search the domains for a box.
 *
 * @param flat      the box as a flat block
 * @param inherited maps worth trying
 * @param limit     the cost to beat
 * @param best      gets the best choice, if any may beat the limit
 * @return the map that fits best; its scale is 0 if there is none
 */
FractalMap ff_fractal_choose_map(FractalSearch *s, const FractalSite *site,
                                 const FractalChoice *flat, const FractalMap *inherited, int count,
                                 int64_t limit, FractalChoice *best);

/**
 * Where a block's neighbours no longer offer the map that it meant to copy,
 * move its domain to the nearest place that has an address.
 */
void ff_fractal_settle_map(const FractalSite *site, FractalMap *map);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_MAPS_H */
