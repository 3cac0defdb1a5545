/*
 * Fractal encoder: the parts of a frame that have not changed
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "static_blocks.h"

#define AQ_CELLS (FRACTAL_SB_SIZE >> FRACTAL_LOG2_AQ_CELL) ///< along a superblock

#define SLACK 24 ///< quantiser indices by which the reference's superblock may be too coarse

int ff_fractal_sb_qindex(const FractalHeader *h, const FractalSteps *steps, int sb)
{
    const int columns = AV_CEIL_RSHIFT(h->seq.format.width, FRACTAL_LOG2_SB_SIZE);
    const int x0 = sb % columns * AQ_CELLS, y0 = sb / columns * AQ_CELLS;
    int least = INT_MAX;

    for (int y = y0; y < FFMIN(y0 + AQ_CELLS, steps->rows); y++)
        for (int x = x0; x < FFMIN(x0 + AQ_CELLS, steps->columns); x++)
            least = FFMIN(least, steps->qoffsets[y * steps->columns + x]);
    return h->qindex + av_clip(least, steps->least, steps->most);
}

int ff_fractal_skip_static_blocks(FractalStaticBlock *static_blocks, const FractalHeader *h,
                                  const FractalSteps *steps)
{
    const int count = AV_CEIL_RSHIFT(h->seq.format.width, FRACTAL_LOG2_SB_SIZE) *
                      AV_CEIL_RSHIFT(h->seq.format.height, FRACTAL_LOG2_SB_SIZE);
    int all = 1;

    for (int i = 0; i < count; i++) {
        static_blocks[i].is_skipped =
            static_blocks[i].ref >= 0 &&
            static_blocks[i].qindex <= ff_fractal_sb_qindex(h, steps, i) + SLACK;
        all &= static_blocks[i].is_skipped;
    }
    return all;
}

int ff_fractal_is_static(const FractalSearch *s, FractalBox box, FractalBlock *block)
{
    const FractalFormat *f = &s->task->pic->format;
    const int columns      = AV_CEIL_RSHIFT(f->width, FRACTAL_LOG2_SB_SIZE);
    const int sx           = FRACTAL_LOG2_SB_SIZE - ff_fractal_shift_x(f, s->task->plane);
    const int sy           = FRACTAL_LOG2_SB_SIZE - ff_fractal_shift_y(f, s->task->plane);
    const int x1           = FFMIN(box.x + (1 << box.log2_w), s->tp->x1) - 1;
    const int y1           = FFMIN(box.y + (1 << box.log2_h), s->tp->y1) - 1;
    FractalVector v        = { 0 };

    if (!s->task->static_blocks)
        return 0;
    for (int y = box.y >> sy; y <= y1 >> sy; y++) {
        for (int x = box.x >> sx; x <= x1 >> sx; x++) {
            if (!s->task->static_blocks[y * columns + x].is_skipped)
                return 0;
            v.ref = s->task->plane ? 0 : s->task->static_blocks[y * columns + x].ref;
        }
    }
    if (block)
        *block = (FractalBlock){ .box = box, .kind = FRACTAL_MOTION, .motion = { { v, v } } };
    return 1;
}
