/*
 * Fractal decoder: the options that choose a frame's part and size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdlib.h>

#include "libavutil/avstring.h"
#include "libavutil/imgutils.h"
#include "libavutil/parseutils.h"

#include "libavcodec/decode.h"
#include "libavcodec/fractal/lavu/image.h"

#include "scaling.h"

/** @return whether the text is just so many unsigned numbers, with a separator between */
static int read_numbers(int *numbers, int count, const char *text, char separator)
{
    for (int i = 0; i < count; i++) {
        char *end;
        const long long number = strtoll(text, &end, 10);

        if (!av_isdigit(*text) || number > INT_MAX || *end != (i < count - 1 ? separator : '\0'))
            return 0;
        numbers[i] = number;
        text       = end + 1;
    }
    return 1;
}

static int read_size(void *log, FractalZoomRequest *request, const char *text)
{
    int n[2];
    const int known = read_numbers(n, 2, text, 'x') || av_parse_video_size(&n[0], &n[1], text) >= 0;

    if (!known || !(n[0] | n[1])) {
        av_log(log, AV_LOG_ERROR,
               "-zoom_size %s is not WIDTHxHEIGHT, with at most one side 0, or a size's name\n",
               text);
        return AVERROR(EINVAL);
    }
    request->width  = n[0];
    request->height = n[1];
    return 0;
}

static int read_window(void *log, FractalZoomRequest *request, const char *text)
{
    int n[4];

    if (!read_numbers(n, 4, text, ':') || !n[0] || !n[1]) {
        av_log(log, AV_LOG_ERROR,
               "-zoom_window %s is not WIDTH:HEIGHT:X:Y, in whole numbers, with sides above 0\n",
               text);
        return AVERROR(EINVAL);
    }
    request->window = (FractalRect){ n[2], n[3], n[0], n[1] };
    return 0;
}

av_cold int ff_fractal_scaling_init(AVCodecContext *avctx, FractalScaling *s)
{
    const AVRational factor = av_d2q(s->factor, 1 << 20);
    int ret;

    s->request = (FractalZoomRequest){
        .factor_num = factor.num,
        .factor_den = factor.den,
        .method     = s->method,
        .detail     = s->detail,
    };
    s->is_requested = factor.num != factor.den || s->size || s->window;
    s->aspect_ratio = avctx->sample_aspect_ratio;
    if (!factor.den) {
        av_log(avctx, AV_LOG_ERROR, "-zoom is not a number\n");
        return AVERROR(EINVAL);
    }
    if (s->is_requested && avctx->lowres) {
        av_log(avctx, AV_LOG_ERROR, "-%s and -lowres both set the size: use only one of them\n",
               s->window ? "zoom_window"
               : s->size ? "zoom_size"
                         : "zoom");
        return AVERROR(EINVAL);
    }
    if (s->size && factor.num != factor.den) {
        av_log(avctx, AV_LOG_ERROR,
               "-zoom and -zoom_size both set the size: use only one of them\n");
        return AVERROR(EINVAL);
    }
    if (s->size && (ret = read_size(avctx, &s->request, s->size)) < 0)
        return ret;
    return s->window ? read_window(avctx, &s->request, s->window) : 0;
}

/** What the container's cropping leaves of the picture. */
static FractalRect visible_part(const AVCodecContext *avctx, const FractalFormat *format)
{
    const AVPacketSideData *sd = av_packet_side_data_get(
        avctx->coded_side_data, avctx->nb_coded_side_data, AV_PKT_DATA_FRAME_CROPPING);

    if (sd && sd->size >= 16) {
        const int64_t top = AV_RL32(sd->data), bottom = AV_RL32(sd->data + 4);
        const int64_t left = AV_RL32(sd->data + 8), right = AV_RL32(sd->data + 12);

        if (left + right < format->width && top + bottom < format->height)
            return (FractalRect){ left, top, format->width - left - right,
                                  format->height - top - bottom };
    }
    return (FractalRect){ 0, 0, format->width, format->height };
}

static int choose_view(AVCodecContext *avctx, FractalScaling *s, const FractalFormat *format)
{
    const FractalRect visible = visible_part(avctx, format);
    FractalRect *part         = &s->view.part;
    const int ret = ff_fractal_zoom_view(avctx, &s->view, &s->request, format, &visible);

    if (ret < 0)
        return ret;
    /*
     * Our caller crops by the container's numbers, which we cannot change. So the frame gets
     * borders of just those widths.
     */
    part->x -= visible.x;
    part->y -= visible.y;
    part->width += format->width - visible.width;
    part->height += format->height - visible.height;
    return 0;
}

static FractalZoomView lowres_view(const FractalFormat *format, int level)
{
    const int width  = AV_CEIL_RSHIFT(format->width, level);
    const int height = AV_CEIL_RSHIFT(format->height, level);

    return (FractalZoomView){
        .from   = { 0, 0, width << level, height << level },
        .width  = width,
        .height = height,
        .part   = { 0, 0, width, height },
    };
}

/** The offset keeps the check from logging an error. */
static int fits_a_frame(int width, int height)
{
    return av_image_check_size(width, height, AV_LOG_MAX_OFFSET, NULL) >= 0;
}

static int set_size(AVCodecContext *avctx, const FractalScaling *s, int width, int height)
{
    if (av_image_check_size2(width, height, avctx->max_pixels, AV_PIX_FMT_NONE, 0, NULL) < 0) {
        const char *limit = (int64_t)width * height > avctx->max_pixels ? "-max_pixels" : "FFmpeg";

        if (s->size || s->window)
            av_log(avctx, AV_LOG_ERROR, "%dx%d pixels of output are more than %s allows\n", width,
                   height, limit);
        else if (!s->is_requested && !fits_a_frame(width, height))
            av_log(avctx, AV_LOG_ERROR,
                   "%dx%d pixels are more than FFmpeg allows: choose a part or a size, with "
                   "-zoom_window or -zoom_size\n",
                   width, height);
        else
            av_log(avctx, AV_LOG_ERROR, "%dx%d pixels at -zoom %g are more than %s allows\n",
                   s->view.from.width, s->view.from.height, s->factor, limit);
        return AVERROR(ERANGE);
    }
    return ff_set_dimensions(avctx, width, height);
}

/** With both sides given, the samples change their shape so that the picture keeps its own. */
static void keep_shape(AVCodecContext *avctx, FractalScaling *s)
{
    const FractalZoomView *v = &s->view;
    AVRational change, ratio;

    av_reduce(&change.num, &change.den, (int64_t)v->from.width * v->height,
              (int64_t)v->from.height * v->width, INT_MAX);
    ratio = av_mul_q(s->aspect_ratio, change);
    if (s->aspect_ratio.num && change.num != change.den)
        av_log_once(avctx, AV_LOG_WARNING, AV_LOG_DEBUG, &s->warned_of_aspect,
                    "-zoom_size %s changes the samples' aspect ratio, but ffmpeg and ffplay keep "
                    "the file's: -vf setsar=%d/%d keeps the picture's shape\n",
                    s->size, ratio.num, ratio.den);
    ff_set_sar(avctx, ratio);
}

static int set_view(AVCodecContext *avctx, FractalScaling *s, FractalDecoder *dec, int probing)
{
    const FractalFormat *format = &dec->header.seq.format;
    int ret;

    /* Only zoom weights colour by alpha. */
    s->zooms = s->is_requested || (avctx->lowres && format->alpha);
    s->view  = lowres_view(format, avctx->lowres);
    ff_fractal_decoder_want(dec, (FractalRect){ 0 });
    if (!s->is_requested)
        return set_size(avctx, s, format->width, format->height);
    /*
     * However small the output, all of the picture may have to be decoded. A mosaic is never held
     * whole, so it may pass the largest value of -max_pixels.
     */
    if (FFMIN((int64_t)format->width * format->height, INT_MAX) > avctx->max_pixels) {
        av_log(avctx, AV_LOG_ERROR, "%dx%d coded pixels are more than -max_pixels allows\n",
               format->width, format->height);
        return AVERROR(ERANGE);
    }
    /* No decoder opens for a stream over FFmpeg's limit: probing gives that the output's size. */
    if (probing && fits_a_frame(format->width, format->height)) {
        avctx->width = avctx->coded_width = format->width;
        avctx->height = avctx->coded_height = format->height;
        return 0;
    }
    if ((ret = choose_view(avctx, s, format)) < 0)
        return ret;
    ff_fractal_decoder_want(dec, ff_fractal_zoom_input(&s->view, format));
    return set_size(avctx, s, s->view.part.width, s->view.part.height);
}

int ff_fractal_scaling_start(AVCodecContext *avctx, FractalScaling *s, FractalDecoder *dec,
                             int probing)
{
    const FractalHeader *h = &dec->header;
    const AVRational coded = { h->seq.display.aspect_ratio.num, h->seq.display.aspect_ratio.den };
    const int ret          = set_view(avctx, s, dec, probing);
    /* This side data is made from the picture's own blocks. */
    const int needs_blocks = avctx->export_side_data &
                             (AV_CODEC_EXPORT_DATA_MVS | AV_CODEC_EXPORT_DATA_VIDEO_ENC_PARAMS);

    if (ret < 0)
        return ret;
    ff_fractal_sizes_reset(&s->sizes);
    ff_fractal_decoder_stream(dec, !needs_blocks && !s->zooms && !avctx->lowres);
    if (ff_fractal_has_index(h) && !needs_blocks)
        ff_fractal_decoder_want_nothing(dec);
    /* The container's aspect ratio holds until the stream gives one. */
    if (coded.num || s->stream_has_aspect)
        ff_set_sar(avctx, s->aspect_ratio = coded);
    s->stream_has_aspect = !!coded.num;
    if (s->request.width && s->request.height && !probing)
        keep_shape(avctx, s);
    return 0;
}

int64_t ff_fractal_scaling_draw(AVCodecContext *avctx, FractalScaling *s, AVFrame *frame,
                                FractalDecoder *dec)
{
    const FractalImage image   = ff_fractal_image(frame);
    const FractalOutput output = {
        .level           = s->zooms ? 0 : avctx->lowres,
        .view            = &s->view,
        .chroma_location = av_clip(frame->chroma_location, 0, FRACTAL_MAX_CHROMA_LOCATION),
        .has_texture = s->texture && !(avctx->export_side_data & AV_CODEC_EXPORT_DATA_FILM_GRAIN),
    };

    if (s->zooms && s->request.method == FRACTAL_ZOOM_STORED &&
        dec->header.type == FRACTAL_PACKET_KEY && !dec->pic->header.planes[0].maps)
        av_log_once(
            dec->log, AV_LOG_WARNING, AV_LOG_DEBUG, &s->warned_of_maps,
            "The picture has few maps that -zoom_method stored can follow, or none, so it is "
            "mostly interpolated: use -zoom_method maps, or code it with -profile:v pure\n");
    /* Lost tiles of a still with an index come from its overview, which takes waiting for them. */
    if (dec->is_streaming && !ff_fractal_has_index(&dec->header))
        return ff_fractal_decoder_queue(dec, &image, output.has_texture);
    return ff_fractal_draw_view(&s->sizes, dec, &image, &output);
}
