/*
 * Fractal codec: .frac muxer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/packet.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/opt.h"

#include "avformat.h"
#include "frac.h"
#include "mux.h"

typedef struct FracMuxContext {
    const AVClass *class;
    int sequence; ///< the option, and then also set by a second packet

    AVPacket *held; ///< the first packet, while it may prove to be the only one
    int64_t records;
    int64_t first_pts;
    int64_t last_pts;
    int64_t end_pts;
} FracMuxContext;

static void put_unsigned(AVIOContext *pb, uint64_t value)
{
    int shift = 0;

    while (value >> shift >> 7)
        shift += 7;
    for (; shift > 0; shift -= 7)
        avio_w8(pb, 0x80 | (value >> shift & 0x7F));
    avio_w8(pb, value & 0x7F);
}

static void put_signed(AVIOContext *pb, int64_t value)
{
    put_unsigned(pb, value < 0 ? -2 * value - 1 : 2 * value);
}

static void write_sequence_header(AVFormatContext *s)
{
    const AVStream *st = s->streams[0];
    AVRational rate    = st->avg_frame_rate;

    if (rate.num <= 0 || rate.den <= 0)
        rate = (AVRational){ 0, 1 };

    avio_wb24(s->pb, FRAC_SEQUENCE_SIGNATURE);
    avio_w8(s->pb, FRAC_SEQUENCE_VERSION);
    avio_wb32(s->pb, st->time_base.num);
    avio_wb32(s->pb, st->time_base.den);
    avio_wb32(s->pb, rate.num);
    avio_wb32(s->pb, rate.den);
}

static int write_record(AVFormatContext *s, const AVPacket *pkt)
{
    FracMuxContext *c = s->priv_data;
    int key           = ff_fractal_packet_is_key(pkt->data, pkt->size);
    int64_t pts       = pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts;

    if (pts < -FRAC_MAX_TIME || pts > FRAC_MAX_TIME || pkt->duration < 0 ||
        pkt->duration > FRAC_MAX_TIME) {
        av_log(s, AV_LOG_ERROR, "A packet's timestamp or duration is missing or out of range\n");
        return AVERROR(EINVAL);
    }

    // A key record's timestamp stands alone, so that reading can start there.
    put_unsigned(s->pb, 2 * pkt->size + key);
    put_signed(s->pb, key ? pts : pts - c->last_pts);
    put_unsigned(s->pb, pkt->duration);
    avio_write(s->pb, pkt->data, pkt->size);

    if (!c->records++)
        c->first_pts = pts;
    c->last_pts = pts;
    c->end_pts  = pts + pkt->duration;
    return 0;
}

static int write_still(AVFormatContext *s, const AVPacket *pkt)
{
    // image2 hands us each file of a numbered series, so this is where those are checked.
    if (pkt->size <= FRACTAL_SIGNATURE_SIZE || AV_RB24(pkt->data) != FRACTAL_SIGNATURE) {
        av_log(s, AV_LOG_ERROR,
               "This frame is not a key frame, so a file of its own would not decode. "
               "Encode with -g 1 (and -cube 0) to make every frame a still.\n");
        return AVERROR(EINVAL);
    }
    avio_write(s->pb, pkt->data, pkt->size);
    return 0;
}

static int frac_write_header(AVFormatContext *s)
{
    FracMuxContext *c = s->priv_data;

    if (c->sequence)
        write_sequence_header(s);
    return 0;
}

static int frac_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    FracMuxContext *c = s->priv_data;
    int ret;

    if (!pkt->size)
        return 0;
    if (pkt->size > FRAC_MAX_PACKET_SIZE) {
        av_log(s, AV_LOG_ERROR, "A packet of %d bytes is over the limit of %d\n", pkt->size,
               FRAC_MAX_PACKET_SIZE);
        return AVERROR(EINVAL);
    }

    if (!c->sequence) {
        if (!c->held) {
            c->held = av_packet_clone(pkt);
            return c->held ? 0 : AVERROR(ENOMEM);
        }
        c->sequence = 1;
        write_sequence_header(s);
        ret = write_record(s, c->held);
        av_packet_free(&c->held);
        if (ret < 0)
            return ret;
    }
    return write_record(s, pkt);
}

static int frac_write_trailer(AVFormatContext *s)
{
    FracMuxContext *c = s->priv_data;

    if (c->held)
        return write_still(s, c->held);
    if (!c->sequence)
        write_sequence_header(s);

    put_unsigned(s->pb, 0);
    avio_wb64(s->pb, c->records);
    avio_wb64(s->pb, FFMAX(c->end_pts - c->first_pts, 0));
    avio_wb24(s->pb, FRAC_SEQUENCE_SIGNATURE);
    return 0;
}

static void frac_deinit(AVFormatContext *s)
{
    FracMuxContext *c = s->priv_data;

    av_packet_free(&c->held);
}

static const AVOption frac_options[] = {
    {
        .name   = "sequence",
        .help   = "write a sequence even if there is only one frame",
        .offset = offsetof(FracMuxContext, sequence),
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
