/*
 * libfractal: numbers in options, read alike in every locale
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_ENCODER_NUMBER_H
#define LIBFRACTAL_ENCODER_NUMBER_H

#include "libavcodec/fractal/enc/config/settings.h"

/** Read "-1.5", "2e6" or "500k". @return whether all of the text is such a number */
int ff_fractal_parse_number(const char *text, double *value);

/** Read "25", "29.97" or "30000/1001". @return whether it is positive, and its terms fit an int */
int ff_fractal_parse_ratio(const char *text, FractalRatio *ratio);

#endif /* LIBFRACTAL_ENCODER_NUMBER_H */
