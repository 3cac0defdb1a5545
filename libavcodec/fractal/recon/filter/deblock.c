/*
 * Fractal codec: the deblocking filter
 * See doc/format.md, section 8.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/band.h"
#include "deblock.h"

/* Each edge keeps to its half of the blocks beside it, so edges of one direction are independent.
 */

static av_always_inline int is_near(FractalVector a, FractalVector b, int drift)
{
    return (a.ref == b.ref) & (FFABS(a.x - b.x) <= drift) & (FFABS(a.y - b.y) <= drift);
}

/** Whether two blocks are about one copy of earlier frames, so that no step lies between them. */
static av_always_inline int move_as_one(const FractalBlock *a, const FractalBlock *b, int drift)
{
    return ff_fractal_is_skip(b) && (ff_fractal_is_skip(a) & (a->mean_delta == b->mean_delta) &
                                     is_near(a->motion.v[0], b->motion.v[0], drift) &
                                     is_near(a->motion.v[1], b->motion.v[1], drift));
}

static av_always_inline void deblock_side(const FractalRecon *r, const FractalTilePlane *tp,
                                          const FractalBlock *b, int horizontal)
{
    const FractalHeader *h    = &r->pic->header;
    const FractalPlane *plane = r->canvas;
    const FractalBox box      = b->box;
    const int length          = 1 << (horizontal ? box.log2_w : box.log2_h);
    const int palettes        = h->planes[r->plane].palettes;
    const int strength        = h->planes[r->plane].deblock;
    const int step            = ff_fractal_step(b->qindex) >> 8;
    const int in_tile         = horizontal ? box.y > tp->y0 : box.x > tp->x0;

    for (int z = box.z; z < box.z + (1 << box.log2_d); z++) {
        for (int done = 0, run; done < length; done += run) {
            const int x = box.x + (horizontal ? done : 0), y = box.y + (horizontal ? 0 : done);
            const FractalBlock *a =
                *ff_fractal_cell(&r->pic->grids[r->plane], x - !horizontal, y - horizontal, z);
            const FractalBlock *sides[2] = { a, b };
            FractalEdge edge = { .limit = FFMIN(step * strength * 3 >> 4, FRACTAL_MAX_LIMIT) };

            run = FFMIN(1 << (horizontal ? a->box.log2_w : a->box.log2_h), length);
            if (move_as_one(a, b, r->pic->tools.max_drift) ||
                ff_fractal_is_unfiltered(a, palettes) || ff_fractal_is_unfiltered(b, palettes) ||
                (b->kind == FRACTAL_MAP && in_tile && a->head == b->head))
                continue;
            for (int i = 0; i < 2; i++) {
                const FractalBox side = sides[i]->box;
                const int across      = horizontal ? side.log2_h : side.log2_w;

                const int busy = (sides[i]->activity > 0) + (sides[i]->activity > 2);

                /* A large block's errors are small but wide, and a busy one's are not smooth. */
                edge.log2_reach[i] = FFMIN(across - 1, 4);
                edge.ramp_limit[i] = edge.limit >> (across + 1 + busy);
            }
            r->dsp->deblock[horizontal](ff_fractal_at(plane, x, y, z), plane->stride, run, &edge);
        }
    }
}

void ff_fractal_deblock_row(const FractalRecon *r, int row, int thread)
{
    FRACTAL_EACH_BAND (band, r, row, thread)
        FRACTAL_EACH_BLOCK (b, r->pic, band.tp, band.y0, band.y1)
            if (b->box.x)
                deblock_side(r, band.tp, b, 0);
    FRACTAL_EACH_BAND (band, r, row, thread)
        FRACTAL_EACH_BLOCK (b, r->pic, band.tp, band.y0, band.y1)
            if (b->box.y > band.y0)
                deblock_side(r, band.tp, b, 1);
}

void ff_fractal_deblock_seam(const FractalRecon *r, int row, int thread)
{
    if (!row)
        return;
    FRACTAL_EACH_BAND (band, r, row, thread)
        FRACTAL_EACH_BLOCK (b, r->pic, band.tp, band.y0, band.y1)
            if (b->box.y == band.y0)
                deblock_side(r, band.tp, b, 1);
}
