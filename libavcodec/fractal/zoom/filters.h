/*
 * Fractal codec: doubling filters fitted to the picture itself
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_FILTERS_H
#define AVCODEC_FRACTAL_ZOOM_FILTERS_H

#include "libavcodec/fractal/port.h"

#include "window.h"

typedef struct FractalZoomFilters {
    /** Scaled so that one from each classifier add up to their average. */
    FractalZoomFilter tables[FRACTAL_ZOOM_MAX_CLASSIFIERS][FRACTAL_ZOOM_CLASSES];
    int classifiers; ///< 1, 2 or 4
} FractalZoomFilters;

/**
 * Find, for each class of samples, the filter that best restores a plane from its shrunk copy.
 *
 * @param limit how many examples to take, at most
 */
int ff_fractal_zoom_filters_fit(FractalZoomFilters *filters, const FractalZoomDSP *dsp,
                                const FractalJobs *jobs, const FractalZoomPlane *plane,
                                int classifiers, int limit);

/** How far past the half of its output's rectangle filtering reads. */
#define FRACTAL_ZOOM_FILTER_MARGIN (FRACTAL_ZOOM_FILTER_SIZE / 2)

/** Fill dst, whose rectangle is all even, at twice the scale of src. */
void ff_fractal_zoom_filters_apply(const FractalZoomFilters *filters, const FractalZoomDSP *dsp,
                                   const FractalZoomWindow *dst, const FractalZoomWindow *src);

#endif /* AVCODEC_FRACTAL_ZOOM_FILTERS_H */
