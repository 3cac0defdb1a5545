/*
 * Fractal encoder: pixel formats for exact coding
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/pixdesc.h"

#include "libavcodec/fractal/enc/input/import.h"
#include "image.h"

#include "pixels.h"

#define SPAN 256 ///< samples that are unpacked at a time

#define NOT_PLAIN \
    (AV_PIX_FMT_FLAG_HWACCEL | AV_PIX_FMT_FLAG_BAYER | AV_PIX_FMT_FLAG_FLOAT | AV_PIX_FMT_FLAG_XYZ)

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

/** Formats of 10 and 12 bits have room for values that they may not hold. */
static int check_depth(void *log, const AVFrame *frame)
{
    FractalFormat f = { 0 };

    ff_fractal_describe_format(&f, frame->format);
    for (int p = 0; p < ff_fractal_nb_planes(&f) && f.depth % 8; p++) {
        for (ptrdiff_t y = 0; y < AV_CEIL_RSHIFT(frame->height, ff_fractal_shift_y(&f, p)); y++) {
            const uint16_t *row = (const uint16_t *)(frame->data[p] + y * frame->linesize[p]);

            for (int x = 0; x < AV_CEIL_RSHIFT(frame->width, ff_fractal_shift_x(&f, p)); x++) {
                if (row[x] >> f.depth) {
                    av_log(log, AV_LOG_ERROR,
                           "A sample is %d, which does not fit in the %d bits of %s: read the "
                           "input as 16 bits\n",
                           row[x], f.depth, av_get_pix_fmt_name(frame->format));
                    return AVERROR_INVALIDDATA;
                }
            }
        }
    }
    return 0;
}

int ff_fractal_take_exact_pixels(void *log, AVFrame *frame)
{
    const int pix_fmt = ff_fractal_exact_pix_fmt(log, frame->format);

    if (pix_fmt < 0)
        return pix_fmt;
    return pix_fmt == frame->format ? check_depth(log, frame) : unpack(frame, pix_fmt);
}
