/*
 * Training zoom's networks: vectors of float and of bfloat16
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef NETWORK_VECTOR_H
#define NETWORK_VECTOR_H

#include <stdint.h>
#include <string.h>

#ifdef __AVX512F__
#include <immintrin.h>
#define LANES 16
#define TALL  8 ///< rows of a matrix product at a time, so that their sums fit in the registers
#elif defined(__AVX__)
#define LANES 8
#define TALL  4
#else
#define LANES 4
#define TALL  4
#endif

/** A bfloat16, which is the upper half of a float. */
typedef uint16_t Half;

typedef float Vector __attribute__((vector_size(4 * LANES), aligned(4)));

/** Two of Half in each lane, on a little-endian machine. */
typedef uint32_t Pairs __attribute__((vector_size(4 * LANES)));

static inline Half to_half(float value)
{
    uint32_t bits;

    memcpy(&bits, &value, sizeof(bits));
    return (bits + 0x8000) >> 16;
}

static inline float to_float(Half half)
{
    const uint32_t bits = (uint32_t)half << 16;
    float value;

    memcpy(&value, &bits, sizeof(value));
    return value;
}

static inline Pairs load(const Half *src)
{
    Pairs pairs;

    memcpy(&pairs, src, sizeof(pairs));
    return pairs;
}

static inline void store(Half *dst, Vector first, Vector second)
{
    const Pairs pairs = ((Pairs)first + 0x8000) >> 16 | (((Pairs)second + 0x8000) & 0xffff0000);

    memcpy(dst, &pairs, sizeof(pairs));
}

static inline Vector first_of(Pairs pairs)
{
    return (Vector)(pairs << 16);
}

static inline Vector second_of(Pairs pairs)
{
    return (Vector)(pairs & 0xffff0000);
}

/** In each lane, add both products of two pairs to the sum. */
static inline Vector add_products(Vector sum, Pairs a, Pairs b)
{
#ifdef __AVX512BF16__
    return _mm512_dpbf16_ps(sum, (__m512bh)a, (__m512bh)b);
#else
    return sum + first_of(a) * first_of(b) + second_of(a) * second_of(b);
#endif
}

/** The value in lanes where the test is below zero, and zero elsewhere. */
static inline Vector where_negative(Vector test, Vector value)
{
    return (Vector)((Pairs)(test < 0) & (Pairs)value);
}

static inline Vector larger(Vector a, Vector b)
{
    const Pairs first = (Pairs)(a > b);

    return (Vector)((first & (Pairs)a) | (~first & (Pairs)b));
}

#endif /* NETWORK_VECTOR_H */
