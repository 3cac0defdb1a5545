/*
 * Fractal codec: from the rest of an exact tile's bytes to its samples
 * See doc/format.md, section 12.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#define FRACTAL_OP FRACTAL_READ

#include "libavcodec/fractal/syntax/parse.h"

#include "indexed_template.c"
#include "samples_template.c"

int ff_fractal_read_samples(const FractalRecon *r, FractalScratch *scratch, int index,
                            const uint8_t *data, int size)
{
    FractalTile *tile = &r->pic->tiles[index];
    FractalCoder c    = { tile->rest.low, tile->rest.range, data, NULL, tile->rest.position, size };
    int ret           = tile->coding ? code_indexed_tile(&c, r, index, NULL)
                                     : code_tile_samples(&c, r, scratch, index, NULL, NULL);

    if (ret >= 0)
        ret = ff_fractal_check_tile_end(&c, &r->pic->header, tile->index);
    tile->bits[FRACTAL_FIELD_SAMPLES] = (c.position - tile->rest.position) * 8 * FRACTAL_BIT -
                                        ff_fractal_log2_q8(c.range) +
                                        ff_fractal_log2_q8(tile->rest.range);
    return ret;
}
