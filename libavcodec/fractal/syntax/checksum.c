/*
 * Fractal codec: the checksums of version 3
 * See doc/format.md, section 2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "checksum.h"

#define POLYNOMIAL_16 0x1021
#define POLYNOMIAL_32 0xEDB88320 ///< with its bits reversed, as CRC-32 takes each byte's

unsigned ff_fractal_crc16(const uint8_t *data, int size)
{
    unsigned crc = 0xFFFF;

    /* Eight steps of the division at once, which the polynomial's few terms allow. */
    while (size--) {
        unsigned quotient = crc >> 8 ^ *data++;

        quotient ^= quotient >> 4;
        crc = (crc << 8 ^ quotient << 12 ^ quotient << 5 ^ quotient) & 0xFFFF;
    }
    return crc;
}

static uint32_t checksum(const uint8_t *data, int size, int width)
{
    return width == FRACTAL_SHORT_CHECKSUM ? ff_fractal_crc16(data, size)
           : width                         ? ff_fractal_crc(data, size)
                                           : 0;
}

void ff_fractal_put_checksum(uint8_t *data, int size, int width, unsigned salt)
{
    const uint32_t value = checksum(data, size, width) ^ salt;

    for (int i = 0; i < width; i++)
        data[size + i] = value >> 8 * (width - 1 - i);
}

uint32_t ff_fractal_syndrome(const uint8_t *data, int size, int width, unsigned salt)
{
    uint32_t stored = 0;

    for (int i = 0; i < width; i++)
        stored = stored << 8 | data[size + i];
    return width ? stored ^ checksum(data, size, width) ^ salt : 0;
}

int64_t ff_fractal_locate_error(uint32_t syndrome, int size, int width)
{
    const int is_short = width == FRACTAL_SHORT_CHECKSUM;
    uint32_t effect    = is_short ? POLYNOMIAL_16 : POLYNOMIAL_32;

    /* The last bit changes a CRC by its polynomial, and each before it by one step more. */
    for (int64_t bit = 8LL * size - 1; bit >= 0; bit--) {
        if (effect == syndrome)
            return is_short ? bit ^ 7 : bit;
        effect = is_short ? (effect << 1 ^ (effect >> 15) * POLYNOMIAL_16) & 0xFFFF
                          : effect >> 1 ^ (effect & 1) * POLYNOMIAL_32;
    }
    return -1;
}
