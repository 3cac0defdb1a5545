/*
 * Fractal codec: the coarse-to-fine sweep
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "domain.h"
#include "sweep.h"

#define BAND 32 ///< rows that one job shrinks

typedef struct Shrink {
    const FractalDSP *dsp;
    const FractalPlane *dst, *src;
} Shrink;

static void shrink_band(void *arg, int band, av_unused int thread)
{
    const Shrink *s = arg;

    for (int z = 0; z < s->dst->frames; z++)
        for (int y = band * BAND; y < FFMIN((band + 1) * BAND, s->dst->height); y++)
            s->dsp->halve(ff_fractal_at(s->dst, 0, y, z), ff_fractal_at(s->src, 0, 2 * y, z),
                          s->src->stride, s->dst->width);
}

void ff_fractal_shrink(const FractalCanvas *canvas, const FractalPlane *dst, FractalPlane *src)
{
    Shrink shrink = { &canvas->dsp, dst, src };

    if ((src->width | src->height) & 1)
        ff_fractal_plane_extend(src);
    ff_fractal_run(canvas->jobs, shrink_band, &shrink, (dst->height + BAND - 1) / BAND);
}

static void map_tile(void *arg, int tile, int thread)
{
    const FractalStage *s     = arg;
    const FractalLayer *layer = ff_fractal_stage_layer(s, tile);
    const FractalDomains src  = { &s->canvas->pyramid[s->level + 1], NULL };

    for (int i = 0; i < layer->nb_blocks; i++)
        if (layer->blocks[i].kind == FRACTAL_MAP && !layer->blocks[i].join)
            ff_fractal_map_region(&s->canvas->dsp, &s->canvas->scratch[thread], &s->pic->format,
                                  &s->canvas->pyramid[s->level], src, layer, &layer->blocks[i],
                                  s->level);
}

void ff_fractal_map_level(FractalCanvas *canvas, const FractalPicture *pic, int plane, int level)
{
    ff_fractal_run_tiles(canvas, pic, plane, level, map_tile);
}

void ff_fractal_sweep(FractalCanvas *canvas, const FractalPicture *pic, int plane, int level)
{
    const FractalPlaneHeader *header = &pic->header.planes[plane];
    const int coarsest               = header->maps ? FRACTAL_LEVELS - 1 : level;
    FractalPlane *pyramid            = canvas->pyramid;

    for (int i = level; i < coarsest; i++)
        ff_fractal_shrink(canvas, &pyramid[i + 1], &pyramid[i]);
    for (int i = coarsest - 1; i > level; i--)
        ff_fractal_map_level(canvas, pic, plane, i);
    for (int pass = 0; pass < header->passes; pass++) {
        ff_fractal_map_level(canvas, pic, plane, level);
        ff_fractal_shrink(canvas, &pyramid[level + 1], &pyramid[level]);
    }
}
