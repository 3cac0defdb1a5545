/*
 * Fractal decoder
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/opt.h"

#include "libavcodec/avcodec.h"
#include "libavcodec/codec_internal.h"
#include "libavcodec/decode.h"
#include "libavcodec/fractal/decoder.h"
#include "libavcodec/fractal/syntax/packet.h"
#include "libavcodec/profiles.h"

#include "properties.h"
#include "scaling.h"
#include "side_data.h"
#include "threads.h"

#define MAX_DELAY 16 ///< packets that are parsed before the frame of an earlier one is returned

/** A frame that the decoder's threads may still be writing. */
typedef struct QueuedFrame {
    AVFrame *frame;
    int64_t ticket;
} QueuedFrame;

typedef struct FractalDecContext {
    const AVClass *class;
    FractalScaling scaling;
    int64_t max_samples;

    FractalJobs jobs;
    FractalDecoder dec;
    FractalProperties properties;
    int waiting; ///< has said that it waits for a key frame

    QueuedFrame queue[MAX_DELAY + 1]; ///< the oldest first
    int nb_queued, delay;
} FractalDecContext;

static av_cold int fractal_decode_init(AVCodecContext *avctx)
{
    FractalDecContext *s = avctx->priv_data;
    int ret              = ff_fractal_scaling_init(avctx, &s->scaling);

    if (ret < 0)
        return ret;
    if ((ret = ff_fractal_threads_open(avctx, &s->jobs)) < 0)
        return ret;
    for (int i = 0; i <= MAX_DELAY; i++)
        if (!(s->queue[i].frame = av_frame_alloc()))
            return AVERROR(ENOMEM);
    if (ff_fractal_properties_init(&s->properties) < 0)
        return AVERROR(ENOMEM);
    ret = ff_fractal_decoder_init(&s->dec, avctx, &s->jobs);
    ff_fractal_decoder_limit(&s->dec, s->max_samples);
    return ret;
}

static av_cold int fractal_decode_close(AVCodecContext *avctx)
{
    FractalDecContext *s = avctx->priv_data;

    ff_fractal_sizes_free(&s->scaling.sizes);
    ff_fractal_decoder_free(&s->dec);
    ff_fractal_threads_close(avctx, &s->jobs);
    ff_fractal_properties_free(&s->properties);
    for (int i = 0; i <= MAX_DELAY; i++)
        av_frame_free(&s->queue[i].frame);
    return 0;
}

static void fractal_flush(AVCodecContext *avctx)
{
    FractalDecContext *s = avctx->priv_data;

    ff_fractal_decoder_flush(&s->dec);
    while (s->nb_queued)
        av_frame_unref(s->queue[--s->nb_queued].frame);
    s->waiting = 0;
}

static int start_sequence(AVCodecContext *avctx, int probing)
{
    FractalDecContext *s = avctx->priv_data;

    s->waiting = 0;
    return ff_fractal_scaling_start(avctx, &s->scaling, &s->dec, probing);
}

static int describe_frame(AVCodecContext *avctx, AVFrame *frame)
{
    const FractalDecContext *s = avctx->priv_data;
    const FractalHeader *h     = &s->dec.header;
    const int key              = h->type == FRACTAL_PACKET_KEY;

    frame->pict_type = key                                  ? AV_PICTURE_TYPE_I
                       : ff_fractal_looks_ahead(s->dec.pic) ? AV_PICTURE_TYPE_B
                                                            : AV_PICTURE_TYPE_P;
    frame->flags &= ~AV_FRAME_FLAG_KEY;
    frame->flags |= (key ? AV_FRAME_FLAG_KEY : 0) |
                    (h->seq.display.interlaced ? AV_FRAME_FLAG_INTERLACED : 0) |
                    (h->seq.display.top_field_first ? AV_FRAME_FLAG_TOP_FIELD_FIRST : 0);
    return ff_fractal_properties_apply(&s->properties, avctx, frame);
}

static int error_flags(int damage)
{
    return (damage & FRACTAL_DAMAGED_TILES ? FF_DECODE_ERROR_CONCEALMENT_ACTIVE : 0) |
           (damage & FRACTAL_DAMAGED_PAST ? FF_DECODE_ERROR_MISSING_REFERENCE : 0) |
           (damage & FRACTAL_DAMAGED_HEADER ? FF_DECODE_ERROR_INVALID_BITSTREAM : 0);
}

static int export_side_data(AVCodecContext *avctx, AVFrame *frame)
{
    const FractalDecContext *s  = avctx->priv_data;
    const FractalZoomView *view = &s->scaling.view;
    int ret                     = 0;

    if (s->dec.is_deferred || s->dec.is_streaming) // it may have no blocks
        return 0;
    if (avctx->export_side_data & AV_CODEC_EXPORT_DATA_MVS)
        ret = ff_fractal_export_motion(frame, s->dec.pic, s->dec.frame, view);
    if (avctx->export_side_data & AV_CODEC_EXPORT_DATA_VIDEO_ENC_PARAMS && ret >= 0)
        ret = ff_fractal_export_quantisers(frame, s->dec.pic, s->dec.frame, view);
    return ret;
}

static int fill_frame(AVCodecContext *avctx, QueuedFrame *q)
{
    FractalDecContext *s = avctx->priv_data;
    int ret;

    if ((ret = ff_get_buffer(avctx, q->frame, 0)) < 0 ||
        (ret = describe_frame(avctx, q->frame)) < 0)
        return ret;
    if ((q->ticket = ff_fractal_scaling_draw(avctx, &s->scaling, q->frame, &s->dec)) < 0)
        return q->ticket;
    /* Drawing may have met more damage. */
    q->frame->decode_error_flags |= error_flags(s->dec.damage);
    if (s->dec.damage && avctx->err_recognition & AV_EF_EXPLODE)
        return AVERROR_INVALIDDATA;
    return export_side_data(avctx, q->frame);
}

static int queue_frame(AVCodecContext *avctx, const AVPacket *pkt)
{
    FractalDecContext *s = avctx->priv_data;
    QueuedFrame *q       = &s->queue[s->nb_queued];
    const int ret        = fill_frame(avctx, q);

    if (ret < 0) {
        ff_fractal_decoder_await(&s->dec, INT64_MAX);
        av_frame_unref(q->frame);
        return ret;
    }
    q->frame->pkt_dts = pkt->dts;
    s->nb_queued++;
    return 0;
}

static int return_oldest(AVCodecContext *avctx, AVFrame *frame)
{
    FractalDecContext *s     = avctx->priv_data;
    const QueuedFrame oldest = s->queue[0];
    const int damage         = ff_fractal_decoder_await(&s->dec, oldest.ticket);

    av_frame_move_ref(frame, oldest.frame);
    memmove(s->queue, s->queue + 1, --s->nb_queued * sizeof(*s->queue));
    s->queue[s->nb_queued] = oldest;
    if (damage < 0)
        return damage;
    frame->decode_error_flags |= error_flags(damage);
    return damage && avctx->err_recognition & AV_EF_EXPLODE ? AVERROR_INVALIDDATA : 0;
}

/**
 * With a delay, the threads work on several frames at once, and on hidden ones while earlier frames
 * are shown. Only a stream with hidden frames gets one, since its encoder had a far longer delay.
 */
static void choose_delay(AVCodecContext *avctx)
{
    FractalDecContext *s = avctx->priv_data;

    if (s->dec.header.type == FRACTAL_PACKET_INTER && s->dec.header.lead && s->dec.is_streaming &&
        s->jobs.threads > 1 && avctx->thread_type & FF_THREAD_FRAME &&
        !(avctx->flags & AV_CODEC_FLAG_LOW_DELAY))
        avctx->delay = s->delay = FFMIN(s->jobs.threads, MAX_DELAY);
}

/** Queue the packet's frame, if it has one to show. */
static int decode_packet(AVCodecContext *avctx, const AVPacket *pkt)
{
    FractalDecContext *s = avctx->priv_data;
    const int key        = ff_fractal_packet_is_key(pkt->data, pkt->size);
    const int explode    = avctx->err_recognition & AV_EF_EXPLODE;
    /* Probing discards everything, and must see the stream's own size. */
    const int probing = avctx->skip_frame >= AVDISCARD_ALL;
    int ret;

    if (!key && avctx->skip_frame >= AVDISCARD_NONINTRA)
        return 0;
    if (!key && !s->dec.has_picture) {
        if (!s->waiting)
            av_log(avctx, AV_LOG_WARNING, "Skipping frames until the next key frame\n");
        s->waiting = 1;
        return explode ? AVERROR_INVALIDDATA : 0;
    }
    if ((ret = ff_fractal_decoder_begin(&s->dec, pkt->data, pkt->size)) < 0 ||
        (s->dec.header.type == FRACTAL_PACKET_KEY && (ret = start_sequence(avctx, probing)) < 0) ||
        (ret = ff_fractal_properties_update(&s->properties, avctx, &s->dec.header)) < 0)
        return ret;
    if (probing)
        return 0;
    ff_fractal_decoder_skip(&s->dec, avctx->skip_frame >= AVDISCARD_BIDIR    ? FRACTAL_SKIP_BIDIR
                                     : avctx->skip_frame >= AVDISCARD_NONREF ? FRACTAL_SKIP_LEAVES
                                                                             : FRACTAL_SKIP_NONE);
    if ((ret = ff_fractal_decoder_parse(&s->dec)) < 0)
        return ret == AVERROR(E2BIG) ? AVERROR(ERANGE) : ret; // as for -max_pixels
    if (s->dec.damage && explode)
        return AVERROR_INVALIDDATA;
    choose_delay(avctx);
    return s->dec.is_skipped ? 0 : queue_frame(avctx, pkt);
}

static int fractal_decode_frame(AVCodecContext *avctx, AVFrame *frame, int *got_frame,
                                AVPacket *pkt)
{
    FractalDecContext *s = avctx->priv_data;
    int ret;

    if (pkt->size && (ret = decode_packet(avctx, pkt)) < 0)
        return ret;
    if (s->nb_queued <= (pkt->size ? s->delay : 0))
        return pkt->size;
    if ((ret = return_oldest(avctx, frame)) < 0)
        return ret;
    *got_frame = 1;
    return pkt->size;
}

#define OFFSET(x) offsetof(FractalDecContext, x)
#define VD        (AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_DECODING_PARAM)

static const AVOption options[] = {
    { "zoom",
      "decode at this many times the size, such as 2.5 or 3/2",
      OFFSET(scaling.factor),
      AV_OPT_TYPE_DOUBLE,
      { .dbl = 1 },
      1.0 / (1 << 20),
      FRACTAL_MAX_ZOOM,
      .flags = VD },
    { "zoom_size", "decode at this size, WxH; a side of 0 keeps the shape", OFFSET(scaling.size),
      AV_OPT_TYPE_STRING, .flags = VD },
    { "zoom_window", "decode only this part, W:H:X:Y in coded samples", OFFSET(scaling.window),
      AV_OPT_TYPE_STRING, .flags = VD },
    { "zoom_method",
      "how to enlarge",
      OFFSET(scaling.method),
      AV_OPT_TYPE_INT,
      { .i64 = FRACTAL_ZOOM_DETAIL },
      FRACTAL_ZOOM_DETAIL,
      FRACTAL_ZOOM_STORED,
      .flags = VD,
      .unit  = "zoom_method" },
    { "detail", "as close to the original as can be", 0, AV_OPT_TYPE_CONST,
      .default_val.i64 = FRACTAL_ZOOM_DETAIL, .flags = VD, .unit = "zoom_method" },
    { "maps", "by overlapping contractive maps, found and stored", 0, AV_OPT_TYPE_CONST,
      .default_val.i64 = FRACTAL_ZOOM_MAPS, .flags = VD, .unit = "zoom_method" },
    { "stored", "the fixed point of the stored maps", 0, AV_OPT_TYPE_CONST,
      .default_val.i64 = FRACTAL_ZOOM_STORED, .flags = VD, .unit = "zoom_method" },
    { "zoom_detail",
      "effort spent on detail when enlarging; -1 chooses by the picture's size",
      OFFSET(scaling.detail),
      AV_OPT_TYPE_INT,
      { .i64 = -1 },
      -1,
      FRACTAL_MAX_ZOOM_DETAIL,
      .flags = VD },
    { "texture",
      "add the texture and grain that the stream asks for",
      OFFSET(scaling.texture),
      AV_OPT_TYPE_BOOL,
      { .i64 = 1 },
      0,
      1,
      .flags = VD },
    { "max_samples",
      "refuse more samples in the frames that are decoded together",
      OFFSET(max_samples),
      AV_OPT_TYPE_INT64,
      { .i64 = FRACTAL_DEFAULT_MAX_SAMPLES },
      1,
      INT64_MAX,
      .flags = VD },
    { 0 },
};

static const AVClass fractal_decoder_class = {
    .class_name = "fractal decoder",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFCodec ff_fractal_decoder = {
    .p.name = "fractal",
    CODEC_LONG_NAME("Fractal (partitioned iterated function system)"),
    .p.type         = AVMEDIA_TYPE_VIDEO,
    .p.id           = AV_CODEC_ID_FRACTAL,
    .p.capabilities = AV_CODEC_CAP_DR1 | AV_CODEC_CAP_DELAY | AV_CODEC_CAP_OTHER_THREADS,
    .p.max_lowres   = 3,
    .p.priv_class   = &fractal_decoder_class,
    .p.profiles     = NULL_IF_CONFIG_SMALL(ff_fractal_profiles),
    .priv_data_size = sizeof(FractalDecContext),
    .init           = fractal_decode_init,
    FF_CODEC_DECODE_CB(fractal_decode_frame),
    .flush         = fractal_flush,
    .close         = fractal_decode_close,
    .caps_internal = FF_CODEC_CAP_INIT_CLEANUP | FF_CODEC_CAP_SKIP_FRAME_FILL_PARAM |
                     FF_CODEC_CAP_AUTO_THREADS | FF_CODEC_CAP_SETS_PKT_DTS,
};
