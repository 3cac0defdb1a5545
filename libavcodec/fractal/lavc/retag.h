/*
 * Fractal codec: editing key packets' headers for a muxer or a demuxer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVC_RETAG_H
#define AVCODEC_FRACTAL_LAVC_RETAG_H

#include "libavcodec/codec_par.h"
#include "libavcodec/fractal/syntax/rewrite.h"
#include "libavcodec/packet.h"

/**
 * Put an edit into the packet that it was opened on, and free its memory.
 *
 * @param changed the header's fields have been
 */
int ff_fractal_apply_rewrite(FractalRewrite *edit, AVPacket *pkt, int changed);

/** Which of a stream's parameters override its packets. It starts zeroed. */
typedef struct FractalOverrides {
    int settled;
    int matrix, aspect_ratio;
} FractalOverrides;

/**
 * Rewrite a key packet for a file that has no other place for metadata. A display matrix or
 * an aspect ratio in which the parameters differ from the first key packet was the user's
 * choice, and replaces that of each. A packet whose header cannot be read stays as it is.
 */
int avpriv_fractal_retag(AVPacket *pkt, FractalOverrides *overrides, const AVCodecParameters *par);

/** Give a key packet this display matrix, unless its own has changed since the stream's start. */
int avpriv_fractal_turn(AVPacket *pkt, const AVPacketSideData *matrix);

/**
 * Take the file's tags out of a still.
 *
 * @param tags gets them, or stays NULL if there are none that can be read
 */
int avpriv_fractal_take_tags(AVPacket *pkt, AVBufferRef **tags);

#endif /* AVCODEC_FRACTAL_LAVC_RETAG_H */
