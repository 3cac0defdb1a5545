/*
 * Fractal encoder: AVX-512 kernels for the motion search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_X86_ENC_AVX512_H
#define AVCODEC_FRACTAL_X86_ENC_AVX512_H

#include "libavcodec/fractal/enc/dsp.h"

void ff_fractal_encdsp_init_avx512(FractalEncDSP *dsp);

/* They leave narrow blocks to these. */
void ff_fractal_cell_costs_avx2(int16_t *costs, const int16_t *a, ptrdiff_t a_stride,
                                const int16_t *b, ptrdiff_t b_stride, int w, int h, int gain);
void ff_fractal_sketch_avx2(int16_t *dst, const int16_t *src, ptrdiff_t stride, int w, int h,
                            int quarters_x, int quarters_y);

#endif /* AVCODEC_FRACTAL_X86_ENC_AVX512_H */
