/*
 * Fractal codec: changing a packet's metadata without coding it again
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "rewrite.h"

int ff_fractal_rewrite_open(FractalRewrite *edit, FractalSpan packet)
{
    const int length = ff_fractal_try_header(&edit->header, packet.data, packet.size);

    if (length < 0 || edit->header.lost_chunks || edit->header.is_damaged)
        return AVERROR_INVALIDDATA;
    packet.size -= ff_fractal_packet_checksum_size(&edit->header, packet.size);
    edit->old_chunks = (FractalSpan){ edit->header.chunks, edit->header.chunks_size };
    edit->body       = (FractalSpan){ packet.data + length, packet.size - length };
    ff_fractal_bytes_clear(&edit->chunks);
    return 0;
}

void ff_fractal_rewrite_copy_chunks(FractalRewrite *edit, uint64_t unwanted)
{
    FractalSpan rest = edit->old_chunks, contents;
    int type;

    while ((type = ff_fractal_next_chunk(&rest, &contents)) >= 0)
        if (type >= 64 || !(unwanted >> type & 1))
            ff_fractal_put_chunk(&edit->chunks, type, contents);
    ff_fractal_put_bytes(&edit->chunks, rest.data, rest.size); // damage stays visible
}

int ff_fractal_rewrite_finish(FractalRewrite *edit, FractalBytes *out)
{
    const int room  = FRACTAL_MAX_HEADER_SIZE + edit->chunks.size;
    const int start = out->size;
    uint8_t *header;

    if (edit->chunks.error)
        return edit->chunks.error;
    if (!(header = ff_fractal_bytes_extend(out, room)))
        return out->error;
    edit->header.chunks      = edit->chunks.data;
    edit->header.chunks_size = edit->chunks.size;
    out->size -= room - ff_fractal_write_header(header, &edit->header);
    ff_fractal_put_bytes(out, edit->body.data, edit->body.size);
    if (!ff_fractal_bytes_extend(out,
                                 ff_fractal_packet_checksum_room(&edit->header, out->size - start)))
        return out->error;
    ff_fractal_put_packet_checksum(&edit->header, out->data + start, out->size - start);
    return 0;
}

void ff_fractal_rewrite_free(FractalRewrite *edit)
{
    ff_fractal_bytes_free(&edit->chunks);
}
