/*
 * Fractal codec: zoom from pixels, in place of a decoder's samples
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_PIXELS_H
#define AVCODEC_FRACTAL_ZOOM_PIXELS_H

#include "libavcodec/fractal/recon/image.h"

#include "patch.h"
#include "zoom.h"

/** Memory that is kept from call to call. It starts zeroed. */
typedef struct FractalPixelZoom {
    FractalZoom *zoom;
    FractalPlane planes[FRACTAL_MAX_PLANES];
} FractalPixelZoom;

/** A part of a picture, which holds at least the ff_fractal_zoom_input() of a view. */
typedef struct FractalPixels {
    FractalImage image;
    int x, y;             ///< where that lies; even
    FractalFormat format; ///< of the whole picture
    int chroma_location, premultiplied;
} FractalPixels;

/** How many outputs along an axis, an even number, take about so many inputs. */
int ff_fractal_piece_side(const FractalZoomView *view, int is_vertical, int inputs);

/** The view that gives a rectangle of another's output. */
static inline FractalZoomView ff_fractal_view_piece(FractalZoomView view, FractalRect piece)
{
    piece.x += view.part.x;
    piece.y += view.part.y;
    view.part = piece;
    return view;
}

/** As ff_fractal_zoom(). It works in pieces, so its memory does not grow with the picture. */
int ff_fractal_zoom_pixels(FractalPixelZoom *z, const FractalWorkspace *work,
                           const FractalImage *dst, const FractalZoomView *view,
                           const FractalPixels *src);

void ff_fractal_pixel_zoom_free(FractalPixelZoom *z);

#endif /* AVCODEC_FRACTAL_ZOOM_PIXELS_H */
