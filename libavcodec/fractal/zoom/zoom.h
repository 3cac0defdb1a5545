/*
 * Fractal codec: decoding at a higher resolution
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_ZOOM_H
#define AVCODEC_FRACTAL_ZOOM_ZOOM_H

#include "libavcodec/fractal/port.h"
#include "libavcodec/fractal/recon/export.h"

#define FRACTAL_MAX_ZOOM            8
#define FRACTAL_MAX_ZOOM_DETAIL     3
#define FRACTAL_DEFAULT_ZOOM_DETAIL 2

typedef struct FractalZoom FractalZoom;

typedef struct FractalZoomParams {
    int factor; ///< 2 to FRACTAL_MAX_ZOOM
    int detail; ///< 0 to FRACTAL_MAX_ZOOM_DETAIL
    int key;    ///< a key frame: what is learnt from it serves until the next one
    int step;   ///< the key frame's quantiser step, in 1/256 of an 8-bit sample
    FractalFormat format;
    int chroma_location; ///< as in FractalDisplay
} FractalZoomParams;

/**
 * Enlarge src into dst, which has src's format and factor times its size.
 *
 * @param state kept between frames; allocated by the first call
 */
int ff_fractal_zoom(FractalZoom **state, const FractalJobs *jobs, const FractalZoomParams *params,
                    const FractalImage *dst, const FractalImage *src);

void ff_fractal_zoom_free(FractalZoom **zoom);

#endif /* AVCODEC_FRACTAL_ZOOM_ZOOM_H */
