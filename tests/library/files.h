/*
 * libfractal: what its test programs share
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_LIBRARY_FILES_H
#define TESTS_LIBRARY_FILES_H

#include <stddef.h>
#include <stdint.h>

typedef struct File {
    uint8_t *data; ///< for free()
    size_t size;
} File;

/** Exits if it cannot. */
File read_file(const char *path);

#endif /* TESTS_LIBRARY_FILES_H */
