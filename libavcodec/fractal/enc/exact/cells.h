/*
 * Fractal encoder: what is decided for each small square of an exact tile plane
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_EXACT_CELLS_H
#define AVCODEC_FRACTAL_ENC_EXACT_CELLS_H

#include "libavcodec/fractal/exact/samples.h"

#include "plan.h"

#define FRACTAL_LOG2_EXACT_CELL 3
#define FRACTAL_EXACT_CELL      (1 << FRACTAL_LOG2_EXACT_CELL)

/** Cells that are alike in all of this can be one block. */
typedef struct FractalCell {
    FractalMotion motion;
    FractalBlockVector bv;
    uint8_t kind;
    uint8_t coded; ///< whether its samples have residuals
} FractalCell;

#define FRACTAL_SQUARE FRACTAL_SB_SIZE

enum FractalSquareClass {
    FRACTAL_NOT_DRAWN,
    FRACTAL_PERHAPS_DRAWN,
    FRACTAL_BLANK, ///< or nearly so, which the palette model codes best
    FRACTAL_NB_SQUARE_CLASSES
};

/** The unit in which samples are coded by prediction or as palette indices. */
typedef struct FractalSquare {
    uint8_t class; ///< FractalSquareClass
    uint8_t uses_palette;
} FractalSquare;

typedef struct FractalCells {
    const FractalExactJob *job;
    const FractalRecon *recon;
    FractalScratch *scratch;
    FractalTilePlane *tp; ///< its samples are the source's
    FractalCell *cells;
    int columns, rows;
    FractalSquare *squares; ///< over the visible samples, in raster order and frame after frame
    int nb_squares;
} FractalCells;

/** x and y count samples from the tile's corner. */
static inline FractalCell *ff_fractal_exact_cell(const FractalCells *c, int x, int y, int z)
{
    return &c->cells[((ptrdiff_t)z * c->rows + (y >> FRACTAL_LOG2_EXACT_CELL)) * c->columns +
                     (x >> FRACTAL_LOG2_EXACT_CELL)];
}

static inline FractalRect ff_fractal_visible_square(const FractalPackedPlane *pp, int x, int y,
                                                    int side)
{
    return (FractalRect){ x, y, FFMIN(side, pp->width - x), FFMIN(side, pp->height - y) };
}

/** Classify every square. */
int ff_fractal_classify_squares(const FractalCells *c);

/** Give every cell of luma the vectors into the two frames before. */
void ff_fractal_find_exact_motion(const FractalCells *c);

/** Make copies of the cells that repeat what comes before them in the plane. */
int ff_fractal_find_exact_copies(const FractalCells *c);

/** Split each superblock until all cells of a block are alike. */
void ff_fractal_make_exact_blocks(const FractalCells *c);

#endif /* AVCODEC_FRACTAL_ENC_EXACT_CELLS_H */
