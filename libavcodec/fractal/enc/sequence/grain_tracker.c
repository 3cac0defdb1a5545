/*
 * Fractal encoder: following a video's grain from scene to scene
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/input/import.h"

#include "grain_tracker.h"

#define INTERVAL    8 ///< the fewest frames from one measurement to the next in a scene
#define MAX_REPEATS 3 ///< of a frame, that come of a raised frame rate and not of a frozen picture

static int hold(FractalGrainTracker *t, FractalQueue *q, int index)
{
    const FractalKernels *k = &q->lookahead.kernels;
    FractalPicture pic      = { .header.frames = 1, .format = q->entries[index].described.format };

    pic.format.alpha = 0;
    pic.nb_planes    = ff_fractal_nb_planes(&pic.format);
    for (int p = 0; p < pic.nb_planes; p++)
        FFSWAP(FractalPlane, t->planes[0][p], t->planes[1][p]);
    t->held = q->number + index + 1;
    return ff_fractal_import(k->dsp, k->work->jobs, &pic, t->planes[0], &q->frames[index]);
}

/** Measure a queued frame against the one before, which is held. */
static int measure(FractalGrainTracker *t, FractalQueue *q, int index)
{
    const int ret = hold(t, q, index);

    t->due = q->number + index + INTERVAL;
    return ret < 0
               ? ret
               : ff_fractal_measure_grain(&t->grain, &q->lookahead.kernels,
                                          &q->entries[index].described.format, t->planes[0],
                                          t->planes[1], &ff_fractal_queued_frame(q, index)->step);
}

static int continues_scene(FractalQueue *q, int index)
{
    return index > 0 && index < q->count && !ff_fractal_queued_frame(q, index)->stats.cut &&
           ff_fractal_can_follow(&q->entries[index - 1].described, &q->entries[index].described);
}

static int is_repeat(FractalQueue *q, int index)
{
    return !ff_fractal_queued_frame(q, index)->stats.change;
}

/** Without a lookahead, a frame is held for the next to be measured against. */
static int track_behind(FractalGrainTracker *t, FractalQueue *q, int is_new)
{
    if (is_new || t->held != q->number || !t->held)
        return hold(t, q, 0);
    return is_repeat(q, 0) && q->number < t->due + MAX_REPEATS ? hold(t, q, 0) : measure(t, q, 0);
}

int ff_fractal_track_grain(FractalGrainTracker *t, FractalQueue *q, int index)
{
    const FractalFormat *f = &q->entries[index].described.format;
    int is_new = ff_fractal_queued_frame(q, index)->stats.cut, later = index + 1, ret;

    is_new |= q->number + index == q->lookahead.first || f->layout != t->format.layout ||
              f->companded != t->format.companded;
    t->format = *f;
    if (is_new) {
        t->grain.model = (FractalTextureModel){ 0 };
        t->due         = 0;
    }
    if (q->number + index < t->due)
        return 0;
    if (q->settings->queue == 1)
        return track_behind(t, q, is_new);
    while (later < index + MAX_REPEATS && continues_scene(q, later) && is_repeat(q, later) &&
           continues_scene(q, later + 1))
        later++;
    if (!continues_scene(q, later) && !continues_scene(q, later = index))
        return 0;
    return (ret = hold(t, q, later - 1)) < 0 ? ret : measure(t, q, later);
}

av_cold void ff_fractal_grain_tracker_free(FractalGrainTracker *t)
{
    for (int p = 0; p < FRACTAL_TEXTURE_PLANES; p++) {
        ff_fractal_plane_free(&t->planes[0][p]);
        ff_fractal_plane_free(&t->planes[1][p]);
    }
    av_freep(&t->grain.frozen);
}
