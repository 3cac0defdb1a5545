/*
 * Fractal codec: the stages that take a plane to a view's size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_ROUTE_H
#define AVCODEC_FRACTAL_ZOOM_ROUTE_H

#include "maps.h"
#include "network.h"
#include "view.h"

/** For each chroma location, where a sample lies past the first luma sample's centre, in halves. */
extern const uint8_t ff_fractal_chroma_sites[FRACTAL_MAX_CHROMA_LOCATION + 1][2];

/** A plane is doubled a few times, and then resampled. Output samples count from view->part's. */
typedef struct FractalZoomRoute {
    int method; ///< FractalZoomMethod
    int doublings;
    const FractalZoomNetwork *const *networks; ///< one for each, with FRACTAL_ZOOM_DETAIL
    FractalZoomGrid rest;                      ///< from the last doubling to the output
    FractalZoomGrid direct;                    ///< from the plane to the output
} FractalZoomRoute;

FractalZoomRoute ff_fractal_zoom_route(const FractalZoomView *view, const FractalFormat *format,
                                       int chroma_location, int plane);

/** For a rectangle of output, what is needed after each number of doublings, from none. */
void ff_fractal_route_inputs(const FractalZoomRoute *route, FractalRect rect,
                             FractalRect inputs[FRACTAL_ZOOM_MAX_DOUBLINGS + 1]);

#endif /* AVCODEC_FRACTAL_ZOOM_ROUTE_H */
