/*
 * Fractal encoder: giving a still's packet an index
 * See doc/format.md, section 2.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "indexed.h"

#define HEADER_GROWTH 1 ///< bytes, for the feature flag and the overview's shift

int ff_fractal_put_front(FractalBytes *out, const FractalHeader *h, FractalIndexed parts)
{
    const int room = FRACTAL_MAX_HEADER_SIZE + h->chunks_size, size = ff_fractal_index_size(h);
    const int checksum_size = ff_fractal_part_checksum_size(h, size);
    uint8_t *data           = ff_fractal_bytes_extend(out, room);

    if (!data)
        return out->error;
    out->size -= room - ff_fractal_write_header(data, h);
    if (h->seq.index.overview_shift)
        ff_fractal_put_be(out, FRACTAL_INDEX_ENTRY_SIZE, parts.overview.size);
    ff_fractal_put_bytes(out, parts.lengths.data, parts.lengths.size);
    if ((data = ff_fractal_bytes_extend(out, checksum_size)))
        ff_fractal_put_checksum(data - size, size, checksum_size, 0);
    return ff_fractal_put_bytes(out, parts.overview.data, parts.overview.size);
}

int ff_fractal_index_cost(const FractalFormat *format)
{
    /* Each tile's entry replaces a length of at least one byte. */
    return HEADER_GROWTH + FRACTAL_INDEX_ENTRY_SIZE + FRACTAL_LONG_CHECKSUM +
           (FRACTAL_INDEX_ENTRY_SIZE - 1) * ff_fractal_count_tiles(format);
}

int ff_fractal_next_tile(const uint8_t **data, const FractalHeader *h, FractalSpan *tile)
{
    int length = 0, shift = 0;

    do {
        length |= (**data & 127) << shift;
        shift += 7;
    } while (*(*data)++ & 128);
    *tile = (FractalSpan){ *data, length + ff_fractal_part_checksum_size(h, length) };
    *data += tile->size;
    return length;
}

int ff_fractal_add_index(FractalBytes *packet, FractalSpan overview, int shift)
{
    FractalHeader h      = { 0 };
    FractalBytes lengths = { 0 }, out = { 0 };
    const int start = ff_fractal_try_header(&h, packet->data, packet->size);
    const uint8_t *data;
    FractalSpan tile;
    int ret;

    av_assert0(start >= 0);
    h.seq.index = (FractalIndexHeader){ .is_present = 1, .overview_shift = shift };
    for (data = packet->data + start; data < packet->data + packet->size;)
        ff_fractal_put_be(&lengths, FRACTAL_INDEX_ENTRY_SIZE,
                          ff_fractal_next_tile(&data, &h, &tile));
    if ((ret = lengths.error) >= 0)
        ret =
            ff_fractal_put_front(&out, &h, (FractalIndexed){ ff_fractal_span(&lengths), overview });
    for (data = packet->data + start; data < packet->data + packet->size && ret >= 0;) {
        ff_fractal_next_tile(&data, &h, &tile);
        ret = ff_fractal_put_bytes(&out, tile.data, tile.size);
    }
    if (ret >= 0)
        FFSWAP(FractalBytes, *packet, out);
    ff_fractal_bytes_free(&lengths);
    ff_fractal_bytes_free(&out);
    return ret;
}
