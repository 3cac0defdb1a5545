/*
 * Fractal encoder: how many bits deep samples really use
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_ANALYSIS_DEPTH_H
#define AVCODEC_FRACTAL_ENC_ANALYSIS_DEPTH_H

#include "transfer.h"

/*
 * Scanners and cameras often put 12 bits in a file of 16, perhaps around an offset. The crf then
 * counts from the range that they use. All frames so far count together, those that wait in the
 * queue too, so a fade or a dark scene leaves the range as wide as it has been.
 */

/** It starts zeroed. */
typedef struct FractalDepthMeter {
    uint8_t *seen;  ///< for each value, whether a sample has had it
    int is_full;    ///< the range is in full use, and later frames cannot change that
    int spare_bits; ///< 0, or from 2 to the depth less 8
} FractalDepthMeter;

/**
 * Add a frame's samples, and update spare_bits. All frames must have one depth.
 *
 * @param transfer what the encoder allows for
 */
int ff_fractal_measure_depth(FractalDepthMeter *meter, const FractalInput *frame,
                             const FractalTransfer *transfer);

void ff_fractal_depth_meter_free(FractalDepthMeter *meter);

#endif /* AVCODEC_FRACTAL_ENC_ANALYSIS_DEPTH_H */
