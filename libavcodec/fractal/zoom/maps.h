/*
 * Fractal codec: the fixed point of the stored maps, at a larger size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_MAPS_H
#define AVCODEC_FRACTAL_ZOOM_MAPS_H

#include "libavcodec/fractal/syntax/picture.h"

#include "alpha.h"

#define FRACTAL_ZOOM_MAX_DOUBLINGS 4

/*
 * Shrunk by half, the fixed point at one size is the fixed point at the size before. So a range at
 * twice the size is its domain as decoded, not shrunk, and no iteration is needed. All that the
 * maps do not account for, such as coefficients and blocks of other kinds, is held fixed, and
 * interpolated.
 */

typedef struct FractalMapScratch {
    FractalPlane levels[FRACTAL_ZOOM_MAX_DOUBLINGS];
    FractalPlane shrunk, smooth;
} FractalMapScratch;

typedef struct FractalMapZoom {
    const FractalZoomColour *src;
    const FractalGrid *blocks;
    FractalMapScratch *scratch;
    FractalAlphaScratch *alpha;
} FractalMapZoom;

void ff_fractal_map_scratch_free(FractalMapScratch *scratch);

/** Make dst hold at least a rectangle of frame z, at 1 << level times the coded size. */
int ff_fractal_zoom_maps(const FractalMapZoom *m, FractalPlane *dst, FractalRect rect, int z,
                         int level);

#endif /* AVCODEC_FRACTAL_ZOOM_MAPS_H */
