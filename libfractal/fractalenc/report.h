/*
 * What there is to say about one file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_REPORT_H
#define LIBFRACTAL_FRACTALENC_REPORT_H

#include "libfractal/cli/util.h"

/** It is printed when the file is done, so that the lines of several files do not mingle. */
typedef struct Report {
    const char *subject; ///< the file that the next message is about
    Buffer notes;        ///< whole lines, each with its subject
    char *error;         ///< the first one, with its subject
} Report;

/** Record why the file failed, unless a cause is known already. @return -1 */
PRINTF_LIKE(2) int report_error(Report *report, const char *format, ...);

/** Record a warning, once. */
PRINTF_LIKE(2) void report_note(Report *report, const char *format, ...);

void report_free(Report *report);

#endif /* LIBFRACTAL_FRACTALENC_REPORT_H */
