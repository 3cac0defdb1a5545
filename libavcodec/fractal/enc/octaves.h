/*
 * Logarithms in integers, for the encoder's decisions about rate
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_OCTAVES_H
#define AVCODEC_FRACTAL_ENC_OCTAVES_H

#include <stdint.h>

#include "libavutil/common.h"

#define FRACTAL_OCTAVE 65536 ///< a factor of 2, on the scale of these logarithms

/** log2 of a value, which counts as at least 1. */
static inline int ff_fractal_to_octaves(int64_t value)
{
    uint64_t mantissa = FFMAX(value, 1);
    int result        = mantissa >> 32 ? 32 + av_log2(mantissa >> 32) : av_log2(mantissa);

    mantissa = mantissa << (63 - result) >> 32;
    for (int unit = 1; unit < FRACTAL_OCTAVE; unit *= 2) {
        mantissa = mantissa * mantissa >> 31;
        result   = 2 * result + (mantissa >> 32);
        mantissa >>= mantissa >> 32;
    }
    return result;
}

/** The inverse, to one part in 5000, and from 1 to 2^56. */
static inline int64_t ff_fractal_from_octaves(int octaves)
{
    const int clipped = av_clip(octaves, 0, 56 * FRACTAL_OCTAVE);
    const int whole   = clipped / FRACTAL_OCTAVE;
    const int64_t x   = clipped % FRACTAL_OCTAVE;
    /* A cubic through 2^0 and 2^1. */
    const int64_t mantissa = 65536 + (x * (45576 + (x * (14873 + (x * 5087 >> 16)) >> 16)) >> 16);

    return whole < 16 ? (mantissa + (1 << (15 - whole))) >> (16 - whole) : mantissa << (whole - 16);
}

#endif /* AVCODEC_FRACTAL_ENC_OCTAVES_H */
