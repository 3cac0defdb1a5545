/*
 * Fractal codec: reading a .frac file from front to back
 * See doc/container.md.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <inttypes.h>
#include <string.h>

#include "libavcodec/fractal/syntax/packet.h"

#include "reader.h"

#define FIELDS_SIZE (FRAC_HEADER_SIZE - FRAC_CHECKSUM_SIZE) ///< and all of version 1's header

static int is_sound(const uint8_t *header)
{
    return AV_RB24(header) == FRAC_SEQUENCE_SIGNATURE && header[3] == FRAC_SEQUENCE_VERSION &&
           AV_RB32(header + FIELDS_SIZE) == ff_fractal_crc(header, FIELDS_SIZE);
}

/**
 * Every frame depends on a sequence's header, so a changed bit in it is put right.
 *
 * @return whether there was one
 */
static int mend(uint8_t *header)
{
    if (av_popcount(AV_RB24(header) ^ FRAC_SEQUENCE_SIGNATURE) > 1 || is_sound(header))
        return 0;
    for (int bit = 0; bit < 8 * FRAC_HEADER_SIZE; bit++) {
        header[bit >> 3] ^= 1 << (bit & 7);
        if (is_sound(header))
            return 1;
        header[bit >> 3] ^= 1 << (bit & 7);
    }
    return 0;
}

int avpriv_frac_probe(FractalSpan start)
{
    uint8_t header[FRAC_HEADER_SIZE] = { 0 };
    int latest;

    if (start.size <= FRACTAL_SIGNATURE_SIZE)
        return 0;
    memcpy(header, start.data, FFMIN(start.size, sizeof(header)));
    mend(header);
    if (AV_RB24(header) == FRACTAL_SIGNATURE)
        latest = FRACTAL_VERSION;
    else if (AV_RB24(header) == FRAC_SEQUENCE_SIGNATURE)
        latest = FRAC_SEQUENCE_VERSION;
    else
        return 0;
    return header[3] && header[3] <= latest ? 2 : 1;
}

int avpriv_frac_report_cut(const FracReader *r, int64_t end)
{
    av_log(r->log, AV_LOG_ERROR, "The file is cut short: truncated at byte %" PRId64 "\n", end);
    return AVERROR_INVALIDDATA;
}

static void report_damage(FracReader *r, int damage, const char *message)
{
    av_log(r->log, AV_LOG_ERROR, "%s\n", message);
    r->damage |= damage;
}

static int is_read_error(int ret)
{
    return ret < 0 && ret != AVERROR_INVALIDDATA && ret != AVERROR_EOF;
}

static int read_clock(FracReader *r, const uint8_t *header)
{
    const FracRatio tick = { AV_RB32(header + 4), AV_RB32(header + 8) };
    const FracRatio rate = { AV_RB32(header + 12), AV_RB32(header + 16) };

    if (tick.num <= 0 || tick.den <= 0 || rate.num < 0 || rate.den <= 0) {
        av_log(r->log, AV_LOG_ERROR, "The header is damaged: time base %d/%d, frame rate %d/%d\n",
               tick.num, tick.den, rate.num, rate.den);
        return AVERROR_INVALIDDATA;
    }
    r->clock = (FracClock){ tick, rate };
    return 0;
}

/** Damage to the first record is left for the reading of frames to find. */
static int find_tags(FracReader *r)
{
    FracRecord record = { .position = r->start };
    const int ret     = ff_frac_read_head(&r->source, r->version, &record, NULL);

    if (!ret && record.head.kind == FRAC_TAGS) {
        r->tags  = record;
        r->start = record.body + record.head.size;
    }
    return is_read_error(ret) ? ret : 0;
}

/** @param size how many bytes of the header the file has */
static int open_sequence(FracReader *r, const uint8_t *header, int size)
{
    int ret;

    r->version = header[3];
    r->start   = r->version == 1 ? FIELDS_SIZE : FRAC_HEADER_SIZE;
    if (size < r->start)
        return avpriv_frac_report_cut(r, size);
    if (!r->version || r->version > FRAC_SEQUENCE_VERSION) {
        av_log(r->log, AV_LOG_ERROR, "Sequence version %d is not supported, only 1 to %d are\n",
               r->version, FRAC_SEQUENCE_VERSION);
        return AVERROR_PATCHWELCOME;
    }
    if ((ret = read_clock(r, header)) < 0 || r->version == 1)
        return ret;
    if (!is_sound(header))
        report_damage(r, FRAC_LOSS, "The header is damaged: the frame rate may be wrong");
    return find_tags(r);
}

int avpriv_frac_open(FracReader *r)
{
    const FracSource *source         = &r->source;
    uint8_t header[FRAC_HEADER_SIZE] = { 0 };
    int size;

    if ((source->will_reread &&
         (size = source->will_reread(source->opaque, 0, FRAC_HEADER_SIZE + FRAC_MAX_HEAD_SIZE)) <
             0) ||
        (size = source->read(source->opaque, 0, header, sizeof(header))) < 0)
        return size;
    if (mend(header))
        report_damage(r, FRAC_MENDED, "The header is damaged: one bit was put right");
    if (AV_RB24(header) == FRAC_SEQUENCE_SIGNATURE)
        return open_sequence(r, header, size);
    if (AV_RB24(header) == FRACTAL_SIGNATURE)
        return 0;
    av_log(r->log, AV_LOG_ERROR, "Not a .frac file: %s\n",
           size ? "the signature is missing" : "it is empty");
    return FRAC_ERROR_FORMAT;
}

int avpriv_frac_check_tags(FracReader *r, FractalSpan *body)
{
    const int size = (int)body->size - FRAC_CHECKSUM_SIZE;

    if ((int64_t)body->size < r->tags.head.size)
        return avpriv_frac_report_cut(r, r->tags.body + body->size);
    if (size >= 0 && AV_RB32(body->data + size) == ff_fractal_crc(body->data, size)) {
        body->size = size;
    } else {
        report_damage(r, FRAC_LOSS, "The tags are damaged");
        body->size = 0;
    }
    return 0;
}

/** Version 1's trailer has no checksum, but ends with the signature. */
static int verify_trailer_v1(const FracSource *source, int64_t position, int64_t *end)
{
    uint8_t body[FRAC_TOTALS_SIZE + FRACTAL_SIGNATURE_SIZE];
    const int size = source->read(source->opaque, position, body, sizeof(body));

    if (size < 0)
        return size;
    *end = position + size;
    if (size < (int)sizeof(body))
        return AVERROR_EOF;
    return AV_RB24(body + FRAC_TOTALS_SIZE) == FRAC_SEQUENCE_SIGNATURE ? 0 : AVERROR_INVALIDDATA;
}

static int read_trailer(const FracReader *r, const FracRecord *trailer)
{
    const FracSource *source = &r->source;
    int64_t end              = trailer->body;
    uint8_t more;
    int ret = r->version == 1 ? verify_trailer_v1(source, trailer->body, &end)
                              : ff_frac_verify(source, trailer->body, trailer->head.size, &end);

    if (ret == AVERROR_EOF)
        return avpriv_frac_report_cut(r, end);
    if (ret == AVERROR_INVALIDDATA)
        av_log(r->log, AV_LOG_ERROR, "Damaged record or trailer before byte %" PRId64 "\n", end);
    if (ret < 0 || (ret = source->read(source->opaque, end, &more, 1)) < 0)
        return ret;
    if (!ret)
        return AVERROR_EOF;
    av_log(r->log, AV_LOG_ERROR,
           "Data follows the end of the sequence at byte %" PRId64 ", and is not read. "
           "To join files, use FFmpeg's concat demuxer.\n",
           end);
    return AVERROR_INVALIDDATA;
}

/** Go on to the next sound head that is marked, and is not that of tags. */
static int find_mark(const FracReader *r, FracRecord *record)
{
    for (;;) {
        int ret;

        record->position++;
        ret = ff_frac_read_head(&r->source, r->version, record, NULL);
        if (is_read_error(ret) || (!ret && record->head.kind != FRAC_TAGS) ||
            (ret == AVERROR_EOF && record->body == record->position))
            return ret;
    }
}

/** @param error what was wrong with the record's head */
static int skip_damage(FracReader *r, FracRecord *record, int error)
{
    const int64_t start = record->position, end = record->body;
    /* A damaged number can reach past the end, so what seems cut short is searched too. */
    const int ret = r->version > 1 ? find_mark(r, record) : AVERROR_EOF;

    if (ret == AVERROR_EOF && error == AVERROR_EOF)
        return avpriv_frac_report_cut(r, end);
    if (ret == AVERROR_EOF) {
        av_log(r->log, AV_LOG_ERROR, "Damaged record at byte %" PRId64 ": the rest is lost\n",
               start);
        return AVERROR_INVALIDDATA;
    }
    if (ret < 0)
        return ret;
    av_log(r->log, AV_LOG_ERROR, "Damaged record at byte %" PRId64 ": %" PRId64 " bytes are lost\n",
           start, record->position - start);
    r->damage |= FRAC_LOSS;
    return 0;
}

int avpriv_frac_next_frame(FracReader *r, int64_t position, FracRecord *record)
{
    const FracHead *last = position == r->start ? NULL : &record->head;
    FracRecord next      = { .position = position };
    int ret              = ff_frac_read_head(&r->source, r->version, &next, last);

    if (!ret && next.head.kind == FRAC_TAGS)
        ret = AVERROR_INVALIDDATA;
    if (is_read_error(ret) || (ret < 0 && (ret = skip_damage(r, &next, ret)) < 0))
        return ret;
    if (next.head.kind == FRAC_TRAILER) {
        ret = read_trailer(r, &next);
        return ret == AVERROR_EOF && next.position != position ? AVERROR_INVALIDDATA : ret;
    }
    *record = next;
    return 0;
}
