/*
 * Fractal codec: a fuzzer's input, opened as a .frac file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_FUZZ_INPUT_H
#define TESTS_FUZZ_INPUT_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "libavformat/avformat.h"

#define SETTINGS_SIZE 2
#define BUFFER_SIZE   256 ///< small, so that reads and seeks cross its ends

/** An input is a file, and then two bytes that choose how to treat it. */
typedef struct Input {
    const uint8_t *data;
    int64_t size, position;
    unsigned settings;
    AVIOContext *io;
    AVFormatContext *demuxer;
} Input;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/** @return 0 if the input is too short */
static inline int split_input(Input *in, const uint8_t *data, size_t size)
{
    av_log_set_level(AV_LOG_QUIET);
    if (size < SETTINGS_SIZE)
        return 0;
    size -= SETTINGS_SIZE;
    *in = (Input){ .data = data, .size = size, .settings = AV_RL16(data + size) };
    return 1;
}

/** Use up some bits of the settings. */
static inline int take_setting(Input *in, int bits)
{
    const int value = in->settings & ((1 << bits) - 1);

    in->settings >>= bits;
    return value;
}

static inline int read_input(void *opaque, uint8_t *buffer, int size)
{
    Input *in = opaque;

    if (in->position >= in->size)
        return AVERROR_EOF;
    size = FFMIN(size, in->size - in->position);
    memcpy(buffer, in->data + in->position, size);
    in->position += size;
    return size;
}

/** FFmpeg resolves relative positions itself. */
static inline int64_t seek_input(void *opaque, int64_t offset, int whence)
{
    Input *in = opaque;

    if (whence == AVSEEK_SIZE)
        return in->size;
    if (whence != SEEK_SET || offset < 0)
        return AVERROR(EINVAL);
    return in->position = offset;
}

static inline int open_input(Input *in, int seekable)
{
    in->io      = avio_alloc_context(av_malloc(BUFFER_SIZE), BUFFER_SIZE, 0, in, read_input, NULL,
                                seekable ? seek_input : NULL);
    in->demuxer = avformat_alloc_context();
    if (!in->io || !in->io->buffer || !in->demuxer)
        abort();
    in->demuxer->pb = in->io;
    return avformat_open_input(&in->demuxer, NULL, av_find_input_format("frac"), NULL);
}

static inline void close_input(Input *in)
{
    avformat_close_input(&in->demuxer);
    av_free(in->io->buffer);
    avio_context_free(&in->io);
}

#endif /* TESTS_FUZZ_INPUT_H */
