/*
 * Fractal codec: rows of superblocks, the unit of reconstruction
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "band.h"

FractalBand ff_fractal_first_band(const FractalRecon *r, int row, int thread)
{
    const FractalTile *tile = r->pic->tiles;
    const int y             = row * FRACTAL_SB_SIZE;

    while (tile->planes[r->plane].y1 <= y)
        tile += r->pic->tile_columns;
    return (FractalBand){ r,    &r->work->scratch[thread],
                          tile, &tile->planes[r->plane],
                          y,    FFMIN(y + FRACTAL_SB_SIZE, tile->planes[r->plane].y1) };
}

typedef struct Rows {
    const FractalRecon *recon;
    FractalRowJob job;
} Rows;

static void run_row(void *arg, int row, int thread)
{
    const Rows *rows = arg;

    rows->job(rows->recon, row, thread);
}

void ff_fractal_run_rows(const FractalRecon *r, FractalRowJob job)
{
    ff_fractal_run(r->work->jobs, run_row, &(Rows){ r, job },
                   ff_fractal_count_rows(r->pic, r->plane));
}

typedef struct Bands {
    const FractalRecon *recon;
    void (*job)(const FractalBand *band, void *arg);
    void *arg;
} Bands;

static void run_bands_of_row(void *arg, int row, int thread)
{
    const Bands *b = arg;

    FRACTAL_EACH_BAND (band, b->recon, row, thread)
        b->job(&band, b->arg);
}

void ff_fractal_run_bands(const FractalRecon *r, void (*job)(const FractalBand *band, void *arg),
                          void *arg)
{
    ff_fractal_run(r->work->jobs, run_bands_of_row, &(Bands){ r, job, arg },
                   ff_fractal_count_rows(r->pic, r->plane));
}
