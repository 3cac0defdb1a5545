/*
 * Fractal codec: reading the trailer of a .frac sequence from the file's end
 * See doc/container.md.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/packet.h"

#include "reader.h"

/** The totals, and what comes with them in either version. */
#define TAIL_SIZE (FRAC_TOTALS_SIZE + FRAC_CHECKSUM_SIZE)

static uint64_t read_u64(const uint8_t *bytes)
{
    return (uint64_t)AV_RB32(bytes) << 32 | AV_RB32(bytes + 4);
}

static void list_keys(const FracSource *source, const FracRecord *trailer,
                      int (*add_key)(void *opaque, int64_t position, int64_t time), void *opaque)
{
    const int64_t end = trailer->body + trailer->head.size - TAIL_SIZE;
    int64_t position = 0, time = 0;

    for (int64_t entry = trailer->body; entry < end;) {
        FracFields f          = { source, entry };
        const int64_t advance = ff_frac_get_unsigned(&f), delay = ff_frac_get_signed(&f);

        entry += f.size;
        /* Entries out of order would make a sorted index slow to build. */
        if (f.error || f.invalid || entry > end || !advance ||
            advance >= trailer->position - position || (position && delay < 0))
            return;
        position += advance;
        time += delay;
        if (FFABS(time) > FRAC_MAX_TIME || add_key(opaque, position, time) < 0)
            return;
    }
}

static int read_totals_v1(const uint8_t *tail, int64_t file_size, FracTotals *totals)
{
    const uint64_t frames = read_u64(tail + 1), duration = read_u64(tail + 9);

    if (tail[0] || frames >= (uint64_t)file_size || duration > FRAC_MAX_TIME ||
        AV_RB24(tail + 1 + FRAC_TOTALS_SIZE) != FRAC_SEQUENCE_SIGNATURE)
        return 0;
    *totals = (FracTotals){ frames, duration };
    return 1;
}

int avpriv_frac_read_index(const FracReader *r, int64_t file_size, FracTotals *totals,
                           int (*add_key)(void *opaque, int64_t position, int64_t time),
                           void *opaque)
{
    const FracSource *source = &r->source;
    uint8_t tail[TAIL_SIZE];
    FracRecord trailer;
    int64_t end;

    if (file_size < TAIL_SIZE ||
        source->read(source->opaque, file_size - TAIL_SIZE, tail, TAIL_SIZE) != TAIL_SIZE)
        return 0;
    if (r->version == 1)
        return read_totals_v1(tail, file_size, totals);

    trailer.position = FFMIN(read_u64(tail + 8), (uint64_t)file_size);
    if (ff_frac_read_head(source, r->version, &trailer, NULL) < 0 ||
        trailer.head.kind != FRAC_TRAILER || trailer.head.size < TAIL_SIZE ||
        trailer.head.size != file_size - trailer.body ||
        ff_frac_verify(source, trailer.body, trailer.head.size, &end) < 0)
        return 0;
    *totals = (FracTotals){ FFMIN(read_u64(tail), (uint64_t)file_size), trailer.head.duration };
    list_keys(source, &trailer, add_key, opaque);
    return 1;
}
