/*
 * Fractal codec: any part of a picture, at any size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_ZOOM_H
#define AVCODEC_FRACTAL_ZOOM_ZOOM_H

#include "libavcodec/fractal/recon/texture/synthesis.h"

#include "view.h"

/*
 * ff_fractal_zoom_view() for each key packet, ff_fractal_zoom_input() to tell the decoder what is
 * wanted, then ff_fractal_zoom() for each frame. Results depend on neither threads nor processor.
 */

/** Memory that is kept from frame to frame. It has no bearing on results. */
typedef struct FractalZoom FractalZoom;

/** A decoded frame. */
typedef struct FractalZoomSource {
    FractalFormat format;
    const FractalPlane *planes;
    int frame;                     ///< which one of the planes'
    const FractalPicture *pic;     ///< for its maps; NULL if the planes are not at the coded size
    const FractalTexture *texture; ///< prepared for ff_fractal_zoom_input(); NULL for none
    int chroma_location;           ///< as in FractalDisplay; the output has the same
    int premultiplied;             ///< the colours are weighted by alpha already
    int noise[FRACTAL_MAX_PLANES]; ///< from ff_fractal_zoom_noise()
} FractalZoomSource;

/**
 * How much coding noise a plane's edges have, as the flat quantiser step that would leave as much,
 * in 1/256 of an 8-bit sample.
 *
 * @param step ff_fractal_plane_step() of the last key frame, so that a video does not flicker
 */
int ff_fractal_zoom_noise(const FractalSequenceHeader *seq, int plane, int step);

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
