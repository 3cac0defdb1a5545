/*
 * Fractal encoder: scene cuts, fades and flashes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LOOKAHEAD_SCENES_H
#define AVCODEC_FRACTAL_ENC_LOOKAHEAD_SCENES_H

#include "flow.h"

#define FRACTAL_MAX_FLASH 4 ///< frames; a scene that is away for longer has been cut from

#define FRACTAL_SCENE_FRAMES (FRACTAL_MAX_FLASH + 2) ///< a flash, and a frame on each side
#define FRACTAL_LOG2_BINS    4

/** Statistics of a frame, from its quarter-size thumbnail. */
typedef struct FractalFrameStats {
    int64_t number;
    int mean, deviation; ///< of its luma, in a plane's samples
    int64_t detail;      ///< how hard it is to code alone: the sum of its cells' contrasts
    int64_t change;      ///< the same of what motion from the frame before leaves; at most detail
    int cut;             ///< a scene cut comes before it
    int64_t fades;       ///< how many frames so far were a fade from the one before
    int ends_flash;      ///< it resumes the scene after a flash of so many frames
    int is_flash;        ///< set, and cut cleared, when a later frame ends the flash
} FractalFrameStats;

typedef struct FractalSceneFrame {
    FractalPlane quarter; ///< luma at a quarter of the size, filled up to whole cells
    FractalFrameStats stats;
    int histogram[1 << FRACTAL_LOG2_BINS];
    int turnover; ///< the share of samples, in 1/256, by which that differs from the last frame's
    int breaks;   ///< it may start a flash: motion does not lead to it from the frame before
} FractalSceneFrame;

/** It starts zeroed. */
typedef struct FractalSceneDetector {
    FractalSceneFrame frames[FRACTAL_SCENE_FRAMES]; ///< the newest first
    int count;
    int is_blind;     ///< frames are coded before a flash could be seen to end
    FractalFlow flow; ///< from the newest frame to the one before
    FractalFlow spares[2];
} FractalSceneDetector;

void ff_fractal_scene_detector_free(FractalSceneDetector *detector);

/**
 * Make room for another frame, whose thumbnail the caller then puts in frames[0].quarter.
 *
 * @param follows the last one is the frame before it
 */
int ff_fractal_begin_scene_frame(FractalSceneDetector *detector, int width, int height,
                                 int follows);

/** Compare that frame with those before. @param stats has its number, mean and deviation */
void ff_fractal_detect_scene(FractalSceneDetector *detector, const FractalKernels *kernels,
                             FractalFrameStats *stats);

/** The fade that takes one frame's luma to another's, if most frames between them fade. */
FractalFade ff_fractal_fade_between(const FractalFrameStats *from, const FractalFrameStats *to);

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_SCENES_H */
