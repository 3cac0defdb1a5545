/*
 * libfractal: the frame that a decoder is at, and how it gets there
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_STREAM_H
#define LIBFRACTAL_STREAM_H

#include "libavcodec/fractal/sizes.h"

#include "metadata.h"
#include "supply.h"

typedef struct FractalStream {
    const fractal_settings *settings;
    int64_t max_mosaic_pixels; ///< as coded; a mosaic is never held whole
    FractalDecoder dec;
    FractalSizes sizes;
    FractalMetadata metadata;
    int has_frame;

    FractalFile file;     ///< empty while packets are sent
    FractalSupply supply; ///< empty unless the file's bytes are ours
    FractalRecord record;

    /** The part that has been parsed. A still waits to be told what is needed of it. */
    FractalRect parsed;
    int is_located;    ///< the decoder knows where the packet's parts are
    FractalLog damage; ///< why the frame is damaged, if it is
} FractalStream;

int ff_fractal_stream_open(FractalStream *s, FractalSpan bytes);

int ff_fractal_stream_open_reader(FractalStream *s, uint64_t size, fractal_read_function read,
                                  void *opaque);

/** @return 0, FRACTAL_MORE or an error */
int ff_fractal_stream_append(FractalStream *s, FractalSpan bytes);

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

/** As ff_fractal_draw_view(), after parsing what that needs; and fail likewise. */
int ff_fractal_stream_draw(FractalStream *s, const FractalImage *dst, const FractalOutput *output);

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
