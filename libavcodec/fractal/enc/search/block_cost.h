/*
 * Fractal encoder: the cost of a box as one block
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_BLOCK_COST_H
#define AVCODEC_FRACTAL_ENC_SEARCH_BLOCK_COST_H

#include "search.h"

/**
 * Whether the error that is left when the picture is halved counts twice. The eye minds it more,
 * and pure has no quantisation matrix to say so.
 */
static inline int ff_fractal_weighs_coarse_error(const FractalTask *task)
{
    return task->visual && task->pic->format.pure;
}

/** The cost of the squared error that a wrong mean adds to a box. */
static inline int64_t ff_fractal_mean_error_cost(const FractalSearch *s, int64_t error)
{
    return ff_fractal_error_cost(s, error * (1 + ff_fractal_weighs_coarse_error(s->task)));
}

/** The source's mean over a box. */
int ff_fractal_source_mean(const FractalSearch *s, FractalBox box);

/**
 * What a block predicts, as far as that is known before the sweep. Its mean
 * is taken to be block->mean. The result lasts until the next call.
 */
FractalPrediction ff_fractal_predict(FractalSearch *s, const FractalBlock *block);

/**
 * A quick guess at the cost of what a prediction leaves, good only for ranking.
 *
 * @param mean the source's
 */
int64_t ff_fractal_rough_cost(const FractalSearch *s, FractalBox box, FractalView view, int mean);
int64_t ff_fractal_rough_flat_cost(const FractalSearch *s, FractalBox box, int mean);

/** Guess a block's mean_delta, and return its rate. */
int ff_fractal_mean_rate(FractalSearch *s, const FractalSite *site, FractalBlock *block);

/** The bits of a block's kind and of its map or motion. The candidates are those in s. */
int ff_fractal_side_rate(FractalSearch *s, const FractalSite *site, FractalBlock *block);

/**
 * Work out a choice's cost and all of its block that follows from kind, mean
 * and map or motion.
 *
 * @param limit the cost of the best choice so far; one well above it is only estimated
 * @return the squared error of the prediction
 */
int64_t ff_fractal_evaluate(FractalSearch *s, const FractalSite *site, FractalChoice *choice,
                            int64_t limit);

/** The same, by quantising whatever the preset. */
void ff_fractal_evaluate_fully(FractalSearch *s, const FractalSite *site, FractalChoice *choice);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_BLOCK_COST_H */
