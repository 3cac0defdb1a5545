/*
 * Fractal codec: from planes to pixels
 * See doc/format.md, section 9.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "export.h"

#define BAND_AREA (1 << 18) ///< pixels that one job converts; fewer are not worth a thread
#define SPAN      1024      ///< samples of a row that go through the colour transform at a time

typedef struct Export {
    const FractalDSP *dsp;
    const FractalFormat *format;
    const FractalPlane *planes;
    const FractalImage *dst;
    int z;
    int rows; ///< of a band
} Export;

static void put_samples(const Export *e, int plane, int x, int y, const int16_t *src, int w)
{
    uint8_t *row = e->dst->data[plane] + (ptrdiff_t)y * e->dst->linesize[plane];

    if (e->format->depth == 8)
        e->dsp->export8(row + x, src, w);
    else
        e->dsp->export16((uint16_t *)row + x, src, w, 16 - e->format->depth);
}

static void put_expanded(const Export *e, int plane, int x, int y, const int16_t *src, int w)
{
    int16_t linear[SPAN];

    for (int start = 0; start < w; start += SPAN) {
        const int count = FFMIN(w - start, SPAN);

        for (int i = 0; i < count; i++)
            linear[i] = ff_fractal_expand(src[start + i]);
        put_samples(e, plane, x + start, y, linear, count);
    }
}

static void put_row(const Export *e, int plane, int x, int y, const int16_t *src, int w)
{
    if (e->format->companded && plane < 3)
        put_expanded(e, plane, x, y, src, w);
    else
        put_samples(e, plane, x, y, src, w);
}

static void put_rgb_row(const Export *e, int left, int right, int y)
{
    int16_t rgb[3][SPAN];

    for (int x = left; x < right; x += SPAN) {
        const int w = FFMIN(right - x, SPAN);
        const int16_t *src[3];

        for (int p = 0; p < 3; p++)
            src[p] = ff_fractal_at(&e->planes[p], x, y, e->z);
        e->dsp->to_rgb((int16_t *const[]){ rgb[0], rgb[1], rgb[2] }, src, e->format->luma_weights,
                       w);
        for (int p = 0; p < 3; p++)
            put_row(e, p, x, y, rgb[p], w);
    }
}

static void put_rect(const Export *e, FractalRect rect)
{
    const int right = rect.x + rect.width, bottom = rect.y + rect.height;
    const int rgb = e->format->layout == FRACTAL_RGB && !e->format->exact;

    for (int y = rect.y; rgb && y < bottom; y++)
        put_rgb_row(e, rect.x, right, y);
    for (int p = rgb ? 3 : 0; p < ff_fractal_nb_planes(e->format); p++) {
        const int sx = ff_fractal_shift_x(e->format, p), sy = ff_fractal_shift_y(e->format, p);
        const int x = rect.x >> sx, w = AV_CEIL_RSHIFT(right, sx) - x;

        for (int y = rect.y >> sy; y < AV_CEIL_RSHIFT(bottom, sy); y++)
            put_row(e, p, x, y, ff_fractal_at(&e->planes[p], x, y, e->z), w);
    }
}

void ff_fractal_export_rect(const FractalDSP *dsp, const FractalFormat *format,
                            const FractalImage *dst, const FractalPlane *planes, int z,
                            FractalRect rect)
{
    put_rect(&(Export){ dsp, format, planes, dst, z }, rect);
}

static void export_band(void *arg, int band, av_unused int thread)
{
    const Export *e = arg;
    const int top   = band * e->rows;

    put_rect(e, (FractalRect){ 0, top, e->dst->width, FFMIN(e->dst->height - top, e->rows) });
}

void ff_fractal_export(const FractalWorkspace *work, const FractalFormat *format,
                       const FractalImage *dst, const FractalPlane *planes, int z)
{
    Export e = { &work->dsp, format, planes, dst, z, FFALIGN(BAND_AREA / dst->width + 1, 2) };

    ff_fractal_run(work->jobs, export_band, &e, (dst->height + e.rows - 1) / e.rows);
}
