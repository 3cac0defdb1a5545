/*
 * Fractal codec: the pixels of an indexed tile, as colours
 * See doc/format.md, section 12.6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_EXACT_INDEXED_H
#define AVCODEC_FRACTAL_EXACT_INDEXED_H

#include "colour_table.h"
#include "samples.h"

/** The colour at a place in 8-bit planes of grey or RGB. */
static av_always_inline FractalColour ff_fractal_colour_at(const FractalPlane *planes,
                                                           int nb_planes, int x, int y, int z)
{
    FractalColour colour = 0;

    for (int p = 0; p < nb_planes; p++)
        colour |= (FractalColour)((*ff_fractal_at(&planes[p], x, y, z) - INT16_MIN) >> 8)
                  << ff_fractal_colour_shift(p);
    return nb_planes == 1 ? (colour >> 16) * 0x010101 : colour;
}

/**
 * Fill a table with the colours that a frame of a tile needs: those of the pixels that differ from
 * the frame before.
 *
 * @return the number of those pixels, or -1 if their colours are too many
 */
int ff_fractal_collect_colours(FractalColourTable *table, const FractalRecon *r, int tile,
                               const FractalPlane *sources, int z);

/** Make room for the samples of all planes of an indexed tile, which are not packed. */
int ff_fractal_prepare_indexed_samples(const FractalPicture *pic, FractalTile *tile);

/** Put one frame's colours into those planes. */
void ff_fractal_store_colours(const FractalPicture *pic, const FractalTile *tile, int z,
                              const FractalColour *frame, ptrdiff_t stride);

#endif /* AVCODEC_FRACTAL_EXACT_INDEXED_H */
