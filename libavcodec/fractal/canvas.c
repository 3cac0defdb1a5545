/*
 * Fractal codec: the planes that a picture is rebuilt on
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"
#include "libavutil/error.h"
#include "libavutil/mem.h"

#include "canvas.h"
#include "transform.h"

av_cold int ff_fractal_canvas_init(FractalCanvas *canvas, const FractalJobs *jobs)
{
    ff_fractal_model_init_tables();
    ff_fractal_transform_init_tables();
    ff_fractal_dsp_init(&canvas->dsp);
    canvas->jobs    = jobs;
    canvas->scratch = av_malloc_array(jobs->threads, sizeof(*canvas->scratch));
    return canvas->scratch ? 0 : AVERROR(ENOMEM);
}

av_cold void ff_fractal_canvas_free(FractalCanvas *canvas)
{
    for (int level = 0; level < FRACTAL_LEVELS; level++)
        ff_fractal_plane_free(&canvas->pyramid[level]);
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++) {
        ff_fractal_plane_free(&canvas->planes[p]);
        for (int ref = 0; ref < FRACTAL_MAX_REFS; ref++)
            ff_fractal_plane_free(&canvas->refs[ref][p]);
    }
    ff_fractal_plane_free(&canvas->completed);
    ff_fractal_plane_free(&canvas->collage);
    av_freep(&canvas->scratch);
}

int ff_fractal_canvas_prepare(FractalCanvas *canvas, const FractalPicture *pic, int plane)
{
    const int width  = ff_fractal_coded_width(&pic->format, plane);
    const int height = ff_fractal_coded_height(&pic->format, plane);
    const int frames = pic->header.type == FRACTAL_PACKET_KEY ? pic->header.frames : 1;
    int ret          = ff_fractal_plane_resize(&canvas->planes[plane], width, height, frames);

    for (int level = 0; level < FRACTAL_LEVELS && ret >= 0; level++)
        ret = ff_fractal_plane_resize(&canvas->pyramid[level], AV_CEIL_RSHIFT(width, level),
                                      AV_CEIL_RSHIFT(height, level), frames);
    return ret < 0 ? ret
                   : ff_fractal_plane_resize(&canvas->completed, width / 2, height / 2, frames);
}

void ff_fractal_advance(FractalCanvas *canvas, FractalPicture *pic)
{
    const int replaced = ff_fractal_picture_advance(pic);

    for (int p = 0; p < pic->nb_planes && pic->nb_refs; p++) {
        const FractalPlane unused = canvas->refs[replaced][p];

        for (int ref = replaced; ref > 0; ref--)
            canvas->refs[ref][p] = canvas->refs[ref - 1][p];
        canvas->refs[0][p] = canvas->planes[p];
        canvas->planes[p]  = unused;
    }
}
