/*
 * Fractal encoder: reports of progress, to the log and to the host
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
#define EXACT_SBS    32 ///< where every choice is measured by quantising
#define TILES        8

#define LUMA_WEIGHT     4 ///< the first plane takes about this many times as long as another
#define TARGET_ATTEMPTS 3 ///< about how many it takes to meet a size or a PSNR

void ff_fractal_start_strip(FractalProgress *p, int strip, int strips)
{
    p->strip  = strip;
    p->strips = strips;
    if (strips)
        av_log(p->settings->log, AV_LOG_VERBOSE, "Coding strip %d of %d\n", strip + 1, strips);
}

void ff_fractal_start_picture(FractalProgress *p, const FractalHeader *h,
                              const FractalEffort *effort)
{
    const int sbs   = effort->full_rdo ? EXACT_SBS : effort->pruning ? QUICK_SBS : THOROUGH_SBS;
    const int group = FFMAX(h->seq.bridged, h->frames);
    int64_t left;

    p->header = h;
    p->period = FFMAX((h->seq.format.exact ? TILES : sbs) / h->frames, 1);
    atomic_store(&p->done, 0);
    if (p->strip)
        return;

    /* The number of attempts at a target is not known, so each takes a share of what is left. */
    p->start += p->span;
    left    = (p->frames + group) * FRACTAL_PROGRESS_UNIT - p->start;
    p->span = p->settings->target_size || p->settings->target_psnr
                  ? left * h->frames / group / TARGET_ATTEMPTS
                  : av_clip64(left, 0, (int64_t)h->frames * FRACTAL_PROGRESS_UNIT);
}

void ff_fractal_start_pass(FractalProgress *p, int plane, int pass, int passes)
{
    p->plane  = plane;
    p->pass   = pass;
    p->passes = passes;
    atomic_store(&p->done, 0);
}

/** Tell the host that part of the whole of the attempt is done. */
static int report(FractalProgress *p, int64_t part, int64_t whole)
{
    const FractalSettings *s = p->settings;
    int ret;

    part = p->strip * whole + FFMIN(part, whole);
    whole *= FFMAX(p->strips, 1);
    if (s->progress &&
        (ret = s->progress(s->progress_opaque, p->start + p->span * part / whole)) < 0)
        atomic_store(&p->error, ret);
    return ff_fractal_progress_error(p);
}

int ff_fractal_sb_done(FractalProgress *p)
{
    const FractalFormat *f = &p->header->seq.format;
    const int done         = atomic_fetch_add_explicit(&p->done, 1, memory_order_relaxed) + 1;
    const int64_t sbs =
        (int64_t)AV_CEIL_RSHIFT(ff_fractal_coded_width(f, p->plane), FRACTAL_LOG2_SB_SIZE) *
        AV_CEIL_RSHIFT(ff_fractal_coded_height(f, p->plane), FRACTAL_LOG2_SB_SIZE);
    const int64_t all = sbs * p->passes, searched = sbs * p->pass + done;

    if (done % p->period == 0)
        av_log(p->settings->log, AV_LOG_VERBOSE, "Searching plane %d of %d, pass %d of %d: %d%%\n",
               p->plane + 1, ff_fractal_nb_planes(f), p->pass + 1, p->passes,
               (int)(100LL * done / sbs));
    return report(p,
                  p->plane ? (LUMA_WEIGHT + p->plane - 1) * all + searched : LUMA_WEIGHT * searched,
                  (LUMA_WEIGHT + ff_fractal_nb_planes(f) - 1) * all);
}

int ff_fractal_tile_done(FractalProgress *p)
{
    const int done  = atomic_fetch_add_explicit(&p->done, 1, memory_order_relaxed) + 1;
    const int tiles = ff_fractal_count_tiles(&p->header->seq.format);

    if (done % p->period == 0)
        av_log(p->settings->log, AV_LOG_VERBOSE, "Coded %d of %d tiles\n", done, tiles);
    return report(p, done, tiles);
}

int ff_fractal_frames_done(FractalProgress *p, int frames)
{
    p->frames += frames;
    p->start = p->frames * FRACTAL_PROGRESS_UNIT;
    p->span  = 0;
    return report(p, 0, 1);
}
