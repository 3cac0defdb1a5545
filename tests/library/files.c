/*
 * libfractal: what its test programs share
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <stdlib.h>

#include "files.h"

File read_file(const char *path)
{
    FILE *in        = fopen(path, "rb");
    const long size = in && !fseek(in, 0, SEEK_END) ? ftell(in) : -1;
    File file       = { size > 0 ? malloc(size) : NULL, size };

    if (!file.data || fseek(in, 0, SEEK_SET) || !fread(file.data, size, 1, in)) {
        perror(path);
        exit(1);
    }
    fclose(in);
    return file;
}
