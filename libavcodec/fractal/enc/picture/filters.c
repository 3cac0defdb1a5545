/*
 * Fractal encoder: choosing the filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>

#include "libavcodec/fractal/recon/filter/restore.h"
#include "libavcodec/fractal/recon/stages.h"

#include "filters.h"

#define MILD_DEBLOCK 2  ///< gives the best PSNR, and keeps more detail than the strongest
#define BAND         32 ///< rows that one job compares

/* One part in so many of the error. */
#define DEBLOCK_BIAS    128  ///< smooth edges look better, even where they measure this much worse
#define NEGLIGIBLE_GAIN 1024 ///< 0.004 dB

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
                w = power_within(c->a->width - x, FRACTAL_SB_SIZE);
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

    ff_fractal_run(enc->work.jobs, compare_band, &c, (a->height + BAND - 1) / BAND);
    return atomic_load(&c.error);
}

/** A strength for the restoring filter, and the error that it would leave. */
typedef struct Setting {
    int strength;
    int64_t error;
} Setting;

/** Filter at unit strength. The error is a parabola in the strength, which gives the best one. */
static Setting try_restore(FractalEncoder *enc, const FractalRecon *recon, int64_t unfiltered)
{
    const int plane = recon->plane;
    Setting best    = { 0, unfiltered };
    int64_t filtered, change;

    enc->pic.header.planes[plane].restore = FRACTAL_UNIT_RESTORE;
    ff_fractal_restore_aside(recon);
    filtered = compare(enc, ff_fractal_spare_plane(recon), &enc->source[plane]);
    change   = compare(enc, ff_fractal_spare_plane(recon), recon->canvas);
    for (int i = 1; i <= FRACTAL_MAX_RESTORE; i++) {
        const int unit      = FRACTAL_UNIT_RESTORE;
        const int64_t error = unfiltered + (filtered - unfiltered - change) / unit * i +
                              change / (unit * unit) * i * i;

        if (error < best.error)
            best = (Setting){ i, error };
    }
    /* Another strength means filtering again, which a slight gain is not worth. */
    if (best.strength && filtered - best.error < best.error / NEGLIGIBLE_GAIN &&
        filtered < unfiltered)
        best = (Setting){ FRACTAL_UNIT_RESTORE, filtered };
    return best;
}

/** In pure, true edges often lie between blocks. */
static int deblock_strength(const FractalEncoder *enc)
{
    return enc->pic.format.pure || !enc->job.visual ? MILD_DEBLOCK : enc->effort.deblock;
}

/** @return the error that is left */
static int64_t choose_deblock(FractalEncoder *enc, const FractalRecon *recon)
{
    const int plane    = recon->plane;
    FractalPlane *work = recon->canvas, *spare = ff_fractal_spare_plane(recon);
    int *strength = &enc->pic.header.planes[plane].deblock;
    int64_t rough = INT64_MAX / 2, smooth;

    if (enc->effort.pruning < FRACTAL_MAX_PRUNING) {
        ff_fractal_plane_copy(enc->work.jobs, spare, work);
        rough = compare(enc, work, &enc->source[plane]);
    }
    *strength = deblock_strength(enc);
    ff_fractal_run_stage(recon, FRACTAL_STAGE_DEBLOCK);
    smooth = compare(enc, work, &enc->source[plane]);
    if (smooth <= rough + rough / DEBLOCK_BIAS)
        return smooth;
    /* Text and line art have true edges on the grid, and are better left alone. */
    ff_fractal_plane_copy(enc->work.jobs, work, spare);
    *strength = 0;
    return rough;
}

/** Whether the filters of the picture before will do: they change little within a scene. */
static int keeps_filters(const FractalEncoder *enc)
{
    const FractalHeader *h = &enc->pic.header;

    return h->type == FRACTAL_PACKET_INTER && enc->effort.pruning &&
           h->temporal_layer == FRACTAL_TEMPORAL_LAYERS - 1 && h->planes[0].deblock &&
           enc->pic.past->fields[enc->pic.past->ahead]->has_field;
}

/** A B-frame that is no reference has too few coefficients to need the restoration filter. */
static int is_leaf(const FractalEncoder *enc)
{
    const FractalHeader *h = &enc->pic.header;

    return enc->effort.pruning && ff_fractal_looks_ahead(&enc->pic) && h->frames == 1 &&
           h->temporal_layer == FRACTAL_TEMPORAL_LAYERS - 1;
}

/** Restoring chroma takes a tenth of decoding time, and gains little in a still or a B-frame. */
static int skips_restore(const FractalEncoder *enc, int plane)
{
    return ff_fractal_is_chroma(plane) && enc->effort.pruning &&
           !enc->pic.header.planes[plane].aux &&
           (enc->job.in_motion ? ff_fractal_looks_ahead(&enc->pic) : enc->job.visual);
}

/** The fastest presets try no strengths on a photograph, where the usual ones nearly always win. */
static int uses_fixed_strengths(const FractalEncoder *enc)
{
    return enc->effort.pruning == FRACTAL_MAX_PRUNING && !enc->job.in_motion &&
           enc->pic.header.frames == 1 && !enc->pic.format.pure &&
           !ff_fractal_has_drawings(&enc->content);
}

/** The auxiliary picture is made on trial, and kept if the filter does better with it. */
static void choose_restore(FractalEncoder *enc, const FractalRecon *recon, int64_t error)
{
    FractalPlaneHeader *header = &enc->pic.header.planes[recon->plane];
    const int aux              = header->aux;
    int stale = recon->canvas != enc->work.pyramid; // the last trial's output is not in the frame
    Setting best;

    header->aux = FRACTAL_AUX_NONE;
    best        = try_restore(enc, recon, error);
    if (aux) {
        Setting with;

        header->aux = aux;
        with        = try_restore(enc, recon, error);
        stale       = with.error >= best.error;
        if (stale)
            header->aux = FRACTAL_AUX_NONE;
        else
            best = with;
    }
    /* The strength with the least error also removes visible texture, so lower it. */
    if (enc->job.visual)
        best.strength -= enc->job.in_motion ? (best.strength + 1) / 4 : best.strength / 2;
    header->restore = best.strength;
    if (stale || best.strength != FRACTAL_UNIT_RESTORE)
        ff_fractal_run_stage(recon, FRACTAL_STAGE_RESTORE);
}

int ff_fractal_choose_filter(FractalFilterChoice *choice, FractalEncoder *enc,
                             const FractalRecon *recon, int stage)
{
    FractalPlaneHeader *header = &enc->pic.header.planes[recon->plane];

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

    if (stage == FRACTAL_STAGE_AUX) {
        header->aux =
            ff_fractal_is_straight(&enc->pic.header) ? FRACTAL_AUX_NEIGHBOURS : FRACTAL_AUX_NONE;
        return ff_fractal_run_stage(recon, stage);
    }
    if (stage == FRACTAL_STAGE_RESTORE && skips_restore(enc, recon->plane)) {
        header->restore = 0;
        return ff_fractal_run_stage(recon, stage);
    }
    if (stage == FRACTAL_STAGE_DEBLOCK)
        choice->error = choose_deblock(enc, recon);
    else
        choose_restore(enc, recon, choice->error);
    return 0;
}
