/*
 * Fractal encoder: coding what a prediction leaves
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_RESIDUAL_H
#define AVCODEC_FRACTAL_ENC_SEARCH_RESIDUAL_H

#include "search.h"

enum FractalPricing {
    FRACTAL_ESTIMATE, ///< by a curve over the coefficients
    FRACTAL_QUANTISE, ///< by quantising them
    FRACTAL_COMMIT,   ///< the same, and append them to the tile plane as the block's
};

int ff_fractal_residual_init(FractalSearch *s);

/** The squared error of a prediction. */
int64_t ff_fractal_prediction_error(const FractalSearch *s, FractalBox box, FractalPrediction pred);

/**
 * Decide whether a block gets coefficients, and set its nb_coeffs and activity.
 *
 * @param error from ff_fractal_prediction_error()
 * @return the cost of the coefficients and of the error that remains
 */
int64_t ff_fractal_residual(FractalSearch *s, const FractalSite *site, FractalBlock *block,
                            FractalPrediction pred, int64_t error, int pricing);

/**
 * Put the residual that the decoder would add to a block into s->scratch->volume, and keep nothing.
 *
 * @return how far it must be shifted left, or -1 if there is none
 */
int ff_fractal_decode_on_trial(FractalSearch *s, const FractalSite *site, const FractalBlock *block,
                               FractalPrediction pred, int64_t error);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_RESIDUAL_H */
