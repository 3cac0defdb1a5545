/*
 * Output files that appear whole, or not at all
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_CLI_OUTPUT_H
#define LIBFRACTAL_CLI_OUTPUT_H

#include <stdio.h>

/**
 * A file is written under a hidden name in its folder, and gets its own name once it is whole.
 * Standard output, pipes and devices are written directly.
 */
typedef struct Output {
    FILE *file;
    char *path, *temporary; ///< NULL if it is written directly
    int replace;
    struct Output *next; ///< in the list of those that are not yet whole
} Output;

/** Have an interrupt or exit() remove the hidden files. Call it before any thread starts. */
void output_guard(void);

/**
 * @param path    - for standard output
 * @param replace allow that there is a file of this name; otherwise that gives EEXIST
 * @return 0 or an errno value
 */
int output_open(Output *out, const char *path, int replace);

/** Close the file and give it its name. @return 0, or an errno value, and then there is no file */
int output_commit(Output *out);

/** Close the file and remove it. It does nothing after a commit or a failed open. */
void output_discard(Output *out);

/** Whether two paths lead to one regular file. */
int is_same_file(const char *a, const char *b);

#endif /* LIBFRACTAL_CLI_OUTPUT_H */
