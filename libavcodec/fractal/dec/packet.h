/*
 * Fractal decoder: taking a packet apart into headers and tiles
 * See doc/format.md, section 2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DEC_PACKET_H
#define AVCODEC_FRACTAL_DEC_PACKET_H

#include "libavcodec/fractal/bytes.h"
#include "libavcodec/fractal/syntax/picture.h"

/** What a host says of the memory that its packets lie in. All zero suits any. */
typedef struct FractalPacketSource {
    int is_lasting; ///< a packet stays until the next is begun, so none need be copied

    /**
     * If not NULL, a packet's bytes are in their place only once this has been called for them.
     * Only the thread that calls the decoder calls it. It may fail with AVERROR(EIO).
     */
    int (*fetch)(void *opaque, const uint8_t *data, int size);
    void *opaque;
} FractalPacketSource;

typedef struct FractalTileData {
    const uint8_t *data; ///< NULL if the packet ends too early; of a panel, if none of it is there
    int size;
    int span;  ///< the same with its length and checksum
    int error; ///< of parsing it
} FractalTileData;

/** Goes through one packet from its start. It starts zeroed, but for the log. */
typedef struct FractalPacketReader {
    void *log;
    FractalPacketSource source;
    int is_fetched;      ///< all of the packet is
    const uint8_t *body; ///< the packet after its first header
    int body_size;
    int position;           ///< of what is read next, in the body
    int headers_size;       ///< bytes of the later headers so far
    int is_header_damaged;  ///< one bit was corrected, or only its metadata was lost
    FractalTileData *tiles; ///< of the picture whose tiles were located last, or its panels
    FractalSpan overview;   ///< as much of that picture's as there is
    int front_size;         ///< bytes of its index and its overview
    int is_cut;             ///< the packet ends before they do

    uint8_t *mended; ///< a copy of the packet, if a bit of its header had to be put right
    uint8_t *kept;   ///< a copy of the body, if it must outlast the packet
    unsigned tiles_size, mended_size, kept_size;
} FractalPacketReader;

void ff_fractal_reader_free(FractalPacketReader *r);

/**
 * Start on a packet, and read its first header.
 *
 * @param header    on entry the last packet's, or zeroed
 * @param mid_stream packets before it were understood, so an unknown version is likely damage
 */
int ff_fractal_reader_open(FractalPacketReader *r, FractalHeader *header, const uint8_t *data,
                           int size, int mid_stream);

/** Read the header of the packet's next picture, in place of the one before. */
int ff_fractal_reader_next_header(FractalPacketReader *r, FractalHeader *header);

/**
 * Find the tiles of the picture whose header was read last.
 *
 * @param excess gets how many bytes follow them, or -1 if the packet ends before they do
 */
int ff_fractal_reader_locate_tiles(FractalPacketReader *r, const FractalHeader *header,
                                   int *excess);

/** Have some of the body's bytes in their place. */
int ff_fractal_reader_fetch(const FractalPacketReader *r, const uint8_t *data, int size);

/** The source of the packets that lie within a reader's. */
static inline FractalPacketSource ff_fractal_inner_source(const FractalPacketReader *r)
{
    return (FractalPacketSource){ 1, r->is_fetched ? NULL : r->source.fetch, r->source.opaque };
}

/** Copy the body, so that tiles located from now on outlast the caller's packet. */
int ff_fractal_reader_keep(FractalPacketReader *r);

/** Whether a tile is all there, and its checksum right if it has one. */
int ff_fractal_tile_is_intact(const FractalTileData *tile, const FractalHeader *header);

#endif /* AVCODEC_FRACTAL_DEC_PACKET_H */
