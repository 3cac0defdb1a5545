/*
 * Fractal encoder: signs of life while one picture takes long
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PROGRESS_H
#define AVCODEC_FRACTAL_ENC_PROGRESS_H

#include <stdatomic.h>

#include "libavcodec/fractal/syntax/header.h"

#include "libavcodec/fractal/enc/config/presets.h"

/** Counts work, not time, and logs about every half second's worth of it. */
typedef struct FractalProgress {
    void *log;
    const FractalHeader *header;
    int period; ///< superblocks or tiles between two messages
    int plane, pass, passes;
    atomic_int done;
} FractalProgress;

void ff_fractal_start_picture(FractalProgress *progress, void *log, const FractalHeader *header,
                              const FractalEffort *effort);
void ff_fractal_start_pass(FractalProgress *progress, int plane, int pass, int passes);

/* Any thread may call these. An exact picture goes by tiles. */
void ff_fractal_sb_done(FractalProgress *progress);
void ff_fractal_tile_done(FractalProgress *progress);

#endif /* AVCODEC_FRACTAL_ENC_PROGRESS_H */
