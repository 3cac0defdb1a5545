/*
 * fractalenc's command line
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_OPTIONS_H
#define LIBFRACTAL_FRACTALENC_OPTIONS_H

#include "libfractal/fractal_encoder.h"

/** One of the library's options, as it was given. */
typedef struct Setting {
    const char *name, *value;
} Setting;

typedef struct Options {
    Setting *settings;
    int nb_settings;
    int max_error; ///< that the settings promise, or -1 if they promise none

    char **inputs;
    int nb_inputs;
    const char *output; ///< the one file to write, or NULL for one to each input
    const char *folder; ///< to write those in, or NULL for beside the inputs

    int force, quiet, stack, two_pass, verify;
    int threads;
    int64_t max_pixels;
} Options;

/**
 * Read the command line, and have the library check its part of it.
 *
 * @return 0 or STATUS_USAGE. If that is 0 and there are no inputs, help has been printed.
 */
int parse_options(Options *o, char **argv);

void free_options(Options *o);

/** Give an encoder the settings. @return 0 or a fractal_error */
int apply_settings(const Options *o, fractal_encoder *encoder);

#endif /* LIBFRACTAL_FRACTALENC_OPTIONS_H */
