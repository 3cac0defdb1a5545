/*
 * Fractal codec: the lossless mask of the alpha plane
 * See doc/format.md, section 8.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "mask.h"

void ff_fractal_mask_row(const FractalRecon *r, int row, av_unused int thread)
{
    const FractalPlane *alpha = r->canvas;
    const int y0 = row * FRACTAL_SB_SIZE, y1 = FFMIN(y0 + FRACTAL_SB_SIZE, alpha->height);
    const int unit = 1 << (16 - r->pic->format.depth), opaque = 32768 - unit;
    const int limits[][2] = {
        [FRACTAL_OPAQUE]  = { opaque, opaque },
        [FRACTAL_CLEAR]   = { INT16_MIN, INT16_MIN },
        [FRACTAL_PARTIAL] = { INT16_MIN + unit, opaque - unit },
    };

    for (int z = 0; z < alpha->frames; z++) {
        for (int y = y0; y < y1; y++) {
            const uint8_t *mask = r->pic->mask + ((size_t)z * alpha->height + y) * alpha->width;
            int16_t *samples    = ff_fractal_at(alpha, 0, y, z);

            for (int x = 0; x < alpha->width; x++)
                samples[x] = av_clip(samples[x], limits[mask[x]][0], limits[mask[x]][1]);
        }
    }
}
