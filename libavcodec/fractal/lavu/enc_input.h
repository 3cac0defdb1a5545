/*
 * Fractal encoder: from AVFrames to the encoder's input
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVU_ENC_INPUT_H
#define AVCODEC_FRACTAL_LAVU_ENC_INPUT_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/enc/sequence/queue.h"

/** What the codec context says of all frames, and what must be remembered between them. */
typedef struct FractalFrameReader {
    const FractalSettings *settings;
    enum AVPixelFormat pix_fmt;
    FractalDisplay display;            ///< frames fill in what this leaves unspecified
    AVFrameSideData *const *side_data; ///< for frames that have none of their own
    int nb_side_data;
    int lone_picture; ///< the stream is known to have only one frame

    int started;        ///< a frame has joined the queue
    uint64_t inherited; ///< a bit for each type of side data that frames take from the above
    int said_losses;
} FractalFrameReader;

/** Check and convert a frame, and add it to the queue. It is left empty, even after a failure. */
int ff_fractal_push_frame(FractalFrameReader *reader, FractalQueue *queue, AVFrame *frame);

/** The frame that an input was made from. */
const AVFrame *ff_fractal_input_frame(const FractalInput *input);

#endif /* AVCODEC_FRACTAL_LAVU_ENC_INPUT_H */
