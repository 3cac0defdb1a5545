/*
 * Fractal codec: encoding and decoding for the tests
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_API_FRACTAL_STREAM_H
#define TESTS_API_FRACTAL_STREAM_H

#include "libavcodec/avcodec.h"

#include "pictures.h"

typedef struct Stream {
    AVPacket *packets[MAX_FRAMES];
    int count;
} Stream;

/*
 * Functions that return an int return the libraries' first error. They add to
 * the stream or the pictures that they are given, which start zeroed.
 */

AVCodecContext *new_context(const AVCodec *codec, const char *options);

int open_encoder(AVCodecContext **avctx, const AVFrame *first, const char *options);

/**
 * @param frame          NULL to drain
 * @param reconstruction may be NULL
 */
int encode_frame(AVCodecContext *avctx, const AVFrame *frame, Stream *stream,
                 Pictures *reconstruction);

int encode(Stream *stream, const Pictures *source, const char *options, Pictures *reconstruction);

/** Draw and encode a clip, and decode it again. All of it must succeed. */
void make_stream(Stream *stream, Pictures *decoded, const Clip *clip);

int open_decoder(AVCodecContext **avctx, const char *options);

/** @param packet NULL to drain */
int decode_packet(AVCodecContext *avctx, const AVPacket *packet, Pictures *pictures);

/** Carries on after errors, as a player does. Packets that are NULL count as lost. */
int decode(Pictures *pictures, const Stream *stream, const char *options);

/** Add a packet that holds a copy of the data, in memory of just that size. */
AVPacket *add_packet(Stream *stream, const uint8_t *data, int size);

/** Write a .frac file of 25 frames a second. */
void save_stream(const Stream *stream, const char *path, int width, int height);

int same_stream(const Stream *a, const Stream *b);
void free_stream(Stream *stream);

#endif /* TESTS_API_FRACTAL_STREAM_H */
