/*
 * Fractal codec: what vector.h cannot say with operators, for 64-bit Arm
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SIMD128_NEON_H
#define AVCODEC_FRACTAL_SIMD128_NEON_H

#include <arm_neon.h>

#define S16(v) ((int16x8_t)(v))
#define S32(v) ((int32x4_t)(v))

#define add_saturated(a, b)        ((Shorts)vqaddq_s16(S16(a), S16(b)))
#define subtract_saturated(a, b)   ((Shorts)vqsubq_s16(S16(a), S16(b)))
#define mul15(a, b)                ((Shorts)vqrdmulhq_s16(S16(a), S16(b)))
#define min16(a, b)                ((Shorts)vminq_s16(S16(a), S16(b)))
#define max16(a, b)                ((Shorts)vmaxq_s16(S16(a), S16(b)))
#define abs16(a)                   ((Shorts)vabsq_s16(S16(a)))
#define min32(a, b)                ((Ints)vminq_s32(S32(a), S32(b)))
#define max32(a, b)                ((Ints)vmaxq_s32(S32(a), S32(b)))
#define abs32(a)                   ((Ints)vabsq_s32(S32(a)))
#define widen_low(a)               ((Ints)vmovl_s16(vget_low_s16(S16(a))))
#define widen_high(a)              ((Ints)vmovl_high_s16(S16(a)))
#define narrow(low, high)          ((Shorts)vqmovn_high_s32(vqmovn_s32(S32(low)), S32(high)))
#define narrow_to_bytes(low, high) ((Bytes)vqmovun_high_s16(vqmovun_s16(S16(low)), S16(high)))

/* Products are kept apart, and paired only at the end. */
typedef Wide Dots;

static av_always_inline Dots add_dots(Dots d, Shorts a, Shorts b)
{
    return (Dots){ (Ints)vmlal_s16(S32(d.low), vget_low_s16(S16(a)), vget_low_s16(S16(b))),
                   (Ints)vmlal_high_s16(S32(d.high), S16(a), S16(b)) };
}

static av_always_inline Ints total(Dots d)
{
    return (Ints)vpaddq_s32(S32(d.low), S32(d.high));
}

static av_always_inline Wide add_two(Wide sums, Shorts a, Shorts b, const int16_t *weights)
{
    return add_dots(add_dots(sums, a, splat16(weights[0])), b, splat16(weights[1]));
}

static av_always_inline Halves add_long_dots(Halves sums, Ints a, Ints b)
{
    return (Halves)vmlal_high_s32(
        vmlal_s32((int64x2_t)sums, vget_low_s32(S32(a)), vget_low_s32(S32(b))), S32(a), S32(b));
}

static av_always_inline Words add_distances(Words sums, Bytes a, Bytes b)
{
    return (Words)vpadalq_u8((uint16x8_t)sums, vabdq_u8((uint8x16_t)a, (uint8x16_t)b));
}

#endif /* AVCODEC_FRACTAL_SIMD128_NEON_H */
