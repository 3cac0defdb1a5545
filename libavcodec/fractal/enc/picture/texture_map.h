/*
 * Fractal encoder: the texture that a still has lost
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PICTURE_TEXTURE_MAP_H
#define AVCODEC_FRACTAL_ENC_PICTURE_TEXTURE_MAP_H

#include "libavcodec/fractal/recon/workspace.h"
#include "libavcodec/fractal/syntax/picture.h"

/**
 * Choose the texture's model and map, by which faint detail of luma regains most of its strength.
 *
 * @param pic its map is 0 where texture is barred, and above 0 elsewhere
 */
int ff_fractal_choose_texture_map(FractalPicture *pic, const FractalJobs *jobs,
                                  const FractalPlane *source, const FractalPlane *decoded);

#endif /* AVCODEC_FRACTAL_ENC_PICTURE_TEXTURE_MAP_H */
