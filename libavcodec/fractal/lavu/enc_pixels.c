/*
 * Fractal encoder: pixel formats that must be converted to planar ones
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/pixdesc.h"

#include "enc_pixels.h"
#include "image.h"

#define SPAN 256 ///< samples that are unpacked at a time

#define NOT_PLAIN \
    (AV_PIX_FMT_FLAG_HWACCEL | AV_PIX_FMT_FLAG_BAYER | AV_PIX_FMT_FLAG_FLOAT | AV_PIX_FMT_FLAG_XYZ)

void ff_fractal_describe_format(FractalFormat *format, enum AVPixelFormat pix_fmt)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(pix_fmt);

    format->depth  = desc->comp[0].depth;
    format->alpha  = desc->nb_components == 4;
    format->layout = FRACTAL_YUV444 - desc->log2_chroma_w - desc->log2_chroma_h;
    if (desc->nb_components == 1)
        format->layout = FRACTAL_GRAY;
    else if (desc->flags & AV_PIX_FMT_FLAG_RGB)
        format->layout = FRACTAL_RGB;
}

static uint32_t palette_colour(const AVFrame *frame, int x, int y)
{
    return AV_RN32(frame->data[1] +
                   4 * (size_t)frame->data[0][(ptrdiff_t)y * frame->linesize[0] + x]);
}

int ff_fractal_expand_palette(AVFrame *frame, int alpha)
{
    static const uint8_t shifts[4] = { 8, 0, 16, 24 };
    AVFrame *rgb                   = av_frame_alloc();
    int ret;

    if (!rgb)
        return AVERROR(ENOMEM);
    for (int y = 0; y < frame->height; y++)
        for (int x = 0; x < frame->width; x++)
            alpha |= palette_colour(frame, x, y) >> 24 != 255;
    rgb->format = alpha ? AV_PIX_FMT_GBRAP : AV_PIX_FMT_GBRP;
    rgb->width  = frame->width;
    rgb->height = frame->height;
    if ((ret = av_frame_get_buffer(rgb, 0)) >= 0 && (ret = av_frame_copy_props(rgb, frame)) >= 0) {
        for (int p = 0; p < 3 + alpha; p++)
            for (int y = 0; y < frame->height; y++)
                for (int x = 0; x < frame->width; x++)
                    rgb->data[p][(ptrdiff_t)y * rgb->linesize[p] + x] =
                        palette_colour(frame, x, y) >> shifts[p];
        av_frame_unref(frame);
        av_frame_move_ref(frame, rgb);
    }
    av_frame_free(&rgb);
    return ret;
}

static int is_bitone(enum AVPixelFormat pix_fmt)
{
    return pix_fmt == AV_PIX_FMT_MONOWHITE || pix_fmt == AV_PIX_FMT_MONOBLACK;
}

static int is_plain(const AVPixFmtDescriptor *desc)
{
    const int depth = desc->comp[0].depth;

    for (int i = 1; i < desc->nb_components; i++)
        if (desc->comp[i].depth != depth)
            return 0;
    return !(desc->flags & NOT_PLAIN) && desc->log2_chroma_h <= desc->log2_chroma_w &&
           desc->log2_chroma_w <= 1 && (depth == 8 || depth == 10 || depth == 12 || depth == 16);
}

int ff_fractal_exact_pix_fmt(void *log, enum AVPixelFormat pix_fmt)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(pix_fmt);
    FractalFormat format           = { 0 };

    if (is_bitone(pix_fmt))
        return AV_PIX_FMT_GRAY8;
    if (!is_plain(desc)) {
        av_log(log, AV_LOG_ERROR,
               "Samples of %s cannot be kept exactly. Say with -pix_fmt what to convert them to, "
               "such as %s; only the result is then kept\n",
               desc->name,
               desc->flags & AV_PIX_FMT_FLAG_ALPHA ? "gbrap16"
               : desc->nb_components == 1          ? "gray16"
               : desc->flags & AV_PIX_FMT_FLAG_RGB ? "gbrp16"
                                                   : "yuv444p16");
        return AVERROR(EINVAL);
    }
    ff_fractal_describe_format(&format, pix_fmt);
    if (desc->nb_components == 2) {
        format.layout = FRACTAL_RGB;
        format.alpha  = 1;
    }
    return ff_fractal_pix_fmt(&format);
}

static void unpack_plane(AVFrame *dst, const AVFrame *src, int component)
{
    const AVPixFmtDescriptor *from = av_pix_fmt_desc_get(src->format);
    const AVPixFmtDescriptor *to   = av_pix_fmt_desc_get(dst->format);
    const int chroma = ff_fractal_is_chroma(component), plane = to->comp[component].plane;
    const int w = AV_CEIL_RSHIFT(src->width, chroma ? to->log2_chroma_w : 0);
    const int h = AV_CEIL_RSHIFT(src->height, chroma ? to->log2_chroma_h : 0);
    /* Grey with alpha gives its grey to all three colours. */
    const int source = from->nb_components == 2 ? component == 3 : component;
    const int factor = is_bitone(src->format) ? 255 : 1;
    const int invert = src->format == AV_PIX_FMT_MONOWHITE;
    uint16_t span[SPAN];

    for (int y = 0; y < h; y++) {
        uint8_t *row = dst->data[plane] + (ptrdiff_t)y * dst->linesize[plane];

        for (int x = 0; x < w; x += SPAN) {
            const int count = FFMIN(w - x, SPAN);

            av_read_image_line2(span, (const uint8_t **)src->data, src->linesize, from, x, y,
                                source, count, 0, sizeof(*span));
            if (to->comp[0].depth > 8)
                memcpy(row + x * sizeof(*span), span, count * sizeof(*span));
            for (int i = 0; to->comp[0].depth == 8 && i < count; i++)
                row[x + i] = (span[i] ^ invert) * factor;
        }
    }
}

static int unpack(AVFrame *frame, enum AVPixelFormat pix_fmt)
{
    AVFrame *planar = av_frame_alloc();
    int ret;

    if (!planar)
        return AVERROR(ENOMEM);
    planar->format = pix_fmt;
    planar->width  = frame->width;
    planar->height = frame->height;
    if ((ret = av_frame_get_buffer(planar, 0)) >= 0 &&
        (ret = av_frame_copy_props(planar, frame)) >= 0) {
        for (int i = 0; i < av_pix_fmt_count_planes(pix_fmt); i++)
            unpack_plane(planar, frame, i);
        av_frame_unref(frame);
        av_frame_move_ref(frame, planar);
    }
    av_frame_free(&planar);
    return ret;
}

int ff_fractal_take_exact_pixels(void *log, AVFrame *frame)
{
    const int pix_fmt = ff_fractal_exact_pix_fmt(log, frame->format);

    if (pix_fmt < 0)
        return pix_fmt;
    return pix_fmt == frame->format ? 0 : unpack(frame, pix_fmt);
}
