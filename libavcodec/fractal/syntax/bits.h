/*
 * Fractal codec: the fields of a header, for reading and for writing
 * See doc/format.md, section 2.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_BITS_H
#define AVCODEC_FRACTAL_SYNTAX_BITS_H

#include "libavcodec/fractal/port.h"

/** Reads or writes, so that each header's syntax stands once. */
typedef struct Bits {
    const uint8_t *in;   ///< reading: zeros follow its size
    uint8_t *out;        ///< writing: NULL otherwise
    int size, position;  ///< in bytes, and in bits
    const char *invalid; ///< the first field found out of range
} Bits;

static inline int bytes_used(const Bits *b)
{
    return (b->position + 7) >> 3;
}

static inline int fixed(Bits *b, int length, int value)
{
    int result = 0;

    for (; length--; b->position++) {
        const int byte = b->position >> 3, shift = 7 - (b->position & 7);
        const int bit =
            b->out ? value >> length & 1 : b->in && byte < b->size && b->in[byte] >> shift & 1;

        if (b->out) {
            av_assert0(byte < b->size);
            b->out[byte] = (shift == 7 ? 0 : b->out[byte]) | bit << shift;
        }
        result = 2 * result + bit;
    }
    return result;
}

static inline void require(Bits *b, int condition, const char *name)
{
    if (!condition && !b->invalid)
        b->invalid = name;
}

/** An exponential Golomb code, for 0 to max. */
static inline int number(Bits *b, int order, int value, int max, const char *name)
{
    int64_t base = 0;

    while (fixed(b, 1, value - base >= 1LL << order)) {
        base += 1LL << order++;
        if (base > max || order > 31) {
            require(b, 0, name);
            return 0;
        }
    }
    for (int64_t rest = value - base; order--;)
        base += (int64_t)fixed(b, 1, rest >> order & 1) << order;
    require(b, base <= max, name);
    return FFMIN(base, max);
}

static inline int signed_number(Bits *b, int order, int value, int max, const char *name)
{
    const int magnitude = number(b, order, FFABS(value), max, name);

    return magnitude && fixed(b, 1, value < 0) ? -magnitude : magnitude;
}

#endif /* AVCODEC_FRACTAL_SYNTAX_BITS_H */
