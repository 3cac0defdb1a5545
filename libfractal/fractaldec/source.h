/*
 * fractaldec: the file that is decoded
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FRACTALDEC_SOURCE_H
#define FRACTALDEC_SOURCE_H

#include <stdio.h>

#include "libfractal/fractal.h"

typedef struct Source {
    FILE *file;
    uint8_t *data; ///< all of it, or NULL if the decoder reads what it needs
    size_t size;
} Source;

/** @param name "-" for standard input. @return 0 or an errno; either way, close it */
int source_open(Source *s, const char *name);

/** @return 0 or a fractal_error */
int source_give(Source *s, fractal_decoder *decoder);

void source_close(Source *s);

#endif /* FRACTALDEC_SOURCE_H */
