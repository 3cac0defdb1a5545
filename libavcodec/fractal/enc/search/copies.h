/*
 * Fractal encoder: choosing domains of the range's own size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_COPIES_H
#define AVCODEC_FRACTAL_ENC_SEARCH_COPIES_H

#include "wavefront.h"

/**
 * How far right a box's domain may lie, if it lies dy lower, and be painted
 * before the box however the superblock is split. @return in samples, or INT_MIN
 */
static inline int ff_fractal_furthest_right(const FractalSearch *s, FractalBox box, int dy)
{
    const FractalTilePlane *tp = s->tp;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int sb_x = box.x & -FRACTAL_SB_SIZE, sb_y = box.y & -FRACTAL_SB_SIZE,
              bottom = box.y + h + dy;

    if (box.y + dy < tp->y0 || bottom > FFMIN(sb_y + FRACTAL_SB_SIZE, tp->y1))
        return INT_MIN;
    if (bottom <= sb_y && s->lag) // kernels read a little beyond a narrow domain
        return FFMIN(tp->x1,
                     ff_fractal_wave_front(s, sb_x, 1 + (sb_y - bottom) / FRACTAL_SB_SIZE) - 4) -
               box.x - w;
    if (bottom <= sb_y)
        return tp->x1 - box.x - w;
    /* What is not painted yet of a key picture's superblock is then blank, and shows as a bad fit.
     */
    if (!s->previewing && s->task->pic->header.type == FRACTAL_PACKET_KEY)
        return FFMIN(sb_x + FRACTAL_SB_SIZE, tp->x1) - box.x - w;
    return dy <= -h ? 0 : dy <= 0 ? -w : sb_x - box.x - w;
}

static inline int ff_fractal_is_painted(const FractalSearch *s, FractalBox box,
                                        FractalBlockVector bv)
{
    /* Between samples, the filter looks further. */
    const int x = bv.x >> 2, right = x + (bv.x & 3 ? FRACTAL_TAPS / 2 : 0);
    const int y = bv.y >> 2, down = y + (bv.y & 3 ? FRACTAL_TAPS / 2 : 0);

    return box.x + x >= s->tp->x0 && box.y + y >= s->tp->y0 &&
           right <= ff_fractal_furthest_right(s, box, down);
}

/**
 * Move a block vector to where it fits a box best, in steps that halve from a size in quarters.
 *
 * @return whether it then fits well enough to be of use
 */
int ff_fractal_refine_bv(FractalSearch *s, FractalBox box, FractalBlockVector *bv, int size);

/**
 * @param hint  a copy worth trying, unless it is all 0; gets the best, whether chosen or not
 */
void ff_fractal_try_copy(FractalSearch *s, const FractalSite *site, const FractalBaseline *flat,
                         FractalCopy *hint, FractalChoice *best);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_COPIES_H */
