/*
 * Fractal encoder: how much fine detail a block has
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_ANALYSIS_FINENESS_H
#define AVCODEC_FRACTAL_ENC_ANALYSIS_FINENESS_H

#include "libavcodec/fractal/recon/plane.h"

/** In samples. Rounding to 8 bits gives a smooth gradient nearly this much detail. */
#define FRACTAL_CLEAN_DETAIL 72

#define FRACTAL_DETAIL_BORDER 2 ///< samples around a block that are read

/**
 * The mean distance of a block's samples from a slight blur of them, on every second row.
 *
 * @param side    8 or 16
 * @param spacing of the blur's taps: 1 for the finest octave, 2 to take in the next
 */
int ff_fractal_fine_detail(FractalView block, int side, int spacing);

/** The same of a block anywhere in a plane's first frame. */
int ff_fractal_detail_at(const FractalPlane *plane, int x, int y, int side, int spacing);

/** The detail, with a spacing of 1, that noise of a spectrum has for each 1024 of its gain. */
int ff_fractal_noise_detail(int spectrum);

/**
 * Which of grain's spectra is most like some noise.
 *
 * @param fine,wide the squares of its detail with a spacing of 1 and of 2
 * @param before    a spectrum that wins a close call, or 0
 */
int ff_fractal_match_spectrum(int64_t fine, int64_t wide, int before);

#endif /* AVCODEC_FRACTAL_ENC_ANALYSIS_FINENESS_H */
