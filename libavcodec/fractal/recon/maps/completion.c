/*
 * Fractal codec: completing mapped blocks at full size
 * See doc/format.md, section 7.3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "completion.h"
#include "domain.h"
#include "libavcodec/fractal/recon/transform.h"

void ff_fractal_start_completion(const FractalRecon *r, const FractalTilePlane *tp)
{
    for (int z = 0; r->pic->header.planes[r->plane].maps && z < r->work->completed.frames; z++)
        for (int y = tp->y0 / 2; y < tp->y1 / 2; y++)
            memcpy(ff_fractal_at(&r->work->completed, tp->x0 / 2, y, z),
                   ff_fractal_at(&r->work->pyramid[1], tp->x0 / 2, y, z),
                   (tp->x1 - tp->x0) / 2 * sizeof(int16_t));
}

void ff_fractal_predict_mapped(const FractalRecon *r, FractalScratch *scratch,
                               const FractalTilePlane *tp, const FractalBlock *block)
{
    FractalDomains src = { r->guide, NULL };
    FractalPlane pool;

    if (block->join)
        return;
    if (block->kind == FRACTAL_MAP) {
        pool = ff_fractal_domain_pool(r->pic, tp, &r->work->completed, 1);
        src  = r->pic->tools.tile_domains ? (FractalDomains){ &pool, NULL }
                                          : (FractalDomains){ &r->work->pyramid[1], &pool };
    }
    ff_fractal_map_region(r->dsp, scratch, &r->pic->format, r->canvas, src, tp, block, 0);
}

void ff_fractal_complete_block(const FractalRecon *r, FractalScratch *scratch,
                               const FractalTilePlane *tp, const FractalBlock *block)
{
    const FractalDSP *dsp    = r->dsp;
    const FractalPlane *full = r->canvas;
    const FractalBox box     = block->box;
    const int w = 1 << (box.log2_w - 1), h = 1 << (box.log2_h - 1);

    if (block->nb_coeffs)
        ff_fractal_add_residual(dsp, scratch, full, box,
                                ff_fractal_inverse_transform(dsp, scratch, r->pic, tp, block));
    for (int t = 0; block->kind == FRACTAL_MAP && t < 1 << box.log2_d; t++) {
        for (int y = 0; y < h; y++)
            dsp->halve(scratch->area[0] + y * w,
                       ff_fractal_at(full, box.x, box.y + 2 * y, box.z + t), full->stride, w);
        ff_fractal_copy(dsp, ff_fractal_at(&r->work->completed, box.x / 2, box.y / 2, box.z + t),
                        r->work->completed.stride, (FractalView){ scratch->area[0], w }, w, h);
    }
}

static void complete_band(const FractalBand *band)
{
    const FractalRecon *r = band->recon;

    FRACTAL_EACH_BLOCK (b, r->pic, band->tp, band->y0, band->y1) {
        if (ff_fractal_needs_completion(b) && !ff_fractal_completes_at_once(r, b)) {
            ff_fractal_predict_mapped(r, band->scratch, band->tp, b);
            ff_fractal_complete_block(r, band->scratch, band->tp, b);
        }
    }
}

static void complete_tile(void *arg, int tile, int thread)
{
    const FractalRecon *r  = arg;
    const FractalBand band = ff_fractal_whole_tile(r, &r->work->scratch[thread], tile);

    ff_fractal_start_completion(r, band.tp);
    complete_band(&band);
}

void ff_fractal_complete_plane(const FractalRecon *r)
{
    ff_fractal_run_tiles(r, complete_tile);
}

void ff_fractal_complete_row(const FractalRecon *r, int row, int thread)
{
    FRACTAL_EACH_BAND (band, r, row, thread)
        complete_band(&band);
}
