/*
 * fractaldec: the file that is decoded
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "source.h"

#define MAX_READER_SIZE (1 << 30) ///< only a sequence can be as long

static int read_whole(Source *s)
{
    for (size_t capacity = 1 << 16; !feof(s->file); capacity *= 2) {
        uint8_t *larger = realloc(s->data, capacity);

        if (!larger)
            return ENOMEM;
        s->data = larger;
        s->size += fread(s->data + s->size, 1, capacity - s->size, s->file);
        if (ferror(s->file))
            return errno;
    }
    return 0;
}

int source_open(Source *s, const char *name)
{
    struct stat status;

    *s = (Source){ strcmp(name, "-") != 0 ? fopen(name, "rb") : stdin };
    if (!s->file)
        return errno;
    if (s->file == stdin || fstat(fileno(s->file), &status) || !S_ISREG(status.st_mode) ||
        !status.st_size || status.st_size >= MAX_READER_SIZE)
        return read_whole(s);
    s->size = status.st_size;
    return 0;
}

static int read_range(void *file, uint64_t position, void *data, size_t size)
{
    return fseek(file, (long)position, SEEK_SET) || fread(data, 1, size, file) < size;
}

int source_give(Source *s, fractal_decoder *decoder)
{
    return s->data ? fractal_open(decoder, s->data, s->size)
                   : fractal_open_reader(decoder, s->size, read_range, s->file);
}

void source_close(Source *s)
{
    if (s->file)
        fclose(s->file);
    free(s->data);
}
