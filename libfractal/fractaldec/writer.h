/*
 * The formats that fractaldec writes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALDEC_WRITER_H
#define LIBFRACTAL_FRACTALDEC_WRITER_H

#include <stdio.h>

#include "libfractal/cli/metadata.h"

/** A frame that has been drawn. */
typedef struct Frame {
    fractal_image image;
    fractal_info info;

    /* For picture formats, whose image is packed to the channels that the frame has. */
    int channels, depth; ///< 1, 3 or 4; 8 or 16
    double aspect;       ///< width to height of a pixel of the image
    Metadata metadata;   ///< as it holds for the image, which is upright
} Frame;

/** A file that is being written. */
typedef struct Destination {
    FILE *file;
    const char *name;
    int frames;  ///< that it will get
    int written; ///< so far
    int is_part; ///< the input has other frames too
    void *state; ///< the writer's own
} Destination;

/** The functions return 0, or STATUS_FAILED after a message. */
typedef struct Writer {
    int is_picture; ///< it takes grey, RGB or RGBA, with metadata
    int (*write)(Destination *out, const Frame *frame);
    void (*close)(Destination *out); ///< may be NULL
} Writer;

extern const Writer raw_writer, pam_writer, png_writer, tiff_writer;

/** Print a message. @return STATUS_FAILED */
int complain(const char *subject, const char *cause);

#endif /* LIBFRACTAL_FRACTALDEC_WRITER_H */
