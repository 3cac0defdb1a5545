/*
 * Colours that the codec has no name for: CMYK, Lab, and a PNG's own gamma and primaries
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_COLOUR_H
#define LIBFRACTAL_FRACTALENC_COLOUR_H

#include "input.h"

enum Space {
    SPACE_CMYK, ///< where 65535 is full ink
    SPACE_LAB,  ///< as ICC version 4 has it in 16 bits
};

typedef struct Converter Converter;

/**
 * Prepare to turn a page into sRGB, and mark it so. CMYK goes by the page's ICC profile. Without
 * one, the inks are taken for perfect filters, and the RGB is of no known kind.
 *
 * @param channels samples in a pixel, with its alpha
 */
Converter *converter_create(Input *in, enum Space space, int channels);

/** Replace each pixel's first three samples by red, green and blue. */
void convert_to_rgb(const Converter *converter, uint16_t *pixels, int count);

/** @param converter may be NULL */
void converter_free(Converter *converter);

/**
 * Describe a page's colours by H.273's numbers if there are any for them, and else by a profile.
 *
 * @param gamma          the exponent from samples to light, or 0 if unknown
 * @param chromaticities as primaries_chromaticities() has them, or NULL if unknown
 */
void describe_colours(Input *in, double gamma, const double *chromaticities);

#endif /* LIBFRACTAL_FRACTALENC_COLOUR_H */
