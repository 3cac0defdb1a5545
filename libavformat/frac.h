/*
 * Fractal codec: the layout of a .frac sequence
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVFORMAT_FRAC_H
#define AVFORMAT_FRAC_H

/* doc/container.md is the specification. A still has no framing: see libavcodec/fractal/packet.h */

#define FRAC_SEQUENCE_SIGNATURE 0x9F4653
#define FRAC_SEQUENCE_VERSION   1

/** The zero that ends the records, their count, their duration and the signature. */
#define FRAC_TRAILER_SIZE 20

/** In bytes. With the key flag beside it, a length still fits an int. */
#define FRAC_MAX_PACKET_SIZE ((1 << 30) - 1)

/** Bounds timestamps and durations in magnitude, so that their sums cannot overflow. */
#define FRAC_MAX_TIME (1LL << 60)

#endif /* AVFORMAT_FRAC_H */
