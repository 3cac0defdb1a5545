/*
 * Colours that the codec has no name for: CMYK, and a PNG's own gamma and primaries
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_COLOUR_H
#define LIBFRACTAL_FRACTALENC_COLOUR_H

#include "input.h"

typedef struct Cmyk Cmyk;

/**
 * Prepare to turn a page from CMYK into RGB. With its ICC profile, that gives sRGB, and the page
 * is marked so. Without one, the inks are taken for perfect filters.
 *
 * @param channels samples in a pixel: 4, or 5 with alpha
 */
Cmyk *cmyk_create(Input *in, int channels);

/** Replace each pixel's first three samples, where 65535 is full ink, by red, green and blue. */
void cmyk_to_rgb(const Cmyk *cmyk, uint16_t *pixels, int count);

/** @param cmyk may be NULL */
void cmyk_free(Cmyk *cmyk);

/**
 * Describe a page's colours by H.273's numbers if there are any for them, and else by a profile.
 *
 * @param gamma          the exponent from samples to light, or 0 if unknown
 * @param chromaticities as primaries_chromaticities() has them, or NULL if unknown
 */
void describe_colours(Input *in, double gamma, const double *chromaticities);

#endif /* LIBFRACTAL_FRACTALENC_COLOUR_H */
