/*
 * Fractal codec: a whole frame as pixels, a row at a time
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "output.h"

int ff_fractal_export_begin(const FractalRecon *r, const FractalExport *export,
                            FractalTexture *texture)
{
    const FractalTextureSource src = { &r->work->dsp, r->pic, r->dst->planes, export->frame };
    const FractalRect all          = { 0, 0, r->pic->format.width, r->pic->format.height };

    return export->has_texture ? ff_fractal_texture_begin(texture, &src, all) : 0;
}

void ff_fractal_export_row(const FractalRecon *r, const FractalExport *export,
                           const FractalTexture *texture, int row, int thread)
{
    const FractalImage *dst = &export->image;
    const int y             = row * FRACTAL_SB_SIZE;
    const FractalRect rect  = { 0, y, dst->width, FFMIN(dst->height - y, FRACTAL_SB_SIZE) };

    if (export->has_texture)
        ff_fractal_export_textured_rect(texture, &r->work->scratch[thread], dst, rect);
    else
        ff_fractal_export_rect(&r->work->dsp, &r->pic->format, dst, r->dst->planes, export->frame,
                               rect);
}
