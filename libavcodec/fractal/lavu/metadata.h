/*
 * Fractal codec: between chunks and a frame's side data and text
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVU_METADATA_H
#define AVCODEC_FRACTAL_LAVU_METADATA_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/syntax/chunks.h"

/** @return the AVFrameSideDataType that a type of chunk stands for, or -1 */
int ff_fractal_side_data_type(int chunk_type);

/** Append a chunk for each part of a frame's metadata that the format can hold. */
int ff_fractal_write_chunks(FractalBytes *out, const AVFrame *frame);

/**
 * Bring a frame's metadata up to date with a packet's chunks, skipping unknown ones.
 *
 * @param frame holds that of the frame before, or nothing for a key packet
 */
int ff_fractal_read_chunks(void *log, AVFrame *frame, const uint8_t *data, int size);

/** Add the entries of a frame's EXIF data to a dictionary, as far as they can be read. */
int ff_fractal_exif_to_text(AVDictionary **text, const AVFrame *frame);

#endif /* AVCODEC_FRACTAL_LAVU_METADATA_H */
