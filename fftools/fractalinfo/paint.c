/*
 * fractalinfo: painting on an RGB image
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/common.h"

#include "paint.h"

static uint8_t *pixel_at(const AVFrame *image, int x, int y)
{
    return image->data[0] + (ptrdiff_t)y * image->linesize[0] + 3 * x;
}

static void paint_pixel(AVFrame *image, int x, int y, Ink ink)
{
    uint8_t *pixel;

    if (x < 0 || y < 0 || x >= image->width || y >= image->height)
        return;
    pixel = pixel_at(image, x, y);
    for (int i = 0; i < 3; i++) {
        const int value = ink.colour >> (16 - 8 * i) & 255;

        pixel[i] += (value - pixel[i]) * ink.opacity / 256;
    }
}

int paint_start(AVFrame *image, int width, int height)
{
    int ret;

    image->format = AV_PIX_FMT_RGB24;
    image->width  = width;
    image->height = height;
    if ((ret = av_frame_get_buffer(image, 0)) < 0)
        return ret;
    memset(image->data[0], 0, (size_t)height * image->linesize[0]);
    return 0;
}

void paint_plane(AVFrame *image, Rect rect, const FractalPlane *plane, int z, int enlargement)
{
    for (int y = 0; y < rect.h; y++) {
        const int16_t *row = ff_fractal_at(plane, 0, y / enlargement, z);

        for (int x = 0; x < rect.w; x++)
            memset(pixel_at(image, rect.x + x, rect.y + y),
                   av_clip_uint8(128 + ((row[x / enlargement] + 128) >> 8)), 3);
    }
}

void paint_rect(AVFrame *image, Rect rect, Ink ink)
{
    for (int y = rect.y; y < rect.y + rect.h; y++)
        for (int x = rect.x; x < rect.x + rect.w; x++)
            paint_pixel(image, x, y, ink);
}

void paint_outline(AVFrame *image, Rect r, int depth, Ink ink)
{
    paint_rect(image, (Rect){ r.x, r.y, r.w, depth }, ink);
    paint_rect(image, (Rect){ r.x, r.y + r.h - depth, r.w, depth }, ink);
    paint_rect(image, (Rect){ r.x, r.y + depth, depth, r.h - 2 * depth }, ink);
    paint_rect(image, (Rect){ r.x + r.w - depth, r.y + depth, depth, r.h - 2 * depth }, ink);
}

void paint_line(AVFrame *image, int x0, int y0, int x1, int y1, Ink ink)
{
    const int64_t dx = x1 - x0, dy = y1 - y0, steps = FFMAX3(FFABS(dx), FFABS(dy), 1);

    for (int i = 0; i <= steps; i++)
        paint_pixel(image, x0 + ROUNDED_DIV(i * dx, steps), y0 + ROUNDED_DIV(i * dy, steps), ink);
}
