/*
 * Fractal codec: from blocks to samples
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"

#include "base.h"
#include "collage.h"
#include "deblock.h"
#include "late.h"
#include "rebuild.h"
#include "restore.h"
#include "sweep.h"

int ff_fractal_rebuild_unfiltered(FractalCanvas *canvas, const FractalPicture *pic, int plane)
{
    const int ret = ff_fractal_canvas_prepare(canvas, pic, plane);

    if (ret < 0)
        return ret;
    ff_fractal_paint_base(canvas, pic, plane);
    ff_fractal_sweep(canvas, pic, plane, 0);
    if (pic->header.planes[plane].maps || ff_fractal_is_chroma(plane))
        ff_fractal_complete_plane(canvas, pic, plane);
    return 0;
}

static void mask_tile(void *arg, int tile, av_unused int thread)
{
    const FractalStage *s     = arg;
    const FractalLayer *layer = ff_fractal_stage_layer(s, tile);
    const FractalPlane *alpha = &s->canvas->planes[s->plane];
    const int unit = 1 << (16 - s->pic->format.depth), opaque = 32768 - unit;
    const int limits[][2] = {
        [FRACTAL_OPAQUE]  = { opaque, opaque },
        [FRACTAL_CLEAR]   = { INT16_MIN, INT16_MIN },
        [FRACTAL_PARTIAL] = { INT16_MIN + unit, opaque - unit },
    };

    for (int z = 0; z < alpha->frames; z++) {
        for (int y = layer->y0; y < layer->y1; y++) {
            const uint8_t *mask = s->pic->mask + ((size_t)z * alpha->height + y) * alpha->width;
            int16_t *row        = ff_fractal_at(alpha, 0, y, z);

            for (int x = layer->x0; x < layer->x1; x++)
                row[x] = av_clip(row[x], limits[mask[x]][0], limits[mask[x]][1]);
        }
    }
}

void ff_fractal_apply_mask(FractalCanvas *canvas, const FractalPicture *pic)
{
    if (pic->format.alpha)
        ff_fractal_run_tiles(canvas, pic, 3, 0, mask_tile);
}

int ff_fractal_rebuild(FractalCanvas *canvas, const FractalPicture *pic)
{
    int ret;

    for (int p = 0; p < pic->nb_planes; p++) {
        if ((ret = ff_fractal_rebuild_unfiltered(canvas, pic, p)) < 0)
            return ret;
        ff_fractal_deblock(canvas, pic, p);
        if (pic->header.planes[p].collage && (ret = ff_fractal_collage(canvas, pic, p)) < 0)
            return ret;
        ff_fractal_restore(canvas, pic, p);
    }
    ff_fractal_apply_mask(canvas, pic);
    return 0;
}
