/*
 * Fractal codec: linear resampling for zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_RESAMPLE_H
#define AVCODEC_FRACTAL_ZOOM_RESAMPLE_H

#include "window.h"

#define FRACTAL_ZOOM_PHASE_BITS 7
#define FRACTAL_ZOOM_PHASES     (1 << FRACTAL_ZOOM_PHASE_BITS)

#define FRACTAL_ZOOM_FULL_SHARPNESS 256

/** For each position between two samples, the weights of the four on either side. */
typedef struct FractalZoomKernel {
    int16_t taps[FRACTAL_ZOOM_PHASES][FRACTAL_ZOOM_TAPS];
} FractalZoomKernel;

/** Output sample i lies at (i * step + origin) / unit among the input samples. */
typedef struct FractalZoomAxis {
    int step, origin, unit;
} FractalZoomAxis;

typedef struct FractalZoomGrid {
    FractalZoomAxis x, y;
} FractalZoomGrid;

/**
 * @param sharpness from 0, which only interpolates, to FRACTAL_ZOOM_FULL_SHARPNESS, which also
 *                  undoes the blur that ff_fractal_zoom_shrink() stands for
 */
void ff_fractal_zoom_kernel_init(FractalZoomKernel *kernel, int sharpness);

/** The input that resampling needs for a rectangle of output. */
FractalZoomRect ff_fractal_zoom_resample_input(const FractalZoomGrid *grid, FractalZoomRect rect);

/** Fill dst from src, at the same scale or a larger one. */
void ff_fractal_zoom_resample(const FractalZoomDSP *dsp, const FractalZoomKernel *kernel,
                              const FractalZoomGrid *grid, const FractalZoomWindow *dst,
                              const FractalZoomWindow *src, int16_t *spare);

/** Keep each sample that was resampled within the range of the four inputs around it. */
void ff_fractal_zoom_confine(const FractalZoomGrid *grid, const FractalZoomWindow *dst,
                             const FractalZoomWindow *src);

/** How far past the doubled rectangle of its output a shrink reads. */
#define FRACTAL_ZOOM_SHRINK_MARGIN 3

/** Halve a picture in the way that zoom supposes the decoded one came about. */
void ff_fractal_zoom_shrink(const FractalZoomDSP *dsp, const FractalZoomWindow *dst,
                            const FractalZoomWindow *src, int16_t *spare);

#endif /* AVCODEC_FRACTAL_ZOOM_RESAMPLE_H */
