/*
 * Fractal encoder: the lookahead's motion estimation, with a vector for each cell of 8x8
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LOOKAHEAD_FLOW_H
#define AVCODEC_FRACTAL_ENC_LOOKAHEAD_FLOW_H

#include "libavcodec/fractal/enc/dsp.h"
#include "libavcodec/fractal/recon/workspace.h"
#include "libavcodec/fractal/syntax/header.h"

#define FRACTAL_NO_FADE ((FractalFade){ FRACTAL_UNIT_FADE, 0 })

#define FRACTAL_LOG2_CELL 3 ///< in the plane's samples

typedef struct FractalFlowVector {
    int16_t x, y;   ///< in quarters of the plane's samples
    uint16_t error; ///< the root of the mean squared difference that is left
} FractalFlowVector;

#define FRACTAL_SCROLLS 2

/** The commonest displacements from one frame of a screen to another, in pixels. */
typedef struct FractalScrolls {
    struct {
        int x, y;
    } shifts[FRACTAL_SCROLLS];
    int count;
} FractalScrolls;

typedef struct FractalFlow {
    FractalScrolls scrolls; ///< which every cell tries; only between planes of half the size
    FractalFlowVector *cells;
    unsigned size;
    int columns, rows;
} FractalFlow;

/** The kernels and threads that the lookahead shares with the picture encoder. */
typedef struct FractalKernels {
    FractalWorkspace *work;
    const FractalEncDSP *dsp;
} FractalKernels;

/** Two planes to compare. */
typedef struct FractalPair {
    const FractalPlane *now, *other;
    FractalFade fade; ///< of the other
} FractalPair;

#define FRACTAL_CELL_ROOM (2 * 12 * 12) ///< samples that ff_fractal_flow_prediction() may need

/** Make room for the cells that lie wholly in a plane. They are left undefined. */
int ff_fractal_flow_resize(FractalFlow *flow, const FractalPlane *plane);

/** How precisely vectors are searched. */
enum FractalPrecision {
    FRACTAL_CANDIDATES_ONLY, ///< each takes the best of its own vector and its neighbours'
    FRACTAL_WHOLE_SAMPLES,
    FRACTAL_FRACTIONS,
    FRACTAL_SPARSE_FRACTIONS, ///< only the first of each 2x2 cells is searched; the rest have
                              ///< candidates
};

/** Find where each cell lies in the other plane, starting from what the flow holds. */
void ff_fractal_track(FractalFlow *flow, const FractalKernels *kernels, FractalPair pair,
                      int precision);

/** The motion-compensated prediction of a cell. @param room for samples that must be computed */
FractalView ff_fractal_flow_prediction(const FractalKernels *kernels, int16_t *room,
                                       const FractalPair *pair, int x, int y,
                                       FractalFlowVector vector);

/** The root of the mean squared difference between a cell of a plane and other samples. */
int ff_fractal_distance(const FractalKernels *kernels, const FractalPlane *plane, int x, int y,
                        FractalView other);

/** The same from the cell's own mean. */
int ff_fractal_contrast(const FractalKernels *kernels, const FractalPlane *plane, int x, int y);

/** The cell that holds a sample, or the nearest one. */
static inline FractalFlowVector *ff_fractal_flow_at(const FractalFlow *flow, int x, int y)
{
    return &flow->cells[av_clip(y >> FRACTAL_LOG2_CELL, 0, flow->rows - 1) * flow->columns +
                        av_clip(x >> FRACTAL_LOG2_CELL, 0, flow->columns - 1)];
}

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_FLOW_H */
