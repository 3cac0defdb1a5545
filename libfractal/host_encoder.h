/*
 * libfractal: what stands in for libavutil in the encoder alone
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_HOST_ENCODER_H
#define LIBFRACTAL_HOST_ENCODER_H

#include "host.h"

#define AV_TIME_BASE 1000000 ///< microseconds
#define FF_QP2LAMBDA 118

enum AVRounding {
    AV_ROUND_DOWN,
    AV_ROUND_NEAR_INF, ///< to the nearest, and halves away from 0
};

/** @return a * b / c, or INT64_MIN if that overflows, b is negative or c is not positive */
int64_t ff_fractal_rescale(int64_t a, int64_t b, int64_t c, enum AVRounding rounding);
#define av_rescale_rnd      ff_fractal_rescale
#define av_rescale(a, b, c) ff_fractal_rescale(a, b, c, AV_ROUND_NEAR_INF)

static inline int64_t av_gcd(int64_t a, int64_t b)
{
    while (b) {
        a %= b;
        FFSWAP(int64_t, a, b);
    }
    return FFABS(a);
}

/** Rounded down. Newton's method falls steadily from a start that is too high. */
static inline unsigned ff_sqrt(unsigned value)
{
    unsigned root = 2U << av_log2(value) / 2;

    while (root && value / root < root)
        root = (root + value / root) / 2;
    return root;
}

#define ff_ctz   __builtin_ctz
#define ff_ctzll __builtin_ctzll

/** The order must be total, since the two hosts place equal elements differently. */
#define AV_QSORT(array, count, type, compare) \
    qsort(array, count, sizeof(type), (int (*)(const void *, const void *))(compare))

#endif /* LIBFRACTAL_HOST_ENCODER_H */
