/*
 * Fractal codec: the tables of noise that texture is cut from
 * See doc/format.md, section 9.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_TEXTURE_NOISE_H
#define AVCODEC_FRACTAL_RECON_TEXTURE_NOISE_H

#include "libavcodec/fractal/recon/dsp.h"

/** Spectra below this one lack the low frequencies, which coding keeps. The others are grain's. */
#define FRACTAL_FIRST_GRAIN_SPECTRUM 4

/** Every bit of the result depends on every bit of the value. The constants are Chris Wellons's. */
static inline uint32_t ff_fractal_scramble(uint32_t value)
{
    value = (value ^ value >> 16) * 0x7FEB352DU;
    value = (value ^ value >> 15) * 0x846CA68BU;
    return value ^ value >> 16;
}

/** @return a square of FRACTAL_NOISE_SIDE with a deviation of 8192, for av_free(); or NULL */
int16_t *ff_fractal_make_noise(int spectrum);

/** The gain at which noise of a spectrum has the roughness of a FractalSurface. */
int ff_fractal_roughness_to_gain(int roughness, int spectrum);

#endif /* AVCODEC_FRACTAL_RECON_TEXTURE_NOISE_H */
