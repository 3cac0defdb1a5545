/*
 * Fractal codec: the rectangles of samples that zoom works on
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "patch.h"

/* A doubling writes two samples for each of a batch. */
#define OVERRUN (2 * FRACTAL_ZOOM_BATCH)

int ff_fractal_patch_place(FractalPlane *patch, FractalRect rect)
{
    const int ret = ff_fractal_plane_resize(patch, rect.width + OVERRUN, rect.height, 1);

    patch->x0    = rect.x;
    patch->y0    = rect.y;
    patch->width = rect.width;
    return ret;
}

int ff_fractal_patch_load(FractalPlane *patch, FractalRect rect, const FractalZoomPlane *src, int z)
{
    const int left  = av_clip(-rect.x, 0, rect.width);
    const int right = av_clip(src->width - rect.x, left, rect.width);
    const int ret   = ff_fractal_patch_place(patch, rect);

    for (int y = rect.y; y < rect.y + rect.height && ret >= 0; y++) {
        const int row = av_clip(y, 0, src->height - 1);
        int16_t *dst  = ff_fractal_patch_at(patch, rect.x, y);

        for (int x = 0; x < left; x++)
            dst[x] = *ff_fractal_at(src->samples, 0, row, z);
        if (right > left)
            memcpy(dst + left, ff_fractal_at(src->samples, rect.x + left, row, z),
                   (right - left) * sizeof(*dst));
        for (int x = right; x < rect.width; x++)
            dst[x] = *ff_fractal_at(src->samples, src->width - 1, row, z);
    }
    return ret;
}
