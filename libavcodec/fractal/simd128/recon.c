/*
 * Fractal codec: 128-bit kernels of the reconstruction
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_SIMD128

#include "recon_filter.h"
#include "recon_fit.h"
#include "vector.h"

static av_always_inline void multiply_four_rows(int16_t *dst, const int16_t *a, ptrdiff_t a_stride,
                                                const int16_t *b, int columns, int depth, int count)
{
    const Wide half = splat_wide(1 << 14);
    Wide sums[4]    = { half, half, half, half };

    for (int k = 0; k < depth; k += 2, b += 2 * columns) {
        const Shorts first = load_part(b, count), second = load_part(b + columns, count);

        FRACTAL_UNROLL
        for (int i = 0; i < 4; i++)
            sums[i] = add_two(sums[i], first, second, a + i * a_stride + k);
    }
    FRACTAL_UNROLL
    for (int i = 0; i < 4; i++)
        store_part(dst + i * columns, count,
                   descale((Wide){ sums[i].low, count == 8 ? sums[i].high : half.high }, 15));
}

static void multiply(int16_t *dst, const int16_t *a, ptrdiff_t a_stride, const int16_t *b, int rows,
                     int columns, int depth)
{
    for (int y = 0; y < rows; y += 4, dst += 4 * columns, a += 4 * a_stride) {
        if (columns == 4)
            multiply_four_rows(dst, a, a_stride, b, 4, depth, 4);
        else
            for (int x = 0; x < columns; x += 8)
                multiply_four_rows(dst + x, a, a_stride, b + x, columns, depth, 8);
    }
}

static av_always_inline Shorts add_shifted(Shorts base, Shorts residual, int shift)
{
    return narrow(widen_low(base) + widen_low(residual) * (1 << shift),
                  widen_high(base) + widen_high(residual) * (1 << shift));
}

static void add(int16_t *dst, ptrdiff_t stride, const int16_t *residual, int w, int h, int shift)
{
    EACH_VECTOR(
        PUT_ROWS(dst, stride, add_shifted(ROWS(dst, stride), load(residual + y * w + x), shift)););
}

static void fill(int16_t *dst, ptrdiff_t stride, int w, int h, int value)
{
    if (fills_vectors(w, h))
        EACH_VECTOR(PUT_ROWS(dst, stride, splat16(value)););
    else
        ff_fractal_fill_c(dst, stride, w, h, value);
}

static av_always_inline Shorts mean_of(Shorts a, Shorts b)
{
    return (a | b) - ((a ^ b) >> 1);
}

static void average(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                    const int16_t *b, ptrdiff_t b_stride, int w, int h)
{
    if (fills_vectors(w, h))
        EACH_VECTOR(PUT_ROWS(dst, stride, mean_of(ROWS(a, a_stride), ROWS(b, b_stride))););
    else
        ff_fractal_average_c(dst, stride, a, a_stride, b, b_stride, w, h);
}

static av_always_inline Shorts scale_vector(Shorts v, int factor, int bias)
{
    return descale((Wide){ widen_low(v) * factor + bias, widen_high(v) * factor + bias }, 6);
}

static void scale(int16_t *dst, ptrdiff_t stride, const int16_t *src, ptrdiff_t src_stride, int w,
                  int h, int factor, int bias)
{
    if (fills_vectors(w, h))
        EACH_VECTOR(PUT_ROWS(dst, stride, scale_vector(ROWS(src, src_stride), factor, bias)););
    else
        ff_fractal_scale_c(dst, stride, src, src_stride, w, h, factor, bias);
}

static int sum(const int16_t *src, ptrdiff_t stride, int w, int h)
{
    Dots sums = { 0 };

    if (!fills_vectors(w, h))
        return ff_fractal_sum_c(src, stride, w, h);
    EACH_VECTOR(sums = add_dots(sums, ROWS(src, stride), splat16(1)););
    return sum_lanes(total(sums));
}

/** Eight samples through a filter of an even number of taps, in 1/128. */
static av_always_inline Shorts filter(const int16_t *src, ptrdiff_t step, const int16_t *taps,
                                      int count)
{
    Wide sums = splat_wide(64);

    FRACTAL_UNROLL
    for (int k = 0; k < count; k += 2)
        sums = add_two(sums, load(src + k * step), load(src + (k + 1) * step), taps + k);
    return descale(sums, 7);
}

static void interpolate(int16_t *restrict dst, ptrdiff_t stride, const int16_t *src,
                        ptrdiff_t src_stride, ptrdiff_t step, int w, int h,
                        const int16_t *restrict taps, int nb_taps)
{
    for (int y = 0; y < h; y++, dst += stride, src += src_stride)
        for (int x = 0; x < w; x += 8)
            store(dst + x, nb_taps == FRACTAL_TAPS
                               ? filter(src + x, step, taps, FRACTAL_TAPS)
                               : filter(src + x, step, taps, FRACTAL_CHROMA_TAPS));
}

#define FETCH_AHEAD(p, count, writes) ((void)0)

#define NAME(name)    name##_128
#define INLINE        av_always_inline
#define Vector        Shorts
#define SPLAT         splat16
#define LOAD          load_part
#define STORE         store_part
#define MUL15         mul15
#define ADD(a, b)     ((a) + (b))
#define ADD_SATURATED add_saturated
#define AVERAGE(a, b) (((a) | (b)) - (((a) ^ (b)) >> 1))
#include "libavcodec/fractal/recon/move_template.c"

static void move(int16_t *dst, ptrdiff_t stride, const FractalMove *m, int w, int h)
{
    if (w >= 8)
        move_128(dst, stride, m, w, h, 8);
    else if (w == 4)
        move_128(dst, stride, m, 4, h, 4);
    else
        ff_fractal_move_c(dst, stride, m, w, h);
}

static av_always_inline Ints mean_of_squares(const int16_t *src, ptrdiff_t below)
{
    const Dots upper = add_dots((Dots){ 0 }, load(src), splat16(1));

    return (total(add_dots(upper, load(src + below), splat16(1))) + 2) >> 2;
}

static void halve(int16_t *dst, const int16_t *src, ptrdiff_t below, int w)
{
    for (int x = 0; x < w; x += 8, src += 16)
        store(dst + x, narrow(mean_of_squares(src, below), mean_of_squares(src + 8, below)));
}

static void angular(int16_t *dst, const int16_t *line, int w, int h, int slope,
                    const int16_t (*taps)[4])
{
    for (int at = slope; h--; at += slope, dst += w)
        for (int x = 0; x < w; x += 8)
            store_part(dst + x, w == 4 ? 4 : 8, filter(line + (at >> 5) + x, 1, taps[at & 31], 4));
}

static void planar(int16_t *dst, const int16_t *above, const int16_t *left, int log2_w, int log2_h)
{
    const int w = 1 << log2_w, h = 1 << log2_h, count = w == 4 ? 4 : 8;
    const int16_t *lean = ff_fractal_border_weight(log2_w, log2_h);

    for (int x = 0; x < w; x += 8) {
        const Shorts columns = { 1, 2, 3, 4, 5, 6, 7, 8 };
        const Shorts across  = min16(columns + splat16(x), splat16(w)) << (14 - log2_w);
        const Shorts top = load_part(above + x, count), lean_left = load(lean + x);
        const Shorts right = mul15(splat16(above[w]), across);

        for (int y = 0; y < h; y++) {
            const Shorts down = splat16((y + 1) << (14 - log2_h)), side = splat16(left[y]);
            const Shorts lean_up = splat16(lean[y]);
            const Shorts plane =
                add_saturated(mul15(top, 16384 - down) + mul15(splat16(left[h]), down),
                              mul15(side, 16384 - across) + right);

            store_part(dst + y * w + x, count,
                       add_saturated(mul15(top, lean_up) + mul15(side, lean_left),
                                     mul15(plane, 32767 - lean_left - lean_up)));
        }
    }
}

static void transpose(int16_t *dst, const int16_t *src, int w, int h)
{
    for (int y = 0; y < h; y += 4) {
        for (int x = 0; x < w; x += 4) {
            Shorts rows[2];

            load_columns(rows, src + x * h + y, h);
            store_rows(dst + y * w + x, w, 4, rows[0]);
            store_rows(dst + (y + 2) * w + x, w, 4, rows[1]);
        }
    }
}

static av_always_inline Shorts to_pixels(const int16_t *src, int shift)
{
    return (Shorts)(((Words)add_saturated(load(src), splat16(1 << shift >> 1)) ^ 0x8000) >> shift);
}

static void export8(uint8_t *dst, const int16_t *src, int w)
{
    for (; w >= 16; w -= 16, dst += 16, src += 16)
        store(dst, (Shorts)narrow_to_bytes(to_pixels(src, 8), to_pixels(src + 8, 8)));
    ff_fractal_export8_c(dst, src, w);
}

static void export16(uint16_t *dst, const int16_t *src, int w, int shift)
{
    for (; w >= 8; w -= 8, dst += 8, src += 8)
        store(dst, to_pixels(src, shift));
    ff_fractal_export16_c(dst, src, w, shift);
}

static void to_rgb(int16_t *const dst[3], const int16_t *const src[3], const int weights[2], int w)
{
    for (int x = 0; x < w; x += 8) {
        const Shorts co = load(src[1] + x), cg = load(src[2] + x);
        const Shorts y       = subtract_saturated(load(src[0] + x),
                                                  add_saturated(mul15(co, splat16(weights[0] * 2048)),
                                                                mul15(cg, splat16(weights[1] * 2048))));
        const Shorts magenta = subtract_saturated(y, cg);

        store(dst[0] + x, add_saturated(y, cg));
        store(dst[1] + x, subtract_saturated(magenta, co));
        store(dst[2] + x, add_saturated(magenta, co));
    }
}

static FractalSurface survey(const int16_t *src, ptrdiff_t stride)
{
    Shorts sum = { 0 }, roughness = { 0 };

    for (int y = 0; y < 4; y++, src += stride) {
        for (int x = 0; x < 16; x += 8) {
            const Shorts here = load(src + x) >> 4;

            sum += here;
            roughness += abs16(here - (load(src + x + 1) >> 4));
        }
    }
    return (FractalSurface){ (int)sum_lanes(widen_low(sum) + widen_high(sum)),
                             (int)sum_lanes(widen_low(roughness) + widen_high(roughness)) };
}

static void add_noise(int16_t *dst, ptrdiff_t stride, const int16_t *src, ptrdiff_t src_stride,
                      const int16_t *noise, const int16_t gains[4])
{
    const Shorts ramp = (Shorts){ 0, 1, 2, 3, 4, 5, 6, 7 } << 11;

    for (int y = 0; y < 16; y++, dst += stride, src += src_stride, noise += FRACTAL_NOISE_SIDE) {
        const int left    = gains[0] * (16 - y) + gains[2] * y;
        const Shorts rise = splat16(gains[1] * (16 - y) + gains[3] * y - left);

        FRACTAL_UNROLL
        for (int x = 0; x < 16; x += 8) {
            const Shorts gain = splat16(left) + mul15(rise, ramp + splat16(x << 11));

            store(dst + x, add_saturated(load(src + x), mul15(load(noise + x), gain)));
        }
    }
}

av_cold void ff_fractal_dsp_init_simd128(FractalDSP *dsp)
{
    if (!(av_get_cpu_flags() & AV_CPU_FLAG_NEON))
        return;
    dsp->multiply    = multiply;
    dsp->add         = add;
    dsp->fill        = fill;
    dsp->average     = average;
    dsp->scale       = scale;
    dsp->sum         = sum;
    dsp->interpolate = interpolate;
    dsp->move        = move;
    dsp->halve       = halve;
    dsp->angular     = angular;
    dsp->planar      = planar;
    dsp->transpose   = transpose;

    dsp->survey    = survey;
    dsp->add_noise = add_noise;

    dsp->export8  = export8;
    dsp->export16 = export16;
    dsp->to_rgb   = to_rgb;
    ff_fractal_filter_init_simd128(dsp);
    ff_fractal_fit_init_simd128(&dsp->fit);
    ff_fractal_ranked_dsp_init_simd128(&dsp->ranked);
}

#endif /* FRACTAL_SIMD128 */
