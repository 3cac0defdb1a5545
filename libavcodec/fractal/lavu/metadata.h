/*
 * Fractal codec: metadata that key packets carry
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVU_METADATA_H
#define AVCODEC_FRACTAL_LAVU_METADATA_H

#include "libavutil/bprint.h"
#include "libavutil/frame.h"

/** Append a chunk for each of a frame's side data that the format can hold. */
void ff_fractal_write_chunks(AVBPrint *out, const AVFrame *frame);

/** Turn chunks into side data, skipping unknown ones and those that the frame has already. */
int ff_fractal_read_chunks(void *log, AVFrame *frame, const uint8_t *data, int size);

#endif /* AVCODEC_FRACTAL_LAVU_METADATA_H */
