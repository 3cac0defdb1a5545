/*
 * From a frame's properties to a header's fields
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/pixdesc.h"

#include "libavcodec/defs.h"
#include "libavcodec/fractal/lavu/pixels.h"
#include "libavcodec/fractal/enc/analysis/steps.h"
#include "libavcodec/fractal/lavu/compat.h"

#include "import.h"
#include "source.h"

/** The YUVJ formats differ from their twins only in range. */
static int same_samples(enum AVPixelFormat stream, enum AVPixelFormat frame)
{
    static const enum AVPixelFormat twins[][2] = {
        { AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUVJ420P },
        { AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUVJ422P },
        { AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUVJ444P },
    };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(twins); i++)
        if (stream == twins[i][1] && frame == twins[i][0])
            return 1;
    return stream == frame;
}

static int check_frame(const FractalSettings *s, const AVFrame *frame)
{
    const char *name = av_get_pix_fmt_name(frame->format);

    if (frame->width == s->width && frame->height == s->height &&
        same_samples(s->pix_fmt, frame->format))
        return 0;
    av_log(s->log, AV_LOG_ERROR, "Frame is %dx%d %s, but the encoder was opened for %dx%d %s\n",
           frame->width, frame->height, name ? name : "of no format", s->width, s->height,
           av_get_pix_fmt_name(s->pix_fmt));
    return AVERROR(EINVAL);
}

static void take_out(int *field, int unspecified, int value)
{
    if (*field == value)
        *field = unspecified;
}

FractalDisplay ff_fractal_imposed_display(const FractalSettings *s, const AVFrame *first)
{
    FractalDisplay d = s->display;

    /* A YUVJ format fixes the range. */
    if (!av_strstart(av_get_pix_fmt_name(s->pix_fmt), "yuvj", NULL))
        take_out(&d.range, AVCOL_RANGE_UNSPECIFIED, first->color_range);
    take_out(&d.primaries, AVCOL_PRI_UNSPECIFIED, first->color_primaries);
    take_out(&d.transfer, AVCOL_TRC_UNSPECIFIED, first->color_trc);
    take_out(&d.matrix, AVCOL_SPC_UNSPECIFIED, first->colorspace);
    take_out(&d.chroma_location, AVCHROMA_LOC_UNSPECIFIED, first->chroma_location);
    take_out(&d.alpha_mode, 0, ff_fractal_get_alpha_mode(first));
    if (!av_cmp_q(av_make_q(d.aspect_ratio.num, d.aspect_ratio.den), first->sample_aspect_ratio))
        d.aspect_ratio.num = 0;
    if (first->flags & AV_FRAME_FLAG_INTERLACED)
        d.interlaced = d.top_field_first = 0;
    return d;
}

static void fill_in(int *field, int unspecified, int value)
{
    if (*field == unspecified)
        *field = value;
}

static void describe_display(FractalDisplay *d, const FractalFormat *format, const AVFrame *frame)
{
    fill_in(&d->range, AVCOL_RANGE_UNSPECIFIED, frame->color_range);
    fill_in(&d->primaries, AVCOL_PRI_UNSPECIFIED, frame->color_primaries);
    fill_in(&d->transfer, AVCOL_TRC_UNSPECIFIED, frame->color_trc);
    fill_in(&d->matrix, AVCOL_SPC_UNSPECIFIED, frame->colorspace);
    fill_in(&d->chroma_location, AVCHROMA_LOC_UNSPECIFIED, frame->chroma_location);
    fill_in(&d->alpha_mode, 0, ff_fractal_get_alpha_mode(frame));
    if (!d->aspect_ratio.num) {
        d->aspect_ratio.num = frame->sample_aspect_ratio.num;
        d->aspect_ratio.den = frame->sample_aspect_ratio.den;
    }
    if (!d->aspect_ratio.num)
        d->aspect_ratio.den = 1;
    if (frame->flags & AV_FRAME_FLAG_INTERLACED) {
        d->interlaced      = 1;
        d->top_field_first = !!(frame->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST);
    }
    if (format->layout == FRACTAL_RGB) {
        d->matrix = AVCOL_SPC_RGB;
        fill_in(&d->range, AVCOL_RANGE_UNSPECIFIED, AVCOL_RANGE_JPEG);
    }
    /* Grey and subsampled frames can keep this tag from a conversion, but cannot be RGB. */
    if (format->layout < FRACTAL_YUV444 && d->matrix == AVCOL_SPC_RGB)
        d->matrix = AVCOL_SPC_UNSPECIFIED;
    if (!format->alpha)
        d->alpha_mode = 0;
}

int ff_fractal_describe_frame(FractalFrameFormat *intake, const FractalSettings *s,
                              const FractalDisplay *imposed, AVFrame *frame)
{

    int ret;

    if ((ret = check_frame(s, frame)) < 0 ||
        (frame->format == AV_PIX_FMT_PAL8 &&
         (ret = ff_fractal_expand_palette(frame, !s->lone_picture)) < 0) ||
        (s->exact && (ret = ff_fractal_take_exact_pixels(s->log, frame)) < 0))
        return ret;
    *intake = (FractalFrameFormat){
        .format  = { .width  = s->width,
                     .height = s->height,
                     .pure   = s->profile == AV_PROFILE_FRACTAL_PURE,
                     .exact  = s->exact },
        .display = *imposed,
    };
    ff_fractal_describe_format(&intake->format, frame->format);
    describe_display(&intake->display, &intake->format, frame);
    if ((ret = ff_fractal_check_display(s->log, &intake->display)) < 0)
        return ret;
    return ff_fractal_check_regions(s->log, frame);
}

int ff_fractal_can_follow(const FractalFrameFormat *before, const FractalFrameFormat *after)
{
    FractalDisplay display = after->display;

    /* Telecined film changes these all the time, which is not worth key frames. */
    display.interlaced      = before->display.interlaced;
    display.top_field_first = before->display.top_field_first;
    return !memcmp(&before->format, &after->format, sizeof(after->format)) &&
           !memcmp(&before->display, &display, sizeof(display));
}
