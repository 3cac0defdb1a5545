/*
 * Fractal encoder: trellis-coded quantisation
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_TRELLIS_H
#define AVCODEC_FRACTAL_ENC_SEARCH_TRELLIS_H

#include "libavcodec/fractal/syntax/coeffs.h"

typedef struct FractalTrellisStep {
    uint8_t u, v;
    int8_t before[FRACTAL_STATES]; ///< the state that each came from, or -1 where a path starts
    int32_t magnitude[FRACTAL_STATES];
} FractalTrellisStep;

/** One slice to quantise. */
typedef struct FractalTrellis {
    FractalWeights *weights;
    FractalSlice slice;
    const int16_t *coeffs;
    int64_t unit; ///< ff_fractal_coeff_unit() in 1/65536 of what coeffs count
    int weight;   ///< the cost of an error of one unit
    int offset;   ///< that the decoder is taken to add to each magnitude, in 1/256 of the unit
    int beam;     ///< a path that costs this much more than the best is dropped
    FractalTrellisStep steps[FRACTAL_MAX_COLUMNS * FRACTAL_MAX_COLUMNS];
} FractalTrellis;

/**
 * Find the levels of least cost.
 *
 * @param last from FractalEncDSP.find_last(): nothing before it is coded
 * @param list gets the coefficients, with t left 0; it has room for one more
 * @param cost of their bits, and of the error from last on
 * @return how many there are, at least 1
 */
int ff_fractal_run_trellis(FractalTrellis *t, int last, FractalCoeff *list, int64_t *cost);

/** The same, by taking about the nearest level in whichever state comes. It needs no weights. */
int ff_fractal_quantise_greedily(const FractalTrellis *t, int last, FractalCoeff *list);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_TRELLIS_H */
