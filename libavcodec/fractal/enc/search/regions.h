/*
 * Fractal encoder: merging ranges into irregular regions
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_REGIONS_H
#define AVCODEC_FRACTAL_ENC_SEARCH_REGIONS_H

#include "search.h"

/** Join neighbouring blocks under one map and mean wherever that costs less. */
void ff_fractal_merge_regions(FractalSearch *s);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_REGIONS_H */
