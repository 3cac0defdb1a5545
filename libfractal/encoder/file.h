/*
 * libfractal: from frames to the bytes of a .frac file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_ENCODER_FILE_H
#define LIBFRACTAL_ENCODER_FILE_H

#include "libavcodec/fractal/container/writer.h"
#include "libavcodec/fractal/enc/sequence/mosaic.h"
#include "libavcodec/fractal/enc/sequence/sequence.h"
#include "libfractal/fractal_encoder.h"

#include "options.h"

/** It starts zeroed but for options and jobs, and must not move. */
typedef struct FractalOutputFile {
    const FractalOptions *options;
    const FractalJobs *jobs;

    /* These start again whenever the frames change in size or format. */
    FractalFormat format;
    FractalSettings settings;
    FractalSequence seq;
    int64_t frames_before; ///< that earlier sequences took

    int64_t frames;                      ///< taken so far
    int64_t time;                        ///< of the next frame, in ticks
    int64_t steady_start, steady_frames; ///< of the last frames that came without a duration
    int error;                           ///< that coding ended with

    /* The frame whose rows are coming. */
    FractalInput gathered; ///< has room for all of them, or for a strip of a mosaic's
    int rows;              ///< that have come
    int is_mosaic;         ///< it is the file's only frame, and too large to code as one picture
    FractalMosaic mosaic;

    FracWriter writer;
    FractalBytes tags;
    FractalBytes kept_tags; ///< what the exif option leaves of them
    FractalBytes bytes;     ///< of the file, since the owner last cleared them
    FractalBytes stats;     ///< of a first pass; a zero byte ends them once the file is complete
} FractalOutputFile;

/**
 * Add the next rows of a source that has been checked, and code all that need wait no longer.
 * Unless file->error is set afterwards, a failure has at most dropped the frame's earlier rows.
 */
int ff_fractal_output_add(FractalOutputFile *file, const fractal_source *source, int count);

/** Code the frames that wait, and end the file, which must have a frame. */
int ff_fractal_output_finish(FractalOutputFile *file);

void ff_fractal_output_free(FractalOutputFile *file);

#endif /* LIBFRACTAL_ENCODER_FILE_H */
