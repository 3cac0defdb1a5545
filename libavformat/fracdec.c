/*
 * Fractal codec: .frac demuxer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/lavc/retag.h"
#include "libavcodec/fractal/syntax/packet.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/opt.h"
#include "libavutil/parseutils.h"

#include "avformat.h"
#include "avio_internal.h"
#include "demux.h"
#include "fracrecord.h"
#include "internal.h"

/** As image2 gives to other stills. */
#define STILL_FRAME_RATE 25

typedef struct FracDemuxContext {
    const AVClass *class;
    int loop;
    char *rate_option;
    AVRational frame_rate; ///< 0 unless that is given

    AVPacket *still; ///< NULL in a sequence
    int64_t shown;   ///< how often the still has been

    int version;
    int64_t start; ///< byte position of the first frame's record
    int64_t end;   ///< byte position at which the sequence was seen to end, or 0
    FracHead last;
    int damaged; ///< the next packet is to say so
} FracDemuxContext;

static int is_sound(const uint8_t *header)
{
    return AV_RB24(header) == FRAC_SEQUENCE_SIGNATURE && header[3] == FRAC_SEQUENCE_VERSION &&
           AV_RB32(header + 20) == ff_frac_checksum(header, 20);
}

/**
 * Every frame depends on a sequence's header, so a changed bit in it is put right.
 *
 * @return whether there was one
 */
static int mend(uint8_t *header)
{
    if (av_popcount(AV_RB24(header) ^ FRAC_SEQUENCE_SIGNATURE) > 1)
        return 0;
    for (int bit = 0; bit < 8 * FRAC_HEADER_SIZE; bit++) {
        header[bit >> 3] ^= 1 << (bit & 7);
        if (is_sound(header))
            return 1;
        header[bit >> 3] ^= 1 << (bit & 7);
    }
    return 0;
}

static int frac_probe(const AVProbeData *p)
{
    uint8_t header[FRAC_HEADER_SIZE] = { 0 };
    int latest;

    if (p->buf_size <= FRACTAL_SIGNATURE_SIZE)
        return 0;
    memcpy(header, p->buf, FFMIN(p->buf_size, FRAC_HEADER_SIZE));
    mend(header);
    if (AV_RB24(header) == FRACTAL_SIGNATURE)
        latest = FRACTAL_VERSION;
    else if (AV_RB24(header) == FRAC_SEQUENCE_SIGNATURE)
        latest = FRAC_SEQUENCE_VERSION;
    else
        return 0;

    // Other versions must still beat image2, to be refused by name.
    return header[3] && header[3] <= latest ? AVPROBE_SCORE_MAX - 1 : AVPROBE_SCORE_EXTENSION + 3;
}

static int report_cut(AVFormatContext *s)
{
    // A head that is cut short has been put back.
    while (!avio_feof(s->pb))
        avio_r8(s->pb);
    if (s->pb->error < 0)
        return s->pb->error;
    av_log(s, AV_LOG_ERROR, "The file is truncated at byte %" PRId64 "\n", avio_tell(s->pb));
    return AVERROR_INVALIDDATA;
}

static void report_damage(AVFormatContext *s, const char *message)
{
    FracDemuxContext *c = s->priv_data;

    av_log(s, AV_LOG_ERROR, "%s\n", message);
    c->damaged = 1;
}

static int seek_to(AVIOContext *pb, int64_t position)
{
    const int64_t ret = avio_seek(pb, position, SEEK_SET);

    return FFMIN(ret, 0);
}

static int read_tags(AVFormatContext *s, int size)
{
    AVPacket *body = av_packet_alloc();
    int ret        = body ? ff_frac_read_guarded(s->pb, body, size) : AVERROR(ENOMEM);

    if (ret >= 0)
        ret = ff_frac_unpack_tags(s, body->data, body->size);
    av_packet_free(&body);
    if (ret == AVERROR_INVALIDDATA) {
        report_damage(s, "The tags are damaged");
        return 0;
    }
    return ret == AVERROR_EOF ? report_cut(s) : ret;
}

/** Damage to the first record is left for the reading of frames to find. */
static int look_for_tags(AVFormatContext *s)
{
    const int64_t position = avio_tell(s->pb);
    FracHead head;
    const int ret = ff_frac_read_head(s->pb, FRAC_SEQUENCE_VERSION, &head, NULL);

    if (ret < 0)
        return ret == AVERROR_INVALIDDATA || ret == AVERROR_EOF ? 0 : ret;
    return head.kind == FRAC_TAGS ? read_tags(s, head.size) : seek_to(s->pb, position);
}

static int read_clock(AVFormatContext *s, AVStream *st, const uint8_t *header)
{
    const FracDemuxContext *c = s->priv_data;
    AVRational time_base      = { AV_RB32(header + 4), AV_RB32(header + 8) };
    AVRational rate           = { AV_RB32(header + 12), AV_RB32(header + 16) };

    if (time_base.num <= 0 || time_base.den <= 0 || rate.num < 0 || rate.den <= 0) {
        av_log(s, AV_LOG_ERROR, "Invalid time base %d/%d or frame rate %d/%d\n", time_base.num,
               time_base.den, rate.num, rate.den);
        return AVERROR_INVALIDDATA;
    }
    if (c->frame_rate.num && rate.num) {
        time_base = av_mul_q(time_base, av_div_q(rate, c->frame_rate));
        rate      = c->frame_rate;
    } else if (c->frame_rate.num) {
        av_log(s, AV_LOG_WARNING, "-framerate is ignored: the sequence has no rate to replace\n");
    }
    avpriv_set_pts_info(st, 64, time_base.num, time_base.den);
    if (rate.num)
        st->avg_frame_rate = rate;
    return 0;
}

/** @param size how many bytes of the header the file has */
static int open_sequence(AVFormatContext *s, AVStream *st, const uint8_t *header, int size)
{
    FracDemuxContext *c  = s->priv_data;
    const int64_t origin = avio_tell(s->pb) - size;
    const int length     = FRAC_HEADER_SIZE - (header[3] == 1 ? FRAC_CHECKSUM_SIZE : 0);
    int ret;

    c->version = header[3];
    if (size < length)
        return report_cut(s);
    if (!c->version || c->version > FRAC_SEQUENCE_VERSION) {
        av_log(s, AV_LOG_ERROR, "Sequence version %d is not supported, only 1 to %d\n", c->version,
               FRAC_SEQUENCE_VERSION);
        return AVERROR_PATCHWELCOME;
    }
    if (c->loop) {
        av_log(s, AV_LOG_ERROR, "-loop repeats a still: for a sequence, use -stream_loop\n");
        return AVERROR(EINVAL);
    }
    if (c->version > 1 && !is_sound(header))
        report_damage(s, "The header is damaged: the frame rate may be wrong");
    if ((ret = read_clock(s, st, header)) < 0 || (ret = seek_to(s->pb, origin + length)) < 0 ||
        (c->version > 1 && (ret = look_for_tags(s)) < 0))
        return ret;

    // The totals and the index are a convenience: a pipe or a cut file does without.
    c->start = avio_tell(s->pb);
    if (!(s->pb->seekable & AVIO_SEEKABLE_NORMAL))
        return 0;
    ret = ff_frac_read_totals(s->pb, c->version, st, origin);
    return ret < 0 ? ret : seek_to(s->pb, c->start);
}

static int take_tags(AVFormatContext *s, AVPacket *still)
{
    AVBufferRef *tags = NULL;
    int ret           = avpriv_fractal_take_tags(still, &tags);

    if (ret >= 0 && tags)
        ret = ff_frac_unpack_tags(s, tags->data, tags->size);
    av_buffer_unref(&tags);
    if (ret != AVERROR_INVALIDDATA)
        return ret;
    report_damage(s, "The tags are damaged");
    still->flags |= AV_PKT_FLAG_CORRUPT;
    return 0;
}

static int open_still(AVFormatContext *s, AVStream *st, int64_t origin)
{
    FracDemuxContext *c   = s->priv_data;
    const AVRational rate = c->frame_rate.num ? c->frame_rate : (AVRational){ STILL_FRAME_RATE, 1 };
    int ret;

    avpriv_set_pts_info(st, 64, rate.den, rate.num);
    st->avg_frame_rate = st->r_frame_rate = rate;
    if (!c->loop)
        st->nb_frames = st->duration = 1;

    if (!(c->still = av_packet_alloc()))
        return AVERROR(ENOMEM);
    if ((ret = seek_to(s->pb, origin)) < 0 ||
        (ret = ff_frac_read_body(s->pb, c->still, FRAC_MAX_PACKET_SIZE + 1)) < 0)
        return ret;
    if (c->still->size > FRAC_MAX_PACKET_SIZE) {
        av_log(s, AV_LOG_ERROR, "The still is over the limit of %d bytes\n", FRAC_MAX_PACKET_SIZE);
        return AVERROR_INVALIDDATA;
    }
    c->still->flags    = AV_PKT_FLAG_KEY;
    c->still->duration = 1;
    return take_tags(s, c->still);
}

static int frac_read_header(AVFormatContext *s)
{
    FracDemuxContext *c              = s->priv_data;
    uint8_t header[FRAC_HEADER_SIZE] = { 0 };
    const int64_t origin             = avio_tell(s->pb);
    AVStream *st                     = avformat_new_stream(s, NULL);
    int size, ret;

    if (!st)
        return AVERROR(ENOMEM);
    st->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
    st->codecpar->codec_id   = AV_CODEC_ID_FRACTAL;

    if (c->rate_option && (ret = av_parse_video_rate(&c->frame_rate, c->rate_option)) < 0) {
        av_log(s, AV_LOG_ERROR, "-framerate %s is not a frame rate\n", c->rate_option);
        return ret;
    }
    if ((ret = ffio_ensure_seekback(s->pb, sizeof(header))) < 0)
        return ret;
    size = avio_read(s->pb, header, sizeof(header));
    if (size < 0 && size != AVERROR_EOF)
        return size;
    if (mend(header))
        report_damage(s, "The header is damaged: one bit was put right");

    if (AV_RB24(header) == FRAC_SEQUENCE_SIGNATURE)
        return open_sequence(s, st, header, size);
    if (AV_RB24(header) == FRACTAL_SIGNATURE)
        return open_still(s, st, origin);
    av_log(s, AV_LOG_ERROR, "Not a .frac file: %s\n",
           size > 0 ? "the signature is missing" : "it is empty");
    return AVERROR_INVALIDDATA;
}

static int read_trailer(AVFormatContext *s, AVPacket *body, int size)
{
    FracDemuxContext *c = s->priv_data;
    int ret = (c->version > 1 ? ff_frac_read_guarded : ff_frac_read_body)(s->pb, body, size);

    if (c->version == 1 && ret >= 0)
        ret = body->size < size                                           ? AVERROR_EOF
              : AV_RB24(body->data + size - 3) != FRAC_SEQUENCE_SIGNATURE ? AVERROR_INVALIDDATA
                                                                          : 0;
    if (ret == AVERROR_INVALIDDATA)
        av_log(s, AV_LOG_ERROR, "Damaged record or trailer before byte %" PRId64 "\n",
               avio_tell(s->pb));
    if (ret < 0)
        return ret == AVERROR_EOF ? report_cut(s) : ret;

    avio_r8(s->pb);
    if (!avio_feof(s->pb))
        av_log(s, AV_LOG_WARNING,
               "Ignoring data after the end of the sequence. "
               "To join files, use the concat demuxer.\n");
    return c->damaged ? AVERROR_INVALIDDATA : AVERROR_EOF;
}

/** Read the head at the position or, if that is damaged, the next one that stands alone. */
static int next_head(AVFormatContext *s, FracHead *head, int64_t *position)
{
    FracDemuxContext *c = s->priv_data;
    const int64_t start = *position = avio_tell(s->pb);
    int error = ff_frac_read_head(s->pb, c->version, head, start == c->start ? NULL : &c->last);
    int ret   = AVERROR_EOF;

    if (!error && head->kind == FRAC_TAGS)
        error = AVERROR_INVALIDDATA;
    if (error != AVERROR_INVALIDDATA && error != AVERROR_EOF)
        return error;
    if (c->version > 1)
        while ((ret = ff_frac_find_head(s->pb, head, position)) >= 0 && head->kind == FRAC_TAGS)
            ;
    if (ret == AVERROR_EOF && error == AVERROR_EOF)
        return report_cut(s);
    if (ret == AVERROR_EOF) {
        av_log(s, AV_LOG_ERROR, "Damaged record at byte %" PRId64 ": the rest is lost\n", start);
        return AVERROR_INVALIDDATA;
    }
    if (ret >= 0)
        av_log(s, AV_LOG_ERROR, "Damaged record at byte %" PRId64 ": %" PRId64 " bytes are lost\n",
               start, *position - start);
    c->damaged = 1;
    return ret;
}

static int read_frame(AVFormatContext *s, AVPacket *pkt)
{
    FracDemuxContext *c = s->priv_data;
    int64_t position;
    FracHead head;
    int ret;

    if ((ret = next_head(s, &head, &position)) < 0)
        return ret;
    if (head.kind == FRAC_TRAILER)
        return read_trailer(s, pkt, head.size);
    if ((ret = ff_frac_read_body(s->pb, pkt, head.size)) < 0)
        return ret;
    if (pkt->size < head.size) {
        ret = report_cut(s);
        if (!pkt->size)
            return ret;
        // The decoder may yet save part of the frame.
        c->damaged = 1;
        c->end     = avio_tell(s->pb);
    }

    pkt->flags = (head.kind == FRAC_KEY_FRAME ? AV_PKT_FLAG_KEY : 0) |
                 (c->damaged ? AV_PKT_FLAG_CORRUPT : 0);
    pkt->pos = position;
    pkt->pts = pkt->dts = head.time;
    pkt->duration       = head.duration;
    c->last             = head;
    return 0;
}

static int frac_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    FracDemuxContext *c = s->priv_data;
    int ret;

    if (c->still) {
        if (c->shown && !c->loop)
            return AVERROR_EOF;
        c->still->pts = c->still->dts = c->shown++;
        return av_packet_ref(pkt, c->still);
    }
    if (c->end && avio_tell(s->pb) >= c->end)
        return AVERROR_EOF;
    ret        = read_frame(s, pkt);
    c->damaged = 0;
    if (ret == AVERROR_EOF || ret == AVERROR_INVALIDDATA)
        c->end = avio_tell(s->pb);
    return ret;
}

static int frac_read_seek(AVFormatContext *s, av_unused int stream, int64_t time,
                          av_unused int flags)
{
    FracDemuxContext *c = s->priv_data;

    if (!c->still)
        return AVERROR(ENOSYS); // the generic seek follows the index, and reads on where it ends
    c->shown = c->loop ? av_clip64(time, 0, FRAC_MAX_TIME) : 0;
    return 0;
}

static int frac_read_close(AVFormatContext *s)
{
    FracDemuxContext *c = s->priv_data;

    av_packet_free(&c->still);
    return 0;
}

static const AVOption frac_options[] = {
    {
        .name   = "framerate",
        .help   = "frames per second; a still has 25, and a sequence its own",
        .offset = offsetof(FracDemuxContext, rate_option),
        .type   = AV_OPT_TYPE_STRING,
        .flags  = AV_OPT_FLAG_DECODING_PARAM,
    },
    {
        .name   = "loop",
        .help   = "repeat a still without end",
        .offset = offsetof(FracDemuxContext, loop),
        .type   = AV_OPT_TYPE_BOOL,
        .max    = 1,
        .flags  = AV_OPT_FLAG_DECODING_PARAM,
    },
    { 0 },
};

static const AVClass frac_demuxer_class = {
    .class_name = "frac demuxer",
    .item_name  = av_default_item_name,
    .option     = frac_options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_frac_demuxer = {
    .p.name         = "frac",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Fractal still or sequence"),
    .p.extensions   = "frac",
    .p.flags        = AVFMT_GENERIC_INDEX | AVFMT_NO_BYTE_SEEK,
    .p.priv_class   = &frac_demuxer_class,
    .priv_data_size = sizeof(FracDemuxContext),
    .flags_internal = FF_INFMT_FLAG_INIT_CLEANUP,
    .read_probe     = frac_probe,
    .read_header    = frac_read_header,
    .read_packet    = frac_read_packet,
    .read_seek      = frac_read_seek,
    .read_close     = frac_read_close,
};
