/*
 * Fractal codec: FFmpeg's pixel formats and frames, as the core sees them
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "image.h"

enum AVPixelFormat ff_fractal_pix_fmt(const FractalFormat *format)
{
#define DEEPER(name) AV_PIX_FMT_##name##10, AV_PIX_FMT_##name##12, AV_PIX_FMT_##name##16
    static const enum AVPixelFormat formats[FRACTAL_NB_LAYOUTS][2][4] = {
        { { AV_PIX_FMT_GRAY8, DEEPER(GRAY) },
          { AV_PIX_FMT_NONE, AV_PIX_FMT_NONE, AV_PIX_FMT_NONE, AV_PIX_FMT_NONE } },
        { { AV_PIX_FMT_YUV420P, DEEPER(YUV420P) },
          { AV_PIX_FMT_YUVA420P, AV_PIX_FMT_YUVA420P10, AV_PIX_FMT_NONE, AV_PIX_FMT_YUVA420P16 } },
        { { AV_PIX_FMT_YUV422P, DEEPER(YUV422P) }, { AV_PIX_FMT_YUVA422P, DEEPER(YUVA422P) } },
        { { AV_PIX_FMT_YUV444P, DEEPER(YUV444P) }, { AV_PIX_FMT_YUVA444P, DEEPER(YUVA444P) } },
        { { AV_PIX_FMT_GBRP, DEEPER(GBRP) }, { AV_PIX_FMT_GBRAP, DEEPER(GBRAP) } },
    };

    av_assert0(ff_fractal_is_valid_format(format));
    return formats[format->layout][format->alpha][FFMIN((format->depth - 8) / 2, 3)];
}

FractalImage ff_fractal_image(const AVFrame *frame)
{
    FractalImage image = { .width = frame->width, .height = frame->height };

    for (int p = 0; p < FRACTAL_MAX_PLANES; p++) {
        image.data[p]     = frame->data[p];
        image.linesize[p] = frame->linesize[p];
    }
    return image;
}
