/*
 * Fractal codec: what the syntax knows of other frames
 * See doc/format.md, section 10.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "motion_field.h"
#include "picture.h"

FractalMotion ff_fractal_temporal_candidate(const FractalRefInfo *past, int x, int y)
{
    const FractalMotionField *t = past->fields[past->ahead];
    const FractalTimedVector v  = t->has_field
                                      ? t->vectors[(y >> FRACTAL_LOG2_FIELD_CELL) * t->field_stride +
                                                  (x >> FRACTAL_LOG2_FIELD_CELL)]
                                      : (FractalTimedVector){ .age = 1 };

    return (FractalMotion){ { ff_fractal_scale_vector(past, v, 0),
                              ff_fractal_scale_vector(past, v, past->ahead) } };
}

static void store_field(FractalMotionField *field, const FractalRefInfo *past,
                        const FractalTilePlane *luma)
{
    const int shift = FRACTAL_LOG2_FIELD_CELL, round = (1 << shift) - 1;

    for (int i = 0; i < luma->nb_blocks; i++) {
        const FractalBlock *b = &luma->blocks[i];
        const int x0 = (b->box.x + round) >> shift, y0 = (b->box.y + round) >> shift;
        const int x1          = (b->box.x + (1 << b->box.log2_w) + round) >> shift;
        const int y1          = (b->box.y + (1 << b->box.log2_h) + round) >> shift;
        const FractalVector v = b->kind == FRACTAL_MOTION ? b->motion.v[0] : (FractalVector){ 0 };

        for (int y = y0; y < y1; y++)
            for (int x = x0; x < x1; x++)
                field->vectors[y * field->field_stride + x] =
                    (FractalTimedVector){ v.x, v.y, past->ages[v.ref] };
    }
}

int ff_fractal_motion_field_prepare(FractalMotionField *field, const FractalPicture *pic)
{
    const int width   = ff_fractal_coded_width(&pic->format, 0);
    const size_t area = (size_t)width * ff_fractal_coded_height(&pic->format, 0);

    field->field_stride = width >> FRACTAL_LOG2_FIELD_CELL;
    av_fast_malloc(&field->vectors, &field->field_size,
                   (area >> 2 * FRACTAL_LOG2_FIELD_CELL) * sizeof(*field->vectors));
    av_fast_malloc(&field->mask, &field->mask_size, pic->mask ? area : 1);
    if (!field->vectors || !field->mask)
        return AVERROR(ENOMEM);
    field->has_field = pic->header.type == FRACTAL_PACKET_INTER && pic->header.frames == 1;
    return 0;
}

void ff_fractal_store_tile_motion(FractalMotionField *field, const FractalPicture *pic, int tile)
{
    const FractalTilePlane *luma = &pic->tiles[tile].planes[0];

    for (int y = luma->y0; pic->mask && y < luma->y1; y++) {
        const ptrdiff_t start = (ptrdiff_t)y * pic->part.width + luma->x0;

        memcpy(field->mask + start, pic->mask + start, luma->x1 - luma->x0);
    }
    if (field->has_field)
        store_field(field, pic->past, luma);
}

void ff_fractal_motion_field_free(FractalMotionField *field)
{
    av_free(field->vectors);
    av_free(field->mask);
    *field = (FractalMotionField){ 0 };
}
