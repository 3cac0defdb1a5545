/*
 * Fractal codec: reading the head of a record in a .frac sequence
 * See doc/container.md.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/packet.h"

#include "record.h"

static int get_byte(FracFields *f)
{
    uint8_t *byte = f->bytes + f->size;
    const int ret =
        f->error ? f->error : f->source->read(f->source->opaque, f->position + f->size, byte, 1);

    if (ret < 1) {
        f->error = ret ? ret : AVERROR_EOF;
        return 0;
    }
    f->size++;
    return *byte;
}

/** @param byte the number's first */
static int64_t finish_number(FracFields *f, int byte)
{
    int64_t value = byte & 0x7F;

    for (int i = 1; i < 9 && byte & 0x80; i++) {
        byte  = get_byte(f);
        value = value << 7 | (byte & 0x7F);
    }
    f->invalid |= byte & 0x80;
    return value;
}

int64_t ff_frac_get_unsigned(FracFields *f)
{
    return finish_number(f, get_byte(f));
}

int64_t ff_frac_get_signed(FracFields *f)
{
    const int64_t value = ff_frac_get_unsigned(f);

    return value & 1 ? -(value >> 1) - 1 : value >> 1;
}

static FracHead get_head_v1(FracFields *f, const FracHead *last)
{
    const int64_t first = ff_frac_get_unsigned(f);
    FracHead head       = { first & 1 ? FRAC_KEY_FRAME : FRAC_FRAME, first >> 1 };

    if (!first)
        return (FracHead){ FRAC_TRAILER, FRAC_TOTALS_SIZE + FRACTAL_SIGNATURE_SIZE };
    head.time     = ff_frac_get_signed(f) + (last && head.kind == FRAC_FRAME ? last->time : 0);
    head.duration = ff_frac_get_unsigned(f);
    return head;
}

static FracHead get_head(FracFields *f, const FracHead *last)
{
    const int byte = get_byte(f);
    FracHead head  = { FRAC_FRAME };
    int64_t first;

    if (byte == FRAC_MARK >> 24) {
        for (int shift = 16; shift >= 0; shift -= 8)
            f->invalid |= get_byte(f) != (FRAC_MARK >> shift & 0xFF);
        first         = ff_frac_get_unsigned(f);
        head.kind     = first & 3;
        head.size     = first >> 2;
        head.time     = ff_frac_get_signed(f);
        head.duration = ff_frac_get_unsigned(f);
    } else if (last) {
        first         = finish_number(f, byte);
        head.size     = first >> 1;
        head.time     = last->time + last->duration + (first & 1 ? ff_frac_get_signed(f) : 0);
        head.duration = first & 1 ? ff_frac_get_unsigned(f) : last->duration;
    } else {
        f->invalid = 1;
        return head;
    }
    get_byte(f);
    get_byte(f);
    f->invalid |= ff_fractal_crc16(f->bytes, f->size);
    return head;
}

int ff_frac_read_head(const FracSource *source, int version, FracRecord *record,
                      const FracHead *last)
{
    FracFields f = { source, record->position };
    FracHead head;
    int ret;

    if (source->will_reread &&
        (ret = source->will_reread(source->opaque, f.position, FRAC_MAX_HEAD_SIZE)) < 0)
        return ret;
    head         = version == 1 ? get_head_v1(&f, last) : get_head(&f, last);
    record->body = f.position + f.size;
    if (f.error)
        return f.error;
    if (f.invalid || !head.size || head.size > FRAC_MAX_PACKET_SIZE ||
        FFABS(head.time) > FRAC_MAX_TIME || head.duration > FRAC_MAX_TIME)
        return AVERROR_INVALIDDATA;
    record->head = head;
    return 0;
}
