/*
 * Fractal encoder: choosing among ranked domains
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_RANKED_H
#define AVCODEC_FRACTAL_ENC_SEARCH_RANKED_H

#include "search.h"

/** Whether so many blocks beside the superblock borrow that a longer search pays in it. */
static inline int ff_fractal_is_repetitive(const FractalSearch *s)
{
    return s->repetition >= 12 && s->task->effort.ranked > 1;
}

int ff_fractal_ranked_search_init(FractalSearch *s);

/** @param is_close whether a map came close to winning: first around the box, and then in it */
void ff_fractal_try_ranked(FractalSearch *s, const FractalSite *site, const FractalBaseline *flat,
                           int *is_close, FractalChoice *best);

/** Put the prediction of a block that ff_fractal_try_ranked() has just offered in s->prediction. */
void ff_fractal_predict_searched(FractalSearch *s, const FractalBlock *b);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_RANKED_H */
