/*
 * Training the codec's tables
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TOOLS_TRAIN_TRAIN_H
#define TOOLS_TRAIN_TRAIN_H

#include <stdio.h>

#include "libavcodec/fractal/decoder.h"
#include "libavcodec/fractal/enc/input/frame.h"

/** Sees each picture of a stream once it is parsed. sources is NULL if none were asked for. */
typedef int (*Visitor)(void *opaque, FractalDecoder *dec, const FractalInput *sources);

/** @param source the raw video that the stream was coded from, or NULL */
int visit_stream(const char *stream, const char *source, Visitor visit, void *opaque);

/** Each writes a table's C file, from count pairs of a stream's name and its source's. */
int train_priors(FILE *out, char **names, int count);
int train_filters(FILE *out, char **names, int count);

/** The same, but it writes the sheets that tools/filter-train learns from. */
int write_examples(FILE *out, char **names, int count);

void print_preamble(FILE *out, const char *title, const char *header);

#endif /* TOOLS_TRAIN_TRAIN_H */
