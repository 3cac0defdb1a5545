/*
 * Fractal codec: finished frames, and those kept as references
 * See doc/format.md, section 10.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "frame.h"

static void release(FractalFrame **frame)
{
    if (*frame)
        (*frame)->users--;
    *frame = NULL;
}

static void take_unused(FractalFrameStore *store)
{
    for (store->current = store->pool; store->current->users; store->current++)
        av_assert0(store->current < store->pool + FRACTAL_MAX_REFS);
    store->current->users++;
}

void ff_fractal_store_reset(FractalFrameStore *store)
{
    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        release(&store->refs[i]);
    if (!store->current)
        take_unused(store);
    store->history.nb_refs = 0;
}

int ff_fractal_store_advance(FractalFrameStore *store, const FractalPicture *pic)
{
    const int replaced = ff_fractal_history_add(&store->history, pic);

    if (replaced < 0)
        return replaced;
    release(&store->refs[replaced]);
    for (int i = replaced; i > 0; i--)
        store->refs[i] = store->refs[i - 1];
    store->refs[0] = store->current;
    take_unused(store);
    return 0;
}

void ff_fractal_frame_free(FractalFrame *frame)
{
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&frame->planes[p]);
}

av_cold void ff_fractal_store_free(FractalFrameStore *store)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(store->pool); i++)
        ff_fractal_frame_free(&store->pool[i]);
    ff_fractal_history_free(&store->history);
}
