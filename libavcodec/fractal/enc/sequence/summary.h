/*
 * The encoder's closing summary
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_SUMMARY_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_SUMMARY_H

#include "libavcodec/fractal/syntax/picture.h"

/** In luma samples. */
typedef struct FractalAreas {
    int64_t kinds[FRACTAL_NB_KINDS];
    int64_t corrected; ///< has coefficients
} FractalAreas;

/** Sums over the pictures of one type. A group counts as one. */
typedef struct FractalTally {
    int64_t pictures, frames, bytes;
    int64_t crf; ///< in 1/256
    FractalAreas areas;
    int is_exact; ///< they have no quantiser and no coefficients
} FractalTally;

typedef struct FractalSummary {
    FractalTally key, inter;
} FractalSummary;

void ff_fractal_add_areas(FractalAreas *areas, const FractalPicture *pic);

void ff_fractal_summary_add(FractalSummary *summary, const FractalHeader *header,
                            const FractalAreas *areas, int64_t bytes);

void ff_fractal_summary_print(const FractalSummary *summary, void *log);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_SUMMARY_H */
