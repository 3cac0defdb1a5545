/*
 * Fractal encoder: the sources of the frames that the decoder keeps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "originals.h"

int ff_fractal_keep_original(FractalOriginals *originals, const FractalFrameStore *store,
                             const FractalJobs *jobs, const FractalPlane *source, int nb_planes)
{
    FractalPlane *kept = originals->pool[store->current - store->pool].planes;

    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        originals->refs[i] = store->refs[i] ? &originals->pool[store->refs[i] - store->pool] : NULL;
    for (int p = 0; p < nb_planes; p++) {
        const int ret =
            ff_fractal_plane_resize(&kept[p], source[p].width, source[p].height, source[p].frames);

        if (ret < 0)
            return ret;
        ff_fractal_plane_copy(jobs, &kept[p], &source[p]);
    }
    return 0;
}

av_cold void ff_fractal_originals_free(FractalOriginals *originals)
{
    for (int i = 0; i < FRACTAL_POOLED_FRAMES; i++)
        ff_fractal_frame_free(&originals->pool[i]);
}
