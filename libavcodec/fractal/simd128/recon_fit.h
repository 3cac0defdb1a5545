/*
 * Fractal codec: 128-bit kernels of the predictions' fit
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SIMD128_RECON_FIT_H
#define AVCODEC_FRACTAL_SIMD128_RECON_FIT_H

#include "libavcodec/fractal/recon/fit_dsp.h"

void ff_fractal_fit_init_simd128(FractalFitDSP *dsp);

#endif /* AVCODEC_FRACTAL_SIMD128_RECON_FIT_H */
