/*
 * libfractal: the frame that a decoder is at, and how it gets there
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_STREAM_H
#define LIBFRACTAL_STREAM_H

#include "libavcodec/fractal/decoder.h"

#include "metadata.h"

typedef struct FractalStream {
    const fractal_settings *settings;
    FractalDecoder dec;
    FractalMetadata metadata;
    int has_frame;

    FractalFile file; ///< empty while packets are sent
    FractalRecord record;

    /** The part that has been parsed. A still waits to be told what is needed of it. */
    FractalRect parsed;
    FractalLog damage; ///< why the frame is damaged, if it is
} FractalStream;

int ff_fractal_stream_open(FractalStream *s, FractalSpan bytes);

/** @return 0, FRACTAL_END or an error */
int ff_fractal_stream_next(FractalStream *s);
int ff_fractal_stream_seek(FractalStream *s, int frame);
int ff_fractal_stream_send(FractalStream *s, FractalSpan packet);

/**
 * Have the blocks of a rectangle parsed, and fail if they are damaged, unless that is allowed.
 *
 * @param level that they will be reconstructed at, or -1
 */
int ff_fractal_stream_need(FractalStream *s, FractalRect rect, int level);

/** Whether the frame can be decoded anew from its packet, after it was put to other use. */
static inline int ff_fractal_stream_can_repeat(const FractalStream *s)
{
    return s->file.bytes.size && s->dec.header.type == FRACTAL_PACKET_KEY;
}

static inline FractalRect ff_fractal_stream_whole(const FractalStream *s)
{
    return (FractalRect){ 0, 0, s->dec.header.seq.format.width, s->dec.header.seq.format.height };
}

int ff_fractal_stream_orientation(const FractalStream *s);

/** Fail unless the settings allow so many pixels. @param what they are, for the message */
int ff_fractal_check_pixels(const FractalStream *s, int width, int height, const char *what);

#endif /* LIBFRACTAL_STREAM_H */
