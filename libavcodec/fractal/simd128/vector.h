/*
 * Fractal codec: 128-bit vectors, for kernels that serve both NEON and WebAssembly
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SIMD128_VECTOR_H
#define AVCODEC_FRACTAL_SIMD128_VECTOR_H

#include <string.h>

#include "libavcodec/fractal/port.h"

/* C's operators work on these lane by lane. A comparison gives -1 for true. */
typedef uint8_t Bytes __attribute__((vector_size(16)));
typedef int16_t Shorts __attribute__((vector_size(16)));
typedef uint16_t Words __attribute__((vector_size(16))); ///< for sums that may wrap around
typedef int32_t Ints __attribute__((vector_size(16)));
typedef uint64_t Halves __attribute__((vector_size(16)));
typedef float Floats __attribute__((vector_size(16)));

/** 32 bits for each lane of Shorts. */
typedef struct Wide {
    Ints low, high;
} Wide;

#define shuffle __builtin_shufflevector

#define zip_low(a, b)  shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11)
#define zip_high(a, b) shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15)

static av_always_inline Shorts splat16(int16_t x)
{
    return (Shorts){ x, x, x, x, x, x, x, x };
}

static av_always_inline Ints splat32(int x)
{
    return (Ints){ x, x, x, x };
}

static av_always_inline Wide splat_wide(int x)
{
    return (Wide){ splat32(x), splat32(x) };
}

/** Two neighbouring samples in every 32-bit lane. */
static av_always_inline Shorts splat_pair(const int16_t *p)
{
    return (Shorts)splat32(AV_RN32(p));
}

/*
 * Each processor supplies these, besides arithmetic that its name explains:
 *
 *   narrow(low, high)             Ints to Shorts, saturated
 *   narrow_to_bytes(low, high)    Shorts to Bytes, saturated
 *   add_two(sums, a, b, weights)  Wide sums + a * weights[0] + b * weights[1]
 *   add_dots(dots, a, b)          adds a * b to Dots, which start as { 0 }
 *   total(dots)                   Ints: what each two neighbouring lanes of Dots have gathered
 *   add_long_dots(sums, a, b)     adds the 64-bit products of Ints, two to each of Halves
 *   add_distances(sums, a, b)     adds the absolute differences of Bytes, two to each of Words
 */
#ifdef __wasm_simd128__
#include "wasm.h"
#else
#include "neon.h"
#endif

static av_always_inline Shorts load(const void *p)
{
    Shorts v;

    memcpy(&v, p, sizeof(v));
    return v;
}

static av_always_inline void store(void *p, Shorts v)
{
    memcpy(p, &v, sizeof(v));
}

static av_always_inline uint64_t load_half(const void *p)
{
    uint64_t half;

    memcpy(&half, p, sizeof(half));
    return half;
}

static av_always_inline void store_half(void *p, uint64_t half)
{
    memcpy(p, &half, sizeof(half));
}

/** The first samples of a row: 8, 4 or 2 of them. */
static av_always_inline Shorts load_part(const int16_t *p, int count)
{
    return count == 8 ? load(p) : count == 4 ? (Shorts)(Halves){ load_half(p) } : splat_pair(p);
}

static av_always_inline void store_part(int16_t *p, int count, Shorts v)
{
    if (count == 8)
        store(p, v);
    else if (count == 4)
        store_half(p, ((Halves)v)[0]);
    else
        AV_WN32(p, ((Ints)v)[0]);
}

/** 8 samples of one row, or 4 each of two. */
static av_always_inline Shorts load_rows(const int16_t *p, ptrdiff_t stride, int count)
{
    return count == 8 ? load(p) : (Shorts)(Halves){ load_half(p), load_half(p + stride) };
}

static av_always_inline void store_rows(int16_t *p, ptrdiff_t stride, int count, Shorts v)
{
    store_part(p, count, v);
    if (count == 4)
        store_half(p + stride, ((Halves)v)[1]);
}

/** The columns of 4x4 samples: two in each vector. */
static av_always_inline void load_columns(Shorts columns[2], const int16_t *p, ptrdiff_t stride)
{
    const Shorts upper = zip_low(load_part(p, 4), load_part(p + stride, 4));
    const Shorts lower = zip_low(load_part(p + 2 * stride, 4), load_part(p + 3 * stride, 4));

    columns[0] = (Shorts)shuffle((Ints)upper, (Ints)lower, 0, 4, 1, 5);
    columns[1] = (Shorts)shuffle((Ints)upper, (Ints)lower, 2, 6, 3, 7);
}

static av_always_inline Shorts descale(Wide sums, int shift)
{
    return narrow(sums.low >> shift, sums.high >> shift);
}

static av_always_inline Shorts clamp(Shorts v, Shorts low, Shorts high)
{
    return min16(max16(v, low), high);
}

/** The sums of each two neighbouring lanes, of a and then of b. */
static av_always_inline Ints fold(Ints a, Ints b)
{
    return shuffle(a, b, 0, 2, 4, 6) + shuffle(a, b, 1, 3, 5, 7);
}

static av_always_inline uint32_t sum_lanes(Ints v)
{
    return (uint32_t)v[0] + v[1] + v[2] + v[3];
}

static av_always_inline int largest_lane(Shorts v)
{
    v = max16(v, shuffle(v, v, 4, 5, 6, 7, 0, 1, 2, 3));
    v = max16(v, shuffle(v, v, 2, 3, 0, 1, 6, 7, 4, 5));
    return FFMAX(v[0], v[1]);
}

/** Whether EACH_VECTOR() can walk a block. */
static av_always_inline int fills_vectors(int w, int h)
{
    return w >= 4 && w * h >= 8;
}

#define EACH_VECTOR_OF(count_, columns, ...)     \
    for (int y = 0; y < h; y += 8 / (count_))    \
        for (int x = 0; x < (columns); x += 8) { \
            const int count = (count_);          \
            __VA_ARGS__                          \
        }

/** Run statements for every 8 samples of a w by h block, which they reach through ROWS(). */
#define EACH_VECTOR(...)                      \
    do {                                      \
        if (w >= 8) {                         \
            EACH_VECTOR_OF(8, w, __VA_ARGS__) \
        } else {                              \
            EACH_VECTOR_OF(4, 1, __VA_ARGS__) \
        }                                     \
    } while (0)

#define ROWS(p, stride)        load_rows((p) + y * (stride) + x, stride, count)
#define PUT_ROWS(p, stride, v) store_rows((p) + y * (stride) + x, stride, count, v)

#endif /* AVCODEC_FRACTAL_SIMD128_VECTOR_H */
