/*
 * fractalinfo: painting on an RGB image
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_PAINT_H
#define FFTOOLS_FRACTALINFO_PAINT_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/recon/plane.h"

#include "ranges.h"

/** Colours are 0xRRGGBB. What falls outside the image is left out. */
typedef struct Ink {
    uint32_t colour;
    int opacity; ///< 0 to 256
} Ink;

/** Give an empty frame a size, and black pixels. */
int paint_start(AVFrame *image, int width, int height);

/** Fill a rectangle, which must lie in the image, with frame z of a plane in grey. */
void paint_plane(AVFrame *image, Rect rect, const FractalPlane *plane, int z, int enlargement);

void paint_rect(AVFrame *image, Rect rect, Ink ink);

/** The pixels just inside a rectangle, to some depth. */
void paint_outline(AVFrame *image, Rect rect, int depth, Ink ink);

void paint_line(AVFrame *image, int x0, int y0, int x1, int y1, Ink ink);

#endif /* FFTOOLS_FRACTALINFO_PAINT_H */
