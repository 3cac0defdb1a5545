/*
 * fractalinfo: from a file to parsed frames
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_INPUT_H
#define FFTOOLS_FRACTALINFO_INPUT_H

#include "libavcodec/fractal/decoder.h"
#include "libavformat/avformat.h"

/** Flags, continuing FractalDamage. */
enum Damage {
    DAMAGED_METADATA = FRACTAL_DAMAGED_HEADER << 1,
    DAMAGED_PACKET   = FRACTAL_DAMAGED_HEADER << 2, ///< it gives no picture
};

typedef struct Input {
    const char *path;
    AVFormatContext *container;
    const AVStream *stream;
    FractalDecoder dec;

    /* Of the frame at hand. */
    AVPacket *packet;
    int64_t index;
    int damage; ///< FractalDamage and Damage flags

    int ended;
} Input;

/** @return a Status. Call input_close() whatever it is. */
int input_open(Input *in, const char *path, int64_t max_samples);

/**
 * Parse the next frame into in->dec, or set in->ended.
 *
 * @return a Status; damage within a packet goes to in->damage instead
 */
int input_next(Input *in);

void input_close(Input *in);

#endif /* FFTOOLS_FRACTALINFO_INPUT_H */
