/*
 * Fractal codec: sorting samples by their surroundings, for zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_CLASSES_H
#define AVCODEC_FRACTAL_ZOOM_CLASSES_H

#include "dsp.h"

/* The eight isometries of a square: any of these, in this order. */
#define FRACTAL_ZOOM_FLIP_X     1
#define FRACTAL_ZOOM_FLIP_Y     2
#define FRACTAL_ZOOM_TRANSPOSE  4
#define FRACTAL_ZOOM_ISOMETRIES 8

typedef struct FractalZoomPoint {
    int x, y;
} FractalZoomPoint;

/** Apply an isometry about the origin. */
FractalZoomPoint ff_fractal_zoom_turn_point(FractalZoomPoint point, int isometry);

/** The class that a sample would have if the picture were turned by an isometry. */
int ff_fractal_zoom_turn_class(int classifier, int class_id, int isometry);

/**
 * Classify a row, looking up to 2 samples each way.
 *
 * @param classifier below FRACTAL_ZOOM_MAX_CLASSIFIERS; the most useful come first
 */
void ff_fractal_zoom_classify(const FractalZoomDSP *dsp, int classifier, uint8_t *classes,
                              const int16_t *src, ptrdiff_t stride, int width);

#endif /* AVCODEC_FRACTAL_ZOOM_CLASSES_H */
