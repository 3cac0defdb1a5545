/*
 * Fractal encoder: giving a still's packet an index
 * See doc/format.md, section 2.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_INDEXED_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_INDEXED_H

#include "libavcodec/fractal/bytes.h"
#include "libavcodec/fractal/syntax/index.h"

/** What follows an index. */
typedef struct FractalIndexed {
    FractalSpan lengths; ///< of the tiles or the panels, as the index holds them
    FractalSpan overview;
} FractalIndexed;

/** Append all that comes before a packet's first tile or panel. @return the buffer's error */
int ff_fractal_put_front(FractalBytes *out, const FractalHeader *header, FractalIndexed parts);

/** The most that a key packet grows by an index, apart from its overview. */
int ff_fractal_index_cost(const FractalFormat *format);

/**
 * Move the lengths of a key packet's tiles into an index, and put an overview in front of them.
 *
 * @param shift of the overview; 0 if there is none
 */
int ff_fractal_add_index(FractalBytes *packet, FractalSpan overview, int shift);

/** Take a tile and its checksum off a key packet of our own. @return the tile's length */
int ff_fractal_next_tile(const uint8_t **data, const FractalHeader *header, FractalSpan *tile);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_INDEXED_H */
