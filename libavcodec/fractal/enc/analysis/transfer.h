/*
 * Fractal encoder: allowing for the transfer curve
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_ANALYSIS_TRANSFER_H
#define AVCODEC_FRACTAL_ENC_ANALYSIS_TRANSFER_H

#include "libavcodec/fractal/enc/input/frame.h"
#include "libavcodec/fractal/recon/plane.h"

#include "steps.h"

/*
 * Steps are tuned for samples that a display raises to a power of about 2.2. On another curve an
 * error shows more or less than that, by the slope of the curve from its samples to those. The
 * logarithm of that slope is called the gain here, and counts quantiser indices.
 *
 * Linear light is too steep for that to do well, so in grey and RGB it is companded instead.
 */

/** All zeros stand for the usual curves, which need no allowance. */
typedef struct FractalTransfer {
    int gamma;            ///< of a power law, in 1/256; or 0
    const int16_t *knots; ///< or else the gains at each eighth of the range; or NULL
    int is_limited;       ///< luma has video's range
    int is_companded;     ///< as in FractalFormat; the other fields then tell of the coded samples
} FractalTransfer;

/** The curve of a frame, by its ICC profile or else by its tag. */
FractalTransfer ff_fractal_find_transfer(const FractalInput *frame);

static inline int ff_fractal_is_usual_transfer(const FractalTransfer *t)
{
    return !t->gamma && !t->knots;
}

/** Whether a curve is nearer to linear light than to the usual ones. */
static inline int ff_fractal_is_linear(const FractalTransfer *t)
{
    return t->gamma && t->gamma < 3 * 256 / 2;
}

/** The gain of the 8x8 luma samples from x and y on. */
int ff_fractal_transfer_gain(const FractalTransfer *transfer, const FractalPlane *luma, int x,
                             int y);

/** Add the quantiser offsets that make up for the gains. */
void ff_fractal_add_transfer_offsets(FractalSteps *steps, const FractalJobs *jobs,
                                     const FractalTransfer *transfer, const FractalPlane *luma);

#endif /* AVCODEC_FRACTAL_ENC_ANALYSIS_TRANSFER_H */
