/*
 * Fractal codec: the checksums of version 3
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_CHECKSUM_H
#define AVCODEC_FRACTAL_SYNTAX_CHECKSUM_H

#include "libavcodec/fractal/port.h"

#define FRACTAL_SHORT_CHECKSUM 2 ///< bytes of a CRC-16
#define FRACTAL_LONG_CHECKSUM  4 ///< bytes of a CRC-32

/** The most bytes in which a CRC-16 is sure to show any three changed bits. */
#define FRACTAL_MAX_SHORT_RUN 4093

/** The size of the checksum that follows so many bytes. */
static inline int ff_fractal_checksum_size(int64_t size)
{
    return size <= FRACTAL_MAX_SHORT_RUN ? FRACTAL_SHORT_CHECKSUM : FRACTAL_LONG_CHECKSUM;
}

/** The CRC-16 of CCITT. Over some bytes and their own CRC, it is 0. */
unsigned ff_fractal_crc16(const uint8_t *data, int size);

/**
 * Write a checksum after some bytes.
 *
 * @param width its size, or 0 for none
 * @param salt  a number that it is to vouch for too, though the bytes leave it out
 */
void ff_fractal_put_checksum(uint8_t *data, int size, int width, unsigned salt);

/** @return the bits in which the checksum after some bytes is wrong */
uint32_t ff_fractal_syndrome(const uint8_t *data, int size, int width, unsigned salt);

/**
 * Find the one changed bit that would give a syndrome.
 *
 * @return 8 times its byte plus its place from the lowest, or -1 if there is none among the bytes
 */
int64_t ff_fractal_locate_error(uint32_t syndrome, int size, int width);

#endif /* AVCODEC_FRACTAL_SYNTAX_CHECKSUM_H */
