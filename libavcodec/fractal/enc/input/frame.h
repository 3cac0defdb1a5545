/*
 * Fractal encoder: a frame as its host hands it over
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_INPUT_FRAME_H
#define AVCODEC_FRACTAL_ENC_INPUT_FRAME_H

#include "libavcodec/fractal/bytes.h"
#include "libavcodec/fractal/recon/image.h"

#include "libavcodec/fractal/enc/config/settings.h"

#define FRACTAL_NO_PTS INT64_MIN

/* The values of FractalDisplay's fields that the encoder tells apart. */
enum {
    FRACTAL_RANGE_UNSPECIFIED  = 0,
    FRACTAL_RANGE_FULL         = 2,
    FRACTAL_MATRIX_RGB         = 0,
    FRACTAL_COLOUR_UNSPECIFIED = 2, ///< primaries, transfer or matrix
};

/** A region of interest, in pixels. It may reach outside the frame. */
typedef struct FractalInputRegion {
    int left, top, right, bottom;
    FractalRatio qoffset; ///< from -1 to 1, which span the range of crf; den is not 0
} FractalInputRegion;

/** A frame to code. What it points to stays the host's, unchanged until release() is called. */
typedef struct FractalInput {
    FractalImage image;   ///< of the settings' size
    FractalFormat format; ///< the host sets layout, depth and alpha
    FractalDisplay display;
    int force_key;
    FractalSpan chunks; ///< all of its metadata; only read while the frame joins the queue
    const FractalInputRegion *regions; ///< where two overlap, the first counts
    size_t nb_regions;
    int64_t pts, duration; ///< in the settings' time base; FRACTAL_NO_PTS and 0 if unknown

    void (*release)(void *opaque);
    void *opaque;
} FractalInput;

/** What a frame asks of the header of its picture. */
typedef struct FractalFrameFormat {
    FractalFormat format;
    FractalDisplay display;
} FractalFrameFormat;

/** Complete a frame's format and display, or refuse it and log the cause. It need have no pixels
 * yet. */
int ff_fractal_check_input(FractalInput *frame, const FractalSettings *settings);

/** Whether two frames can share the header of a key packet. */
int ff_fractal_can_follow(const FractalFrameFormat *before, const FractalFrameFormat *after);

#endif /* AVCODEC_FRACTAL_ENC_INPUT_FRAME_H */
