/*
 * Fractal codec: choosing how strong the neural filter is
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PICTURE_NEURAL_H
#define AVCODEC_FRACTAL_ENC_PICTURE_NEURAL_H

#include "encoder.h"

/** Run the filter on a picture that is reconstructed without it, if it may pay. */
int ff_fractal_choose_neural(FractalEncoder *enc);

#endif /* AVCODEC_FRACTAL_ENC_PICTURE_NEURAL_H */
