/*
 * libfractal: from a caller's frame to the encoder's input
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_ENCODER_SOURCE_H
#define LIBFRACTAL_ENCODER_SOURCE_H

#include "libavcodec/fractal/enc/input/frame.h"
#include "libfractal/fractal_encoder.h"

/** Copy the struct of a caller that was built for any version of the library, and check it. */
int ff_fractal_read_source(void *log, fractal_source *source, const fractal_source *given,
                           int64_t max_pixels);

FractalFormat ff_fractal_source_format(const fractal_source *source);

/**
 * Describe a source that has been checked, copy its regions, and make room for some of its rows.
 *
 * @param input on success, its release() frees both. It gets no times and no chunks
 */
int ff_fractal_start_source(FractalInput *input, const fractal_source *source, int rows);

/** Fill an image with as many of a source's rows, counted from where its data points. */
void ff_fractal_copy_rows(const FractalImage *dst, const fractal_source *source, int first);

#endif /* LIBFRACTAL_ENCODER_SOURCE_H */
