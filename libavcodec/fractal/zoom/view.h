/*
 * Fractal codec: which part of a picture to show, and at what size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_VIEW_H
#define AVCODEC_FRACTAL_ZOOM_VIEW_H

#include "libavcodec/fractal/syntax/header.h"

#define FRACTAL_MAX_ZOOM        16
#define FRACTAL_MAX_ZOOM_SIDE   (FRACTAL_MAX_ZOOM * FRACTAL_MAX_MOSAIC_SIDE)
#define FRACTAL_MAX_ZOOM_DETAIL 3

enum FractalZoomMethod {
    FRACTAL_ZOOM_DETAIL, ///< trained networks
    FRACTAL_ZOOM_MAPS,   ///< overlapping maps, found and stored
    FRACTAL_ZOOM_STORED, ///< the fixed point of the stored maps
};

/** What a user asks for. All zero is the whole picture as it was coded, at detail 0. */
typedef struct FractalZoomRequest {
    FractalRect window;         ///< in coded samples; all of the picture if its width is 0
    int factor_num, factor_den; ///< 0 for none
    int width, height;          ///< instead of a factor; a side of 0 keeps the shape
    int method;                 ///< FractalZoomMethod
    int detail;                 ///< up to FRACTAL_MAX_ZOOM_DETAIL, or -1 to suit the picture
} FractalZoomRequest;

/** A rectangle of the picture is stretched to a size, and a part of the result is the output. */
typedef struct FractalZoomView {
    FractalRect from;
    int width, height;
    FractalRect part; ///< may pass the result's edges, where the picture goes on or repeats
    int method, detail;
    int log2_unit; ///< from counts in 1 / 2^this of a sample
} FractalZoomView;

/**
 * Work out what a request means for a picture. With a factor, a window gives exactly the samples
 * that the whole would have there.
 *
 * @param visible what of the picture a container's cropping leaves; NULL for all
 * @return a negative error code, after logging its cause, if the request does not fit the picture
 */
int ff_fractal_zoom_view(void *log, FractalZoomView *view, const FractalZoomRequest *request,
                         const FractalFormat *format, const FractalRect *visible);

/** Whether a view has the picture's own scale. */
static inline int ff_fractal_view_is_crop(const FractalZoomView *view)
{
    return view->width == view->from.width && view->height == view->from.height && !view->log2_unit;
}

/** The same view, drawn from a version of the picture with 1 / 2^level of its sides. */
FractalZoomView ff_fractal_view_at_level(FractalZoomView view, int level);

/** Whether a view is all of the picture, as it is. */
static inline int ff_fractal_view_is_whole(const FractalZoomView *v, const FractalFormat *format)
{
    return ff_fractal_view_is_crop(v) && !(v->from.x + v->part.x) && !(v->from.y + v->part.y) &&
           v->part.width == format->width && v->part.height == format->height;
}

/** A picture's format when it is reconstructed at 1 / 2^level of its size. */
static inline FractalFormat ff_fractal_format_at_level(const FractalFormat *format, int level)
{
    FractalFormat small = *format;

    small.width  = AV_CEIL_RSHIFT(format->width, level);
    small.height = AV_CEIL_RSHIFT(format->height, level);
    return small;
}

#endif /* AVCODEC_FRACTAL_ZOOM_VIEW_H */
