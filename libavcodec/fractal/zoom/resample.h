/*
 * Fractal codec: linear resampling for zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_RESAMPLE_H
#define AVCODEC_FRACTAL_ZOOM_RESAMPLE_H

#include "patch.h"

#define FRACTAL_ZOOM_PHASES         128 ///< positions between two samples
#define FRACTAL_ZOOM_FULL_SHARPNESS 256
#define FRACTAL_ZOOM_MAX_STRETCH    64 ///< the most inputs to an output, along an axis

/** Output sample i lies at (i * step + origin) / unit among the input samples. */
typedef struct FractalZoomAxis {
    int64_t step, origin, unit;
} FractalZoomAxis;

typedef struct FractalZoomGrid {
    FractalZoomAxis x, y;
} FractalZoomGrid;

/** A grid with its filters. */
typedef struct FractalResampler {
    FractalZoomGrid grid;
    int16_t *taps[2]; ///< along x and y: a filter for each phase
    unsigned sizes[2];
} FractalResampler;

/** One thread's room for resampling. */
typedef struct FractalResampleScratch {
    FractalPlane rows;
    void *columns;
    unsigned columns_size;
} FractalResampleScratch;

/**
 * @param r         zeroed at first
 * @param sharpness from 0, which only interpolates, to FRACTAL_ZOOM_FULL_SHARPNESS, which also
 *                  undoes the blur of a bicubic shrink. It counts in full from twice the size.
 */
int ff_fractal_resampler_init(FractalResampler *r, const FractalZoomGrid *grid, int sharpness);
void ff_fractal_resampler_free(FractalResampler *r);
void ff_fractal_resample_scratch_free(FractalResampleScratch *scratch);

/** Whether each output sample is an input sample, at a fixed offset. */
int ff_fractal_grid_is_shift(const FractalZoomGrid *grid);

/** Whether the output has fewer samples along either axis. */
int ff_fractal_grid_shrinks(const FractalZoomGrid *grid);

/** The input that a rectangle of output needs. */
FractalRect ff_fractal_resample_input(const FractalZoomGrid *grid, FractalRect rect);

int ff_fractal_resample(const FractalZoomDSP *dsp, const FractalResampler *r, FractalPlane *dst,
                        FractalRect rect, const FractalPlane *src, FractalResampleScratch *scratch);

/** Hold each sample of a rectangle within the range of the inputs nearest to it. */
void ff_fractal_clip_ringing(const FractalZoomGrid *grid, const FractalPlane *dst, FractalRect rect,
                             const FractalPlane *src);

#endif /* AVCODEC_FRACTAL_ZOOM_RESAMPLE_H */
