/*
 * libfractal: a product and a quotient, without overflow between them
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libfractal/host_encoder.h"

/** (a * b + bias) / c, by long multiplication on a quotient and a remainder. bias is below c. */
static int64_t scale(uint64_t a, uint64_t b, uint64_t c, uint64_t bias)
{
    uint64_t product, quotient = 0, remainder = 0;

    if (!__builtin_mul_overflow(a, b, &product) && product <= INT64_MAX)
        return (product + bias) / c;
    for (int bit = 62; bit >= 0; bit--) {
        quotient  = 2 * quotient + 2 * remainder / c;
        remainder = 2 * remainder % c;
        if (quotient <= INT64_MAX && b >> bit & 1) {
            quotient += a / c + (remainder + a % c) / c;
            remainder = (remainder + a % c) % c;
        }
        if (quotient > INT64_MAX)
            return INT64_MIN;
    }
    quotient += (remainder + bias) / c;
    return quotient > INT64_MAX ? INT64_MIN : (int64_t)quotient;
}

int64_t ff_fractal_rescale(int64_t a, int64_t b, int64_t c, enum AVRounding rounding)
{
    const int nearest = rounding == AV_ROUND_NEAR_INF;
    int64_t magnitude;

    if (b < 0 || c <= 0)
        return INT64_MIN;
    if (a >= 0)
        return scale(a, b, c, nearest ? c / 2 : 0);
    magnitude = scale(-FFMAX(a, -INT64_MAX), b, c, nearest ? c / 2 : c - 1);
    return magnitude < 0 ? INT64_MIN : -magnitude;
}
