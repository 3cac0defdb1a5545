/*
 * Fractal codec: from a tile's bytes to its blocks
 * See doc/format.md, sections 4 and 5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_PARSE_H
#define AVCODEC_FRACTAL_SYNTAX_PARSE_H

#include "picture.h"

/**
 * @param count_bits fill in tile->bits
 * @return AVERROR_INVALIDDATA if the tile does not end where its bytes do
 */
int ff_fractal_parse_tile(const FractalPicture *pic, int index, const uint8_t *data, int size,
                          int count_bits);

struct FractalCoder;

/** @return 0 if a reader is where a tile ends, or else AVERROR_INVALIDDATA */
int ff_fractal_check_tile_end(const struct FractalCoder *c, const FractalHeader *header, int index);

/** Give a lost tile blocks that repeat the frame before or, in a key packet, are grey. */
void ff_fractal_conceal_tile(const FractalPicture *pic, int index);

/** Give a tile whole superblocks: of zero motion in an inter picture, and else flat. */
void ff_fractal_make_plain_blocks(const FractalPicture *pic, FractalTile *tile);

#endif /* AVCODEC_FRACTAL_SYNTAX_PARSE_H */
