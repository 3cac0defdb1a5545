/*
 * Buffers, names and numbers for fractalenc and fractaldec
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "util.h"

void *allocated(void *memory)
{
    if (!memory) {
        fputs("Out of memory\n", stderr);
        exit(STATUS_FAILED);
    }
    return memory;
}

void buffer_append(Buffer *b, const void *data, size_t size)
{
    if (b->size + size >= b->capacity) {
        b->capacity = 2 * b->size + size + 1;
        b->data     = allocated(realloc(b->data, b->capacity));
    }
    if (size)
        memcpy(b->data + b->size, data, size);
    b->size += size;
    b->data[b->size] = 0;
}

void buffer_free(Buffer *b)
{
    free(b->data);
    *b = (Buffer){ 0 };
}

char *format_string(const char *format, ...)
{
    va_list arguments;
    size_t size;
    char *text;

    va_start(arguments, format);
    size = vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    text = allocated(malloc(size));
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

int has_extension(const char *path, const char *extensions)
{
    const char *dot     = strrchr(path, '.');
    const size_t length = dot ? strlen(dot) : 0;

    for (const char *e = extensions; dot && *e; e = strchr(e, ' ') + 1)
        if (strcspn(e, " ") == length && !strncasecmp(e, dot, length))
            return 1;
    return 0;
}

int parse_count(int64_t *count, const char *text, int64_t most)
{
    char *end;

    if (!text || *text < '0' || *text > '9')
        return 0;
    errno  = 0;
    *count = strtoll(text, &end, 10);
    return !errno && !*end && *count <= most;
}
