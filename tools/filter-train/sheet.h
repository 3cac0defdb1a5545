/*
 * Training the neural filter: the file of examples
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FILTER_TRAIN_SHEET_H
#define FILTER_TRAIN_SHEET_H

#include "libavcodec/fractal/recon/filter/neural.h"

#define SHEET_SIDE 128 ///< in cells

/** A square of a decoded picture, and of its source. The file is a run of these. */
typedef struct Sheet {
    int step;    ///< from ff_fractal_neural_step()
    float error; ///< the mean square of luma's, in the whole picture
    int is_subsampled, is_inter;
    int16_t inputs[SHEET_SIDE][FRACTAL_NEURAL_INPUTS / 2][SHEET_SIDE][2];
    int16_t wanted[SHEET_SIDE][FRACTAL_NEURAL_SAMPLES / 2][SHEET_SIDE][2];
} Sheet;

#endif /* FILTER_TRAIN_SHEET_H */
