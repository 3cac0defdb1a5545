/*
 * Fractal codec: any part of a picture, at any size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_ZOOM_H
#define AVCODEC_FRACTAL_ZOOM_ZOOM_H

#include "libavcodec/fractal/recon/export.h"

#include "view.h"

/*
 * ff_fractal_zoom_view() for each key packet, ff_fractal_zoom_input() to tell the decoder what is
 * wanted, then ff_fractal_zoom() for each frame. Results depend on neither threads nor processor.
 */

/** Memory that is kept from frame to frame. It has no bearing on results. */
typedef struct FractalZoom FractalZoom;

/** A decoded frame. */
typedef struct FractalZoomSource {
    const FractalPicture *pic;
    const FractalPlane *planes;
    int frame;                     ///< which one of the planes'
    int chroma_location;           ///< as in FractalDisplay; the output has the same
    int premultiplied;             ///< the colours are weighted by alpha already
    int steps[FRACTAL_MAX_PLANES]; ///< ff_fractal_plane_step() of the last key frame
} FractalZoomSource;

/** The luma samples that a view reads, together with those of the other planes at that place. */
FractalRect ff_fractal_zoom_input(const FractalZoomView *view, const FractalFormat *format);

/**
 * Write a view of a frame as pixels.
 *
 * @param state NULL at first
 * @param dst   has the size of view->part, and the picture's format
 */
int ff_fractal_zoom(FractalZoom **state, const FractalWorkspace *work, const FractalImage *dst,
                    const FractalZoomView *view, const FractalZoomSource *src);

void ff_fractal_zoom_free(FractalZoom **state);

#endif /* AVCODEC_FRACTAL_ZOOM_ZOOM_H */
