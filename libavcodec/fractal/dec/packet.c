/*
 * Fractal decoder: taking a packet apart into headers and tiles
 * See doc/format.md, section 2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/syntax/index.h"
#include "libavcodec/fractal/syntax/packet.h"
#include "packet.h"

/** Bytes of a header in which a changed bit is looked for: all, unless it has many regions. */
#define MENDABLE_SIZE 48

#define FIRST_FETCH 1024 ///< bytes; enough for most headers without metadata, and a small index

#define LOG2_MOSAIC_BYTE_PIXELS 14 ///< a mosaic has a byte for so many pixels, as its tiles do

av_cold void ff_fractal_reader_free(FractalPacketReader *r)
{
    av_freep(&r->tiles);
    av_freep(&r->mended);
    av_freep(&r->kept);
}

static int is_long_enough(const FractalHeader *header, int body_size)
{
    int64_t least = -ff_fractal_is_checked_whole(header); // its last tile has no length

    if (ff_fractal_has_index(header)) {
        const FractalFormat *f = &header->seq.format;
        const int size         = ff_fractal_index_size(header);

        if (body_size - size < ff_fractal_part_checksum_size(header, size))
            return 0;
        if (ff_fractal_is_mosaic(header))
            return body_size >= (int64_t)f->width * f->height >> LOG2_MOSAIC_BYTE_PIXELS;
    }
    for (int i = ff_fractal_count_tiles(&header->seq.format); i--;)
        least += 1 + ff_fractal_min_tile_size(header, i);
    return body_size >= least;
}

/** Spares summing a whole packet for each of its bits. */
static int may_be_sound(const FractalHeader *before, const uint8_t *data, int size, int is_located)
{
    return is_located || before->seq.version < 3 || ff_fractal_packet_is_key(data, size);
}

/**
 * Look for the one bit whose change makes a header's checksum right.
 *
 * @return 1 if there is just one, and r->mended then has it changed
 */
static int mend(FractalPacketReader *r, const FractalHeader *before, const uint8_t *data, int size)
{
    const int64_t located = ff_fractal_locate_packet_error(before, data, size);
    int found = 0, last = 0;

    if (size < 1)
        return 0;
    av_fast_malloc(&r->mended, &r->mended_size, size);
    if (!r->mended)
        return AVERROR(ENOMEM);
    memcpy(r->mended, data, size);
    for (int bit = 0; bit < 8 * FFMIN(size, MENDABLE_SIZE); bit++) {
        FractalHeader header = *before;

        r->mended[bit >> 3] ^= 1 << (bit & 7);
        if (may_be_sound(before, r->mended, size, bit == located) &&
            ff_fractal_try_header(&header, r->mended, size) >= 0 &&
            ff_fractal_is_guarded(&header) && !header.is_damaged) {
            found++;
            last = bit;
        }
        r->mended[bit >> 3] = data[bit >> 3];
    }
    r->mended[last >> 3] ^= 1 << (last & 7);
    return found == 1;
}

/** With its first bit flipped, a key packet would parse as an inter packet without a checksum. */
static int has_lost_key_bit(const uint8_t *data, int size)
{
    return size > FRACTAL_SIGNATURE_SIZE && AV_RB24(data) == (FRACTAL_SIGNATURE & 0x7FFFFF);
}

int ff_fractal_reader_fetch(const FractalPacketReader *r, const uint8_t *data, int size)
{
    return r->is_fetched || !size ? 0 : r->source.fetch(r->source.opaque, data, size);
}

/** Fetch ever more until the header is there. Without an index, that goes on to the packet's end.
 */
static int fetch_header(FractalPacketReader *r, const uint8_t *data, int size)
{
    r->is_fetched = !r->source.fetch;
    for (int64_t count = FIRST_FETCH; !r->is_fetched; count += count / 2) {
        FractalHeader header = { 0 };
        const int ret        = ff_fractal_reader_fetch(r, data, FFMIN(count, size));

        if (ret < 0)
            return ret;
        if (count >= size)
            r->is_fetched = 1;
        else if (ff_fractal_try_header(&header, data, count) < 0)
            continue;
        else if (ff_fractal_has_index(&header))
            break;
        count = size;
    }
    return 0;
}

int ff_fractal_reader_open(FractalPacketReader *r, FractalHeader *header, const uint8_t *data,
                           int size, int mid_stream)
{
    const FractalHeader before = *header;
    int length = fetch_header(r, data, size), mended = 0;

    if (length < 0)
        return length;
    length = ff_fractal_read_header(r->log, header, data, size);

    /*
     * An unknown version counts as damage only in mid-stream. At the start it may be a later one.
     */
    if (length == AVERROR_INVALIDDATA || (length == AVERROR_PATCHWELCOME && mid_stream) ||
        has_lost_key_bit(data, size) || (length >= 0 && header->is_damaged))
        mended = mend(r, &before, data, size);
    if (mended < 0)
        return mended;
    if (mended) {
        av_log(r->log, AV_LOG_ERROR, "One bit of the header was put right\n");
        data    = r->mended;
        *header = before;
        length  = ff_fractal_read_header(r->log, header, data, size);
    }
    if (length < 0)
        return length;
    size -= ff_fractal_packet_checksum_size(header, size);
    if (header->type != FRACTAL_PACKET_SHOW && !is_long_enough(header, size - length)) {
        av_log(r->log, AV_LOG_ERROR, "Packet is cut short: %d bytes cannot hold %dx%d pixels\n",
               size, header->seq.format.width, header->seq.format.height);
        return AVERROR_INVALIDDATA;
    }
    r->body              = data + length;
    r->body_size         = size - length;
    r->is_header_damaged = mended || header->lost_chunks;
    r->position = r->headers_size = r->front_size = r->is_cut = 0;
    return 0;
}

int ff_fractal_reader_next_header(FractalPacketReader *r, FractalHeader *header)
{
    const int length = ff_fractal_read_next_header(r->log, header, r->body + r->position,
                                                   r->body_size - r->position);

    if (length < 0)
        return length;
    r->position += length;
    r->headers_size += length;
    return 0;
}

/** @return a tile's length, coded in groups of 7 bits from the lowest, or -1 */
static int read_length(const uint8_t **data, const uint8_t *end)
{
    int length = 0;

    for (int shift = 0; shift < 28 && *data < end; shift += 7) {
        length |= (**data & 127) << shift;
        if (*(*data)++ < 128)
            return length;
    }
    return -1;
}

/** @param wrong_bit of the index, as ff_fractal_locate_error() gives it */
static int64_t read_entry(const uint8_t *index, int entry, int64_t wrong_bit)
{
    const int64_t place = (wrong_bit >> 3) - entry * FRACTAL_INDEX_ENTRY_SIZE;
    uint8_t bytes[FRACTAL_INDEX_ENTRY_SIZE];

    memcpy(bytes, index + entry * FRACTAL_INDEX_ENTRY_SIZE, sizeof(bytes));
    if (place >= 0 && place < FRACTAL_INDEX_ENTRY_SIZE)
        bytes[place] ^= 1 << (wrong_bit & 7);
    return AV_RB32(bytes);
}

/** As much as the body has of a run of bytes. */
static FractalSpan body_span(const FractalPacketReader *r, int64_t position, int64_t size)
{
    return position < r->body_size
               ? (FractalSpan){ r->body + position, FFMIN(size, r->body_size - position) }
               : (FractalSpan){ 0 };
}

/** An index that cannot be put right is followed all the same, since its parts have checksums. */
static int follow_index(FractalPacketReader *r, const FractalHeader *h, int *excess)
{
    const int size = ff_fractal_index_size(h), width = ff_fractal_part_checksum_size(h, size);
    const int first  = !!h->seq.index.overview_shift;
    int64_t position = size + width, wrong_bit = -1, length;
    const int ret = ff_fractal_reader_fetch(r, r->body, position);
    uint32_t syndrome;

    if (ret < 0)
        return ret;
    if ((syndrome = ff_fractal_syndrome(r->body, size, width, 0))) {
        av_log(r->log, AV_LOG_ERROR, "The index is damaged: its checksum is wrong\n");
        wrong_bit            = ff_fractal_locate_error(syndrome, size, width);
        r->is_header_damaged = 1;
    }
    length      = first ? read_entry(r->body, 0, wrong_bit) : 0;
    r->overview = body_span(r, position, length);
    position += length;
    r->front_size = FFMIN(position, r->body_size);
    for (int i = 0; i < ff_fractal_count_indexed(h); i++) {
        FractalTileData *part = &r->tiles[i];
        FractalSpan there;
        int64_t span;

        length = read_entry(r->body, first + i, wrong_bit);
        span   = length;
        if (!ff_fractal_is_mosaic(h))
            span += ff_fractal_part_checksum_size(h, FFMIN(length, INT_MAX));
        there = body_span(r, position, span);
        if (ff_fractal_is_mosaic(h))
            *part = (FractalTileData){ there.data, there.size, there.size };
        else
            *part = (int64_t)there.size < span ? (FractalTileData){ 0 }
                                               : (FractalTileData){ there.data, length, span };
        position += span;
    }
    r->position = FFMIN(position, r->body_size);
    r->is_cut   = position > r->body_size;
    *excess     = r->is_cut ? -1 : r->body_size - position;
    return 0;
}

int ff_fractal_reader_locate_tiles(FractalPacketReader *r, const FractalHeader *header, int *excess)
{
    const int count     = ff_fractal_count_indexed(header);
    const uint8_t *data = r->body + r->position, *end = r->body + r->body_size;
    const int ends_packet = ff_fractal_is_checked_whole(header) && !header->lead;
    int cut               = 0;

    av_fast_malloc(&r->tiles, &r->tiles_size, FFMIN((uint64_t)count * sizeof(*r->tiles), SIZE_MAX));
    if (!r->tiles)
        return AVERROR(ENOMEM);
    if (ff_fractal_has_index(header))
        return follow_index(r, header, excess);
    for (int i = 0; i < count; i++) {
        const uint8_t *start = data;
        const int size       = cut                             ? -1
                               : ends_packet && i == count - 1 ? end - data
                                                               : read_length(&data, end);
        const int crc_size   = ff_fractal_part_checksum_size(header, size);

        cut = size < 0 || size + crc_size > end - data;
        r->tiles[i] =
            (FractalTileData){ cut ? NULL : data, size, cut ? 0 : data - start + size + crc_size };
        if (!cut)
            data += size + crc_size;
    }
    r->position = cut ? r->body_size : data - r->body;
    r->is_cut   = cut;
    *excess     = cut ? -1 : end - data;
    return 0;
}

int ff_fractal_reader_keep(FractalPacketReader *r)
{
    if (r->source.is_lasting)
        return 0;
    av_fast_malloc(&r->kept, &r->kept_size, r->body_size);
    if (!r->kept)
        return AVERROR(ENOMEM);
    r->body = memcpy(r->kept, r->body, r->body_size);
    return 0;
}

int ff_fractal_tile_is_intact(const FractalTileData *tile, const FractalHeader *header)
{
    return tile->data && !ff_fractal_syndrome(tile->data, tile->size,
                                              ff_fractal_part_checksum_size(header, tile->size), 0);
}
