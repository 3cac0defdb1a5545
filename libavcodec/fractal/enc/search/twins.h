/*
 * Fractal encoder: the parts of a frame that have not changed
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_TWINS_H
#define AVCODEC_FRACTAL_ENC_SEARCH_TWINS_H

#include "search.h"

/**
 * Decide which twins are good enough at a picture's quantiser and wishes.
 *
 * @return whether all roots have such a twin
 */
int ff_fractal_hold_twins(FractalTwin *twins, const FractalHeader *header,
                          const FractalSteps *steps);

/** The quantiser index that a root of luma is due. */
int ff_fractal_root_qindex(const FractalHeader *header, const FractalSteps *steps, int root);

/** Whether only held roots lie under a box. If so, and block is not NULL, it becomes their copy. */
int ff_fractal_is_held(const FractalSearch *s, FractalBox box, FractalBlock *block);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_TWINS_H */
