/*
 * libfractal: the packets of a .frac file in memory
 * See doc/container.md.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FILE_H
#define LIBFRACTAL_FILE_H

#include "libavcodec/fractal/container/reader.h"
#include "libavcodec/fractal/syntax/chunks.h"

/** A frame's packet, and the place to read on from. All zero lies before the first. */
typedef struct FractalRecord {
    FractalSpan packet;
    FracRecord place;
    int count;          ///< of frames, up to and with this one
    int follows_damage; ///< bytes before it made no sense, and may have held frames
} FractalRecord;

typedef struct FractalFile {
    FractalSpan bytes;
    FracReader reader; ///< without a source, since this struct may move
    double tick;       ///< in seconds
    FractalSpan tags;
    FractalRecord first, last;
    int is_whole;      ///< a sound trailer follows the last frame, and nothing follows that
    FractalLog ending; ///< what is wrong otherwise
} FractalFile;

/** Read the header, and find the first frame and the last. */
int ff_fractal_file_open(void *log, FractalFile *file, FractalSpan bytes);

/** Go on from a record, which must not be the last, to the next. */
void ff_fractal_file_next(const FractalFile *file, FractalRecord *record);

/** The number of the last frame that starts by a time. The search starts from hint if it can. */
int ff_fractal_file_find(const FractalFile *file, FractalRecord hint, double time);

#endif /* LIBFRACTAL_FILE_H */
