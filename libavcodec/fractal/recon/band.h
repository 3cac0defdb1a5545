/*
 * Fractal codec: rows of superblocks, the unit of reconstruction
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_BAND_H
#define AVCODEC_FRACTAL_RECON_BAND_H

#include "recon.h"

/** How many rows of superblocks a plane has. */
static inline int ff_fractal_count_rows(const FractalPicture *pic, int plane)
{
    return AV_CEIL_RSHIFT(pic->part.height >> ff_fractal_shift_y(&pic->format, plane),
                          FRACTAL_LOG2_SB_SIZE);
}

/** A step's work on one such row of r's plane, over all its width and frames. */
typedef void (*FractalRowJob)(const FractalRecon *r, int row, int thread);

/** Run it for each row, in any order. */
void ff_fractal_run_rows(const FractalRecon *r, FractalRowJob job);

/** One tile's part of a row. */
typedef struct FractalBand {
    const FractalRecon *recon;
    FractalScratch *scratch;
    const FractalTile *tile; ///< NULL after the last
    const FractalTilePlane *tp;
    int y0, y1;
} FractalBand;

/** The leftmost band of a row. */
FractalBand ff_fractal_first_band(const FractalRecon *r, int row, int thread);

static inline void ff_fractal_next_band(FractalBand *band)
{
    const FractalRecon *r = band->recon;

    band->tile = band->tp->x1 < r->canvas->width ? band->tile + 1 : NULL;
    band->tp   = band->tile ? &band->tile->planes[r->plane] : NULL;
}

/** All bands of a tile, as one. */
static inline FractalBand ff_fractal_whole_tile(const FractalRecon *r, FractalScratch *scratch,
                                                int tile)
{
    const FractalTilePlane *tp = ff_fractal_tile_plane(r, tile);

    return (FractalBand){ r, scratch, &r->pic->tiles[tile], tp, tp->y0, tp->y1 };
}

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

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name that they declare */
#define FRACTAL_EACH_BAND(band, r, row, thread)                               \
    for (FractalBand band = ff_fractal_first_band(r, row, thread); band.tile; \
         ff_fractal_next_band(&band))

/** Have b point to each block of a tile plane from one such row to another. */
#define FRACTAL_EACH_BLOCK(b, pic, tp, y0, y1)                        \
    for (FractalBlock *b       = ff_fractal_blocks_from(pic, tp, y0), \
                      *b##_end = ff_fractal_blocks_from(pic, tp, y1); \
         b < b##_end; b++)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif /* AVCODEC_FRACTAL_RECON_BAND_H */
