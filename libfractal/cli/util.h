/*
 * Buffers, names and numbers for fractalenc and fractaldec
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_CLI_UTIL_H
#define LIBFRACTAL_CLI_UTIL_H

#include <stddef.h>
#include <stdint.h>

#define COUNT(array) (sizeof(array) / sizeof(*(array)))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/** The exit statuses of both programs, beside 0. */
enum Status {
    STATUS_FAILED = 1,
    STATUS_USAGE  = 2,
};

/** Bytes that grow. A zero byte follows them, so that they can be a string. All zero is empty. */
typedef struct Buffer {
    uint8_t *data;
    size_t size, capacity;
} Buffer;

/** End the program if a small allocation has failed. Those for pixels fail only their file. */
void *allocated(void *memory);

void buffer_append(Buffer *buffer, const void *data, size_t size);
void buffer_free(Buffer *buffer);

/** @return a string for free() */
PRINTF_LIKE(1) char *format_string(const char *format, ...);

/** @param extensions with their dots, and a space after each, in any case: ".tif .tiff " */
int has_extension(const char *path, const char *extensions);

/** @return whether the text is one whole number from 0 to most */
int parse_count(int64_t *count, const char *text, int64_t most);

/** Read a big-endian number of up to 4 bytes. */
static inline uint32_t get_be(const uint8_t *data, int bytes)
{
    uint32_t value = 0;

    for (int i = 0; i < bytes; i++)
        value = value << 8 | data[i];
    return value;
}

static inline void put_be(uint8_t *data, int bytes, uint32_t value)
{
    for (int i = bytes - 1; i >= 0; i--, value >>= 8)
        data[i] = value;
}

/** @param deep the row is of uint16_t, and not of bytes */
static inline unsigned get_sample(const uint8_t *row, size_t index, int deep)
{
    return deep ? ((const uint16_t *)row)[index] : row[index];
}

static inline void put_sample(uint8_t *row, size_t index, int deep, unsigned value)
{
    if (deep)
        ((uint16_t *)row)[index] = value;
    else
        row[index] = value;
}

#define IS_LITTLE_ENDIAN (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)

#endif /* LIBFRACTAL_CLI_UTIL_H */
