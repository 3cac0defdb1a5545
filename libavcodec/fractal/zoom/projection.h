/*
 * Fractal codec: making a doubled patch agree with the one it came from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_PROJECTION_H
#define AVCODEC_FRACTAL_ZOOM_PROJECTION_H

#include "resample.h"

/*
 * Back-projection (Irani and Peleg, 1991): shrink a guess at the doubled picture, enlarge what that
 * differs by from the real one, and add it to the guess. It assumes a bicubic shrink.
 */

/** How much more than its rectangle ff_fractal_blur() reads on any side, at a step of 1. */
#define FRACTAL_ZOOM_BLUR_REACH 4

typedef struct FractalProjectionScratch {
    FractalPlane small, large;
    FractalResampleScratch resampling;
} FractalProjectionScratch;

extern const FractalZoomGrid ff_fractal_doubling_grid;

void ff_fractal_projection_scratch_free(FractalProjectionScratch *scratch);

/**
 * Apply the filter that shrinks by half. Output x lies between inputs step * x and the next.
 *
 * @param step 2 to shrink, or 1 to get the shrunk picture at all four offsets
 */
int ff_fractal_blur(const FractalZoomDSP *dsp, FractalPlane *dst, FractalRect rect,
                    const FractalPlane *src, int step, FractalProjectionScratch *scratch);

/** How much of the guess a rectangle needs. It needs no more of the source than lies under that. */
FractalRect ff_fractal_projection_input(FractalRect rect);

/** Correct a rectangle of a guess at src doubled. @param enlarger has ff_fractal_doubling_grid */
int ff_fractal_back_project(const FractalZoomDSP *dsp, const FractalResampler *enlarger,
                            const FractalPlane *guess, FractalRect rect, const FractalPlane *src,
                            FractalProjectionScratch *scratch);

#endif /* AVCODEC_FRACTAL_ZOOM_PROJECTION_H */
