/*
 * Fractal codec: what the syntax knows of earlier frames
 * See doc/format.md, section 10.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "history.h"
#include "picture.h"

#define MAX_AGE 64

FractalVector ff_fractal_retarget_vector(const FractalHistory *past, FractalVector v, int ref)
{
    const int from = past->ages[v.ref], to = past->ages[ref];

    if (v.ref == ref)
        return v;
    return (FractalVector){ av_clip_int16(ROUNDED_DIV(v.x * to, from)),
                            av_clip_int16(ROUNDED_DIV(v.y * to, from)), ref };
}

static void store_field(FractalHistory *past, const FractalTilePlane *luma)
{
    const int shift = FRACTAL_LOG2_FIELD_CELL, round = (1 << shift) - 1;

    for (int i = 0; i < luma->nb_blocks; i++) {
        const FractalBlock *b = &luma->blocks[i];
        const int x0 = (b->box.x + round) >> shift, y0 = (b->box.y + round) >> shift;
        const int x1    = (b->box.x + (1 << b->box.log2_w) + round) >> shift;
        const int y1    = (b->box.y + (1 << b->box.log2_h) + round) >> shift;
        FractalVector v = { 0 };

        if (b->kind == FRACTAL_MOTION)
            v = ff_fractal_retarget_vector(past, b->motion.v[0], 0);
        for (int y = y0; y < y1; y++)
            for (int x = x0; x < x1; x++)
                past->field[y * past->field_stride + x] = v;
    }
}

int ff_fractal_history_add(FractalHistory *past, const FractalPicture *pic)
{
    const int width   = ff_fractal_coded_width(&pic->format, 0);
    const size_t area = (size_t)width * ff_fractal_coded_height(&pic->format, 0);
    int replaced      = 0;

    past->field_stride = width >> FRACTAL_LOG2_FIELD_CELL;
    av_fast_malloc(&past->field, &past->field_size,
                   (area >> 2 * FRACTAL_LOG2_FIELD_CELL) * sizeof(*past->field));
    av_fast_malloc(&past->mask, &past->mask_size, pic->mask ? area : 1);
    if (!past->field || !past->mask)
        return AVERROR(ENOMEM);
    if (pic->mask)
        memcpy(past->mask, pic->mask, area);

    past->follows_inter = pic->header.type == FRACTAL_PACKET_INTER;
    if (past->follows_inter) {
        for (int i = 0; i < pic->nb_tiles; i++)
            store_field(past, &pic->tiles[i].planes[0]);
        if (past->keep_newest) {
            past->nb_refs = FFMIN(past->nb_refs + 1, FRACTAL_V1_REFS);
            replaced      = past->nb_refs - 1;
        }
        for (int i = past->nb_refs - 1; i > 0; i--)
            past->ages[i] = FFMIN(past->ages[i - past->keep_newest] + 1, MAX_AGE);
    } else {
        past->nb_refs = 1;
    }
    past->ages[0]     = 1;
    past->keep_newest = pic->header.keep;
    return replaced;
}

void ff_fractal_history_free(FractalHistory *past)
{
    av_free(past->field);
    av_free(past->mask);
    *past = (FractalHistory){ 0 };
}
