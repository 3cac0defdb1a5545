/*
 * Fractal encoder: choosing the filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>

#include "libavcodec/fractal/collage.h"
#include "libavcodec/fractal/deblock.h"
#include "libavcodec/fractal/restore.h"

#include "filters.h"

#define PURE_DEBLOCK  2  ///< mild, as true edges often lie between its blocks
#define REVIEW_PERIOD 8  ///< inter frames from one choice of filters to the next
#define BAND          32 ///< rows that one job compares

typedef struct Comparison {
    const FractalEncDSP *dsp;
    const FractalPlane *a, *b;
    atomic_uint_fast64_t error; ///< in units of 16, so that the largest picture's fits
} Comparison;

/** The largest power of two that is at most length, and at most limit. */
static int power_within(int length, int limit)
{
    return 1 << av_log2(FFMIN(length, limit));
}

static void compare_band(void *arg, int band, av_unused int thread)
{
    Comparison *c  = arg;
    const int end  = FFMIN((band + 1) * BAND, c->a->height);
    uint64_t error = 0;

    for (int z = 0; z < c->a->frames; z++) {
        for (int y = band * BAND, h; y < end; y += h) {
            h = power_within(end - y, BAND);
            for (int x = 0, w; x < c->a->width; x += w) {
                w = power_within(c->a->width - x, FRACTAL_ROOT);
                error += c->dsp->sse(ff_fractal_at(c->a, x, y, z), c->a->stride,
                                     ff_fractal_at(c->b, x, y, z), c->b->stride, w, h);
            }
        }
    }
    atomic_fetch_add_explicit(&c->error, error >> 4, memory_order_relaxed);
}

static int64_t compare(const FractalEncoder *enc, const FractalPlane *a, const FractalPlane *b)
{
    Comparison c = { &enc->dsp, a, b, 0 };

    ff_fractal_run(enc->canvas.jobs, compare_band, &c, (a->height + BAND - 1) / BAND);
    return atomic_load(&c.error);
}

/** A strength for the restoring filter, and the error that it would leave. */
typedef struct Setting {
    int strength;
    int64_t error;
} Setting;

/** Filter at unit strength. The error is a parabola in the strength, so that tells all. */
static Setting try_restore(FractalEncoder *enc, int plane, int64_t unfiltered)
{
    FractalCanvas *canvas = &enc->canvas;
    Setting best          = { 0, unfiltered };
    int64_t filtered, change;

    enc->pic.header.planes[plane].restore = FRACTAL_UNIT_RESTORE;
    ff_fractal_restore(canvas, &enc->pic, plane);
    filtered = compare(enc, &canvas->planes[plane], &enc->source[plane]);
    change   = compare(enc, &canvas->planes[plane], &canvas->pyramid[0]);
    for (int i = 1; i <= FRACTAL_MAX_RESTORE; i++) {
        const int unit      = FRACTAL_UNIT_RESTORE;
        const int64_t error = unfiltered + (filtered - unfiltered - change) / unit * i +
                              change / (unit * unit) * i * i;

        if (error < best.error)
            best = (Setting){ i, error };
    }
    /* Another strength means filtering again, which 0.004 dB is not worth. */
    if (best.strength && filtered - best.error < best.error >> 10 && filtered < unfiltered)
        best = (Setting){ FRACTAL_UNIT_RESTORE, filtered };
    return best;
}

/** @return the error that is left */
static int64_t choose_deblock(FractalEncoder *enc, int plane)
{
    FractalCanvas *canvas = &enc->canvas;
    FractalPlane *work = &canvas->pyramid[0], *spare = &canvas->planes[plane];
    int *strength = &enc->pic.header.planes[plane].deblock;
    int64_t rough = INT64_MAX / 2, smooth;

    if (enc->effort.patience) {
        ff_fractal_plane_copy(canvas->jobs, spare, work);
        rough = compare(enc, work, &enc->source[plane]);
    }
    *strength = enc->pic.format.pure ? PURE_DEBLOCK : enc->effort.deblock;
    ff_fractal_deblock(canvas, &enc->pic, plane);
    smooth = compare(enc, work, &enc->source[plane]);
    if (smooth <= rough + (rough >> 7))
        return smooth;
    /* Text and line art have true edges on the grid, and are better left alone. */
    ff_fractal_plane_copy(canvas->jobs, work, spare);
    *strength = 0;
    return rough;
}

/** Whether the filters of the frame before will do: they change little within a scene. */
static int keeps_filters(const FractalEncoder *enc)
{
    const FractalHeader *h = &enc->pic.header;

    return h->type == FRACTAL_PACKET_INTER && enc->pic.follows_inter &&
           enc->effort.patience < FRACTAL_THOROUGH && h->counter % REVIEW_PERIOD != 1;
}

int ff_fractal_choose_filters(FractalEncoder *enc, int plane)
{
    FractalCanvas *canvas      = &enc->canvas;
    FractalPlaneHeader *header = &enc->pic.header.planes[plane];
    int stale                  = 0, ret;
    int64_t error;
    Setting best;

    if (!enc->effort.restore) {
        header->deblock = enc->effort.deblock;
        header->restore = header->collage = 0;
    }
    if (!enc->effort.restore || keeps_filters(enc)) {
        ff_fractal_deblock(canvas, &enc->pic, plane);
        ff_fractal_restore(canvas, &enc->pic, plane);
        return 0;
    }
    error           = choose_deblock(enc, plane);
    header->collage = 0;
    best            = try_restore(enc, plane, error);
    if (enc->maps && enc->effort.collage && enc->pic.header.type == FRACTAL_PACKET_KEY) {
        Setting with;

        header->collage = enc->effort.collage;
        if ((ret = ff_fractal_collage(canvas, &enc->pic, plane)) < 0)
            return ret;
        with  = try_restore(enc, plane, error);
        stale = with.error >= best.error;
        if (stale)
            header->collage = FRACTAL_NO_COLLAGE;
        else
            best = with;
    }

    header->restore = best.strength;
    if (stale || best.strength != FRACTAL_UNIT_RESTORE)
        ff_fractal_restore(canvas, &enc->pic, plane);
    return 0;
}
