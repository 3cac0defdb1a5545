/*
 * Fractal codec: AVX2 kernels for the filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_X86_RECON_FILTER_H
#define AVCODEC_FRACTAL_X86_RECON_FILTER_H

#include "libavcodec/fractal/recon/dsp.h"

void ff_fractal_filter_init_avx2(FractalDSP *dsp);

void ff_fractal_filter_init_avx512(FractalDSP *dsp);

/** xx, yy and xy of the gradients, summed over six rows and each pair of columns from -1 on. */
typedef struct FractalGradients {
    DECLARE_ALIGNED(32, int32_t, pairs)[3][FRACTAL_MAX_CLASSIFY / 2 + 32];
} FractalGradients;

/* The AVX-512 kernels leave the last step, and the last samples, to these. */
void ff_fractal_name_classes_avx2(uint8_t *classes, const FractalGradients *sums, int w);
void ff_fractal_restore_avx2(int16_t *dst, const int16_t *src, const int16_t *aux, ptrdiff_t stride,
                             int w, const uint8_t *classes, const FractalFilter *filters, int step);

#endif /* AVCODEC_FRACTAL_X86_RECON_FILTER_H */
