/*
 * Fractal codec: each block's quantiser
 * See doc/format.md, section 2.3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "qmap.h"

/** A box that straddles regions gets the best quality that any part of it is due. */
static int offset_by_rois(const FractalHeader *header, int x0, int y0, int x1, int y1)
{
    int finest = INT_MAX;

    for (int i = 0; i < header->nb_rois; i++) {
        const FractalROI *r = &header->rois[i];

        if (x0 < r->x1 && x1 > r->x0 && y0 < r->y1 && y1 > r->y0)
            finest = FFMIN(finest, r->qindex_offset);
        if (x0 >= r->x0 && x1 <= r->x1 && y0 >= r->y0 && y1 <= r->y1)
            return finest;
    }
    return FFMIN(finest, 0);
}

/** Halfway between the mean and the least: errors spread, and show where the least is due. */
static int offset_by_cells(const FractalQMap *qmap, int shift, int x0, int y0, int x1, int y1)
{
    int sum = 0, count = 0, least = INT_MAX;

    for (int y = y0 >> shift; y <= (y1 - 1) >> shift; y++) {
        for (int x = x0 >> shift; x <= (x1 - 1) >> shift; x++, count++) {
            sum += qmap->offsets[y * qmap->stride + x];
            least = FFMIN(least, qmap->offsets[y * qmap->stride + x]);
        }
    }
    return (sum + least * count) * FRACTAL_QMAP_UNIT >> av_log2(2 * count);
}

int ff_fractal_varied_qindex(const FractalHeader *header, const FractalQMap *qmap, int plane,
                             FractalBox box)
{
    const int sx = ff_fractal_shift_x(&header->seq.format, plane);
    const int sy = ff_fractal_shift_y(&header->seq.format, plane);
    const int x0 = box.x << sx, x1 = x0 + (1 << (box.log2_w + sx));
    const int y0 = box.y << sy, y1 = y0 + (1 << (box.log2_h + sy));

    return ff_fractal_offset_qindex(header, plane,
                                    header->log2_qcell
                                        ? offset_by_cells(qmap, header->log2_qcell, x0, y0, x1, y1)
                                        : offset_by_rois(header, x0, y0, x1, y1));
}
