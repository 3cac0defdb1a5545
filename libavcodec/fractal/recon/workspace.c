/*
 * Fractal codec: kernels, threads and scratch space for the reconstruction
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/model.h"

#include "libavcodec/fractal/recon/predict/intra.h"
#include "transform.h"
#include "workspace.h"

av_cold int ff_fractal_workspace_init(FractalWorkspace *work, const FractalJobs *jobs)
{
    ff_fractal_model_init_tables();
    ff_fractal_transform_init_tables();
    ff_fractal_intra_init_tables();
    ff_fractal_dsp_init(&work->dsp);
    work->jobs    = jobs;
    work->scratch = av_malloc_array(jobs->threads, sizeof(*work->scratch));
    return work->scratch ? 0 : AVERROR(ENOMEM);
}

av_cold void ff_fractal_workspace_free(FractalWorkspace *work)
{
    for (int level = 0; level < FRACTAL_LEVELS; level++)
        ff_fractal_plane_free(&work->pyramid[level]);
    ff_fractal_plane_free(&work->completed);
    ff_fractal_plane_free(&work->aux);
    ff_fractal_plane_free(&work->restorer.lines);
    for (size_t p = 0; p < FF_ARRAY_ELEMS(work->changes); p++)
        ff_fractal_plane_free(&work->changes[p]);
    av_freep(&work->scratch);
}

int ff_fractal_workspace_prepare(FractalWorkspace *work, int width, int height, int frames)
{
    int ret = 0;

    for (int level = 1; level < FRACTAL_LEVELS && ret >= 0; level++)
        ret = ff_fractal_plane_resize(&work->pyramid[level], AV_CEIL_RSHIFT(width, level),
                                      AV_CEIL_RSHIFT(height, level), frames);
    return ret < 0 ? ret : ff_fractal_plane_resize(&work->completed, width / 2, height / 2, frames);
}
