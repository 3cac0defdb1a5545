/*
 * Fractal codec: the rectangles of samples that zoom works on
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_PATCH_H
#define AVCODEC_FRACTAL_ZOOM_PATCH_H

#include "libavcodec/fractal/recon/plane.h"

#include "dsp.h"

/*
 * A patch is a FractalPlane that holds any rectangle of a larger plane, even one that passes its
 * edges. Every stage of zoom makes one patch from another, and a sample's value never depends on
 * the rectangle that it came in. That is why neither tiles nor windows have seams.
 */

/** One plane of the frame to be zoomed. */
typedef struct FractalZoomPlane {
    const FractalPlane *samples;
    int width, height; ///< without the padding that was coded
    int shift_x, shift_y;
} FractalZoomPlane;

/** Give a patch a place, with room for the kernels' overrun. Its samples are then undefined. */
int ff_fractal_patch_place(FractalPlane *patch, FractalRect rect);

/** Fill a patch from frame z of a plane, whose edges repeat outwards. */
int ff_fractal_patch_load(FractalPlane *patch, FractalRect rect, const FractalZoomPlane *src,
                          int z);

static inline FractalRect ff_fractal_patch_rect(const FractalPlane *patch)
{
    return (FractalRect){ patch->x0, patch->y0, patch->width, patch->height };
}

static inline int16_t *ff_fractal_patch_at(const FractalPlane *patch, int x, int y)
{
    return ff_fractal_at(patch, x, y, 0);
}

static inline FractalRect ff_fractal_rect_between(int left, int top, int right, int bottom)
{
    return (FractalRect){ left, top, right - left, bottom - top };
}

static inline FractalRect ff_fractal_rect_grow(FractalRect r, int margin)
{
    return (FractalRect){ r.x - margin, r.y - margin, r.width + 2 * margin, r.height + 2 * margin };
}

static inline FractalRect ff_fractal_rect_join(FractalRect a, FractalRect b)
{
    return ff_fractal_rect_between(FFMIN(a.x, b.x), FFMIN(a.y, b.y),
                                   FFMAX(a.x + a.width, b.x + b.width),
                                   FFMAX(a.y + a.height, b.y + b.height));
}

/** What two rectangles share. If nothing, a side is 0 or less. */
static inline FractalRect ff_fractal_rect_meet(FractalRect a, FractalRect b)
{
    return ff_fractal_rect_between(FFMAX(a.x, b.x), FFMAX(a.y, b.y),
                                   FFMIN(a.x + a.width, b.x + b.width),
                                   FFMIN(a.y + a.height, b.y + b.height));
}

/** The samples that cover a rectangle, on a plane with coarser ones. */
static inline FractalRect ff_fractal_rect_shrink(FractalRect r, int shift_x, int shift_y)
{
    return ff_fractal_rect_between(r.x >> shift_x, r.y >> shift_y,
                                   ((r.x + r.width - 1) >> shift_x) + 1,
                                   ((r.y + r.height - 1) >> shift_y) + 1);
}

static inline FractalRect ff_fractal_rect_enlarge(FractalRect r, int shift_x, int shift_y)
{
    return (FractalRect){ r.x * (1 << shift_x), r.y * (1 << shift_y), r.width << shift_x,
                          r.height << shift_y };
}

#endif /* AVCODEC_FRACTAL_ZOOM_PATCH_H */
