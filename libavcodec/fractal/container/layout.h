/*
 * Fractal codec: the layout of a .frac sequence
 * See doc/container.md.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_CONTAINER_LAYOUT_H
#define AVCODEC_FRACTAL_CONTAINER_LAYOUT_H

#include "libavcodec/fractal/bytes.h"
#include "libavcodec/fractal/syntax/checksum.h"

/*
 * A still has no framing: see syntax/packet.h. The functions of this folder that libavformat calls
 * are named avpriv_, which a shared libavcodec exports.
 */

#define FRAC_SEQUENCE_SIGNATURE 0x9F4653
#define FRAC_SEQUENCE_VERSION   2

#define FRAC_CHECKSUM_SIZE 4
#define FRAC_HEADER_SIZE   24 ///< signature, version, time base, frame rate and checksum

/** Starts each record that can be read without those before it. No number starts with 0x80. */
#define FRAC_MARK 0x8046524B

/** In bytes: a mark, three numbers and their check. */
#define FRAC_MAX_HEAD_SIZE (4 + 3 * 9 + 2)

/** In bytes. With the key flag beside it, a length still fits an int. */
#define FRAC_MAX_PACKET_SIZE ((1 << 30) - 1)

/** Bounds timestamps and durations in magnitude, so that their sums cannot overflow. */
#define FRAC_MAX_TIME (1LL << 60)

enum FracKind {
    FRAC_FRAME,
    FRAC_KEY_FRAME,
    FRAC_TAGS,
    FRAC_TRAILER,
};

typedef struct FracRatio {
    int num, den;
} FracRatio;

/** What a sequence's header says. */
typedef struct FracClock {
    FracRatio time_base;  ///< seconds per tick
    FracRatio frame_rate; ///< nominal; 0/1 if unknown
} FracClock;

/** What a record says before its body. */
typedef struct FracHead {
    int kind;               ///< FracKind
    int64_t size;           ///< of the body, in bytes
    int64_t time, duration; ///< in ticks
} FracHead;

#endif /* AVCODEC_FRACTAL_CONTAINER_LAYOUT_H */
