/*
 * Fractal codec: writing a .frac file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_CONTAINER_WRITER_H
#define AVCODEC_FRACTAL_CONTAINER_WRITER_H

#include "layout.h"

/**
 * Writes front to back, so the output may be a pipe. One frame makes a still, and more make a
 * sequence. The caller zeroes it and sets the first group of fields.
 */
typedef struct FracWriter {
    void *log;
    /** Take the file's next bytes. @return a negative error code on failure */
    int (*write)(void *opaque, const uint8_t *data, int size);
    void *opaque;
    FracClock clock;
    FractalSpan tags; ///< as the file holds them; they must last until the end
    int is_sequence;  ///< even if there is only one frame; also set by a second frame

    int error;         ///< the first that write gave
    int64_t position;  ///< bytes written
    int64_t frames;    ///< records written
    FractalBytes held; ///< the first packet, while it may prove to be the only one
    FractalBytes head; ///< scratch space
    FracHead first, last;
    FractalBytes index;
    int64_t key_position, key_time; ///< of the index's last entry
} FracWriter;

/** Add the next frame's packet, which need not outlast the call. Times are in ticks. */
int avpriv_frac_write_frame(FracWriter *w, FractalSpan packet, int64_t time, int64_t duration);

/** Complete the file. It is an error to have no frame. */
int avpriv_frac_write_end(FracWriter *w);

void avpriv_frac_writer_free(FracWriter *w);

#endif /* AVCODEC_FRACTAL_CONTAINER_WRITER_H */
