/*
 * Fractal encoder: how well a domain serves a range
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_MATCH_H
#define AVCODEC_FRACTAL_ENC_SEARCH_MATCH_H

#include "search.h"

#define FRACTAL_ISOMETRIES  8                         ///< in space
#define FRACTAL_ERROR_SHIFT (2 * FRACTAL_MATCH_SHIFT) ///< from matched squares to a plane's

/** Sums over a range, at the precision of FractalEncDSP.match(). */
typedef struct FractalRangeSums {
    int64_t count, sum, squares;
} FractalRangeSums;

int ff_fractal_match_init(FractalSearch *s);

/** Make a box the range that ff_fractal_match_map() compares with, and add it to the sums. */
void ff_fractal_load_range(FractalSearch *s, FractalBox box, FractalRangeSums *sums);

/** Add a map's domain, against the loaded range, to the sums. */
void ff_fractal_match_map(FractalSearch *s, FractalMap map, FractalMatch *sums);

/**
 * Set the best scale that a map of a box can have.
 *
 * @return the squared error, with a penalty for what a large scale does to the domain's own
 */
int64_t ff_fractal_fit_scale(const FractalSearch *s, const FractalRangeSums *range,
                             const FractalMatch *match, FractalBox box, FractalMap *map);

/** ff_fractal_predict() for blocks of the kinds FRACTAL_MAP and FRACTAL_LUMA. */
FractalPrediction ff_fractal_predict_map(FractalSearch *s, const FractalBlock *block);

/** A penalty for large scales: a map copies its domain's coding error, times the squared scale. */
int64_t ff_fractal_scale_penalty(const FractalSearch *s, int64_t amount, int scale);

/** Whether a map's domain covers some of its own range. */
int ff_fractal_covers_range(FractalBox box, FractalMap map);

/** Predict a chroma box from luma, and keep that in best if it is cheaper. */
void ff_fractal_try_luma(FractalSearch *s, const FractalSite *site, const FractalChoice *flat,
                         FractalChoice *best);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_MATCH_H */
