/*
 * Fractal codec: 128-bit row kernels of zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_SIMD128

#include "libavcodec/fractal/zoom/dsp.h"

#include "vector.h"

#define GROUP FRACTAL_ZOOM_TAP_GROUP
#define RANGE FRACTAL_ZOOM_RANGE
#define HALF  (1 << (FRACTAL_ZOOM_TAP_BITS - 1))

static av_always_inline Shorts second_difference(const int16_t *src, ptrdiff_t step)
{
    return abs16((load(src - step) >> 2) + (load(src + step) >> 2) - (load(src) >> 1));
}

static av_always_inline Shorts second_differences(const int16_t *src, ptrdiff_t stride)
{
    return max16(second_difference(src, 1), second_difference(src, stride));
}

static int roughness(const int16_t *src, ptrdiff_t stride)
{
    Shorts most = { 0 };

    for (int y = 0; y <= FRACTAL_ZOOM_CELL_HEIGHT; y++, src += stride) {
        most = max16(most, second_differences(src, stride));
        for (int x = 1; x < FRACTAL_ZOOM_CELL_WIDTH; x += 8)
            most = max16(most, second_differences(src + x, stride));
    }
    return largest_lane(most);
}

static void interleave(int16_t *dst, const int16_t *a, const int16_t *b, int width)
{
    for (int x = 0; x < width; x += 8, dst += 16) {
        const Shorts first = load(a + x), second = load(b + x);

        store(dst, zip_low(first, second));
        store(dst + 8, zip_high(first, second));
    }
}

static void resample_row(int16_t *dst, const int16_t *src, const int32_t *starts,
                         const int16_t *taps, int groups, int width)
{
    const ptrdiff_t group_stride = FFALIGN(width, FRACTAL_ZOOM_BATCH) * GROUP;

    for (int x = 0; x < width; x += 4, taps += 4 * GROUP) {
        Dots sums[4] = { 0 };
        Ints all;

        for (int g = 0; g < groups; g++) {
            FRACTAL_UNROLL
            for (int i = 0; i < 4; i++)
                sums[i] = add_dots(sums[i], load(src + starts[x + i] + g * GROUP),
                                   load(taps + g * group_stride + i * GROUP));
        }
        all = fold(fold(total(sums[0]), total(sums[1])), fold(total(sums[2]), total(sums[3])));
        store_part(dst + x, 4, descale((Wide){ all + HALF, all + HALF }, FRACTAL_ZOOM_TAP_BITS));
    }
}

static void resample_columns(int16_t *restrict dst, const int16_t *src, ptrdiff_t stride,
                             const int16_t *taps, int groups, int width)
{
    for (int x = 0; x < width; x += 8) {
        Wide sums = splat_wide(HALF);

        for (int g = 0; g < groups * GROUP; g += GROUP) {
            const int16_t *top = src + g * stride + x;

            FRACTAL_UNROLL
            for (int t = 0; t < GROUP; t += 2)
                sums = add_two(sums, load(top + t * stride), load(top + (t + 1) * stride),
                               taps + g + t);
        }
        store(dst + x, descale(sums, FRACTAL_ZOOM_TAP_BITS));
    }
}

static void correlate(int32_t *products, const int16_t *shape, const int16_t *src, ptrdiff_t stride)
{
    for (int y = 0; y < FRACTAL_ZOOM_SEARCH; y++, products += FRACTAL_ZOOM_SEARCH_ROW) {
        Wide sums = splat_wide(0);

        FRACTAL_UNROLL
        for (int i = 0; i < RANGE * RANGE; i += 2) {
            const int16_t *in = src + (y + i / RANGE * 2) * stride + i % RANGE * 2;

            sums = add_two(sums, load(in), load(in + 2), shape + i);
        }
        store(products, (Shorts)sums.low);
        store(products + 4, (Shorts)sums.high);
    }
}

static void blend(int32_t *sums, ptrdiff_t sums_stride, const int16_t *const *domains,
                  ptrdiff_t stride, const int16_t *scales, int pairs, int offset)
{
    const Shorts fade = { FRACTAL_ZOOM_FADE };

    for (int y = 0; y < 2 * RANGE; y++, sums += sums_stride) {
        const Shorts weights = fade * splat16(fade[y]);
        Wide wide            = splat_wide(offset + HALF);
        Shorts row;

        for (int i = 0; i < 2 * pairs; i += 2)
            wide = add_two(wide, load(domains[i] + y * stride), load(domains[i + 1] + y * stride),
                           scales + i);
        row = descale(wide, FRACTAL_ZOOM_TAP_BITS);
        store(sums, (Shorts)((Ints)load(sums) + widen_low(row) * widen_low(weights)));
        store(sums + 4, (Shorts)((Ints)load(sums + 4) + widen_high(row) * widen_high(weights)));
    }
}

static void add_within(int16_t *dst, const int16_t *change, const int16_t *src, ptrdiff_t stride,
                       int overshoot, int width)
{
    for (int x = 0; x < width; x += 8, dst += 16, change += 16) {
        Shorts low = load(src + x), high = low, room;

        FRACTAL_UNROLL
        for (int i = 1; i < 16; i++) {
            low  = min16(low, load(src + i / 4 * stride + x + i % 4));
            high = max16(high, load(src + i / 4 * stride + x + i % 4));
        }
        room = ((high >> 4) - (low >> 4)) * splat16(overshoot);
        low  = subtract_saturated(low, room);
        high = add_saturated(high, room);
        store(dst, clamp(add_saturated(load(dst), load(change)), zip_low(low, low),
                         zip_low(high, high)));
        store(dst + 8, clamp(add_saturated(load(dst + 8), load(change + 8)), zip_high(low, low),
                             zip_high(high, high)));
    }
}

av_cold void ff_fractal_zoom_dsp_init_simd128(FractalZoomDSP *dsp)
{
    if (!(av_get_cpu_flags() & AV_CPU_FLAG_NEON))
        return;
    dsp->roughness        = roughness;
    dsp->interleave       = interleave;
    dsp->resample_row     = resample_row;
    dsp->resample_columns = resample_columns;
    dsp->correlate        = correlate;
    dsp->blend            = blend;
    dsp->add_within       = add_within;
}

#endif /* FRACTAL_SIMD128 */
