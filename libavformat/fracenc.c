/*
 * Fractal codec: .frac muxer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/container/writer.h"
#include "libavcodec/fractal/lavc/retag.h"
#include "libavcodec/fractal/syntax/packet.h"
#include "libavutil/opt.h"

#include "avformat.h"
#include "frac.h"
#include "mux.h"

typedef struct FracMuxContext {
    const AVClass *class;
    FracWriter writer;
    AVBPrint tags;
    FractalOverrides overrides;
} FracMuxContext;

static int write_bytes(void *opaque, const uint8_t *data, int size)
{
    const AVFormatContext *s = opaque;

    avio_write(s->pb, data, size);
    return s->pb->error;
}

static int frac_write_header(AVFormatContext *s)
{
    FracMuxContext *c  = s->priv_data;
    FracWriter *w      = &c->writer;
    const AVStream *st = s->streams[0];

    if (s->nb_chapters)
        av_log(s, AV_LOG_WARNING, "Chapters are left out: a .frac file has no place for them\n");
    av_bprint_init(&c->tags, 0, AV_BPRINT_SIZE_UNLIMITED);
    ff_frac_pack_tags(&c->tags, s);

    w->log = w->opaque = s;
    w->write           = write_bytes;
    w->tags            = (FractalSpan){ (const uint8_t *)c->tags.str, c->tags.len };
    w->clock           = (FracClock){ { st->time_base.num, st->time_base.den },
                                      { st->avg_frame_rate.num, st->avg_frame_rate.den } };
    return av_bprint_is_complete(&c->tags) ? 0 : AVERROR(ENOMEM);
}

static int frac_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    FracMuxContext *c = s->priv_data;
    int ret;

    if (!pkt->size)
        return 0;
    if (ff_fractal_packet_is_key(pkt->data, pkt->size) &&
        (ret = avpriv_fractal_retag(pkt, &c->overrides, s->streams[0]->codecpar)) < 0)
        return ret;
    return avpriv_frac_write_frame(&c->writer, (FractalSpan){ pkt->data, pkt->size },
                                   pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts, pkt->duration);
}

static int frac_write_trailer(AVFormatContext *s)
{
    FracMuxContext *c = s->priv_data;

    return avpriv_frac_write_end(&c->writer);
}

static void frac_deinit(AVFormatContext *s)
{
    FracMuxContext *c = s->priv_data;

    avpriv_frac_writer_free(&c->writer);
    av_bprint_finalize(&c->tags, NULL);
}

static const AVOption frac_options[] = {
    {
        .name   = "sequence",
        .help   = "write a sequence even if there is only one frame",
        .offset = offsetof(FracMuxContext, writer.is_sequence),
        .type   = AV_OPT_TYPE_BOOL,
        .max    = 1,
        .flags  = AV_OPT_FLAG_ENCODING_PARAM,
    },
    { 0 },
};

static const AVClass frac_muxer_class = {
    .class_name = "frac muxer",
    .item_name  = av_default_item_name,
    .option     = frac_options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFOutputFormat ff_frac_muxer = {
    .p.name           = "frac",
    .p.long_name      = NULL_IF_CONFIG_SMALL("Fractal still or sequence"),
    .p.extensions     = "frac",
    .p.video_codec    = AV_CODEC_ID_FRACTAL,
    .p.audio_codec    = AV_CODEC_ID_NONE,
    .p.subtitle_codec = AV_CODEC_ID_NONE,
    .p.flags          = AVFMT_VARIABLE_FPS | AVFMT_TS_NEGATIVE | AVFMT_NODIMENSIONS,
    .p.priv_class     = &frac_muxer_class,
    .priv_data_size   = sizeof(FracMuxContext),
    .flags_internal   = FF_OFMT_FLAG_MAX_ONE_OF_EACH | FF_OFMT_FLAG_ONLY_DEFAULT_CODECS,
    .write_header     = frac_write_header,
    .write_packet     = frac_write_packet,
    .write_trailer    = frac_write_trailer,
    .deinit           = frac_deinit,
};
