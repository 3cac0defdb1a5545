/*
 * Fractal encoder: choosing a palette, and the blocks that use it
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_PALETTE_H
#define AVCODEC_FRACTAL_ENC_SEARCH_PALETTE_H

#include "search.h"

/**
 * Choose the palette of the tile plane at hand. It is left empty if the plane is to have none.
 *
 * @param colours gets what the tile's rows share, unless the plane is to have no palette
 */
int ff_fractal_choose_palette(struct FractalColours **colours, FractalSearch *s);
void ff_fractal_colours_free(struct FractalColours **colours);

/**
 * Give each sample of a row of superblocks a colour and a cost, before its boxes are tried. Rows
 * must come in order, but those before may be searched meanwhile.
 */
void ff_fractal_colour_row(FractalSearch *s, int y);

void ff_fractal_try_palette(FractalSearch *s, const FractalSite *site, FractalChoice *best);

/** Store a block's indices if it has any. */
int ff_fractal_commit_colours(FractalSearch *s, FractalBlock *block);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_PALETTE_H */
