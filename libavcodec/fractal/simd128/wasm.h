/*
 * Fractal codec: what vector.h cannot say with operators, for WebAssembly
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SIMD128_WASM_H
#define AVCODEC_FRACTAL_SIMD128_WASM_H

#include <wasm_simd128.h>

#define V(v) ((v128_t)(v))

#define add_saturated(a, b)        ((Shorts)wasm_i16x8_add_sat(V(a), V(b)))
#define subtract_saturated(a, b)   ((Shorts)wasm_i16x8_sub_sat(V(a), V(b)))
#define mul15(a, b)                ((Shorts)wasm_i16x8_q15mulr_sat(V(a), V(b)))
#define min16(a, b)                ((Shorts)wasm_i16x8_min(V(a), V(b)))
#define max16(a, b)                ((Shorts)wasm_i16x8_max(V(a), V(b)))
#define abs16(a)                   ((Shorts)wasm_i16x8_abs(V(a)))
#define min32(a, b)                ((Ints)wasm_i32x4_min(V(a), V(b)))
#define max32(a, b)                ((Ints)wasm_i32x4_max(V(a), V(b)))
#define abs32(a)                   ((Ints)wasm_i32x4_abs(V(a)))
#define widen_low(a)               ((Ints)wasm_i32x4_extend_low_i16x8(V(a)))
#define widen_high(a)              ((Ints)wasm_i32x4_extend_high_i16x8(V(a)))
#define narrow(low, high)          ((Shorts)wasm_i16x8_narrow_i32x4(V(low), V(high)))
#define narrow_to_bytes(low, high) ((Bytes)wasm_u8x16_narrow_i16x8(V(low), V(high)))

typedef struct Dots {
    Ints pairs;
} Dots;

static av_always_inline Dots add_dots(Dots d, Shorts a, Shorts b)
{
    return (Dots){ (Ints)wasm_i32x4_add(V(d.pairs), wasm_i32x4_dot_i16x8(V(a), V(b))) };
}

static av_always_inline Ints total(Dots d)
{
    return d.pairs;
}

static av_always_inline Wide add_two(Wide sums, Shorts a, Shorts b, const int16_t *weights)
{
    const Shorts pair = splat_pair(weights);

    return (Wide){ total(add_dots((Dots){ sums.low }, zip_low(a, b), pair)),
                   total(add_dots((Dots){ sums.high }, zip_high(a, b), pair)) };
}

static av_always_inline Halves add_long_dots(Halves sums, Ints a, Ints b)
{
    return sums + (Halves)wasm_i64x2_extmul_low_i32x4(V(a), V(b)) +
           (Halves)wasm_i64x2_extmul_high_i32x4(V(a), V(b));
}

static av_always_inline Words add_distances(Words sums, Bytes a, Bytes b)
{
    return sums + (Words)wasm_u16x8_extadd_pairwise_u8x16(wasm_u8x16_sub_sat(V(a), V(b)) |
                                                          wasm_u8x16_sub_sat(V(b), V(a)));
}

#endif /* AVCODEC_FRACTAL_SIMD128_WASM_H */
