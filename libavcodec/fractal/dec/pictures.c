/*
 * Fractal codec: the parsed pictures that are still needed
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "pictures.h"

static int is_used(const FractalPicturePool *pool, const FractalPipeline *pipeline,
                   const FractalPicture *pic)
{
    for (int i = 0; i < FRACTAL_SLOTS; i++)
        if (pool->hidden[i] == pic)
            return 1;
    return ff_fractal_pipeline_uses(pipeline, pic);
}

/** The first that is not used, best one that has memory for blocks if that is wanted, else none. */
static FractalPicture *find_spare(FractalPicturePool *pool, const FractalPipeline *pipeline,
                                  const FractalPicture *other, int wants_blocks)
{
    FractalPicture *spare = NULL;

    for (FractalPicture *pic = pool->all; pic < pool->all + FF_ARRAY_ELEMS(pool->all); pic++) {
        if (pic == other || is_used(pool, pipeline, pic))
            continue;
        if (!!pic->tiles == wants_blocks)
            return pic;
        spare = spare ? spare : pic;
    }
    av_assert0(spare);
    return spare;
}

FractalPicture *ff_fractal_spare_picture(FractalPicturePool *pool, const FractalPipeline *pipeline)
{
    return find_spare(pool, pipeline, NULL, 1);
}

int ff_fractal_hide_picture(FractalPicturePool *pool, const FractalPipeline *pipeline,
                            FractalPicture *pic, int keeps_blocks)
{
    FractalPicture *kept = keeps_blocks ? pic : find_spare(pool, pipeline, pic, 0);

    /* A key picture, which begins a bridged group, is in all slots. */
    for (int i = 0; i < FRACTAL_SLOTS; i++)
        if (i == pic->header.slot || pic->header.type == FRACTAL_PACKET_KEY)
            pool->hidden[i] = kept;
    return keeps_blocks ? 0 : ff_fractal_picture_outline(kept, pic);
}

av_cold void ff_fractal_picture_pool_free(FractalPicturePool *pool)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(pool->all); i++)
        ff_fractal_picture_free(&pool->all[i]);
}
