/*
 * Fractal codec: maps that the decoder finds for itself
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_COLLAGE_H
#define AVCODEC_FRACTAL_COLLAGE_H

#include "canvas.h"

/** Rebuild the plane on level 0 from its own shrunk copy, into canvas->collage. Chroma needs the
 * finished luma. */
int ff_fractal_collage(FractalCanvas *canvas, const FractalPicture *pic, int plane);

#endif /* AVCODEC_FRACTAL_COLLAGE_H */
