/*
 * libfractal: the packets of a .frac file in memory
 * See doc/container.md.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/packet.h"

#include "file.h"

#define SEQUENCE_SIGNATURE 0x9F4653
#define SEQUENCE_VERSION   2
#define FIELDS_SIZE        20 ///< of the header, before its checksum
#define CHECKSUM_SIZE      4
#define MARK               0x8046524B
#define MAX_PACKET_SIZE    ((1 << 30) - 1)
#define MAX_TIME           (1LL << 60)

enum Kind {
    FRAME,
    KEY_FRAME,
    TAGS,
    TRAILER,
};

typedef struct Head {
    int kind;
    int64_t size, time, duration;
} Head;

typedef struct Reader {
    const uint8_t *at, *end;
    int invalid;
} Reader;

static int get_byte(Reader *r)
{
    r->invalid |= r->at == r->end;
    return r->at < r->end ? *r->at++ : 0;
}

static int64_t get_unsigned(Reader *r)
{
    int64_t value = 0;

    for (int i = 0; i < 9; i++) {
        const int byte = get_byte(r);

        value = value << 7 | (byte & 127);
        if (byte < 128)
            return value;
    }
    r->invalid = 1;
    return 0;
}

static int64_t get_signed(Reader *r)
{
    const int64_t value = get_unsigned(r);

    return value & 1 ? -(value >> 1) - 1 : value >> 1;
}

/** Over a head and its own check, this is 0. */
static int check(const uint8_t *at, const uint8_t *end)
{
    unsigned crc = 0xFFFF;

    while (at < end) {
        crc ^= *at++ << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = (crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xFFFF;
    }
    return crc;
}

static Head get_head_v1(Reader *r, const FractalRecord *last)
{
    const int64_t first = get_unsigned(r);
    Head head           = { first & 1 ? KEY_FRAME : FRAME, first >> 1 };

    if (!first)
        return (Head){ TRAILER, 2 * 8 + FRACTAL_SIGNATURE_SIZE };
    head.time     = get_signed(r) + (head.kind == FRAME ? last->time : 0);
    head.duration = get_unsigned(r);
    return head;
}

/** @param last NULL if only a marked record will do */
static Head get_head(Reader *r, const FractalRecord *last)
{
    const uint8_t *start = r->at;
    Head head            = { FRAME };

    if (r->end - r->at >= 4 && AV_RB32(r->at) == MARK) {
        r->at += 4;
        head.size     = get_unsigned(r);
        head.kind     = head.size & 3;
        head.size     = head.size >> 2;
        head.time     = get_signed(r);
        head.duration = get_unsigned(r);
    } else if (last && last->count) {
        const int64_t first = get_unsigned(r);

        head.size     = first >> 1;
        head.time     = last->time + last->duration + (first & 1 ? get_signed(r) : 0);
        head.duration = first & 1 ? get_unsigned(r) : last->duration;
    } else {
        return (Head){ 0 };
    }
    get_byte(r);
    get_byte(r);
    r->invalid |= check(start, r->at);
    return head;
}

/** Bytes that end with their checksum, without it; none if it is wrong. */
static FractalSpan guarded(const uint8_t *data, int size)
{
    size -= CHECKSUM_SIZE;
    return size > 0 && ff_fractal_crc(data, size) == AV_RB32(data + size)
               ? (FractalSpan){ data, size }
               : (FractalSpan){ 0 };
}

/**
 * Go on to the next frame, over any damage. A packet that the file's end cuts is kept.
 *
 * @param found gets the tags and the trailer, if they come first
 * @return whether there is one
 */
static int advance(const FractalFile *f, FractalRecord *record, FractalFile *found)
{
    const uint8_t *at = f->bytes.data + record->end, *end = f->bytes.data + f->bytes.size;
    int damage = 0;

    if (!record->end)
        at += FIELDS_SIZE + (f->version > 1 ? CHECKSUM_SIZE : 0);
    while (at < end && record->count < INT_MAX) {
        Reader r = { at, end };
        const Head head =
            f->version > 1 ? get_head(&r, damage ? NULL : record) : get_head_v1(&r, record);
        const int size = FFMIN(head.size, end - r.at);

        if (r.invalid || !size || head.size > MAX_PACKET_SIZE || FFABS(head.time) > MAX_TIME ||
            head.duration > MAX_TIME) {
            damage = 1;
            at     = f->version > 1 ? at + 1 : end;
        } else if (head.kind == TRAILER) {
            found->is_whole = !damage && size == head.size;
            return 0;
        } else if (head.kind == TAGS) {
            found->tags = guarded(r.at, size);
            at          = r.at + size;
        } else {
            *record = (FractalRecord){ { r.at, size },    head.time, head.duration,
                                       record->count + 1, damage,    r.at + size - f->bytes.data };
            return 1;
        }
    }
    return 0;
}

void ff_fractal_file_next(const FractalFile *file, FractalRecord *record)
{
    FractalFile ignored;

    av_assert0(record->count < file->last.count);
    if (record->count)
        advance(file, record, &ignored);
    else
        *record = file->first;
}

static int refuse(void *log, int error, const char *cause)
{
    av_log(log, AV_LOG_ERROR, "%s\n", cause);
    return error;
}

static int open_sequence(void *log, FractalFile *f)
{
    const uint8_t *header = f->bytes.data;

    if (f->bytes.size < FIELDS_SIZE + CHECKSUM_SIZE)
        return refuse(log, AVERROR_INVALIDDATA, "The file is cut short in its header");
    f->version = header[FRACTAL_SIGNATURE_SIZE];
    if (f->version < 1 || f->version > SEQUENCE_VERSION) {
        av_log(log, AV_LOG_ERROR, "Sequence version %d is not supported, only 1 to %d are\n",
               f->version, SEQUENCE_VERSION);
        return AVERROR_PATCHWELCOME;
    }
    if (!AV_RB32(header + 4) || !AV_RB32(header + 8) ||
        (f->version > 1 && !guarded(header, FIELDS_SIZE + CHECKSUM_SIZE).size))
        return refuse(log, AVERROR_INVALIDDATA, "The file's header is damaged");
    f->tick = (double)AV_RB32(header + 4) / AV_RB32(header + 8);

    if (!advance(f, &f->first, f))
        return refuse(log, AVERROR_INVALIDDATA,
                      "The file is cut short or damaged: it has no frame");
    f->last = f->first;
    while (advance(f, &f->last, f))
        ;
    return 0;
}

int ff_fractal_file_open(void *log, FractalFile *f, FractalSpan bytes)
{
    const uint32_t signature = bytes.size < FRACTAL_SIGNATURE_SIZE ? 0 : AV_RB24(bytes.data);

    *f = (FractalFile){ .bytes = bytes };
    if (signature == SEQUENCE_SIGNATURE)
        return open_sequence(log, f);
    if (signature != FRACTAL_SIGNATURE)
        return refuse(log, FRACTAL_NOT_FRAC,
                      bytes.size ? "Not a .frac file: its signature is wrong"
                                 : "The file is empty");
    if (bytes.size > MAX_PACKET_SIZE)
        return refuse(log, AVERROR_INVALIDDATA, "The file is larger than any still can be");
    f->first = f->last = (FractalRecord){ .packet = bytes, .count = 1, .end = bytes.size };
    f->is_whole        = 1;
    return 0;
}
