/*
 * Fractal codec: what containers need to know of a packet
 * See doc/format.md, section 2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_PACKET_H
#define AVCODEC_FRACTAL_SYNTAX_PACKET_H

#include <stdint.h>

/** A key packet starts with these three bytes, then the format's version. */
#define FRACTAL_SIGNATURE      0x9F4652
#define FRACTAL_SIGNATURE_SIZE 3
#define FRACTAL_VERSION        3 ///< the newest; all before it are read too

/** The top bit of the first byte is set in key packets alone. */
static inline int ff_fractal_packet_is_key(const uint8_t *data, int size)
{
    return size > 0 && data[0] >> 7;
}

#endif /* AVCODEC_FRACTAL_SYNTAX_PACKET_H */
