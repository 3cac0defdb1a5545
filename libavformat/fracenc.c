/*
 * Fractal codec: .frac muxer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/lavc/retag.h"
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
    AVBPrint body;  ///< the tags, and once they are written, the index
    FractalOverrides overrides;

    int64_t origin; ///< byte position of the signature
    int64_t frames;
    int64_t first_time;
    FracHead last;
    int64_t key_position, key_time; ///< of the index's last entry
} FracMuxContext;

static void put_unsigned(AVBPrint *out, uint64_t value)
{
    int shift = 0;

    while (value >> shift >> 7)
        shift += 7;
    for (; shift >= 0; shift -= 7)
        av_bprint_chars(out, (shift ? 0x80 : 0) | (value >> shift & 0x7F), 1);
}

static void put_signed(AVBPrint *out, int64_t value)
{
    put_unsigned(out, value < 0 ? -2 * value - 1 : 2 * value);
}

static void put_fixed(AVBPrint *out, uint64_t value, int bytes)
{
    while (bytes--)
        av_bprint_chars(out, value >> 8 * bytes & 0xFF, 1);
}

/** @param last the head of the frame before, or NULL for a marked record */
static void write_head(AVIOContext *pb, const FracHead *head, const FracHead *last)
{
    const int64_t delay = last ? head->time - last->time - last->duration : head->time;
    const int timed     = !last || delay || head->duration != last->duration;
    uint8_t bytes[FRAC_MAX_HEAD_SIZE + 1];
    AVBPrint out;

    av_bprint_init_for_buffer(&out, (char *)bytes, sizeof(bytes));
    if (!last)
        put_fixed(&out, FRAC_MARK, 4);
    put_unsigned(&out, last ? 2 * head->size + timed : 4 * head->size + head->kind);
    if (timed) {
        put_signed(&out, delay);
        put_unsigned(&out, head->duration);
    }
    avio_write(pb, bytes, out.len);
    avio_wb16(pb, ff_frac_check(bytes, out.len));
}

/** Write the tags or the trailer, and leave the body empty. */
static int write_guarded(AVIOContext *pb, FracHead head, AVBPrint *body)
{
    if (!av_bprint_is_complete(body) || body->len > FRAC_MAX_PACKET_SIZE - FRAC_CHECKSUM_SIZE)
        return AVERROR(ENOMEM);
    head.size = body->len + FRAC_CHECKSUM_SIZE;
    write_head(pb, &head, NULL);
    avio_write(pb, (const uint8_t *)body->str, body->len);
    avio_wb32(pb, ff_frac_checksum((const uint8_t *)body->str, body->len));
    av_bprint_clear(body);
    return 0;
}

static int start_sequence(AVFormatContext *s)
{
    FracMuxContext *c  = s->priv_data;
    const AVStream *st = s->streams[0];
    const int known    = st->avg_frame_rate.num > 0 && st->avg_frame_rate.den > 0;
    uint8_t header[FRAC_HEADER_SIZE];

    AV_WB32(header, (uint32_t)FRAC_SEQUENCE_SIGNATURE << 8 | FRAC_SEQUENCE_VERSION);
    AV_WB32(header + 4, st->time_base.num);
    AV_WB32(header + 8, st->time_base.den);
    AV_WB32(header + 12, known ? st->avg_frame_rate.num : 0);
    AV_WB32(header + 16, known ? st->avg_frame_rate.den : 1);
    AV_WB32(header + 20, ff_frac_checksum(header, 20));

    c->origin = avio_tell(s->pb);
    avio_write(s->pb, header, sizeof(header));
    return c->body.len ? write_guarded(s->pb, (FracHead){ .kind = FRAC_TAGS }, &c->body) : 0;
}

/** A packet that cannot be read is copied as it is. */
static int retag(AVFormatContext *s, AVPacket *pkt, size_t tags_size)
{
    FracMuxContext *c = s->priv_data;
    const int ret     = avpriv_fractal_retag(pkt, &c->overrides, s->streams[0]->codecpar,
                                             (const uint8_t *)c->body.str, tags_size);

    if (ret == AVERROR_INVALIDDATA && tags_size)
        av_log(s, AV_LOG_WARNING, "Tags are left out: the still's header cannot be read\n");
    return ret == AVERROR_INVALIDDATA ? 0 : ret;
}

static int write_frame(AVFormatContext *s, const AVPacket *pkt)
{
    FracMuxContext *c   = s->priv_data;
    const int key       = ff_fractal_packet_is_key(pkt->data, pkt->size);
    const FracHead head = { key ? FRAC_KEY_FRAME : FRAC_FRAME, pkt->size,
                            pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts, pkt->duration };
    int ret;

    if (head.time < -FRAC_MAX_TIME || head.time > FRAC_MAX_TIME || head.duration < 0 ||
        head.duration > FRAC_MAX_TIME) {
        av_log(s, AV_LOG_ERROR, "A packet's timestamp or duration is missing or out of range\n");
        return AVERROR(EINVAL);
    }
    if (!c->frames) {
        c->first_time = head.time;
        if ((ret = start_sequence(s)) < 0)
            return ret;
    }
    if (key) {
        const int64_t position = avio_tell(s->pb) - c->origin;

        put_unsigned(&c->body, position - c->key_position);
        put_signed(&c->body, head.time - c->key_time);
        c->key_position = position;
        c->key_time     = head.time;
    }
    write_head(s->pb, &head, key || !c->frames ? NULL : &c->last);
    avio_write(s->pb, pkt->data, pkt->size);
    c->last = head;
    c->frames++;
    return 0;
}

static int write_still(AVFormatContext *s, AVPacket *pkt)
{
    const FracMuxContext *c = s->priv_data;
    int ret;

    // image2 hands us each file of a numbered series, so this is where those are checked.
    if (pkt->size <= FRACTAL_SIGNATURE_SIZE || AV_RB24(pkt->data) != FRACTAL_SIGNATURE) {
        av_log(s, AV_LOG_ERROR,
               "This frame is not a key frame, so a file of its own would not decode. "
               "Encode with -g 1 (and -cube 0) to make every frame a still.\n");
        return AVERROR(EINVAL);
    }
    if (c->body.len && (ret = retag(s, pkt, c->body.len)) < 0)
        return ret;
    avio_write(s->pb, pkt->data, pkt->size);
    return 0;
}

static int frac_write_header(AVFormatContext *s)
{
    FracMuxContext *c = s->priv_data;

    if (s->nb_chapters)
        av_log(s, AV_LOG_WARNING, "Chapters are left out: a .frac file has no place for them\n");
    av_bprint_init(&c->body, 0, AV_BPRINT_SIZE_UNLIMITED);
    ff_frac_pack_tags(&c->body, s);
    return av_bprint_is_complete(&c->body) ? 0 : AVERROR(ENOMEM);
}

static int frac_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    FracMuxContext *c = s->priv_data;
    int ret;

    if (!pkt->size)
        return 0;
    if (ff_fractal_packet_is_key(pkt->data, pkt->size) && (ret = retag(s, pkt, 0)) < 0)
        return ret;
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
        ret         = write_frame(s, c->held);
        av_packet_free(&c->held);
        if (ret < 0)
            return ret;
    }
    return write_frame(s, pkt);
}

static int frac_write_trailer(AVFormatContext *s)
{
    FracMuxContext *c      = s->priv_data;
    const int64_t duration = c->last.time + c->last.duration - c->first_time;
    const FracHead head    = { .kind     = FRAC_TRAILER,
                               .time     = c->first_time,
                               .duration = av_clip64(duration, 0, FRAC_MAX_TIME) };

    if (c->held)
        return write_still(s, c->held);
    if (!c->frames) {
        av_log(s, AV_LOG_ERROR, "No frame was written, so the file is left empty\n");
        return AVERROR(EINVAL);
    }
    put_fixed(&c->body, c->frames, 8);
    put_fixed(&c->body, avio_tell(s->pb) - c->origin, 8);
    return write_guarded(s->pb, head, &c->body);
}

static void frac_deinit(AVFormatContext *s)
{
    FracMuxContext *c = s->priv_data;

    av_packet_free(&c->held);
    av_bprint_finalize(&c->body, NULL);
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
