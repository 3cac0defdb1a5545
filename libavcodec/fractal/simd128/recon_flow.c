/*
 * Fractal codec: optical flow in vectors of 128 bits
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_SIMD128

#include "libavcodec/fractal/recon/predict/optical_flow.h"

#include "vector.h"

#define CELL FRACTAL_FLOW_CELL

static av_always_inline Shorts gradient_across(Shorts row)
{
    return shuffle(row, row, 1, 2, 3, 4, 5, 6, 7, 7) - shuffle(row, row, 0, 0, 1, 2, 3, 4, 5, 6);
}

static av_always_inline Shorts gradient_down(const Shorts *rows, int y)
{
    return rows[FFMIN(y + 1, CELL - 1)] - rows[FFMAX(y - 1, 0)];
}

static av_always_inline int sum_of(Dots dots)
{
    return sum_lanes(total(dots));
}

static void average_cell(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                         const int16_t *b, ptrdiff_t b_stride)
{
    Shorts means[CELL], coarse[CELL], halves[CELL];
    Dots xx = { 0 }, yy = { 0 }, xy = { 0 }, xd = { 0 }, yd = { 0 }, dd = { 0 };
    int shift[2];

    for (int y = 0; y < CELL; y++, a += a_stride, b += b_stride) {
        const Shorts p = load(a), q = load(b);

        means[y]  = (p >> 1) + (q >> 1) + ((p | q) & 1);
        coarse[y] = means[y] >> FRACTAL_FLOW_SHIFT;
        halves[y] = ((p >> 1) - (q >> 1)) >> 1;
    }
    for (int y = 0; y < CELL; y++) {
        const Shorts across = gradient_across(coarse[y]), down = gradient_down(coarse, y);
        const Shorts d = halves[y] >> (FRACTAL_FLOW_SHIFT - 1);

        xx = add_dots(xx, across, across);
        yy = add_dots(yy, down, down);
        xy = add_dots(xy, across, down);
        xd = add_dots(xd, across, d);
        yd = add_dots(yd, down, d);
        dd = add_dots(dd, d, d);
    }
    ff_fractal_fit_flow(shift, (FractalFlowSums){ sum_of(xx), sum_of(yy), sum_of(xy), sum_of(xd),
                                                  sum_of(yd), sum_of(dd) });
    for (int y = 0; y < CELL; y++, dst += stride)
        store(dst, add_saturated(add_saturated(means[y], mul15(gradient_across(halves[y]),
                                                               splat16(shift[0]))),
                                 mul15(gradient_down(halves, y), splat16(shift[1]))));
}

static void average(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                    const int16_t *b, ptrdiff_t b_stride, int w, int h)
{
    for (int y = 0; y < h; y += CELL)
        for (int x = 0; x < w; x += CELL)
            average_cell(dst + y * stride + x, stride, a + y * a_stride + x, a_stride,
                         b + y * b_stride + x, b_stride);
}

av_cold void ff_fractal_flow_dsp_init_simd128(FractalFlowDSP *dsp)
{
    if (av_get_cpu_flags() & AV_CPU_FLAG_NEON)
        dsp->average = average;
}

#endif /* FRACTAL_SIMD128 */
