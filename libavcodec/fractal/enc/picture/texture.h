/*
 * Fractal encoder: the texture or grain that a picture asks the decoder for
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PICTURE_TEXTURE_H
#define AVCODEC_FRACTAL_ENC_PICTURE_TEXTURE_H

#include "encoder.h"

/** Measure a loaded picture's source, before the temporal filter takes its grain out. */
int ff_fractal_survey_source(FractalEncoder *enc);

/** Fill in the header's texture and the map, once the picture is reconstructed. */
int ff_fractal_choose_texture(FractalEncoder *enc);

/** Whether the map gives any of a tile texture. */
int ff_fractal_has_mapped_texture(const FractalPicture *pic, const FractalTile *tile);

#endif /* AVCODEC_FRACTAL_ENC_PICTURE_TEXTURE_H */
