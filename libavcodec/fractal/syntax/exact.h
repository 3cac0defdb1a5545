/*
 * Fractal codec: syntax of the blocks of an exact picture
 * See doc/format.md, section 12.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_EXACT_H
#define AVCODEC_FRACTAL_SYNTAX_EXACT_H

#include "copies.h"

static inline enum FractalTileCoding code_tile_coding(FractalCoder *c, const FractalPicture *pic,
                                                      enum FractalTileCoding coding)
{
    if (!pic->tools.indexed_tiles || !code_even(c, coding != FRACTAL_AS_PLANES))
        return FRACTAL_AS_PLANES;
    if (ff_fractal_may_have_raw_indices(&pic->header) &&
        code_even(c, coding == FRACTAL_AS_RAW_INDICES))
        return FRACTAL_AS_RAW_INDICES;
    return FRACTAL_AS_INDICES;
}

static inline void code_sample_range(FractalCoder *c, FractalPackedPlane *pp, int depth)
{
    const int most = (1 << depth) - 1;

    pp->low     = code_uniform(c, most + 1, pp->low);
    pp->spacing = 1 + code_uniform(c, most, pp->spacing - 1);
    pp->maxval  = code_uniform(c, (most - pp->low) / pp->spacing + 1, pp->maxval);
}

static inline int code_exact_kind(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                                  int kind)
{
    const FractalHeader *h = &s->pic->header;

    if (h->type == FRACTAL_PACKET_INTER && !s->tp->plane &&
        code_is_kind(c, w, s, FRACTAL_MOTION, kind))
        return FRACTAL_MOTION;
    if (s->tp->samples.maxval < FRACTAL_MAX_COLOURS && code_is_kind(c, w, s, FRACTAL_PALETTE, kind))
        return FRACTAL_PALETTE;
    if (h->frames == 1 && code_is_kind(c, w, s, FRACTAL_COPY, kind))
        return FRACTAL_COPY;
    return FRACTAL_FLAT;
}

/** @return whether the domain lies on whole samples of the tile */
static inline int code_repeat(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                              FractalBlockVectorList *recent, FractalBlock *b)
{
    const FractalTilePlane *tp = s->tp;
    FractalBlockVectorList list;
    FractalBlockVector bv;
    int x, y;

    ff_fractal_bv_candidates(s, recent, &list);
    b->vectors = 0;
    bv         = code_bv(c, w, s, &list, 0, b->copy.bvs[0], &b->vectors);
    b->copy    = (FractalCopy){ { bv, bv } };
    ff_fractal_remember_copy(recent, &b->copy);

    x = b->box.x + (bv.x >> 2);
    y = b->box.y + (bv.y >> 2);
    return !((bv.x | bv.y) & 3) && x >= tp->x0 && y >= tp->y0 &&
           x + (1 << b->box.log2_w) <= tp->x1 && y + (1 << b->box.log2_h) <= tp->y1;
}

#endif /* AVCODEC_FRACTAL_SYNTAX_EXACT_H */
