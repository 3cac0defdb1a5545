/*
 * Fractal codec: the part of a plane that zoom is working on
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "window.h"

FractalZoomWindow ff_fractal_zoom_window(int16_t *buffer, FractalZoomRect rect)
{
    const ptrdiff_t stride = FFALIGN(rect.width, FRACTAL_ZOOM_BATCH);

    av_assert1(stride * rect.height + 4L * FRACTAL_ZOOM_BATCH <=
               (ptrdiff_t)(sizeof(FractalZoomBuffer) / sizeof(*buffer)));
    return (FractalZoomWindow){ buffer, stride, rect };
}

void ff_fractal_zoom_load(const FractalZoomDSP *dsp, const FractalZoomWindow *dst,
                          const FractalZoomPlane *src)
{
    const FractalZoomRect rect = dst->rect;
    /* The columns of the window that the plane has; there is always one. */
    const int start = FFMAX(-rect.x, 0);
    const int end   = FFMIN(src->width - rect.x, rect.width);

    av_assert1(start < end);
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        int16_t *row        = ff_fractal_zoom_at(dst, rect.x, y);
        const uint8_t *line = src->data + av_clip(y, 0, src->height - 1) * src->linesize;

        if (src->depth > 8)
            dsp->load16(row + start, (const uint16_t *)line + (rect.x + start), end - start,
                        src->depth);
        else
            dsp->load8(row + start, line + (rect.x + start), end - start);
        for (int x = 0; x < start; x++)
            row[x] = row[start];
        for (int x = end; x < rect.width; x++)
            row[x] = row[end - 1];
    }
}

void ff_fractal_zoom_store(const FractalZoomDSP *dsp, const FractalZoomPlane *dst,
                           const FractalZoomWindow *src, FractalZoomRect rect)
{
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        const int16_t *samples = ff_fractal_zoom_at(src, rect.x, y);
        uint8_t *row           = dst->data + y * dst->linesize;

        if (dst->depth > 8)
            dsp->store16((uint16_t *)row + rect.x, samples, rect.width, dst->depth);
        else
            dsp->store8(row + rect.x, samples, rect.width);
    }
}
