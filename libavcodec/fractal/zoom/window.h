/*
 * Fractal codec: the part of a plane that zoom is working on
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_WINDOW_H
#define AVCODEC_FRACTAL_ZOOM_WINDOW_H

#include "dsp.h"

/** The output that one job makes. Larger spends less on margins, and more cache. */
#define FRACTAL_ZOOM_TILE_WIDTH  512
#define FRACTAL_ZOOM_TILE_HEIGHT 256

/** What margins and the kernels' overrun add to a tile, at most. */
#define FRACTAL_ZOOM_TILE_SLACK 48

typedef struct FractalZoomRect {
    int x, y, width, height;
} FractalZoomRect;

/** One plane of a frame. */
typedef struct FractalZoomPlane {
    uint8_t *data;
    ptrdiff_t linesize; ///< bytes
    int width, height, depth;
} FractalZoomPlane;

/** A rectangle of a plane, which may reach past its edges, in the kernels' sample format. */
typedef struct FractalZoomWindow {
    int16_t *data;
    ptrdiff_t stride;
    FractalZoomRect rect;
} FractalZoomWindow;

/** Room for any window. */
typedef int16_t FractalZoomBuffer[(FRACTAL_ZOOM_TILE_WIDTH + FRACTAL_ZOOM_TILE_SLACK) *
                                  (FRACTAL_ZOOM_TILE_HEIGHT + FRACTAL_ZOOM_TILE_SLACK)];

static inline FractalZoomRect ff_fractal_zoom_grow(FractalZoomRect rect, int margin)
{
    return (FractalZoomRect){ rect.x - margin, rect.y - margin, rect.width + 2 * margin,
                              rect.height + 2 * margin };
}

static inline FractalZoomRect ff_fractal_zoom_double(FractalZoomRect rect)
{
    return (FractalZoomRect){ 2 * rect.x, 2 * rect.y, 2 * rect.width, 2 * rect.height };
}

/** The sample at a position in the plane's coordinates. */
static inline int16_t *ff_fractal_zoom_at(const FractalZoomWindow *window, int x, int y)
{
    return window->data + (y - window->rect.y) * window->stride + (x - window->rect.x);
}

/** Lay a window out in a buffer. Its rows are to be written from the top, since they overrun. */
FractalZoomWindow ff_fractal_zoom_window(int16_t *buffer, FractalZoomRect rect);

/** Fill a window from a plane, whose edges repeat outwards. */
void ff_fractal_zoom_load(const FractalZoomDSP *dsp, const FractalZoomWindow *dst,
                          const FractalZoomPlane *src);

/** Write a rectangle that lies in both the window and the plane. */
void ff_fractal_zoom_store(const FractalZoomDSP *dsp, const FractalZoomPlane *dst,
                           const FractalZoomWindow *src, FractalZoomRect rect);

#endif /* AVCODEC_FRACTAL_ZOOM_WINDOW_H */
