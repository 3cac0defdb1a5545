/*
 * From a frame's properties to a header's fields
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_INPUT_SOURCE_H
#define AVCODEC_FRACTAL_ENC_INPUT_SOURCE_H

#include "libavcodec/fractal/enc/config/settings.h"

/** What a frame asks of the header of its picture. */
typedef struct FractalFrameFormat {
    FractalFormat format;
    FractalDisplay display;

} FractalFrameFormat;

/**
 * What the settings say of the display in their own right. ffmpeg fills them
 * in from the first frame, and what that frame says too holds for it alone.
 */
FractalDisplay ff_fractal_imposed_display(const FractalSettings *settings, const AVFrame *first);

/**
 * Check a frame, and describe it. Its palette is expanded.
 *
 * @param imposed frames fill in what it leaves unspecified
 */
int ff_fractal_describe_frame(FractalFrameFormat *intake, const FractalSettings *settings,
                              const FractalDisplay *imposed, AVFrame *frame);

/** Whether two frames can share the header of a key packet. */
int ff_fractal_can_follow(const FractalFrameFormat *before, const FractalFrameFormat *after);

#endif /* AVCODEC_FRACTAL_ENC_INPUT_SOURCE_H */
