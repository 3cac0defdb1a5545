/*
 * Fractal codec: the binary logarithm in fixed point
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_LOG2_H
#define AVCODEC_FRACTAL_SYNTAX_LOG2_H

#include "libavcodec/fractal/port.h"

#define FRACTAL_LOG2_ONE 65536 ///< the logarithm of 2

/** log2 of a value, which counts as at least 1, rounded down. */
static inline int ff_fractal_log2(int64_t value)
{
    uint64_t mantissa = FFMAX(value, 1);
    int result        = mantissa >> 32 ? 32 + av_log2(mantissa >> 32) : av_log2(mantissa);

    mantissa = mantissa << (63 - result) >> 32;
    /* Each squaring moves one more bit of the logarithm above the point. */
    for (int unit = 1; unit < FRACTAL_LOG2_ONE; unit *= 2) {
        mantissa = mantissa * mantissa >> 31;
        result   = 2 * result + (mantissa >> 32);
        mantissa >>= mantissa >> 32;
    }
    return result;
}

/** The same in 1/256, the unit of rates, rounded to the nearest. */
static inline int ff_fractal_log2_q8(int64_t value)
{
    return (ff_fractal_log2(value) + 128) >> 8;
}

/** For inner loops: its chord between powers of two, in 1/256, for 1 to 2^24 - 1. */
static av_always_inline int ff_fractal_log2_chord(uint32_t value)
{
    const int whole = av_log2(value);

    return (whole - 1) * 256 + (int)(value << 8 >> whole);
}

/** The inverse, to one part in 5000, and from 1 to 2^56. */
static inline int64_t ff_fractal_exp2(int exponent)
{
    const int clipped = av_clip(exponent, 0, 56 * FRACTAL_LOG2_ONE);
    const int whole   = clipped / FRACTAL_LOG2_ONE;
    const int64_t x   = clipped % FRACTAL_LOG2_ONE;
    /* A cubic through 2^0 and 2^1. */
    const int64_t mantissa = 65536 + (x * (45576 + (x * (14873 + (x * 5087 >> 16)) >> 16)) >> 16);

    return whole < 16 ? (mantissa + (1 << (15 - whole))) >> (16 - whole) : mantissa << (whole - 16);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_LOG2_H */
