/*
 * Fractal codec: AVX-512 kernels, where they beat AVX2
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_X86_RECON_AVX512_H
#define AVCODEC_FRACTAL_X86_RECON_AVX512_H

#include "libavcodec/fractal/recon/dsp.h"

void ff_fractal_dsp_init_avx512(FractalDSP *dsp);

/* They leave narrow blocks to these. */
void ff_fractal_multiply_avx2(int16_t *dst, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                              int rows, int columns, int depth);
void ff_fractal_interpolate_avx2(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                 ptrdiff_t src_stride, ptrdiff_t step, int w, int h,
                                 const int16_t *taps, int nb_taps);

#endif /* AVCODEC_FRACTAL_X86_RECON_AVX512_H */
