/*
 * Fractal codec: the stored maps at a larger size, and their fixed point there
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_STORED_H
#define AVCODEC_FRACTAL_ZOOM_STORED_H

#include "libavcodec/fractal/syntax/picture.h"

#include "alpha.h"

#define FRACTAL_ZOOM_MAX_DOUBLINGS 4

/** The blocks of one plane of one frame. */
typedef struct FractalStoredMaps {
    const FractalPicture *pic;
    int plane, frame;
} FractalStoredMaps;

/** A domain of twice a range's size. */
typedef struct FractalStoredDomain {
    int x, y;        ///< its top left corner
    int isometry;    ///< FractalIsometry flags, without those of time
    int is_negative; ///< the map inverts its contrast
} FractalStoredDomain;

/**
 * Carry any rectangle through the map of the block at its centre. A cube's domain in another frame
 * is taken at the same place in this one.
 *
 * @return 0 if that block has no contractive map
 */
int ff_fractal_stored_domain(FractalStoredDomain *domain, const FractalStoredMaps *maps,
                             FractalRect range);

/*
 * Shrunk by half, the fixed point at one size is the fixed point at the size before. So a range at
 * twice the size is its domain as decoded, not shrunk, and no iteration is needed. All that the
 * maps do not account for, such as coefficients and blocks of other kinds, is held fixed, and
 * interpolated.
 */

typedef struct FractalStoredScratch {
    FractalPlane levels[FRACTAL_ZOOM_MAX_DOUBLINGS];
    FractalPlane shrunk, smooth;
} FractalStoredScratch;

typedef struct FractalFixedPoint {
    const FractalZoomColour *src;
    const FractalGrid *blocks;
    FractalStoredScratch *scratch;
    FractalAlphaScratch *alpha;
} FractalFixedPoint;

void ff_fractal_stored_scratch_free(FractalStoredScratch *scratch);

/** Make dst hold at least a rectangle of frame z, at 1 << level times the coded size. */
int ff_fractal_fixed_point(const FractalFixedPoint *m, FractalPlane *dst, FractalRect rect, int z,
                           int level);

#endif /* AVCODEC_FRACTAL_ZOOM_STORED_H */
