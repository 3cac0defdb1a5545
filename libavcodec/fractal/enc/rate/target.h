/*
 * The search for the quantiser that gives a size or a PSNR
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_RATE_TARGET_H
#define AVCODEC_FRACTAL_ENC_RATE_TARGET_H

#include "libavcodec/fractal/enc/picture/encoder.h"

#define FRACTAL_EXACT_PSNR 1000000 ///< stands for infinity

/** A picture that is loaded into an encoder, to be coded as often as it takes. */
typedef struct FractalTrials {
    void *log;
    FractalEncoder *enc;
    const FractalPictureJob *job;
    const FractalEffort *effort;
    int min_qindex, max_qindex;

    /** If not NULL, the job starts a group of several pictures, and this loads and codes them all.
     */
    int (*code_group)(const struct FractalTrials *trials, const FractalAttempt *attempt);
    void *opaque; ///< for that function
} FractalTrials;

typedef struct FractalTarget {
    int64_t size;  ///< the most bytes of the packet, or 0 to aim at psnr
    int psnr;      ///< the least, in 1/1000 dB
    int tolerance; ///< in 1/1000 of the size, or of a dB
    int start;     ///< a quantiser index that is likely to be near, or -1
} FractalTarget;

enum FractalOutcome {
    FRACTAL_MET,
    FRACTAL_SURPASSED, ///< even the end of the range of steps does better than needed
    FRACTAL_SKIPPED,   ///< the measure jumps, and the nearest on the allowed side is far off
    FRACTAL_MISSED,    ///< no trial met it; the encoder holds the nearest
};

/** Code the picture once, or all of its group. */
int ff_fractal_try(const FractalTrials *trials, int qindex, int lambda);

/**
 * Leave the encoder with the trial that came nearest to the target without passing it.
 *
 * @return a FractalOutcome, or a negative error code
 */
int ff_fractal_meet(const FractalTrials *trials, const FractalTarget *target);

/** A quantiser index that is likely to bring a picture of some size within another. */
int ff_fractal_qindex_for_size(int qindex, int64_t size, int64_t wanted);

/** @return the coded picture's PSNR over all planes and frames in 1/1000 dB, or an error code */
int ff_fractal_measure_psnr(const FractalTrials *trials);

#endif /* AVCODEC_FRACTAL_ENC_RATE_TARGET_H */
