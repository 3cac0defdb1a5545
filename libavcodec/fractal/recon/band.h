/*
 * Fractal codec: rows of superblocks, as jobs for the stages that need no order
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_BAND_H
#define AVCODEC_FRACTAL_RECON_BAND_H

#include "recon.h"

/** One row of a tile plane's superblocks. */
typedef struct FractalBand {
    const FractalRecon *recon;
    FractalScratch *scratch;
    const FractalTile *tile;
    const FractalTilePlane *tp;
    int y0, y1;
} FractalBand;

/** Run a job for each band of r's plane, in any order. */
void ff_fractal_run_bands(const FractalRecon *r, void (*job)(const FractalBand *band, void *arg),
                          void *arg);

/** The first block from a row on, which is the top of a superblock or the end of the tile plane. */
static inline FractalBlock *ff_fractal_blocks_from(const FractalPicture *pic,
                                                   const FractalTilePlane *tp, int y)
{
    return tp->blocks + (y < tp->y1
                             ? *ff_fractal_cell(&pic->grids[tp->plane], tp->x0, y, 0) - tp->blocks
                             : tp->nb_blocks);
}

/** Have b point to each block of a tile plane from one such row to another. */
/* NOLINTBEGIN(bugprone-macro-parentheses): b is a name that it declares */
#define FRACTAL_EACH_BLOCK(b, pic, tp, y0, y1)                        \
    for (FractalBlock *b       = ff_fractal_blocks_from(pic, tp, y0), \
                      *b##_end = ff_fractal_blocks_from(pic, tp, y1); \
         b < b##_end; b++)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif /* AVCODEC_FRACTAL_RECON_BAND_H */
