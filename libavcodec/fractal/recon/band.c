/*
 * Fractal codec: rows of superblocks, as jobs for the stages that need no order
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "band.h"

typedef struct Bands {
    const FractalRecon *recon;
    void (*job)(const FractalBand *band, void *arg);
    void *arg;
    int rows; ///< of the tallest tile
} Bands;

static void run_band(void *arg, int index, int thread)
{
    const Bands *b             = arg;
    const FractalRecon *r      = b->recon;
    const FractalTile *tile    = &r->pic->tiles[index / b->rows];
    const FractalTilePlane *tp = &tile->planes[r->plane];
    const int y                = tp->y0 + index % b->rows * FRACTAL_SB_SIZE;

    if (y < tp->y1)
        b->job(&(FractalBand){ r, &r->work->scratch[thread], tile, tp, y,
                               FFMIN(y + FRACTAL_SB_SIZE, tp->y1) },
               b->arg);
}

void ff_fractal_run_bands(const FractalRecon *r, void (*job)(const FractalBand *band, void *arg),
                          void *arg)
{
    Bands b = { r, job, arg };

    for (int i = 0; i < r->pic->nb_tiles; i++) {
        const FractalTilePlane *tp = ff_fractal_tile_plane(r, i);

        b.rows = FFMAX(b.rows, AV_CEIL_RSHIFT(tp->y1 - tp->y0, FRACTAL_LOG2_SB_SIZE));
    }
    ff_fractal_run(r->work->jobs, run_band, &b, b.rows * r->pic->nb_tiles);
}
