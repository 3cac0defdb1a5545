/*
 * Fractal encoder: the sources of the frames that the decoder keeps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "originals.h"

void ff_fractal_find_originals(FractalOriginals *originals, const FractalFrameStore *store)
{
    originals->own = &originals->pool[store->current - store->pool];
    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        originals->refs[i] = store->refs[i] ? &originals->pool[store->refs[i] - store->pool] : NULL;
}

void ff_fractal_keep_original(FractalOriginals *originals, FractalPlane source[FRACTAL_MAX_PLANES])
{
    for (int p = 0; originals->own && p < FRACTAL_MAX_PLANES; p++)
        FFSWAP(FractalPlane, originals->own->planes[p], source[p]);
    originals->own = NULL;
}

av_cold void ff_fractal_originals_free(FractalOriginals *originals)
{
    for (int i = 0; i < FRACTAL_POOLED_FRAMES; i++)
        ff_fractal_frame_free(&originals->pool[i]);
}
