/*
 * Fractal encoder: scene cuts, fades and flashes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/enc/port.h"

#include "scenes.h"

#define CELL  (1 << FRACTAL_LOG2_CELL)
#define BINS  (1 << FRACTAL_LOG2_BINS)
#define LEVEL 256 ///< of 8 bits, in a plane's samples

/** Motion that leaves more than this many sixteenths of the detail means a new scene. */
#define CUT_SHARE 13

/** After fast motion it also takes twice the last frame's turnover, and this much more. */
#define CUT_TURNOVER   40
#define FIRST_TURNOVER 32 ///< assumed of a frame that follows none

/* Under this mean contrast and this deviation, a frame is blank but for noise. */
#define BLANK_CONTRAST  (2 * LEVEL)
#define BLANK_DEVIATION (3 * LEVEL)

/* Without later frames, a flash is told by being brighter, and by its likeness cell for cell. */
#define FLASH_RISE  (8 * LEVEL)
#define FLASH_SHARE 5 ///< sixteenths of its contrast that the frame before must explain

void ff_fractal_scene_detector_free(FractalSceneDetector *d)
{
    for (int i = 0; i < FRACTAL_SCENE_FRAMES; i++)
        ff_fractal_plane_free(&d->frames[i].quarter);
    av_free(d->flow.cells);
    av_free(d->spares[0].cells);
    av_free(d->spares[1].cells);
}

int ff_fractal_begin_scene_frame(FractalSceneDetector *d, int width, int height, int follows)
{
    FractalPlane *oldest = &d->frames[FRACTAL_SCENE_FRAMES - 1].quarter, plane;
    int ret;

    if ((ret = ff_fractal_plane_resize(oldest, width, height, 1)) < 0 ||
        (ret = ff_fractal_flow_resize(&d->flow, oldest)) < 0 ||
        (ret = ff_fractal_flow_resize(&d->spares[0], oldest)) < 0 ||
        (ret = ff_fractal_flow_resize(&d->spares[1], oldest)) < 0)
        return ret;
    plane = *oldest;
    memmove(d->frames + 1, d->frames, sizeof(d->frames) - sizeof(*d->frames));
    d->frames[0] = (FractalSceneFrame){ .quarter = plane };
    d->count     = follows ? FFMIN(d->count + 1, FRACTAL_SCENE_FRAMES) : 1;
    return 0;
}

static FractalFade fit_fade(const FractalFrameStats *from, const FractalFrameStats *to)
{
    const int scale =
        from->deviation
            ? FFMIN(ROUNDED_DIV(to->deviation * FRACTAL_UNIT_FADE, from->deviation), 255)
            : FRACTAL_UNIT_FADE;
    const int offset = to->mean - from->mean * scale / FRACTAL_UNIT_FADE;

    return (FractalFade){ scale, 64 * av_clip(ROUNDED_DIV(offset, 64), -2047, 2047) };
}

FractalFade ff_fractal_fade_between(const FractalFrameStats *from, const FractalFrameStats *to)
{
    return 2 * FFABS(to->fades - from->fades) > FFABS(to->number - from->number)
               ? fit_fade(from, to)
               : FRACTAL_NO_FADE;
}

static int count_cells(const FractalSceneDetector *d)
{
    return d->flow.columns * d->flow.rows;
}

static int contrast_at(const FractalSceneDetector *d, const FractalKernels *kernels, int cell)
{
    return ff_fractal_contrast(kernels, &d->frames[0].quarter, cell % d->flow.columns * CELL,
                               cell / d->flow.columns * CELL);
}

/**
 * Track the newest frame to an earlier one, without a fade and with one, and set its detail and
 * its change.
 *
 * @param flow holds the vectors to start from, and gets the better ones
 * @return whether those are with the fade
 */
static int track(FractalSceneDetector *d, const FractalKernels *kernels, FractalFlow *flow, int age,
                 FractalFrameStats *stats)
{
    FractalPair pair = { &d->frames[0].quarter, &d->frames[age].quarter, FRACTAL_NO_FADE };
    FractalFlow *lit = &d->spares[0];
    int64_t faded    = 0;

    ff_fractal_track(flow, kernels, pair, FRACTAL_WHOLE_SAMPLES);
    memcpy(lit->cells, flow->cells, count_cells(d) * sizeof(*lit->cells));
    pair.fade = fit_fade(&d->frames[age].stats, stats);
    if (ff_fractal_is_fade(pair.fade))
        ff_fractal_track(lit, kernels, pair, FRACTAL_CANDIDATES_ONLY);

    stats->detail = stats->change = 0;
    for (int i = 0; i < count_cells(d); i++) {
        const int alone = contrast_at(d, kernels, i);

        stats->detail += alone;
        stats->change += FFMIN(alone, flow->cells[i].error);
        faded += FFMIN(alone, lit->cells[i].error);
    }
    if (faded >= stats->change - stats->change / 8)
        return 0;
    FFSWAP(FractalFlow, *flow, *lit);
    stats->change = faded;
    return 1;
}

static int is_unpredicted(const FractalFrameStats *stats)
{
    return 16 * stats->change > CUT_SHARE * stats->detail;
}

/** Fill in the histogram and the turnover. */
static void count_levels(FractalSceneFrame *now, const FractalSceneFrame *last)
{
    const FractalPlane *plane = &now->quarter;
    int64_t count = 0, moved = 0;

    for (int y = 0; y < plane->height; y++)
        for (int x = 0; x < plane->width; x++)
            now->histogram[(*ff_fractal_at(plane, x, y, 0) + 32768) >> (16 - FRACTAL_LOG2_BINS)]++;
    for (int i = 0; last && i < BINS; i++) {
        count += now->histogram[i];
        moved += FFMAX(now->histogram[i] - last->histogram[i], 0);
    }
    now->turnover = count ? 256 * moved / count : FIRST_TURNOVER;
}

/** Noise and fast motion leave much in every frame; a cut stands out from the frame before. */
static int stands_out(const FractalSceneFrame *now, const FractalSceneFrame *last)
{
    return 16 * last->stats.change <= (CUT_SHARE - 2) * last->stats.detail ||
           now->stats.change > 2 * last->stats.change ||
           now->turnover > 2 * last->turnover + CUT_TURNOVER;
}

/** A dim or smooth scene counts only after one with far more detail, such as titles. */
static int is_blank(const FractalFrameStats *now, const FractalFrameStats *last, int64_t cells)
{
    return now->detail < BLANK_CONTRAST * cells &&
           (now->deviation < BLANK_DEVIATION || 2 * now->detail > last->detail);
}

/** The squared correlation of a cell in two planes, in 1/256, or 0 if it is negative. */
static int likeness(const FractalPlane *a, const FractalPlane *b, int x0, int y0)
{
    int64_t sum_a = 0, sum_b = 0, aa = 0, bb = 0, ab = 0;

    for (int i = 0; i < CELL * CELL; i++) {
        const int u = *ff_fractal_at(a, x0 + i % CELL, y0 + i / CELL, 0) >> 6;
        const int v = *ff_fractal_at(b, x0 + i % CELL, y0 + i / CELL, 0) >> 6;

        sum_a += u;
        sum_b += v;
        aa += u * u;
        bb += v * v;
        ab += u * v;
    }
    aa -= sum_a * sum_a / (CELL * CELL);
    bb -= sum_b * sum_b / (CELL * CELL);
    ab -= sum_a * sum_b / (CELL * CELL);
    return ab > 0 ? FFMIN(256 * ab * ab / (aa * bb + 1), 256) : 0;
}

/** Whether the newest frame is the one before under more light, however unevenly that falls. */
static int is_lit_up(const FractalSceneDetector *d, const FractalKernels *kernels)
{
    const FractalSceneFrame *now = &d->frames[0], *last = &d->frames[1];
    int64_t explained = 0;

    if (now->stats.mean < last->stats.mean + FLASH_RISE)
        return 0;
    for (int i = 0; i < count_cells(d); i++)
        explained += contrast_at(d, kernels, i) * likeness(&now->quarter, &last->quarter,
                                                           i % d->flow.columns * CELL,
                                                           i / d->flow.columns * CELL);
    return explained > 256 / 16 * FLASH_SHARE * now->stats.detail;
}

/**
 * Look for an earlier frame that the newest resumes. If there is one, the next frame is judged as
 * if the flash between them had not been.
 *
 * @return the length of that flash, or 0
 */
static int find_flash(FractalSceneDetector *d, const FractalKernels *kernels)
{
    FractalSceneFrame *now = &d->frames[0];
    FractalFlow *flow      = &d->spares[1];

    for (int length = 1; length + 1 < d->count; length++) {
        FractalFrameStats trial = now->stats;

        if (!now->breaks && !d->frames[length].breaks)
            continue;
        memset(flow->cells, 0, count_cells(d) * sizeof(*flow->cells));
        track(d, kernels, flow, length + 1, &trial);
        if (is_unpredicted(&trial))
            continue;
        now->stats.change = trial.change;
        now->turnover     = d->frames[length + 1].turnover;
        for (int age = 0; age <= length; age++)
            d->frames[age].breaks = 0;
        return length;
    }
    return 0;
}

static void describe_first(FractalSceneDetector *d, const FractalKernels *kernels,
                           FractalFrameStats *stats)
{
    for (int i = 0; i < count_cells(d); i++) {
        d->flow.cells[i] = (FractalFlowVector){ .error = UINT16_MAX };
        stats->detail += contrast_at(d, kernels, i);
    }
    stats->change      = stats->detail;
    stats->cut         = 1;
    d->frames[0].stats = *stats;
    count_levels(d->frames, NULL);
}

static void describe_next(FractalSceneDetector *d, const FractalKernels *kernels,
                          FractalFrameStats *stats)
{
    FractalSceneFrame *now = &d->frames[0], *last = &d->frames[1];

    stats->fades = last->stats.fades + track(d, kernels, &d->flow, 1, stats);
    now->stats   = *stats;
    count_levels(now, last);
    now->breaks = is_unpredicted(stats) && stands_out(now, last);
    if (is_blank(stats, &last->stats, count_cells(d)))
        return;
    stats->ends_flash = find_flash(d, kernels);
    stats->cut        = now->breaks && !(d->is_blind && is_lit_up(d, kernels));
}

void ff_fractal_detect_scene(FractalSceneDetector *d, const FractalKernels *kernels,
                             FractalFrameStats *stats)
{
    if (d->count > 1)
        describe_next(d, kernels, stats);
    else
        describe_first(d, kernels, stats);
}
