/*
 * Fractal decoder: the options that choose a frame's part and size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVC_SCALING_H
#define AVCODEC_FRACTAL_LAVC_SCALING_H

#include "libavcodec/avcodec.h"
#include "libavcodec/fractal/sizes.h"
#include "libavcodec/fractal/zoom/zoom.h"

typedef struct FractalScaling {
    /* The options. */
    double factor;
    char *size, *window;
    int method, detail;
    int texture;

    FractalZoomRequest request;
    int is_requested;        ///< the options ask for more than the whole picture as it was coded
    AVRational aspect_ratio; ///< of the coded samples
    int stream_has_aspect;   ///< it comes from the stream, and not from the container
    int warned_of_aspect, warned_of_maps;

    /* Since the last key packet. */
    FractalZoomView view; ///< where the frames lie in the picture, also with -lowres
    int zooms;            ///< whether frames go through zoom
    FractalSizes sizes;
} FractalScaling;

/** Check the options. */
int ff_fractal_scaling_init(AVCodecContext *avctx, FractalScaling *s);

/**
 * Set the size of the frames from a key packet on, and the shape of their samples. Call it after
 * the packet's header has been read, and before the rest is parsed.
 *
 * @param probing report the coded size, whatever the options
 */
int ff_fractal_scaling_start(AVCodecContext *avctx, FractalScaling *s, FractalDecoder *dec,
                             int probing);

/**
 * Have a frame filled with the one that the decoder has parsed.
 *
 * @return a ticket for ff_fractal_decoder_await(), or a negative error code
 */
int64_t ff_fractal_scaling_draw(AVCodecContext *avctx, FractalScaling *s, AVFrame *frame,
                                FractalDecoder *dec);

#endif /* AVCODEC_FRACTAL_LAVC_SCALING_H */
