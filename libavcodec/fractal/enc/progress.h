/*
 * Fractal encoder: reports of progress, to the log and to the host
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PROGRESS_H
#define AVCODEC_FRACTAL_ENC_PROGRESS_H

#include <stdatomic.h>

#include "libavcodec/fractal/syntax/header.h"

#include "libavcodec/fractal/enc/config/settings.h"

/**
 * Counts work, not time. It logs about every half second's worth, and calls the settings'
 * progress() for every superblock or tile. It starts zeroed but for the settings.
 */
typedef struct FractalProgress {
    const FractalSettings *settings;
    int64_t frames; ///< that are coded for good
    int64_t start,
        span; ///< the attempt at hand covers this much, in 1/FRACTAL_PROGRESS_UNIT frames

    const FractalHeader *header;
    int period;        ///< superblocks or tiles between two messages
    int strip, strips; ///< which part of the attempt the picture is, and of how many; or both 0
    int plane, pass, passes;
    atomic_int done;
    atomic_int error; ///< that the host has answered with
} FractalProgress;

/** Make the pictures that follow count as a part of one attempt, or with 0 strips as all of it. */
void ff_fractal_start_strip(FractalProgress *progress, int strip, int strips);
void ff_fractal_start_picture(FractalProgress *progress, const FractalHeader *header,
                              const FractalEffort *effort);
void ff_fractal_start_pass(FractalProgress *progress, int plane, int pass, int passes);

/* These return a negative error code if the host wants coding to stop. */

/** Any thread may call these two. An exact picture goes by tiles. */
int ff_fractal_sb_done(FractalProgress *progress);
int ff_fractal_tile_done(FractalProgress *progress);

/** The host's answer so far, so that no more work starts. */
static inline int ff_fractal_progress_error(FractalProgress *progress)
{
    return atomic_load(&progress->error);
}

/** Say that the last attempt stands, and how many frames it coded. */
int ff_fractal_frames_done(FractalProgress *progress, int frames);

#endif /* AVCODEC_FRACTAL_ENC_PROGRESS_H */
