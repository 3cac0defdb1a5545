/*
 * Fractal codec: pixels in memory of our own, and parts of images
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "image.h"

#define ROW_ALIGNMENT 64
#define ALPHA         3

int ff_fractal_image_alloc(FractalImage *image, const FractalFormat *f)
{
    uint64_t starts[FRACTAL_MAX_PLANES], size = 0;
    uint8_t *memory;

    *image = (FractalImage){ .width = f->width, .height = f->height };
    for (int p = 0; p < ff_fractal_nb_planes(f); p++) {
        const int w = AV_CEIL_RSHIFT(f->width, ff_fractal_shift_x(f, p));
        const int h = AV_CEIL_RSHIFT(f->height, ff_fractal_shift_y(f, p));

        image->linesize[p] = FFALIGN(w << (f->depth > 8), ROW_ALIGNMENT);
        starts[p]          = size;
        size += (uint64_t)image->linesize[p] * h;
    }
    if (size > PTRDIFF_MAX || !(memory = av_malloc(size)))
        return AVERROR(ENOMEM);
    for (int p = 0; p < ff_fractal_nb_planes(f); p++)
        image->data[p] = memory + starts[p];
    return 0;
}

FractalImage ff_fractal_image_part(const FractalImage *image, const FractalFormat *f, FractalRect r)
{
    FractalImage part = *image;

    part.width  = r.width;
    part.height = r.height;
    for (int p = 0; p < ff_fractal_nb_planes(f); p++)
        part.data[p] += (r.y >> ff_fractal_shift_y(f, p)) * part.linesize[p] +
                        (r.x >> ff_fractal_shift_x(f, p) << (f->depth > 8));
    return part;
}

void ff_fractal_image_copy(const FractalImage *dst, const FractalImage *src, const FractalFormat *f)
{
    for (int p = 0; p < ff_fractal_nb_planes(f); p++)
        for (int y = 0; y < AV_CEIL_RSHIFT(dst->height, ff_fractal_shift_y(f, p)); y++)
            memcpy(dst->data[p] + y * dst->linesize[p], src->data[p] + y * src->linesize[p],
                   AV_CEIL_RSHIFT(dst->width, ff_fractal_shift_x(f, p)) << (f->depth > 8));
}

void ff_fractal_image_clear(const FractalImage *image, const FractalFormat *f)
{
    for (int p = 0; p < ff_fractal_nb_planes(f); p++) {
        const int width = AV_CEIL_RSHIFT(image->width, ff_fractal_shift_x(f, p));
        const int value = p == ALPHA ? (1 << f->depth) - 1 : 1 << (f->depth - 1);

        for (int y = 0; y < AV_CEIL_RSHIFT(image->height, ff_fractal_shift_y(f, p)); y++) {
            uint8_t *row = image->data[p] + y * image->linesize[p];

            if (f->depth == 8)
                memset(row, value, width);
            for (int x = 0; x < width && f->depth > 8; x++)
                ((uint16_t *)row)[x] = value;
        }
    }
}
