/*
 * Fractal encoder: the parts of a frame that have not changed
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "twins.h"

#define WISHES (FRACTAL_ROOT >> FRACTAL_LOG2_WISH_CELL) ///< along a root

#define SLACK 24 ///< quantiser indices by which a twin may be coarser than is due

int ff_fractal_root_qindex(const FractalHeader *h, const FractalSteps *steps, int root)
{
    const int columns = AV_CEIL_RSHIFT(h->format.width, FRACTAL_LOG2_ROOT);
    const int x0 = root % columns * WISHES, y0 = root / columns * WISHES;
    int least = INT_MAX;

    for (int y = y0; y < FFMIN(y0 + WISHES, steps->rows); y++)
        for (int x = x0; x < FFMIN(x0 + WISHES, steps->columns); x++)
            least = FFMIN(least, steps->wishes[y * steps->columns + x]);
    return h->qindex + av_clip(least, steps->least, steps->most);
}

int ff_fractal_hold_twins(FractalTwin *twins, const FractalHeader *h, const FractalSteps *steps)
{
    const int count = AV_CEIL_RSHIFT(h->format.width, FRACTAL_LOG2_ROOT) *
                      AV_CEIL_RSHIFT(h->format.height, FRACTAL_LOG2_ROOT);
    int all = 1;

    for (int i = 0; i < count; i++) {
        twins[i].is_held =
            twins[i].ref >= 0 && twins[i].qindex <= ff_fractal_root_qindex(h, steps, i) + SLACK;
        all &= twins[i].is_held;
    }
    return all;
}

int ff_fractal_is_held(const FractalSearch *s, FractalBox box, FractalBlock *block)
{
    const FractalFormat *f = &s->task->pic->format;
    const int columns      = AV_CEIL_RSHIFT(f->width, FRACTAL_LOG2_ROOT);
    const int sx           = FRACTAL_LOG2_ROOT - ff_fractal_shift_x(f, s->task->plane);
    const int sy           = FRACTAL_LOG2_ROOT - ff_fractal_shift_y(f, s->task->plane);
    const int x1           = FFMIN(box.x + (1 << box.log2_w), s->tp->x1) - 1;
    const int y1           = FFMIN(box.y + (1 << box.log2_h), s->tp->y1) - 1;
    FractalVector v        = { 0 };

    if (!s->task->twins)
        return 0;
    for (int y = box.y >> sy; y <= y1 >> sy; y++) {
        for (int x = box.x >> sx; x <= x1 >> sx; x++) {
            if (!s->task->twins[y * columns + x].is_held)
                return 0;
            v.ref = s->task->plane ? 0 : s->task->twins[y * columns + x].ref;
        }
    }
    if (block)
        *block = (FractalBlock){ .box = box, .kind = FRACTAL_MOTION, .motion = { { v, v } } };
    return 1;
}
