/*
 * Fractal encoder: keeping one small shape from standing in for another
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_GLYPHS_H
#define AVCODEC_FRACTAL_ENC_SEARCH_GLYPHS_H

#include "search.h"

/*
 * By squared error, a crisp 6 is a fine prediction of an 8: they differ in two
 * or three samples. It misleads a reader, as a blur does not.
 * Where the source has small shapes on a plain ground, a block may therefore
 * not borrow samples that were of another shape in the source already.
 */

/** Added to the cost of such a block. It loses to any other choice, and sums of it do not overflow.
 */
#define FRACTAL_SUBSTITUTION_COST (1LL << 52)

#define FRACTAL_ANY_ERROR UINT16_MAX

/** The largest error that leaves a sample of the current superblock what it is: ink or paper. */
int ff_fractal_tolerance(FractalSearch *s, int x, int y, int z);

/** Whether a prediction's squared error is large enough for that, anywhere in a box. */
int ff_fractal_may_substitute(FractalSearch *s, FractalBox box, int64_t error);

/** Whether a block would show another shape than the source's, even with its coefficients. */
int ff_fractal_is_substitution(FractalSearch *s, const FractalSite *site, const FractalBlock *block,
                               FractalPrediction pred, int64_t error);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_GLYPHS_H */
