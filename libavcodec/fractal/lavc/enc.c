/*
 * Fractal encoder
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/imgutils.h"
#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"

#include "libavcodec/avcodec.h"
#include "libavcodec/codec_internal.h"
#include "libavcodec/encode.h"
#include "libavcodec/fractal/enc/config/options.h"
#include "libavcodec/fractal/enc/input/icc.h"
#include "libavcodec/fractal/enc/picture/psnr.h"
#include "libavcodec/fractal/enc/sequence/sequence.h"
#include "libavcodec/fractal/lavu/enc_input.h"
#include "libavcodec/fractal/lavu/enc_pixels.h"
#include "libavcodec/fractal/lavu/image.h"
#include "libavcodec/internal.h"
#include "libavcodec/profiles.h"

#include "compat.h"
#include "threads.h"

_Static_assert(AV_PROFILE_FRACTAL_MAIN == FRACTAL_PROFILE_MAIN &&
                   AV_PROFILE_FRACTAL_PURE == FRACTAL_PROFILE_PURE,
               "profiles are passed on as they are");

typedef struct FractalEncContext {
    const AVClass *class;
    FractalSettings options;  ///< the private options, as the user set them
    FractalSettings settings; ///< those and the context's, checked and completed
    FractalFrameReader reader;
    FractalJobs jobs;
    FractalSequence seq;
    AVFrame *input;
    char stats[FRACTAL_STATS_SIZE];
} FractalEncContext;

static av_cold void gather_settings(FractalSettings *s, AVCodecContext *avctx)
{
    const int qscale = avctx->flags & AV_CODEC_FLAG_QSCALE;

    s->log        = avctx;
    s->width      = avctx->width;
    s->height     = avctx->height;
    s->depth      = FFMAX(av_pix_fmt_desc_get(avctx->pix_fmt)->comp[0].depth, 8);
    s->frame_size = av_image_get_buffer_size(avctx->pix_fmt, avctx->width, avctx->height, 1);
    s->time_base  = (FractalRatio){ avctx->time_base.num, avctx->time_base.den };
    s->frame_rate = (FractalRatio){ avctx->framerate.num, avctx->framerate.den };
    if (s->profile == AV_PROFILE_FRACTAL_MAIN)
        s->profile = avctx->profile;
    if (s->profile == AV_PROFILE_UNKNOWN)
        s->profile = AV_PROFILE_FRACTAL_MAIN;
    s->key_interval     = avctx->gop_size;
    s->min_key_interval = avctx->keyint_min;
    s->b_frames         = avctx->max_b_frames;
    s->qscale           = qscale ? avctx->global_quality : FRACTAL_UNSET;
    s->global_quality   = qscale ? 0 : avctx->global_quality;
    s->bit_rate         = avctx->bit_rate;
    s->qmin             = avctx->qmin;
    s->qmax             = avctx->qmax;
    s->max_rate         = avctx->rc_max_rate;
    s->buffer_size      = avctx->rc_buffer_size;
    s->initial_fill     = avctx->rc_initial_buffer_occupancy;
    s->second_pass      = !!(avctx->flags & AV_CODEC_FLAG_PASS2);
    s->shows_recon      = !!(avctx->flags & (AV_CODEC_FLAG_PSNR | AV_CODEC_FLAG_RECON_FRAME));
    s->stats            = avctx->stats_in;
}

static av_cold FractalFrameReader make_reader(const AVCodecContext *avctx, const FractalSettings *s)
{
    const int fields = avctx->field_order;

    return (FractalFrameReader){
        .settings = s,
        .pix_fmt = avctx->pix_fmt,
        .display = {
            .range           = avctx->color_range,
            .primaries       = avctx->color_primaries,
            .transfer        = avctx->color_trc,
            .matrix          = avctx->colorspace,
            .chroma_location = avctx->chroma_sample_location,
            .interlaced      = fields > AV_FIELD_PROGRESSIVE,
            .top_field_first = fields == AV_FIELD_TT || fields == AV_FIELD_TB,
            .alpha_mode      = ff_fractal_get_alpha_mode(avctx),
            .aspect_ratio    = { avctx->sample_aspect_ratio.num, avctx->sample_aspect_ratio.den },
        },
        .side_data    = avctx->decoded_side_data,
        .nb_side_data = avctx->nb_decoded_side_data,
    };
}

/** libavcodec has copied the stream's side data for the muxer. Remove what packets leave out. */
static av_cold void withdraw_side_data(AVCodecContext *avctx, av_unused int exif)
{
    const AVPacketSideData *icc = av_packet_side_data_get(
        avctx->coded_side_data, avctx->nb_coded_side_data, AV_PKT_DATA_ICC_PROFILE);
    const int grey = av_pix_fmt_desc_get(avctx->pix_fmt)->nb_components == 1 &&
                     avctx->pix_fmt != AV_PIX_FMT_PAL8;

    if (icc && !ff_fractal_icc_fits(icc->data, icc->size, grey))
        av_packet_side_data_remove(avctx->coded_side_data, &avctx->nb_coded_side_data,
                                   AV_PKT_DATA_ICC_PROFILE);
#if FRACTAL_FRAMES_HAVE_EXIF
    if (exif != FRACTAL_EXIF_ALL)
        av_packet_side_data_remove(avctx->coded_side_data, &avctx->nb_coded_side_data,
                                   AV_PKT_DATA_EXIF);
#endif
}

static av_cold int fractal_encode_init(AVCodecContext *avctx)
{
    FractalEncContext *s = avctx->priv_data;
    int ret;

    s->settings = s->options;
    gather_settings(&s->settings, avctx);
    s->reader = make_reader(avctx, &s->settings);
    if ((ret = ff_fractal_settle(&s->settings)) < 0 ||
        (ret = ff_fractal_check_display(avctx, &s->reader.display)) < 0 ||
        (s->settings.exact && (ret = ff_fractal_exact_pix_fmt(avctx, avctx->pix_fmt)) < 0))
        return ret;
    avctx->profile = s->settings.profile;
    withdraw_side_data(avctx, s->settings.exif);
    if (avctx->flags & AV_CODEC_FLAG_PASS1)
        avctx->stats_out = s->stats;
    if (s->settings.bit_rate || s->settings.max_rate) {
        AVCPBProperties *cpb = ff_encode_add_cpb_side_data(avctx);

        if (!cpb)
            return AVERROR(ENOMEM);
        cpb->avg_bitrate = s->settings.bit_rate;
        cpb->max_bitrate = s->settings.max_rate;
        cpb->buffer_size = s->settings.buffer_size;
    }
    if (!(s->input = av_frame_alloc()))
        return AVERROR(ENOMEM);
    if ((ret = ff_fractal_threads_open(avctx, &s->jobs)) < 0)
        return ret;
    return ff_fractal_sequence_init(&s->seq, &s->settings, &s->jobs);
}

static av_cold int fractal_encode_close(AVCodecContext *avctx)
{
    FractalEncContext *s = avctx->priv_data;

    ff_fractal_summary_print(&s->seq.summary, avctx);
    ff_fractal_sequence_free(&s->seq);
    ff_fractal_threads_close(avctx, &s->jobs);
    av_frame_free(&s->input);
    avctx->stats_out = NULL;
    return 0;
}

static av_cold void fractal_encode_flush(AVCodecContext *avctx)
{
    FractalEncContext *s = avctx->priv_data;

    ff_fractal_queue_flush(&s->seq.queue);
    av_frame_unref(s->input);
    s->reader.lone_picture = 0;
}

/** Attach the packet's quantiser and, on request, its errors. */
static int add_quality(AVCodecContext *avctx, AVPacket *pkt, const FractalEncodedFrame *out)
{
    static const enum AVPictureType types[] = {
        [FRACTAL_FRAME_I] = AV_PICTURE_TYPE_I,
        [FRACTAL_FRAME_P] = AV_PICTURE_TYPE_P,
        [FRACTAL_FRAME_B] = AV_PICTURE_TYPE_B,
    };
    FractalEncContext *s               = avctx->priv_data;
    const FractalPicture *pic          = &s->seq.enc.pic;
    int64_t errors[FRACTAL_MAX_PLANES] = { 0 };
    const int count                    = avctx->flags & AV_CODEC_FLAG_PSNR ? pic->nb_planes : 0;

    if (count) {
        const int64_t ret =
            ff_fractal_measure_errors(&s->seq.enc, out->z, &out->source->image, errors);

        if (ret < 0)
            return ret;
    }
    for (int p = 0; p < count; p++)
        avctx->error[p] += errors[p];
    return ff_fractal_add_stats(pkt, ff_fractal_shown_quality(&s->settings, out->crf), errors,
                                count, types[out->type]);
}

static int export_recon(const FractalEncoder *enc, int z, AVFrame *frame)
{
    FractalImage image;
    int ret;

    av_frame_unref(frame);
    frame->format = ff_fractal_pix_fmt(&enc->pic.format);
    frame->width  = enc->pic.format.width;
    frame->height = enc->pic.format.height;
    if ((ret = av_frame_get_buffer(frame, 0)) < 0)
        return ret;
    image = ff_fractal_image(frame);
    ff_fractal_export_recon(enc, z, &image);
    return 0;
}

static int make_packet(AVCodecContext *avctx, AVPacket *pkt, const FractalEncodedFrame *out)
{
    FractalEncContext *s = avctx->priv_data;
    int ret;

    if ((ret = ff_get_encode_buffer(avctx, pkt, out->size, 0)) < 0 ||
        (ret = ff_encode_reordered_opaque(avctx, pkt, ff_fractal_input_frame(out->source))) < 0 ||
        (ret = add_quality(avctx, pkt, out)) < 0)
        return ret;
    if (avctx->flags & AV_CODEC_FLAG_RECON_FRAME &&
        (ret = export_recon(&s->seq.enc, out->z, avctx->internal->recon_frame)) < 0)
        return ret;
    if (avctx->flags & AV_CODEC_FLAG_PASS1)
        ff_fractal_write_stats(s->stats, &s->settings, s->seq.queue.number, &out->record);
    memcpy(pkt->data, out->data, out->size);
    pkt->pts = pkt->dts = out->source->pts;
    pkt->duration       = out->source->duration;
    pkt->flags |= out->type == FRACTAL_FRAME_I ? AV_PKT_FLAG_KEY : 0;
    return 0;
}

static int take_frame(AVCodecContext *avctx)
{
    FractalEncContext *s        = avctx->priv_data;
    const AVCodecInternal *avci = avctx->internal;
    int ret;

    if (!s->input->buf[0] && (ret = ff_encode_get_frame(avctx, s->input)) < 0)
        return ret;
    /*
     * An opaque palette picture gets no alpha only if it is the sole frame. Wait to find that out.
     */
    if (avctx->pix_fmt == AV_PIX_FMT_PAL8 && !s->reader.started && !s->settings.zerolatency) {
        if (!avci->buffer_frame->buf[0] && !avci->draining)
            return AVERROR(EAGAIN);
        s->reader.lone_picture = !avci->buffer_frame->buf[0];
    }
    return ff_fractal_push_frame(&s->reader, &s->seq.queue, s->input);
}

static int fractal_receive_packet(AVCodecContext *avctx, AVPacket *pkt)
{
    FractalEncContext *s = avctx->priv_data;
    FractalEncodedFrame out;
    int draining = 0, ret;

    s->stats[0] = 0; // callers copy it once more at the end of the stream
    while ((ret = ff_fractal_sequence_peek(&s->seq, &out, draining)) == AVERROR(EAGAIN)) {
        ret      = take_frame(avctx);
        draining = ret == AVERROR_EOF;
        if (ret < 0 && !draining)
            return ret;
    }
    if (ret < 0)
        return ret;
    if ((ret = make_packet(avctx, pkt, &out)) < 0) {
        ff_fractal_queue_restart(&s->seq.queue);
        return ret;
    }
    ff_fractal_sequence_pop(&s->seq);
    return 0;
}

#define OFFSET(field) offsetof(FractalEncContext, options.field)
#define VE            (AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_ENCODING_PARAM)

/* clang-format off */
#define DEFAULT_BOOL  i64
#define DEFAULT_INT   i64
#define DEFAULT_INT64 i64
#define DEFAULT_FLOAT dbl

#define NUMBER(type, name, field, value, min, max, help) \
    { name, help, OFFSET(field), AV_OPT_TYPE_##type, { .DEFAULT_##type = (value) }, min, max, .flags = VE },
#define CHOICE(name, field, value, min, max, help) \
    { name, help, OFFSET(field), AV_OPT_TYPE_INT, { .i64 = (value) }, min, max, VE, name },
#define WORD(name, word, value, help) \
    { word, help, 0, AV_OPT_TYPE_CONST, { .i64 = (value) }, 0, 0, VE, name },
#define STRING(name, field, value, help) \
    { name, help, OFFSET(field), AV_OPT_TYPE_STRING, { .str = (value) }, .flags = VE },

static const AVOption options[] = {
    FRACTAL_OPTIONS(NUMBER, CHOICE, WORD, STRING)
    { 0 },
};
/* clang-format on */

static const AVClass fractal_encoder_class = {
    .class_name = "fractal encoder",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

static const FFCodecDefault defaults[] = {
    { "b", "0" },   { "g", "-1" }, { "keyint_min", "0" }, { "qmin", "-1" }, { "qmax", "-1" },
    { "bf", "-1" }, { 0 },
};

#define DEEPER(name) AV_PIX_FMT_##name##10, AV_PIX_FMT_##name##12, AV_PIX_FMT_##name##16

static const enum AVPixelFormat pix_fmts[] = {
    AV_PIX_FMT_YUV420P,  AV_PIX_FMT_YUVJ420P, DEEPER(YUV420P),       AV_PIX_FMT_YUV422P,
    AV_PIX_FMT_YUVJ422P, DEEPER(YUV422P),     AV_PIX_FMT_YUV444P,    AV_PIX_FMT_YUVJ444P,
    DEEPER(YUV444P),     AV_PIX_FMT_GBRP,     DEEPER(GBRP),          AV_PIX_FMT_GBRAP,
    DEEPER(GBRAP),       AV_PIX_FMT_YUVA420P, AV_PIX_FMT_YUVA420P10, AV_PIX_FMT_YUVA420P16,
    AV_PIX_FMT_YUVA422P, DEEPER(YUVA422P),    AV_PIX_FMT_YUVA444P,   DEEPER(YUVA444P),
    AV_PIX_FMT_GRAY8,    DEEPER(GRAY),        AV_PIX_FMT_PAL8,       AV_PIX_FMT_NONE,
};

/** Exact coding lists no pixel formats, so that ffmpeg inserts no lossy conversion. */
static int fractal_get_supported_config(const AVCodecContext *avctx, const AVCodec *codec,
                                        enum AVCodecConfig config, unsigned flags,
                                        const void **list, int *count)
{
    const FractalEncContext *s = avctx && avctx->codec == codec ? avctx->priv_data : NULL;

    if (config != AV_CODEC_CONFIG_PIX_FORMAT || !s ||
        !(s->options.lossless || s->options.max_error >= 0))
        return ff_default_get_supported_config(avctx, codec, config, flags, list, count);
    *list  = NULL;
    *count = 0;
    return 0;
}

FRACTAL_ENCODER_CONST FFCodec ff_fractal_encoder = {
    .p.name = "fractal",
    CODEC_LONG_NAME("Fractal (partitioned iterated function system)"),
    .p.type         = AVMEDIA_TYPE_VIDEO,
    .p.id           = AV_CODEC_ID_FRACTAL,
    .p.capabilities = AV_CODEC_CAP_DR1 | AV_CODEC_CAP_DELAY | AV_CODEC_CAP_OTHER_THREADS |
                      AV_CODEC_CAP_ENCODER_REORDERED_OPAQUE | AV_CODEC_CAP_ENCODER_RECON_FRAME |
                      AV_CODEC_CAP_ENCODER_FLUSH,
    .p.priv_class = &fractal_encoder_class,
    .p.profiles   = NULL_IF_CONFIG_SMALL(ff_fractal_profiles),
    FRACTAL_PIXFMTS(pix_fmts),
    .color_ranges                      = AVCOL_RANGE_MPEG | AVCOL_RANGE_JPEG,
    FRACTAL_ALPHA_MODES.priv_data_size = sizeof(FractalEncContext),
    .defaults                          = defaults,
    .init                              = fractal_encode_init,
    FF_CODEC_RECEIVE_PACKET_CB(fractal_receive_packet),
    .get_supported_config = fractal_get_supported_config,
    .flush                = fractal_encode_flush,
    .close                = fractal_encode_close,
    .caps_internal        = FF_CODEC_CAP_INIT_CLEANUP | FF_CODEC_CAP_AUTO_THREADS,
};
