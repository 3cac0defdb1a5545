/*
 * Fractal codec: maps whose domain has the range's size
 * See doc/format.md, section 7.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "copy.h"
#include "motion.h"

FractalView ff_fractal_copy_domain(const FractalRecon *r, FractalScratch *scratch, int16_t *spare,
                                   const FractalTilePlane *tp, FractalBox box,
                                   FractalBlockVector bv)
{
    const FractalPlane tile = ff_fractal_plane_part(r->canvas, tp->x0, tp->y0, tp->x1, tp->y1);

    return ff_fractal_sample(r->dsp, scratch, spare, &tile, 8 * box.x + 2 * bv.x,
                             8 * box.y + 2 * bv.y, 0, 1 << box.log2_w, 1 << box.log2_h);
}

void ff_fractal_predict_copy(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                             const FractalTilePlane *tp, const FractalBlock *block)
{
    const FractalBlockVector *bvs = block->copy.bvs;
    const FractalBox box          = block->box;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    FractalView a, b;

    a = b = ff_fractal_copy_domain(r, scratch, scratch->area[0], tp, box, bvs[0]);
    if (!ff_fractal_same_bv(bvs[0], bvs[1]))
        b = ff_fractal_copy_domain(r, scratch, scratch->area[1], tp, box, bvs[1]);
    r->dsp->average(dst, w, a.data, a.stride, b.data, b.stride, w, h);
}
