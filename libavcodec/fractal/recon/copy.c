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

FractalView ff_fractal_shifted(const FractalRecon *r, FractalScratch *scratch, int16_t *spare,
                               const FractalTilePlane *tp, FractalBox box, FractalShift shift)
{
    const FractalPlane tile = ff_fractal_plane_part(r->canvas, tp->x0, tp->y0, tp->x1, tp->y1);

    return ff_fractal_sample(r->dsp, scratch, spare, &tile, 8 * box.x + 2 * shift.x,
                             8 * box.y + 2 * shift.y, 0, 1 << box.log2_w, 1 << box.log2_h);
}

void ff_fractal_predict_copy(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                             const FractalTilePlane *tp, const FractalBlock *block)
{
    const FractalShift *shifts = block->copy.shifts;
    const FractalBox box       = block->box;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    FractalView a, b;

    a = b = ff_fractal_shifted(r, scratch, scratch->area[0], tp, box, shifts[0]);
    if (!ff_fractal_same_shift(shifts[0], shifts[1]))
        b = ff_fractal_shifted(r, scratch, scratch->area[1], tp, box, shifts[1]);
    r->dsp->average(dst, w, a.data, a.stride, b.data, b.stride, w, h);
}
