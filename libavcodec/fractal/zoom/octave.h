/*
 * Fractal codec: doubling a picture with detail from its own likeness
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_OCTAVE_H
#define AVCODEC_FRACTAL_ZOOM_OCTAVE_H

#include "filters.h"
#include "resample.h"

typedef struct FractalZoomOctave {
    FractalZoomFilters filters;
    FractalZoomKernel kernel; ///< spreads what the result lacks to shrink to its input
    int maps;                 ///< whether local maps refine what the filters give
} FractalZoomOctave;

typedef struct FractalZoomOctaveScratch {
    FractalZoomBuffer estimate, residual, spare;
} FractalZoomOctaveScratch;

/** The input that doubling needs for a rectangle of output. */
FractalZoomRect ff_fractal_zoom_octave_input(FractalZoomRect rect);

/** @return a window in buffer that holds at least rect, at twice the scale of src */
FractalZoomWindow ff_fractal_zoom_octave(const FractalZoomOctave *octave, const FractalZoomDSP *dsp,
                                         FractalZoomBuffer buffer, FractalZoomRect rect,
                                         const FractalZoomWindow *src,
                                         FractalZoomOctaveScratch *scratch);

#endif /* AVCODEC_FRACTAL_ZOOM_OCTAVE_H */
