/*
 * Fractal encoder: signs of life while one picture takes long
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/picture.h"

#include "progress.h"

/* Between two messages. */
#define QUICK_SBS    1024
#define THOROUGH_SBS 256
#define EXACT_SBS    32 ///< where every choice is priced by quantising
#define TILES        8

void ff_fractal_start_picture(FractalProgress *p, void *log, const FractalHeader *h,
                              const FractalEffort *effort)
{
    const int sbs = effort->full_rdo ? EXACT_SBS : effort->pruning ? QUICK_SBS : THOROUGH_SBS;

    p->log    = log;
    p->header = h;
    p->period = FFMAX((h->seq.format.exact ? TILES : sbs) / h->frames, 1);
    atomic_store(&p->done, 0);
}

void ff_fractal_start_pass(FractalProgress *p, int plane, int pass, int passes)
{
    p->plane  = plane;
    p->pass   = pass;
    p->passes = passes;
    atomic_store(&p->done, 0);
}

void ff_fractal_sb_done(FractalProgress *p)
{
    const FractalFormat *f = &p->header->seq.format;
    const int done         = atomic_fetch_add_explicit(&p->done, 1, memory_order_relaxed) + 1;

    if (done % p->period)
        return;
    av_log(p->log, AV_LOG_VERBOSE, "Searching plane %d of %d, pass %d of %d: %d%%\n", p->plane + 1,
           ff_fractal_nb_planes(f), p->pass + 1, p->passes,
           100 * done /
               (AV_CEIL_RSHIFT(ff_fractal_coded_width(f, p->plane), FRACTAL_LOG2_SB_SIZE) *
                AV_CEIL_RSHIFT(ff_fractal_coded_height(f, p->plane), FRACTAL_LOG2_SB_SIZE)));
}

void ff_fractal_tile_done(FractalProgress *p)
{
    const int done = atomic_fetch_add_explicit(&p->done, 1, memory_order_relaxed) + 1;

    if (done % p->period == 0)
        av_log(p->log, AV_LOG_VERBOSE, "Coded %d of %d tiles\n", done,
               ff_fractal_count_tiles(&p->header->seq.format));
}
