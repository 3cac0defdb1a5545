/*
 * Fractal codec: weighting colour by alpha
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_ALPHA_H
#define AVCODEC_FRACTAL_ZOOM_ALPHA_H

#include "resample.h"

/*
 * A linear filter weights colour by filtering its product with alpha, and dividing by the filtered
 * alpha. That does not work through a network. So a plane is enlarged with its hidden colours
 * replaced by visible ones nearby, and then corrected by the difference that weighting makes to a
 * linear filter's result.
 */

/** How far visible colours are spread, and so how much more than its rectangle a load reads. */
#define FRACTAL_ZOOM_SPREAD 4

/** A plane of colour, and the alpha that goes with it. */
typedef struct FractalZoomColour {
    FractalZoomPlane colour;
    FractalZoomPlane alpha; ///< without samples if the colour is not to be weighted
    int depth;
} FractalZoomColour;

typedef struct FractalAlphaScratch {
    FractalPlane colours[2], weights[2];
    FractalPlane filtered[3];
} FractalAlphaScratch;

void ff_fractal_alpha_scratch_free(FractalAlphaScratch *scratch);

/** Fill a patch from frame z, with visible colours spread over the nearly clear ones nearby. */
int ff_fractal_load_visible(FractalPlane *dst, FractalRect rect, const FractalZoomColour *src,
                            int z, FractalAlphaScratch *scratch);

/**
 * Correct a rectangle of dst, which was made from src without weights.
 *
 * @param r goes from src to dst in one step
 */
int ff_fractal_weigh_colour(const FractalZoomDSP *dsp, const FractalResampler *r,
                            const FractalPlane *dst, FractalRect rect, const FractalZoomColour *src,
                            int z, FractalAlphaScratch *scratch,
                            FractalResampleScratch *resampling);

/**
 * Shrink alpha just as ff_fractal_weigh_colour() shrinks its weights, with room to overshoot
 * between the two passes. Otherwise it would show colours that had no weight. src is overwritten.
 */
int ff_fractal_shrink_alpha(const FractalZoomDSP *dsp, const FractalResampler *r, FractalPlane *dst,
                            FractalRect rect, const FractalPlane *src,
                            FractalResampleScratch *resampling);

#endif /* AVCODEC_FRACTAL_ZOOM_ALPHA_H */
