/*
 * Fractal codec: completing mapped blocks at full size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "domain.h"
#include "late.h"
#include "transform.h"

void ff_fractal_start_late(const FractalCanvas *canvas, const FractalPicture *pic,
                           const FractalLayer *layer)
{
    for (int z = 0; pic->header.planes[layer->plane].maps && z < canvas->completed.frames; z++)
        for (int y = layer->y0 / 2; y < layer->y1 / 2; y++)
            memcpy(ff_fractal_at(&canvas->completed, layer->x0 / 2, y, z),
                   ff_fractal_at(&canvas->pyramid[1], layer->x0 / 2, y, z),
                   (layer->x1 - layer->x0) / 2 * sizeof(int16_t));
}

void ff_fractal_predict_late(const FractalCanvas *canvas, FractalScratch *scratch,
                             const FractalPicture *pic, const FractalLayer *layer,
                             const FractalBlock *block)
{
    const FractalDomains shrunk = { &canvas->pyramid[1], &canvas->completed };
    const FractalDomains luma   = { &canvas->planes[0], NULL };

    if (!block->join)
        ff_fractal_map_region(&canvas->dsp, scratch, &pic->format, &canvas->pyramid[0],
                              block->kind == FRACTAL_MAP ? shrunk : luma, layer, block, 0);
}

void ff_fractal_complete_late(const FractalCanvas *canvas, FractalScratch *scratch,
                              const FractalPicture *pic, const FractalLayer *layer,
                              const FractalBlock *block)
{
    const FractalDSP *dsp    = &canvas->dsp;
    const FractalPlane *full = &canvas->pyramid[0];
    const FractalBox box     = block->box;
    const int w = 1 << (box.log2_w - 1), h = 1 << (box.log2_h - 1);

    if (block->nb_coeffs)
        ff_fractal_add_residual(dsp, scratch, full, box,
                                ff_fractal_inverse_transform(dsp, scratch, pic, layer, block));
    for (int t = 0; block->kind == FRACTAL_MAP && t < 1 << box.log2_d; t++) {
        for (int y = 0; y < h; y++)
            dsp->halve(scratch->area[0] + y * w,
                       ff_fractal_at(full, box.x, box.y + 2 * y, box.z + t), full->stride, w);
        ff_fractal_copy(dsp, ff_fractal_at(&canvas->completed, box.x / 2, box.y / 2, box.z + t),
                        canvas->completed.stride, (FractalView){ scratch->area[0], w }, w, h);
    }
}

static void complete_tile(void *arg, int tile, int thread)
{
    const FractalStage *s     = arg;
    const FractalLayer *layer = ff_fractal_stage_layer(s, tile);
    FractalScratch *scratch   = &s->canvas->scratch[thread];

    ff_fractal_start_late(s->canvas, s->pic, layer);
    for (int i = 0; i < layer->nb_blocks; i++) {
        if (ff_fractal_is_late(&layer->blocks[i])) {
            ff_fractal_predict_late(s->canvas, scratch, s->pic, layer, &layer->blocks[i]);
            ff_fractal_complete_late(s->canvas, scratch, s->pic, layer, &layer->blocks[i]);
        }
    }
}

void ff_fractal_complete_plane(FractalCanvas *canvas, const FractalPicture *pic, int plane)
{
    ff_fractal_run_tiles(canvas, pic, plane, 0, complete_tile);
}
