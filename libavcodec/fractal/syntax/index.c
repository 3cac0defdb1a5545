/*
 * Fractal codec: the index of a large still
 * See doc/format.md, section 2.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "index.h"

FractalRect ff_fractal_panels_in(const FractalHeader *h, FractalRect r)
{
    const int *log2 = h->seq.index.log2_panel;
    const int x = r.x >> log2[0], y = r.y >> log2[1];

    return (FractalRect){ x, y, AV_CEIL_RSHIFT(r.x + r.width, log2[0]) - x,
                          AV_CEIL_RSHIFT(r.y + r.height, log2[1]) - y };
}

FractalRect ff_fractal_panel_rect(const FractalHeader *h, int column, int row)
{
    const int width = 1 << h->seq.index.log2_panel[0], height = 1 << h->seq.index.log2_panel[1];
    const int x = column * width, y = row * height;

    return (FractalRect){ x, y, FFMIN(width, h->seq.format.width - x),
                          FFMIN(height, h->seq.format.height - y) };
}

int ff_fractal_count_indexed(const FractalHeader *h)
{
    const FractalFormat *f = &h->seq.format;
    FractalRect panels;

    if (!ff_fractal_is_mosaic(h))
        return ff_fractal_count_tiles(f);
    panels = ff_fractal_panels_in(h, (FractalRect){ 0, 0, f->width, f->height });
    return panels.width * panels.height;
}

int ff_fractal_index_size(const FractalHeader *h)
{
    return FRACTAL_INDEX_ENTRY_SIZE * (!!h->seq.index.overview_shift + ff_fractal_count_indexed(h));
}
