/*
 * Fractal encoder: a quantiser step for each part of a picture
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_ANALYSIS_STEPS_H
#define AVCODEC_FRACTAL_ENC_ANALYSIS_STEPS_H

#include "libavcodec/fractal/enc/input/frame.h"
#include "libavcodec/fractal/syntax/picture.h"

#define FRACTAL_LOG2_AQ_CELL 3 ///< in luma samples
#define FRACTAL_UNIT_WEIGHT  4096

/**
 * Adaptive quantisation. Masking, regions of interest, transparency and propagation each add to the
 * cells' quantiser offsets. These become the header's coarser map of steps, and a weight for each
 * cell's error, by which the search makes up for what the map leaves out.
 */
typedef struct FractalSteps {
    int16_t *qoffsets; ///< for each cell, how much higher its quantiser index should be
    uint32_t *weights; ///< what its squared error counts for
    unsigned qoffsets_size, weights_size;
    int columns, rows;
    int log2_qcell;  ///< of the map: the finest size asked for, or 0 for no map
    int is_weighed;  ///< there are offsets; without a map, only the weights carry them
    int has_peaks;   ///< a few cells weigh far more than those around them
    int least, most; ///< what quantiser offsets are clipped to
} FractalSteps;

/** Start a picture with no quantiser offsets. */
int ff_fractal_steps_reset(FractalSteps *steps, const FractalFormat *format);
void ff_fractal_steps_free(FractalSteps *steps);

/** Note that offsets were added, and ask for a map of steps with squares of at most this size. */
static inline void ff_fractal_steps_refine(FractalSteps *steps, int log2_qcell)
{
    steps->is_weighed = 1;
    steps->log2_qcell = steps->log2_qcell ? FFMIN(steps->log2_qcell, log2_qcell) : log2_qcell;
}

/** For video: scale down the offsets so far, and withdraw their request for a map. */
void ff_fractal_soften_steps(FractalSteps *steps);

/** Add the quantiser offsets of a frame's regions of interest. */
void ff_fractal_add_roi_offsets(FractalSteps *steps, const FractalFormat *format,
                                const FractalInput *frame);

/** Fill in the weights, and the picture's map of steps. Offsets are clipped to least and most. */
void ff_fractal_settle_steps(FractalSteps *steps, FractalPicture *pic, int least, int most);

/** The mean weight over a box of a plane; or with peaks, at least most of the largest. */
int ff_fractal_box_weight(const FractalSteps *steps, const FractalFormat *format, int plane,
                          FractalBox box);

#endif /* AVCODEC_FRACTAL_ENC_ANALYSIS_STEPS_H */
