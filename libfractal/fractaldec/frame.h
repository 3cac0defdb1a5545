/*
 * Drawing the decoder's frame for a writer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALDEC_FRAME_H
#define LIBFRACTAL_FRACTALDEC_FRAME_H

#include "options.h"

/** @return 0 or a fractal_error. Free the frame in either case. */
int draw_frame(Frame *frame, fractal_decoder *decoder, const Options *o);

void free_frame(Frame *frame);

#endif /* LIBFRACTAL_FRACTALDEC_FRAME_H */
