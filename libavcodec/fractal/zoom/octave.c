/*
 * Fractal codec: doubling a picture with detail from its own likeness
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "octave.h"

/* What each stage reads around the rectangle it makes, in samples of the input. */
#define SPREAD_MARGIN  (FRACTAL_ZOOM_TAPS / 2)
#define SHRINK_MARGIN  ((FRACTAL_ZOOM_SHRINK_MARGIN + 1) / 2)
#define COLLAGE_MARGIN 2

static FractalZoomRect halve(FractalZoomRect rect)
{
    const int x = rect.x >> 1, y = rect.y >> 1;

    return (FractalZoomRect){ x, y, ((rect.x + rect.width + 1) >> 1) - x,
                              ((rect.y + rect.height + 1) >> 1) - y };
}

FractalZoomRect ff_fractal_zoom_octave_input(FractalZoomRect rect)
{
    return ff_fractal_zoom_grow(halve(rect), SPREAD_MARGIN + SHRINK_MARGIN + COLLAGE_MARGIN +
                                                 FRACTAL_ZOOM_FILTER_MARGIN);
}

static FractalZoomWindow doubled_window(int16_t *buffer, FractalZoomRect rect, int margin)
{
    return ff_fractal_zoom_window(buffer,
                                  ff_fractal_zoom_double(ff_fractal_zoom_grow(rect, margin)));
}

/*
 * The input is the doubled picture shrunk, so its blocks are ready-made domains. An edge looks
 * the same at both scales, and passes through the range as it does through a domain nearby.
 */
static void apply_maps(const FractalZoomDSP *dsp, const FractalZoomWindow *dst,
                       const FractalZoomWindow *guess, const FractalZoomWindow *src)
{
    const FractalZoomRect in    = halve(dst->rect);
    FractalZoomDomains pools[2] = { 0 };
    FractalZoomMaps rows[2]     = { 0 };

    /* Ranges are centred on the input's samples, and go one further all round. */
    dsp->measure_domains(&pools[in.y & 1], ff_fractal_zoom_at(src, in.x - 3, in.y - 3), src->stride,
                         in.width + 5);
    for (int y = in.y - 1; y <= in.y + in.height; y++) {
        FractalZoomDomains *lower = &pools[y & 1], *upper = &pools[~y & 1];
        FractalZoomMaps *below = &rows[y & 1], *above = &rows[~y & 1];
        const int16_t *domains = ff_fractal_zoom_at(src, in.x, y);

        dsp->measure_domains(lower, domains - src->stride - 3, src->stride, in.width + 5);
        dsp->fit_maps(below, ff_fractal_zoom_at(guess, 2 * in.x - 3, 2 * y - 1), guess->stride,
                      (const FractalZoomDomains *[]){ upper, lower }, in.width + 2);

        /* The two rows of ranges share two rows of samples. */
        if (y > in.y)
            dsp->collage(ff_fractal_zoom_at(dst, 2 * in.x, 2 * y - 1),
                         ff_fractal_zoom_at(guess, 2 * in.x, 2 * y - 1),
                         (const FractalZoomMaps *[]){ above, below },
                         (const int16_t *[]){ domains - src->stride, domains - 2 * src->stride },
                         src->stride, in.width);
        if (y >= in.y && y < in.y + in.height)
            dsp->collage(ff_fractal_zoom_at(dst, 2 * in.x, 2 * y),
                         ff_fractal_zoom_at(guess, 2 * in.x, 2 * y),
                         (const FractalZoomMaps *[]){ below, above },
                         (const int16_t *[]){ domains - src->stride, domains }, src->stride,
                         in.width);
    }
}

/** Correct dst over twice the rectangle, so that shrinking it comes nearer to giving src. */
static void back_project(const FractalZoomDSP *dsp, const FractalZoomKernel *kernel,
                         const FractalZoomWindow *dst, const FractalZoomWindow *src,
                         FractalZoomRect in, FractalZoomOctaveScratch *scratch)
{
    static const FractalZoomGrid doubling = { { 2, -1, 4 }, { 2, -1, 4 } };
    const FractalZoomRect wide            = ff_fractal_zoom_grow(in, SPREAD_MARGIN);
    const FractalZoomWindow residual      = ff_fractal_zoom_window(scratch->residual, wide);
    const FractalZoomWindow correction    = doubled_window(scratch->estimate, in, 0);

    ff_fractal_zoom_shrink(dsp, &residual, dst, scratch->spare);
    for (int y = wide.y; y < wide.y + wide.height; y++)
        dsp->subtract_from(ff_fractal_zoom_at(&residual, wide.x, y),
                           ff_fractal_zoom_at(src, wide.x, y), wide.width);

    ff_fractal_zoom_resample(dsp, kernel, &doubling, &correction, &residual, scratch->spare);
    for (int y = 2 * in.y; y < 2 * (in.y + in.height); y++)
        dsp->correct(ff_fractal_zoom_at(dst, 2 * in.x, y),
                     ff_fractal_zoom_at(&correction, 2 * in.x, y),
                     ff_fractal_zoom_at(src, in.x, y >> 1), src->stride, in.width);
}

FractalZoomWindow ff_fractal_zoom_octave(const FractalZoomOctave *octave, const FractalZoomDSP *dsp,
                                         FractalZoomBuffer buffer, FractalZoomRect rect,
                                         const FractalZoomWindow *src,
                                         FractalZoomOctaveScratch *scratch)
{
    const int margin            = SPREAD_MARGIN + SHRINK_MARGIN;
    const FractalZoomRect in    = halve(rect);
    const FractalZoomWindow dst = doubled_window(buffer, in, margin);

    if (octave->maps) {
        const FractalZoomWindow guess =
            doubled_window(scratch->estimate, in, margin + COLLAGE_MARGIN);

        ff_fractal_zoom_filters_apply(&octave->filters, dsp, &guess, src);
        apply_maps(dsp, &dst, &guess, src);
    } else {
        ff_fractal_zoom_filters_apply(&octave->filters, dsp, &dst, src);
    }
    back_project(dsp, &octave->kernel, &dst, src, in, scratch);
    return dst;
}
