/*
 * Fractal codec: the textbook's decoding, which iterates the maps at full size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_MAPS_ITERATION_H
#define AVCODEC_FRACTAL_RECON_MAPS_ITERATION_H

#include "libavcodec/fractal/recon/recon.h"

/** For showing how maps work. It converges on a plane as it is before the filters. */
typedef struct FractalIteration {
    FractalPlane decoded;
    FractalPlane mapped; ///< what the maps make of that; the difference is given, not iterated
    FractalPlane current;
} FractalIteration;

/**
 * Start from flat grey. Call it in a hook, after FRACTAL_STAGE_COMPLETION. From then on level 0
 * is scratch space: copy one of the planes there before the next stage.
 *
 * @param it zeroed at first
 */
int ff_fractal_iteration_start(FractalIteration *it, const FractalRecon *r);

/**
 * Apply every map once to the current plane.
 *
 * @param in_turn each block that draws on painted ones sees what those before it made, which saves
 * hundreds of rounds
 */
void ff_fractal_iterate(FractalIteration *it, const FractalRecon *r, int in_turn);

void ff_fractal_iteration_free(FractalIteration *it);

#endif /* AVCODEC_FRACTAL_RECON_MAPS_ITERATION_H */
