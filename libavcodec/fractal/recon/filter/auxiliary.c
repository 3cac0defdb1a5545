/*
 * Fractal codec: a second picture for the restoration filter to read
 * See doc/format.md, section 8.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "auxiliary.h"
#include "matches_v1.h"

static void mix_frame(void *arg, int z, av_unused int thread)
{
    const FractalRecon *r   = arg;
    const FractalPlane *src = r->canvas;
    const int before = z ? z - 1 : 1, after = z + 1 < src->frames ? z + 1 : z - 1;

    /* The margin has room for what the last strip covers too much. */
    for (int y = 0; y < src->height; y += 4)
        for (int x = 0; x < src->width; x += 16)
            r->work->dsp.average(ff_fractal_at(&r->work->aux, x, y, z), src->stride,
                                 ff_fractal_at(src, x, y, before), src->stride,
                                 ff_fractal_at(src, x, y, after), src->stride, 16, 4);
}

/** The first and the last frame have one neighbour, which counts twice. */
static int mix_neighbours(const FractalRecon *r)
{
    const FractalPlane *src = r->canvas;
    const int ret = ff_fractal_plane_resize(&r->work->aux, src->width, src->height, src->frames);

    if (ret < 0)
        return ret;
    ff_fractal_run(r->work->jobs, mix_frame,
                   &(FractalRecon){ .canvas = r->canvas, .work = r->work }, src->frames);
    ff_fractal_plane_extend(&r->work->aux);
    return 0;
}

int ff_fractal_make_aux_picture(const FractalRecon *r)
{
    const int aux = r->pic->header.planes[r->plane].aux;

    return aux == FRACTAL_AUX_NEIGHBOURS ? mix_neighbours(r)
           : aux                         ? ff_fractal_make_matches_v1(r)
                                         : 0;
}
