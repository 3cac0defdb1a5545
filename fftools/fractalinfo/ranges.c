/*
 * fractalinfo: the ranges that show in a frame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"

#include "ranges.h"

Rect plane_rect(const FractalFormat *format, int plane)
{
    return (Rect){ 0, 0, AV_CEIL_RSHIFT(format->width, ff_fractal_shift_x(format, plane)),
                   AV_CEIL_RSHIFT(format->height, ff_fractal_shift_y(format, plane)) };
}

int next_range(const FractalDecoder *dec, int plane, Range *range)
{
    const Rect all = plane_rect(&dec->pic->format, plane);

    for (; range->tile < dec->pic->nb_tiles; range->tile++, range->next = 0) {
        range->tp = &dec->pic->tiles[range->tile].planes[plane];
        while (range->next < range->tp->nb_blocks) {
            const FractalBlock *b = &range->tp->blocks[range->next++];
            const FractalBox box  = b->box;

            if (box.x >= all.w || box.y >= all.h || !ff_fractal_spans_frame(box, dec->frame))
                continue;
            range->block = b;
            range->kind =
                dec->reader.tiles[range->tile].error ? KIND_CONCEALED : ff_fractal_reported_kind(b);
            range->rect = (Rect){ box.x, box.y, FFMIN(1 << box.log2_w, all.w - box.x),
                                  FFMIN(1 << box.log2_h, all.h - box.y) };
            return 1;
        }
    }
    return 0;
}

int find_range(const FractalDecoder *dec, int plane, Point sample, Range *range)
{
    const Rect *r = &range->rect;

    for (*range = (Range){ 0 }; next_range(dec, plane, range);)
        if (sample.x >= r->x && sample.x < r->x + r->w && sample.y >= r->y &&
            sample.y < r->y + r->h)
            return 1;
    return 0;
}

const char *kind_name(int kind)
{
    static const char *const names[] = {
        [FRACTAL_FLAT] = "flat",       [FRACTAL_MAP] = "map",          [FRACTAL_LUMA] = "luma",
        [FRACTAL_MOTION] = "motion",   [FRACTAL_COPY] = "copy",        [FRACTAL_INTRA] = "edge",
        [FRACTAL_PALETTE] = "palette", [KIND_CONCEALED] = "concealed",
    };

    _Static_assert(FF_ARRAY_ELEMS(names) == NB_KINDS, "every kind needs a name");
    return names[kind];
}
