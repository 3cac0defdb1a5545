/*
 * Fractal codec: 128-bit kernels of the filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SIMD128_RECON_FILTER_H
#define AVCODEC_FRACTAL_SIMD128_RECON_FILTER_H

#include "libavcodec/fractal/recon/dsp.h"

void ff_fractal_filter_init_simd128(FractalDSP *dsp);

#endif /* AVCODEC_FRACTAL_SIMD128_RECON_FILTER_H */
