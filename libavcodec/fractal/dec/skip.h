/*
 * Fractal codec: which pictures a host that is in a hurry does without
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DEC_SKIP_H
#define AVCODEC_FRACTAL_DEC_SKIP_H

#include "libavcodec/fractal/recon/frame.h"

enum FractalSkipLevel {
    FRACTAL_SKIP_NONE,
    FRACTAL_SKIP_LEAVES, ///< the last level of the pictures between anchors
    FRACTAL_SKIP_BIDIR,  ///< all pictures that refer to a later frame
};

/** It starts zeroed. */
typedef struct FractalSkips {
    int level;                    ///< FractalSkipLevel
    unsigned slots;               ///< a bit for each whose picture was not decoded
    int64_t times[FRACTAL_SLOTS]; ///< of those pictures
} FractalSkips;

/** Whether the level leaves out a picture. @param looks_ahead it refers to a later frame */
int ff_fractal_is_unwanted(const FractalSkips *s, const FractalHeader *header, int looks_ahead);

/**
 * Decide whether to decode the next picture of an inter packet, and take note of it. One that
 * refers to a skipped picture is skipped too.
 *
 * @param now the time of the packet's own frame
 */
int ff_fractal_skip_picture(FractalSkips *s, const FractalHeader *header,
                            const FractalFrameStore *store, int64_t now);

/** Whether the hidden picture that is due at a time was skipped. */
int ff_fractal_was_skipped(const FractalSkips *s, int64_t time);

#endif /* AVCODEC_FRACTAL_DEC_SKIP_H */
