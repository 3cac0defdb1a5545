/*
 * Fractal codec: how a picture doubles its own next octave down
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_EXAMPLES_H
#define AVCODEC_FRACTAL_ZOOM_EXAMPLES_H

#include "libavcodec/fractal/port.h"

#include "window.h"

/** An example's terms: 5x5 samples of the shrunk picture, then the 2x2 they should give. */
#define FRACTAL_ZOOM_TERMS (FRACTAL_ZOOM_FILTER_AREA + 4)

/** The term that is subtracted from all of them, and so is zero. */
#define FRACTAL_ZOOM_MIDDLE_TERM (FRACTAL_ZOOM_FILTER_AREA / 2)

typedef struct FractalZoomExamples FractalZoomExamples;

/** Sums over examples of the products of their terms, in coarse samples. */
typedef struct FractalZoomMoments {
    int64_t products[FRACTAL_ZOOM_TERMS][FRACTAL_ZOOM_TERMS];
    int count;
} FractalZoomMoments;

/**
 * Take examples from all over a plane, and sort them by class.
 *
 * @param limit about how many, at most; up to 1 << 20
 * @return NULL if out of memory
 */
FractalZoomExamples *ff_fractal_zoom_examples_collect(const FractalZoomDSP *dsp,
                                                      const FractalJobs *jobs,
                                                      const FractalZoomPlane *plane,
                                                      int classifiers, int limit);

void ff_fractal_zoom_examples_measure(const FractalZoomExamples *examples, int classifier,
                                      int class_id, FractalZoomMoments *moments);

void ff_fractal_zoom_examples_free(FractalZoomExamples **examples);

#endif /* AVCODEC_FRACTAL_ZOOM_EXAMPLES_H */
