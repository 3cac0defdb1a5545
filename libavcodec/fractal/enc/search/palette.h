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

/** Choose the tile plane's palette. It is left empty if the plane is to have none. */
int ff_fractal_choose_palette(FractalSearch *s);

void ff_fractal_colours_free(FractalSearch *s);

/** Give each sample of a superblock a colour and a cost, before its boxes are tried. */
void ff_fractal_colour_sb(FractalSearch *s, FractalBox sb);

void ff_fractal_try_palette(FractalSearch *s, const FractalSite *site, FractalChoice *best);

/** Store a block's indices if it has any, and leave the contexts that the decoder will have. */
int ff_fractal_commit_colours(FractalSearch *s, FractalBlock *block);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_PALETTE_H */
