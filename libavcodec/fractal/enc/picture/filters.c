/*
 * Fractal encoder: choosing the filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>

#include "libavcodec/fractal/recon/filter/deblock.h"
#include "libavcodec/fractal/recon/filter/restore.h"
#include "libavcodec/fractal/recon/stages.h"

#include "filters.h"

#define MILD_DEBLOCK 2 ///< gives the best PSNR, and keeps more detail than the strongest
#define STRIP        4 ///< lines that the restoration filter takes at a time

/* Filters are tried on a part of a larger plane: on every second or third row or strip. */
#define MIN_TRIED_ROWS 6
#define MAX_SPACING    3

/* One part in so many of the error. */
#define DEBLOCK_BIAS    128  ///< smooth edges look better, even where they measure this much worse
#define NEGLIGIBLE_GAIN 1024 ///< 0.004 dB

/** Squared errors, in units of 16, so that the largest picture's fit. */
typedef struct Trial {
    const FractalEncoder *enc;
    const FractalRecon *recon;
    int spacing;
    atomic_uint_fast64_t before, after; ///< against the source
    atomic_uint_fast64_t change;        ///< between the two
} Trial;

/** The largest power of two that is at most length, and at most limit. */
static int power_within(int length, int limit)
{
    return 1 << av_log2(FFMIN(length, limit));
}

/** Add the error between some lines of planes of the trial's width and stride. */
static void compare(const Trial *t, atomic_uint_fast64_t *sum, const int16_t *a, const int16_t *b,
                    int lines)
{
    const FractalPlane *plane = t->recon->canvas;
    uint64_t error            = 0;

    for (int h; lines; lines -= h, a += h * plane->stride, b += h * plane->stride) {
        h = power_within(lines, FRACTAL_SB_SIZE);
        for (int x = 0, w; x < plane->width; x += w) {
            w = power_within(plane->width - x, FRACTAL_SB_SIZE);
            error += t->enc->dsp.sse(a + x, plane->stride, b + x, plane->stride, w, h);
        }
    }
    atomic_fetch_add_explicit(sum, error >> 4, memory_order_relaxed);
}

static const int16_t *source_at(const Trial *t, int y, int z)
{
    return ff_fractal_at(&t->enc->source[t->recon->plane], 0, y, z);
}

/** Run a job for each of the tried ones among so many parts. */
static void run_trial(Trial *t, FractalJob job, int parts)
{
    const int rows = ff_fractal_count_rows(t->recon->pic, t->recon->plane);

    t->spacing = av_clip(rows / MIN_TRIED_ROWS, 1, MAX_SPACING);
    ff_fractal_run(t->enc->work.jobs, job, t, (parts + t->spacing - 1) / t->spacing);
}

static void restore_strips(void *arg, int job, int thread)
{
    Trial *t                   = arg;
    const FractalPlane *canvas = t->recon->canvas;
    const int top              = job * t->spacing * FRACTAL_SB_SIZE;
    const int bottom           = FFMIN(top + t->spacing * FRACTAL_SB_SIZE, canvas->height);

    for (int z = 0; z < canvas->frames; z++) {
        /* Strips are spread evenly, but never all on the edges of blocks. */
        for (int y = top; y < bottom; y += STRIP * (t->spacing | 1)) {
            const int16_t *filtered = ff_fractal_try_restore(t->recon, y, z, thread);

            compare(t, &t->before, ff_fractal_at(canvas, 0, y, z), source_at(t, y, z), STRIP);
            compare(t, &t->after, filtered, source_at(t, y, z), STRIP);
            compare(t, &t->change, filtered, ff_fractal_at(canvas, 0, y, z), STRIP);
        }
    }
}

/** Deblock a copy of a row, all but its top edge. */
static void deblock_copy(void *arg, int job, int thread)
{
    Trial *t                   = arg;
    const FractalPlane *canvas = t->recon->canvas;
    const int row = job * t->spacing, y = row * FRACTAL_SB_SIZE;
    const int lines    = FFMIN(canvas->height - y, FRACTAL_SB_SIZE);
    FractalPlane copy  = t->enc->trial_rows;
    FractalRecon there = *t->recon;

    copy.y0      = y - thread * FRACTAL_SB_SIZE;
    there.canvas = &copy;
    for (int z = 0; z < canvas->frames; z++)
        memcpy(ff_fractal_at(&copy, 0, y, z), ff_fractal_at(canvas, 0, y, z),
               lines * canvas->stride * sizeof(*copy.data));
    ff_fractal_deblock_row(&there, row, thread);
    for (int z = 0; z < canvas->frames; z++) {
        compare(t, &t->before, ff_fractal_at(canvas, 0, y, z), source_at(t, y, z), lines);
        compare(t, &t->after, ff_fractal_at(&copy, 0, y, z), source_at(t, y, z), lines);
    }
}

/** A strength for the restoring filter, and the error that it would leave. */
typedef struct Setting {
    int strength;
    int64_t error;
} Setting;

/** Filter at unit strength. The error is a parabola in the strength, which gives the best one. */
static int try_restore(Setting *best, FractalEncoder *enc, const FractalRecon *recon)
{
    const int unit = FRACTAL_UNIT_RESTORE;
    Trial t        = { enc, recon };
    int64_t unfiltered, filtered, change;
    int ret;

    enc->pic.header.planes[recon->plane].restore = unit;
    if ((ret = ff_fractal_start_restore(recon)) < 0)
        return ret;
    ff_fractal_plane_extend(recon->canvas);
    run_trial(&t, restore_strips, ff_fractal_count_rows(recon->pic, recon->plane));
    unfiltered = atomic_load(&t.before);
    filtered   = atomic_load(&t.after);
    change     = atomic_load(&t.change);
    *best      = (Setting){ 0, unfiltered };
    for (int i = 1; i <= FRACTAL_MAX_RESTORE; i++) {
        const int64_t error = unfiltered + (filtered - unfiltered - change) / unit * i +
                              change / (unit * unit) * i * i;

        if (error < best->error)
            *best = (Setting){ i, error };
    }
    /* A slight gain is not worth the decoder's time. */
    if (unfiltered - best->error < unfiltered / NEGLIGIBLE_GAIN)
        *best = (Setting){ 0, unfiltered };
    return 0;
}

/** In pure, true edges often lie between blocks. */
static int deblock_strength(const FractalEncoder *enc)
{
    return enc->pic.format.pure || !enc->job.visual ? MILD_DEBLOCK : enc->effort.deblock;
}

static int choose_deblock(FractalEncoder *enc, const FractalRecon *recon)
{
    int *strength = &enc->pic.header.planes[recon->plane].deblock;
    Trial t       = { enc, recon };
    int ret;

    *strength = deblock_strength(enc);
    if (enc->effort.pruning == FRACTAL_MAX_PRUNING)
        return 0;
    if ((ret = ff_fractal_plane_resize(&enc->trial_rows, recon->canvas->width,
                                       enc->work.jobs->threads * FRACTAL_SB_SIZE,
                                       recon->canvas->frames)) < 0)
        return ret;
    run_trial(&t, deblock_copy, ff_fractal_count_rows(recon->pic, recon->plane));
    /* Text and line art have true edges on the grid, and are better left alone. */
    if (atomic_load(&t.after) > atomic_load(&t.before) + atomic_load(&t.before) / DEBLOCK_BIAS)
        *strength = 0;
    return 0;
}

/** Whether the filters of the picture before will do: they change little within a scene. */
static int keeps_filters(const FractalEncoder *enc)
{
    const FractalHeader *h = &enc->pic.header;

    return h->type == FRACTAL_PACKET_INTER && enc->effort.hasty &&
           h->temporal_layer == FRACTAL_TEMPORAL_LAYERS - 1 && h->planes[0].deblock &&
           enc->pic.past->fields[enc->pic.past->ahead]->has_field;
}

/** A B-frame that is no reference has too few coefficients to need the restoration filter. */
static int is_leaf(const FractalEncoder *enc)
{
    const FractalHeader *h = &enc->pic.header;

    return enc->effort.hasty && ff_fractal_looks_ahead(&enc->pic) && h->frames == 1 &&
           h->temporal_layer == FRACTAL_TEMPORAL_LAYERS - 1;
}

/** Restoring chroma takes a tenth of decoding time, and gains little in a still or a B-frame. */
static int skips_restore(const FractalEncoder *enc, int plane)
{
    return ff_fractal_is_chroma(plane) && !enc->pic.header.planes[plane].aux &&
           (enc->job.in_motion ? enc->effort.hasty && ff_fractal_looks_ahead(&enc->pic)
                               : enc->effort.pruning && enc->job.visual);
}

/** The fastest presets try no strengths on a photograph, where the usual ones nearly always win. */
static int uses_fixed_strengths(const FractalEncoder *enc)
{
    return enc->effort.pruning == FRACTAL_MAX_PRUNING && !enc->job.in_motion &&
           enc->pic.header.frames == 1 && !enc->pic.format.pure &&
           !ff_fractal_has_drawings(&enc->content);
}

/** The auxiliary picture is made on trial, and kept if the filter does better with it. */
static int choose_restore(FractalEncoder *enc, const FractalRecon *recon)
{
    FractalPlaneHeader *header = &enc->pic.header.planes[recon->plane];
    const int aux              = header->aux;
    Setting best, with;
    int ret;

    header->aux = FRACTAL_AUX_NONE;
    if ((ret = try_restore(&best, enc, recon)) < 0)
        return ret;
    if ((header->aux = aux)) {
        if ((ret = try_restore(&with, enc, recon)) < 0)
            return ret;
        if (with.error < best.error)
            best = with;
        else
            header->aux = FRACTAL_AUX_NONE;
    }
    /* The strength with the least error also removes visible texture, so lower it. */
    if (enc->job.visual)
        best.strength -= enc->job.in_motion ? (best.strength + 1) / 4 : best.strength / 2;
    header->restore = best.strength;
    return 0;
}

int ff_fractal_choose_filter(FractalEncoder *enc, const FractalRecon *recon, int stage)
{
    FractalPlaneHeader *header = &enc->pic.header.planes[recon->plane];
    int ret                    = 0;

    if (uses_fixed_strengths(enc) && stage == FRACTAL_STAGE_DEBLOCK) {
        header->deblock = deblock_strength(enc);
        header->restore =
            skips_restore(enc, recon->plane) ? 0 : FRACTAL_UNIT_RESTORE - enc->job.visual;
        header->aux = FRACTAL_AUX_NONE;
    }
    if (!enc->effort.restore || enc->is_repeat) {
        header->deblock = enc->is_repeat ? 0 : deblock_strength(enc);
        header->restore = header->aux = 0;
    }
    if (is_leaf(enc)) {
        header->restore = header->aux = 0;
        header->deblock *= !ff_fractal_is_chroma(recon->plane);
    }
    if (!enc->effort.restore || enc->is_repeat || is_leaf(enc) || uses_fixed_strengths(enc) ||
        keeps_filters(enc))
        return ff_fractal_run_stage(recon, stage);

    if (stage == FRACTAL_STAGE_DEBLOCK)
        ret = choose_deblock(enc, recon);
    else if (stage == FRACTAL_STAGE_AUX)
        header->aux =
            ff_fractal_is_straight(&enc->pic.header) ? FRACTAL_AUX_NEIGHBOURS : FRACTAL_AUX_NONE;
    else if (skips_restore(enc, recon->plane))
        header->restore = 0;
    else
        ret = choose_restore(enc, recon);
    return ret < 0 ? ret : ff_fractal_run_stage(recon, stage);
}
