/*
 * Fractal codec: averaging two predictions along their optical flow
 * See doc/format.md, section 6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_PREDICT_OPTICAL_FLOW_H
#define AVCODEC_FRACTAL_RECON_PREDICT_OPTICAL_FLOW_H

#include <stddef.h>
#include <stdint.h>

#include "libavcodec/fractal/port.h"

/*
 * Predictions from before and after a frame differ where the block's motion is not quite the
 * scene's. For each cell, the shift that best explains that difference is fitted to the gradients
 * of their mean. Each prediction is then moved half-way towards the other, to the first order.
 */

#define FRACTAL_FLOW_CELL  8
#define FRACTAL_FLOW_SHIFT 4 ///< low bits that the fit does without, so that its sums fit

/** Sums of products over a cell: x and y are the gradients, and d is half the difference. */
typedef struct FractalFlowSums {
    int xx, yy, xy, xd, yd, dd;
} FractalFlowSums;

/** @param shift gets x and y, in 1/32768 of a sample */
static av_always_inline void ff_fractal_fit_flow(int shift[2], FractalFlowSums s)
{
    /* The larger the difference, the less of it is taken for motion. */
    const int across = s.xx + 3 * s.dd + 1, down = s.yy + 3 * s.dd + 1;
    const int excess = FFMAX(av_log2(across | down) - 14, 0);
    const int64_t a = across >> excess, b = down >> excess, c = s.xy >> excess;
    const int64_t x = s.xd >> excess, y = s.yd >> excess, determinant = FFMAX(a * b - c * c, 1);

    shift[0] = av_clip64((y * c - x * b) * 65536 / determinant, -INT16_MAX, INT16_MAX);
    shift[1] = av_clip64((x * c - y * a) * 65536 / determinant, -INT16_MAX, INT16_MAX);
}

typedef struct FractalFlowDSP {
    /** As FractalDSP.average(), for whole cells. dst may be neither a nor b. */
    void (*average)(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                    const int16_t *b, ptrdiff_t b_stride, int w, int h);
} FractalFlowDSP;

void ff_fractal_flow_dsp_init(FractalFlowDSP *dsp);
void ff_fractal_flow_dsp_init_x86(FractalFlowDSP *dsp);
void ff_fractal_flow_dsp_init_simd128(FractalFlowDSP *dsp);

#endif /* AVCODEC_FRACTAL_RECON_PREDICT_OPTICAL_FLOW_H */
