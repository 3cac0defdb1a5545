/*
 * libfractal: the checksum and the log of the codec's core
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdarg.h>
#include <stdio.h>

#include "host.h"

/** [k][b] is what byte b adds to a checksum once k more bytes have followed. */
static uint32_t crc_tables[4][256];

static av_cold void init_crc_tables(void)
{
    for (int byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;

        for (int bit = 0; bit < 32; bit++) {
            crc                       = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
            crc_tables[bit / 8][byte] = crc;
        }
    }
}

uint32_t ff_fractal_crc_update(uint32_t crc, const uint8_t *data, int size)
{
    static AVOnce once = AV_ONCE_INIT;

    ff_thread_once(&once, init_crc_tables);
    crc = ~crc;
    for (; size >= 4; size -= 4, data += 4)
        crc = crc_tables[3][(crc ^ data[0]) & 255] ^ crc_tables[2][(crc >> 8 ^ data[1]) & 255] ^
              crc_tables[1][(crc >> 16 ^ data[2]) & 255] ^ crc_tables[0][crc >> 24 ^ data[3]];
    while (size--)
        crc = crc >> 8 ^ crc_tables[0][(crc ^ *data++) & 255];
    return ~crc;
}

void ff_fractal_log(void *log, int level, const char *format, ...)
{
    FractalLog *kept = log;
    char warning[sizeof(kept->text)], *line;
    va_list arguments;

    if (kept && level == AV_LOG_ERROR && !kept->text[0])
        line = kept->text;
    else if (kept && level == AV_LOG_WARNING && kept->warn)
        line = warning;
    else
        return;
    va_start(arguments, format);
    vsnprintf(line, sizeof(warning), format, arguments);
    va_end(arguments);
    line[strcspn(line, "\n")] = '\0';
    if (line == warning)
        kept->warn(kept->opaque, warning);
}
