/*
 * Fractal codec: planes of samples
 * See doc/format.md, section 1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_PLANE_H
#define AVCODEC_FRACTAL_RECON_PLANE_H

#include <stddef.h>
#include <stdint.h>

#include "libavcodec/fractal/scheduler.h"
#include "libavcodec/fractal/syntax/block.h"

#include "dsp.h"

/** Samples on every side of each frame, for filters and vector loads to run into. */
#define FRACTAL_MARGIN 16

/**
 * One component of one or more frames. Whatever the picture's depth, samples
 * span the whole of int16_t, with mid-grey at 0.
 */
typedef struct FractalPlane {
    int16_t *data;
    ptrdiff_t stride, frame_stride; ///< in samples
    int x0, y0;                     ///< where data lies; 0 unless this is a part of a larger plane
    int width, height, frames;
    int margin; ///< how far views may reach outside; see ff_fractal_plane_seal()
    int16_t *buffer;
    size_t capacity;
    void *memory; ///< that the buffer lies in
} FractalPlane;

/** Give a plane a size, growing its memory if need be. Its samples are then undefined. */
int ff_fractal_plane_resize(FractalPlane *plane, int width, int height, int frames);

void ff_fractal_plane_free(FractalPlane *plane);

/** Copy all samples between planes of one size. */
void ff_fractal_plane_copy(const FractalJobs *jobs, FractalPlane *dst, const FractalPlane *src);

/** Repeat the outermost samples into the margin. */
void ff_fractal_plane_extend(FractalPlane *plane);

/** Do that beside some rows, and above or below them if they are the first or the last. */
void ff_fractal_plane_extend_rows(const FractalPlane *plane, int y0, int y1);

/** Extend a plane that will not change before it is resized, and let views use the margin. */
static inline void ff_fractal_plane_seal(FractalPlane *plane)
{
    ff_fractal_plane_extend(plane);
    plane->margin = FRACTAL_MARGIN;
}

/** Copy a rectangle that may reach outside the plane, where the nearest sample is repeated. */
void ff_fractal_plane_gather(int16_t *dst, ptrdiff_t stride, const FractalPlane *plane, int x,
                             int y, int z, int w, int h);

static inline int16_t *ff_fractal_at(const FractalPlane *plane, int x, int y, int z)
{
    return plane->data +
           (z * plane->frame_stride + (y - plane->y0) * plane->stride + (x - plane->x0));
}

/** Look at such a rectangle. Only if the plane will not do is spare written and returned. */
static av_always_inline FractalView ff_fractal_plane_view(const FractalPlane *plane, int x, int y,
                                                          int z, int w, int h, int16_t *spare,
                                                          ptrdiff_t spare_stride)
{
    const int left = x - plane->x0, top = y - plane->y0;

    if (FFMIN(left, top) >= -plane->margin && left + w <= plane->width + plane->margin &&
        top + h <= plane->height + plane->margin)
        return (FractalView){ ff_fractal_at(plane, x, y, z), plane->stride };
    ff_fractal_plane_gather(spare, spare_stride, plane, x, y, z, w, h);
    return (FractalView){ spare, spare_stride };
}

/** The part of a plane from one corner to just before another, as far as the plane goes. */
static inline FractalPlane ff_fractal_plane_part(const FractalPlane *plane, int x0, int y0, int x1,
                                                 int y1)
{
    return (FractalPlane){ ff_fractal_at(plane, x0, y0, 0),
                           plane->stride,
                           plane->frame_stride,
                           x0,
                           y0,
                           FFMIN(x1, plane->x0 + plane->width) - x0,
                           FFMIN(y1, plane->y0 + plane->height) - y0,
                           plane->frames };
}

/** The top left sample of a box's frame t. */
static inline int16_t *ff_fractal_box_at(const FractalPlane *plane, FractalBox box, int t)
{
    return ff_fractal_at(plane, box.x, box.y, box.z + t);
}

#endif /* AVCODEC_FRACTAL_RECON_PLANE_H */
