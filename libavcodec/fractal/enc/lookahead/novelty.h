/*
 * Fractal encoder: small things that appear, move or change
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LOOKAHEAD_NOVELTY_H
#define AVCODEC_FRACTAL_ENC_LOOKAHEAD_NOVELTY_H

#include "flow.h"

/*
 * A spark, a raindrop or a changed digit adds little to a block's squared error, yet catches the
 * eye. It shows as a prediction error that lies in a few samples and away from edges, where noise
 * spreads its error over the cell, and poor motion along the edges.
 */

#define FRACTAL_MAX_NOVELTY 16

/** What predicts a plane from one side. */
typedef struct FractalFlowSide {
    const FractalPair *pair;
    const FractalFlow *flow;
} FractalFlowSide;

/**
 * How clearly the cell at x and y holds such a thing, from 0 to FRACTAL_MAX_NOVELTY.
 *
 * @param predictions the cell's, by the flows of count sides, which is 1 or 2
 */
int ff_fractal_novelty(const FractalKernels *kernels, const FractalFlowSide *sides,
                       const FractalView *predictions, int count, int x, int y);

/** The same question for a full-size cell and its match in one other frame, as yes or no. */
int ff_fractal_differs_locally(const FractalKernels *kernels, const FractalPlane *plane, int x,
                               int y, FractalView other);

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_NOVELTY_H */
