/*
 * fractalinfo: the command line
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_OPTIONS_H
#define FFTOOLS_FRACTALINFO_OPTIONS_H

#include "ranges.h"

enum Drawing {
    DRAWING_PARTITION,
    DRAWING_MAPS,
    DRAWING_STEPS,
    DRAWING_LEVELS,
    DRAWING_ITERATION,
    NB_DRAWINGS,
};

typedef struct Options {
    const char *input; ///< NULL if the command line asked only for help
    int json;
    int list_maps;
    int frame; ///< the only one to report, or -1 for all
    int plane;
    int scale;
    int64_t max_samples;
    int picks;
    Point pick;                        ///< a sample of the plane, whose range is singled out
    const char *drawings[NB_DRAWINGS]; ///< where to write each, or NULL
    const char *start; ///< the picture that the iteration starts from, or NULL for grey
} Options;

/** @return a Status */
int parse_options(Options *options, int argc, char **argv);

#endif /* FFTOOLS_FRACTALINFO_OPTIONS_H */
