/*
 * Fractal codec: reading the records of a .frac sequence
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/intreadwrite.h"

#include "avio_internal.h"
#include "fracrecord.h"

/** A packet grows by this many bytes at a time, so a false length cannot claim more. */
#define READ_STEP (1 << 18)

#define TOTALS_SIZE 16 ///< two numbers of 8 bytes end the trailer of either version

/** Takes a head byte by byte, since a pipe may have no more yet, and keeps it for its check. */
typedef struct Reader {
    AVIOContext *pb;
    uint8_t bytes[FRAC_MAX_HEAD_SIZE];
    int size;
    int invalid;
} Reader;

static int get_byte(Reader *r)
{
    return r->bytes[r->size++] = avio_r8(r->pb);
}

/** @param byte the number's first */
static int64_t finish_number(Reader *r, int byte)
{
    int64_t value = byte & 0x7F;

    for (int i = 1; i < 9 && byte & 0x80; i++) {
        byte  = get_byte(r);
        value = value << 7 | (byte & 0x7F);
    }
    r->invalid |= byte & 0x80;
    return value;
}

static int64_t get_unsigned(Reader *r)
{
    return finish_number(r, get_byte(r));
}

static int64_t get_signed(Reader *r)
{
    const int64_t value = get_unsigned(r);

    return value & 1 ? -(value >> 1) - 1 : value >> 1;
}

static void get_head_v1(Reader *r, FracHead *head, const FracHead *last)
{
    const int64_t first = get_unsigned(r);

    if (!first) {
        *head = (FracHead){ .kind = FRAC_TRAILER, .size = TOTALS_SIZE + 3 };
        return;
    }
    head->kind     = first & 1 ? FRAC_KEY_FRAME : FRAC_FRAME;
    head->size     = first >> 1;
    head->time     = get_signed(r) + (last && head->kind == FRAC_FRAME ? last->time : 0);
    head->duration = get_unsigned(r);
}

static void get_head(Reader *r, FracHead *head, const FracHead *last)
{
    const int byte = get_byte(r);
    int64_t first;

    if (byte == FRAC_MARK >> 24) {
        for (int shift = 16; shift >= 0; shift -= 8)
            r->invalid |= get_byte(r) != (FRAC_MARK >> shift & 0xFF);
        first          = get_unsigned(r);
        head->kind     = first & 3;
        head->size     = first >> 2;
        head->time     = get_signed(r);
        head->duration = get_unsigned(r);
    } else if (last) {
        first          = finish_number(r, byte);
        head->kind     = FRAC_FRAME;
        head->size     = first >> 1;
        head->time     = last->time + last->duration + (first & 1 ? get_signed(r) : 0);
        head->duration = first & 1 ? get_unsigned(r) : last->duration;
    } else {
        r->invalid = 1;
        return;
    }
    get_byte(r);
    get_byte(r);
    r->invalid |= ff_frac_check(r->bytes, r->size);
}

int ff_frac_read_head(AVIOContext *pb, int version, FracHead *head, const FracHead *last)
{
    const int64_t position = avio_tell(pb);
    Reader r               = { pb };
    int ret                = ffio_ensure_seekback(pb, FRAC_MAX_HEAD_SIZE);
    int64_t sought;

    if (ret < 0)
        return ret;
    (version == 1 ? get_head_v1 : get_head)(&r, head, last);
    if (pb->error < 0)
        return pb->error;
    if (avio_tell(pb) - position < r.size)
        ret = AVERROR_EOF;
    else if (r.invalid || !head->size || head->size > FRAC_MAX_PACKET_SIZE ||
             FFABS(head->time) > FRAC_MAX_TIME || head->duration > FRAC_MAX_TIME)
        ret = AVERROR_INVALIDDATA;
    else
        return 0;
    sought = avio_seek(pb, position, SEEK_SET);
    return sought < 0 ? sought : ret;
}

int ff_frac_find_head(AVIOContext *pb, FracHead *head, int64_t *position)
{
    for (;;) {
        int ret;

        *position = avio_tell(pb);
        ret       = ff_frac_read_head(pb, FRAC_SEQUENCE_VERSION, head, NULL);
        if (ret != AVERROR_INVALIDDATA && ret != AVERROR_EOF)
            return ret;
        avio_r8(pb);
        if (avio_tell(pb) == *position)
            return AVERROR_EOF;
    }
}

int ff_frac_read_body(AVIOContext *pb, AVPacket *pkt, int size)
{
    while (pkt->size < size && !avio_feof(pb)) {
        int ret = av_append_packet(pb, pkt, FFMIN(size - pkt->size, READ_STEP));

        if (ret < 0 && ret != AVERROR_EOF)
            return ret;
    }
    return pb->error;
}

int ff_frac_read_guarded(AVIOContext *pb, AVPacket *pkt, int size)
{
    const int length = size - FRAC_CHECKSUM_SIZE;
    const int ret    = ff_frac_read_body(pb, pkt, size);

    if (ret < 0)
        return ret;
    if (pkt->size < size)
        return AVERROR_EOF;
    if (length < 0 || AV_RB32(pkt->data + length) != ff_frac_checksum(pkt->data, length))
        return AVERROR_INVALIDDATA;
    av_shrink_packet(pkt, length);
    return 0;
}

/** @param end byte position of the trailer */
static void add_index(AVStream *st, const uint8_t *data, int size, int64_t origin, int64_t end)
{
    int64_t position = origin, time = 0;
    FFIOContext entries;

    ffio_init_read_context(&entries, data, size);
    while (avio_tell(&entries.pub) < size) {
        Reader r              = { &entries.pub };
        const int64_t advance = get_unsigned(&r), delay = get_signed(&r);

        // Out of order, each entry would move all the others.
        if (r.invalid || advance >= end - position || (position != origin && delay < 0))
            return;
        position += advance;
        time += delay;
        if (!advance || FFABS(time) > FRAC_MAX_TIME ||
            av_add_index_entry(st, position, time, 0, 0, AVINDEX_KEYFRAME) < 0)
            return;
    }
}

static int read_trailer_at(AVIOContext *pb, AVStream *st, int64_t origin, int64_t position,
                           int64_t end)
{
    AVPacket *body;
    FracHead head;
    int ret;

    if (avio_seek(pb, position, SEEK_SET) < 0 ||
        ff_frac_read_head(pb, FRAC_SEQUENCE_VERSION, &head, NULL) < 0 ||
        head.kind != FRAC_TRAILER || head.size != end - avio_tell(pb))
        return 0;
    if (!(body = av_packet_alloc()))
        return AVERROR(ENOMEM);
    ret = ff_frac_read_guarded(pb, body, head.size);
    if (ret >= 0 && body->size >= TOTALS_SIZE) {
        const int index_size = body->size - TOTALS_SIZE;

        st->nb_frames = FFMIN(AV_RB64(body->data + index_size), (uint64_t)end);
        st->duration  = head.duration;
        add_index(st, body->data, index_size, origin, position);
    }
    av_packet_free(&body);
    return ret == AVERROR(ENOMEM) ? ret : 0;
}

int ff_frac_read_totals(AVIOContext *pb, int version, AVStream *st, int64_t origin)
{
    const int64_t end = avio_size(pb);
    uint8_t tail[TOTALS_SIZE + 4];

    if (end - origin < (int64_t)sizeof(tail) || avio_seek(pb, end - sizeof(tail), SEEK_SET) < 0 ||
        ffio_read_size(pb, tail, sizeof(tail)) < 0)
        return 0;
    if (version > 1) {
        const uint64_t offset = AV_RB64(tail + 8);

        return offset < (uint64_t)(end - origin)
                   ? read_trailer_at(pb, st, origin, origin + offset, end)
                   : 0;
    }
    if (!tail[0] && AV_RB64(tail + 1) < (uint64_t)end && AV_RB64(tail + 9) <= FRAC_MAX_TIME &&
        AV_RB24(tail + 17) == FRAC_SEQUENCE_SIGNATURE) {
        st->nb_frames = AV_RB64(tail + 1);
        st->duration  = AV_RB64(tail + 9);
    }
    return 0;
}
