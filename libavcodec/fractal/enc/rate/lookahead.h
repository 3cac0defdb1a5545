/*
 * Fractal encoder: a quick look at each frame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_RATE_LOOKAHEAD_H
#define AVCODEC_FRACTAL_ENC_RATE_LOOKAHEAD_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/enc/dsp.h"
#include "libavcodec/fractal/recon/workspace.h"

/** What a thumbnail tells of a frame. */
typedef struct FractalReport {
    int mean, deviation; ///< of its luma, in a plane's samples
    int64_t detail;      ///< how hard it is to code alone: the sum of its cells' contrasts
    int64_t change;      ///< the same of what motion from the frame before leaves; at most detail
    int cut;             ///< it has nothing to do with the frame before
    int fade;            ///< it is that frame, brighter or darker
} FractalReport;

typedef struct FractalLookahead {
    FractalPlane thumbnails[2]; ///< at a quarter of the size: this frame and the one before
    FractalPlane rows;          ///< scratch: a frame for each thread
    FractalReport last, before; ///< on the last frame, and on the one before it
    AVFrame *first;             ///< waits for a second frame, which a still never has
    FractalVector *motion;      ///< of the last frame, for each 32x32 pixels
    int columns;
} FractalLookahead;

/**
 * Look at the next frame. The first is reported as a cut and no more; the rest
 * of its report is in lookahead->before after the second.
 *
 * @param work lends its kernels and its threads
 */
int ff_fractal_lookahead(FractalLookahead *lookahead, const FractalWorkspace *work,
                         const FractalEncDSP *dsp, const AVFrame *frame, FractalReport *report);

/** The lookahead can then start afresh. */
void ff_fractal_lookahead_free(FractalLookahead *lookahead);

/** The fade that takes one frame's luma to another's. */
FractalFade ff_fractal_fade_between(const FractalReport *from, const FractalReport *to);

#endif /* AVCODEC_FRACTAL_ENC_RATE_LOOKAHEAD_H */
