/*
 * Fractal codec: the parsed pictures that are still needed
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DEC_PICTURES_H
#define AVCODEC_FRACTAL_DEC_PICTURES_H

#include "pipeline.h"

/** It starts zeroed, and must not move. */
typedef struct FractalPicturePool {
    FractalPicture *hidden[FRACTAL_SLOTS]; ///< until a show packet asks for them; or NULL
    FractalPicture all[FRACTAL_SLOTS + FRACTAL_MAX_PENDING + 2];
} FractalPicturePool;

/** One to parse into, which is neither hidden nor in the pipeline. */
FractalPicture *ff_fractal_spare_picture(FractalPicturePool *pool, const FractalPipeline *pipeline);

/**
 * Keep a picture in its slot.
 *
 * @param keeps_blocks if not, only its outline is kept, and its memory serves the next pictures
 */
int ff_fractal_hide_picture(FractalPicturePool *pool, const FractalPipeline *pipeline,
                            FractalPicture *pic, int keeps_blocks);

void ff_fractal_picture_pool_free(FractalPicturePool *pool);

#endif /* AVCODEC_FRACTAL_DEC_PICTURES_H */
