/*
 * Fractal codec: averaging two predictions along their optical flow
 * See doc/format.md, section 6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/dsp.h"

#include "optical_flow.h"

#define CELL FRACTAL_FLOW_CELL

typedef int Cell[CELL][CELL];

/** The difference between a sample's two neighbours along an axis, within the cell. */
static av_always_inline int gradient(Cell c, int x, int y, int axis, int shift)
{
    return axis ? (c[FFMIN(y + 1, CELL - 1)][x] >> shift) - (c[FFMAX(y - 1, 0)][x] >> shift)
                : (c[y][FFMIN(x + 1, CELL - 1)] >> shift) - (c[y][FFMAX(x - 1, 0)] >> shift);
}

static void average_cell(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                         const int16_t *b, ptrdiff_t b_stride)
{
    FractalFlowSums sums = { 0 };
    Cell mean, difference;
    int shift[2];

    for (int y = 0; y < CELL; y++, a += a_stride, b += b_stride) {
        for (int x = 0; x < CELL; x++) {
            mean[y][x]       = (a[x] + b[x] + 1) >> 1;
            difference[y][x] = (a[x] >> 1) - (b[x] >> 1);
        }
    }
    for (int y = 0; y < CELL; y++) {
        for (int x = 0; x < CELL; x++) {
            const int across = gradient(mean, x, y, 0, FRACTAL_FLOW_SHIFT);
            const int down   = gradient(mean, x, y, 1, FRACTAL_FLOW_SHIFT);
            const int d      = difference[y][x] >> FRACTAL_FLOW_SHIFT;

            sums.xx += across * across;
            sums.yy += down * down;
            sums.xy += across * down;
            sums.xd += across * d;
            sums.yd += down * d;
            sums.dd += d * d;
        }
    }
    ff_fractal_fit_flow(shift, sums);
    for (int y = 0; y < CELL; y++, dst += stride) {
        for (int x = 0; x < CELL; x++) {
            int sample = mean[y][x];

            for (int axis = 0; axis < 2; axis++)
                sample = av_clip_int16(
                    sample + ff_fractal_mul15(gradient(difference, x, y, axis, 1), shift[axis]));
            dst[x] = sample;
        }
    }
}

static void average_c(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                      const int16_t *b, ptrdiff_t b_stride, int w, int h)
{
    for (int y = 0; y < h; y += CELL)
        for (int x = 0; x < w; x += CELL)
            average_cell(dst + y * stride + x, stride, a + y * a_stride + x, a_stride,
                         b + y * b_stride + x, b_stride);
}

av_cold void ff_fractal_flow_dsp_init(FractalFlowDSP *dsp)
{
    dsp->average = average_c;
#if FRACTAL_AVX2
    ff_fractal_flow_dsp_init_x86(dsp);
#elif FRACTAL_SIMD128
    ff_fractal_flow_dsp_init_simd128(dsp);
#endif
}
