/*
 * Fractal encoder: the small versions in front of a still
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_OVERVIEW_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_OVERVIEW_H

#include "libavcodec/fractal/enc/input/frame.h"
#include "libavcodec/fractal/zoom/pixels.h"

typedef struct FractalOverview {
    FractalBytes packet; ///< with any smaller ones in it
    int shift;           ///< 0 if there is none
} FractalOverview;

/** Whether the settings ask for an overview of a still of their size. */
int ff_fractal_wants_overview(const FractalSettings *settings);

/** The shift of that overview, unless it proves too large. */
int ff_fractal_first_overview_shift(const FractalSettings *settings);

/** Shrink a frame to 1 / 2^shift of its sides, rounded up. */
int ff_fractal_shrink_frame(const FractalWorkspace *work, const FractalImage *dst,
                            const FractalInput *frame, int shift);

typedef struct FractalOverviewJob {
    const FractalInput *frame;
    int shift;      ///< by which that has been shrunk already
    int crf;        ///< the picture's, or FRACTAL_UNSET if it is yet to meet a size
    int64_t size;   ///< the picture's, in bytes
    int index_cost; ///< bytes that its index adds to that
} FractalOverviewJob;

/**
 * Code the overviews of a picture. By default they keep to a share of its size, and get coarser or
 * smaller if they must. There may then be none.
 */
int ff_fractal_make_overview(FractalOverview *overview, const FractalSettings *settings,
                             const FractalWorkspace *work, const FractalOverviewJob *job);

/** Append the packet of a frame that stands alone, without its metadata and its release(). */
int ff_fractal_code_inner(FractalBytes *out, FractalSettings settings, const FractalJobs *jobs,
                          FractalInput frame);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_OVERVIEW_H */
