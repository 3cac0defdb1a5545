/*
 * Fractal codec: what predicts the samples of blocks with a palette
 * See doc/format.md, section 5.9.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/pages.h"

#include "index_model.h"

#define MAX_LOG2_TABLE 20

void ff_fractal_index_plane_free(FractalIndexPlane *plane)
{
    av_free(plane->buffer);
    *plane = (FractalIndexPlane){ 0 };
}

int ff_fractal_index_plane_init(FractalIndexPlane *plane, const FractalTilePlane *tp)
{
    const ptrdiff_t stride = tp->x1 - tp->x0 + 2 * FRACTAL_INDEX_MARGIN;
    const size_t count     = stride * (tp->y1 - tp->y0 + 2 * FRACTAL_INDEX_MARGIN);

    ff_fractal_index_plane_free(plane);
    if (!tp->palette.count)
        return 0;
    if (!(plane->buffer = av_malloc_array(count, sizeof(*plane->buffer))))
        return AVERROR(ENOMEM);
    for (size_t i = 0; i < count; i++)
        plane->buffer[i] = tp->palette.background;
    plane->data   = plane->buffer + FRACTAL_INDEX_MARGIN * (stride + 1);
    plane->stride = stride;
    return 0;
}

void ff_fractal_index_plane_note(const FractalIndexPlane *plane, const FractalTilePlane *tp,
                                 const FractalBlock *b)
{
    const FractalBlockVector bv = b->copy.bvs[0];
    const int w = 1 << b->box.log2_w, x = b->box.x + (bv.x >> 2);
    const int h = 1 << b->box.log2_h, y = b->box.y + (bv.y >> 2);

    for (int j = 0; b->kind == FRACTAL_PALETTE && j < h; j++)
        memcpy(ff_fractal_index_at(plane, tp, b->box.x, b->box.y + j),
               tp->indices + b->first_coeff + (ptrdiff_t)j * w, w * sizeof(*plane->data));
    if (b->kind != FRACTAL_COPY || x < tp->x0 || y < tp->y0 || x + w > tp->x1 || y + h > tp->y1)
        return;
    for (int j = 0; j < h; j++)
        memmove(ff_fractal_index_at(plane, tp, b->box.x, b->box.y + j),
                ff_fractal_index_at(plane, tp, x, y + j), w * sizeof(*plane->data));
}

void ff_fractal_index_model_free(FractalIndexModel *model)
{
    av_free(model->memory);
    *model = (FractalIndexModel){ 0 };
}

int ff_fractal_index_model_init(FractalIndexModel *model, const FractalTilePlane *tp)
{
    const int bits = FFMIN(av_log2((tp->x1 - tp->x0) * (tp->y1 - tp->y0)) + 3, MAX_LOG2_TABLE);

    /* Hashes scatter over all of the tables, so those gain much from huge pages. */
    if (model->shift != 32 - bits) {
        ff_fractal_index_model_free(model);
        if (!(model->weights =
                  ff_fractal_alloc_pages(&model->memory, 2 << bits, sizeof(*model->weights))))
            return AVERROR(ENOMEM);
        model->memories = (uint32_t *)model->weights + (1 << bits);
        model->shift    = 32 - bits;
    }
    memset(model->weights, 0, 2 * sizeof(*model->weights) << bits);
    memset(model->calm, 0, sizeof(model->calm));
    return 0;
}
