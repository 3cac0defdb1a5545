/*
 * Fractal codec: making a doubled patch agree with the one it came from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "projection.h"

#define TAPS FRACTAL_ZOOM_TAP_GROUP

/* How far the result may pass the range of its neighbours, in 1/16: crisp lines against halos. */
#define OVERSHOOT 1

/* The bicubic of libswscale (B = 0, C = 0.6), stretched to twice its width. */
static const int16_t bicubic[TAPS] = { -230, -691, 2035, 7078, 7078, 2035, -691, -230 };

const FractalZoomGrid ff_fractal_doubling_grid = { { 2, -1, 4 }, { 2, -1, 4 } };

void ff_fractal_projection_scratch_free(FractalProjectionScratch *scratch)
{
    ff_fractal_plane_free(&scratch->small);
    ff_fractal_plane_free(&scratch->large);
    ff_fractal_resample_scratch_free(&scratch->resampling);
}

static FractalRect blur_input(FractalRect rect, int step)
{
    return (FractalRect){ step * rect.x + 1 - TAPS / 2, step * rect.y + 1 - TAPS / 2,
                          step * (rect.width - 1) + TAPS, step * (rect.height - 1) + TAPS };
}

int ff_fractal_blur(const FractalZoomDSP *dsp, FractalPlane *dst, FractalRect rect,
                    const FractalPlane *src, int step, FractalProjectionScratch *scratch)
{
    const FractalRect in      = blur_input(rect, step);
    const int width           = FFALIGN(rect.width, FRACTAL_ZOOM_BATCH);
    FractalResampleScratch *s = &scratch->resampling;
    int32_t *starts;
    int16_t *taps;

    av_fast_malloc(&s->columns, &s->columns_size, width * (sizeof(*starts) + sizeof(bicubic)));
    if (!s->columns || ff_fractal_patch_place(dst, rect) < 0 ||
        ff_fractal_patch_place(&s->rows, (FractalRect){ 0, 0, in.width, 1 }) < 0)
        return AVERROR(ENOMEM);
    starts = s->columns;
    taps   = (int16_t *)(starts + width);
    for (int x = 0; x < width; x++) {
        starts[x] = step * FFMIN(x, rect.width - 1);
        memcpy(taps + x * TAPS, bicubic, sizeof(bicubic));
    }
    for (int y = 0; y < rect.height; y++) {
        dsp->resample_columns(s->rows.data, ff_fractal_patch_at(src, in.x, in.y + step * y),
                              src->stride, bicubic, 1, in.width);
        dsp->resample_row(dst->data + y * dst->stride, s->rows.data, starts, taps, 1, rect.width);
    }
    return 0;
}

/** Grow a rectangle to whole squares of four, each of which lies around a corner between inputs. */
static FractalRect whole_squares(FractalRect r)
{
    return ff_fractal_rect_between((r.x - 1) | 1, (r.y - 1) | 1, (r.x + r.width) | 1,
                                   (r.y + r.height) | 1);
}

/** What one round reads of the guess. */
static FractalRect round_input(FractalRect rect)
{
    return blur_input(ff_fractal_resample_input(&ff_fractal_doubling_grid, whole_squares(rect)), 2);
}

FractalRect ff_fractal_projection_input(FractalRect rect)
{
    return round_input(round_input(rect));
}

static int run_round(const FractalZoomDSP *dsp, const FractalResampler *enlarger,
                     const FractalPlane *guess, FractalRect rect, const FractalPlane *src,
                     int overshoot, FractalProjectionScratch *s)
{
    const FractalRect large = whole_squares(rect);
    const FractalRect small = ff_fractal_resample_input(&ff_fractal_doubling_grid, large);
    int ret;

    if ((ret = ff_fractal_blur(dsp, &s->small, small, guess, 2, s)) < 0)
        return ret;
    for (int y = small.y; y < small.y + small.height; y++) {
        const int16_t *real = ff_fractal_patch_at(src, small.x, y);
        int16_t *row        = ff_fractal_patch_at(&s->small, small.x, y);

        for (int x = 0; x < small.width; x++)
            row[x] = av_clip_int16(real[x] - row[x]);
    }
    if ((ret = ff_fractal_resample(dsp, enlarger, &s->large, large, &s->small, &s->resampling)) < 0)
        return ret;
    for (int y = large.y; y < large.y + large.height; y++)
        dsp->add_within(ff_fractal_patch_at(guess, large.x, y),
                        ff_fractal_patch_at(&s->large, large.x, y),
                        ff_fractal_patch_at(src, (large.x - 3) >> 1, (y - 3) >> 1), src->stride,
                        overshoot, large.width / 2);
    return 0;
}

/*
 * A round rings beside hard edges, as any sharp linear filter does. Clipping removes that, but also
 * the peaks of thin lines. The second round restores those, and rings much less.
 */
int ff_fractal_back_project(const FractalZoomDSP *dsp, const FractalResampler *enlarger,
                            const FractalPlane *guess, FractalRect rect, const FractalPlane *src,
                            FractalProjectionScratch *scratch)
{
    const int ret = run_round(dsp, enlarger, guess, round_input(rect), src, 0, scratch);

    return ret < 0 ? ret : run_round(dsp, enlarger, guess, rect, src, OVERSHOOT, scratch);
}
