/*
 * fractaldec's command line
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALDEC_OPTIONS_H
#define LIBFRACTAL_FRACTALDEC_OPTIONS_H

#include "writer.h"

typedef struct Options {
    fractal_settings settings;
    int64_t max_samples;
    fractal_view view; ///< its pixels are planes unless others were asked for
    int frame;         ///< or -1 for all
    int thumbnail;     ///< the side of a square to fit in, or 0
    const Writer *writer;
    const char *input, *output;
} Options;

/** @return 0 or STATUS_USAGE. If that is 0 and there is no input, help has been printed. */
int parse_options(Options *o, char **argv);

#endif /* LIBFRACTAL_FRACTALDEC_OPTIONS_H */
