/*
 * The error of the decoded pixels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "psnr.h"

void ff_fractal_export_recon(const FractalEncoder *enc, int z, const FractalImage *image)
{
    ff_fractal_export(&enc->work, &enc->pic.format, image, enc->store.current->planes, z);
}

static int64_t row_error8(const uint8_t *a, const uint8_t *b, int w)
{
    int64_t sum = 0;

    for (int x = 0; x < w; x++)
        sum += (a[x] - b[x]) * (a[x] - b[x]);
    return sum;
}

static int64_t row_error16(const uint16_t *a, const uint16_t *b, int w)
{
    int64_t sum = 0;

    for (int x = 0; x < w; x++)
        sum += (int64_t)(a[x] - b[x]) * (a[x] - b[x]);
    return sum;
}

int64_t ff_fractal_measure_errors(const FractalEncoder *enc, int z, const FractalImage *source,
                                  int64_t errors[FRACTAL_MAX_PLANES])
{
    const FractalFormat *format = &enc->pic.format;
    FractalImage decoded;
    int64_t samples = 0;

    if (ff_fractal_image_alloc(&decoded, format) < 0)
        return AVERROR(ENOMEM);
    ff_fractal_export_recon(enc, z, &decoded);
    for (int p = 0; p < ff_fractal_nb_planes(format); p++) {
        const int w = AV_CEIL_RSHIFT(format->width, ff_fractal_shift_x(format, p));
        const int h = AV_CEIL_RSHIFT(format->height, ff_fractal_shift_y(format, p));

        errors[p] = 0;
        for (ptrdiff_t y = 0; y < h; y++) {
            const void *row_a = source->data[p] + y * source->linesize[p];
            const void *row_b = decoded.data[p] + y * decoded.linesize[p];

            errors[p] +=
                format->depth == 8 ? row_error8(row_a, row_b, w) : row_error16(row_a, row_b, w);
        }
        samples += (int64_t)w * h;
    }
    av_free(decoded.data[0]);
    return samples;
}
