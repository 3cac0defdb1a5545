/*
 * Fractal encoder: how the camera zooms and turns
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LOOKAHEAD_WARP_H
#define AVCODEC_FRACTAL_ENC_LOOKAHEAD_WARP_H

#include "lookahead.h"

/**
 * Give the references of a picture their warps, where one explains the motion better than a
 * translation.
 *
 * @param ages frames from each reference to the picture; negative for a later one
 */
void ff_fractal_choose_warps(FractalHeader *header, const int *ages,
                             const FractalLookaheadFrame *la_frame);

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_WARP_H */
