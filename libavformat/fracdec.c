/*
 * Fractal codec: .frac demuxer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/packet.h"
#include "libavutil/intreadwrite.h"

#include "avformat.h"
#include "avio_internal.h"
#include "demux.h"
#include "frac.h"
#include "internal.h"

/** A packet grows by this many bytes at a time, so a false length cannot claim more. */
#define READ_STEP (1 << 18)

/** As image2 gives to other stills. */
#define STILL_FRAME_RATE 25

typedef struct FracDemuxContext {
    int sequence;
    int64_t start; ///< byte position of the still, or of the first record
    int64_t end;   ///< byte position at which the stream was seen to end, or 0
    int64_t last_pts;
} FracDemuxContext;

static int frac_probe(const AVProbeData *p)
{
    int version;

    if (p->buf_size <= FRACTAL_SIGNATURE_SIZE)
        return 0;
    if (AV_RB24(p->buf) == FRACTAL_SIGNATURE)
        version = FRACTAL_VERSION;
    else if (AV_RB24(p->buf) == FRAC_SEQUENCE_SIGNATURE)
        version = FRAC_SEQUENCE_VERSION;
    else
        return 0;

    // Other versions must still beat image2, to be refused by name.
    return p->buf[FRACTAL_SIGNATURE_SIZE] == version ? AVPROBE_SCORE_MAX - 1
                                                     : AVPROBE_SCORE_EXTENSION + 3;
}

static int report_cut(AVFormatContext *s)
{
    if (s->pb->error < 0)
        return s->pb->error;
    av_log(s, AV_LOG_ERROR, "The file is truncated at byte %" PRId64 "\n", avio_tell(s->pb));
    return AVERROR_INVALIDDATA;
}

static AVRational read_rational(AVIOContext *pb)
{
    AVRational q;

    q.num = avio_rb32(pb);
    q.den = avio_rb32(pb);
    return q;
}

/** The trailer's totals are a convenience: a pipe or a cut file does without. */
static int read_totals(AVFormatContext *s, AVStream *st)
{
    uint8_t trailer[FRAC_TRAILER_SIZE];
    int64_t start = avio_tell(s->pb);
    int64_t size  = avio_size(s->pb);

    if (!(s->pb->seekable & AVIO_SEEKABLE_NORMAL) || size < start + FRAC_TRAILER_SIZE)
        return 0;

    if (avio_seek(s->pb, size - FRAC_TRAILER_SIZE, SEEK_SET) >= 0 &&
        ffio_read_size(s->pb, trailer, sizeof(trailer)) >= 0 && !trailer[0] &&
        AV_RB24(trailer + 17) == FRAC_SEQUENCE_SIGNATURE) {
        uint64_t records  = AV_RB64(trailer + 1);
        uint64_t duration = AV_RB64(trailer + 9);

        if (records < (uint64_t)size && duration <= FRAC_MAX_TIME) {
            st->nb_frames = records;
            st->duration  = duration;
        }
    }
    start = avio_seek(s->pb, start, SEEK_SET);
    return FFMIN(start, 0);
}

static int read_sequence_header(AVFormatContext *s, AVStream *st)
{
    int version          = avio_r8(s->pb);
    AVRational time_base = read_rational(s->pb);
    AVRational rate      = read_rational(s->pb);

    if (avio_feof(s->pb))
        return report_cut(s);
    if (version != FRAC_SEQUENCE_VERSION) {
        av_log(s, AV_LOG_ERROR, "Sequence version %d is not supported, only %d\n", version,
               FRAC_SEQUENCE_VERSION);
        return AVERROR_PATCHWELCOME;
    }
    if (time_base.num <= 0 || time_base.den <= 0 || rate.num < 0 || rate.den <= 0) {
        av_log(s, AV_LOG_ERROR, "Invalid time base %d/%d or frame rate %d/%d\n", time_base.num,
               time_base.den, rate.num, rate.den);
        return AVERROR_INVALIDDATA;
    }

    avpriv_set_pts_info(st, 64, time_base.num, time_base.den);
    if (rate.num)
        st->avg_frame_rate = rate;
    return read_totals(s, st);
}

static int read_still_header(AVFormatContext *s, AVStream *st)
{
    // The signature is part of the packet.
    int64_t ret = avio_seek(s->pb, -FRACTAL_SIGNATURE_SIZE, SEEK_CUR);

    avpriv_set_pts_info(st, 64, 1, STILL_FRAME_RATE);
    st->avg_frame_rate = st->r_frame_rate = (AVRational){ STILL_FRAME_RATE, 1 };
    st->nb_frames = st->duration = 1;
    return FFMIN(ret, 0);
}

static int frac_read_header(AVFormatContext *s)
{
    FracDemuxContext *c = s->priv_data;
    AVStream *st        = avformat_new_stream(s, NULL);
    unsigned signature;
    int ret;

    if (!st)
        return AVERROR(ENOMEM);
    st->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
    st->codecpar->codec_id   = AV_CODEC_ID_FRACTAL;

    ret = ffio_ensure_seekback(s->pb, FRACTAL_SIGNATURE_SIZE);
    if (ret < 0)
        return ret;
    signature   = avio_rb24(s->pb);
    c->sequence = signature == FRAC_SEQUENCE_SIGNATURE;
    if (!c->sequence && signature != FRACTAL_SIGNATURE) {
        av_log(s, AV_LOG_ERROR, "Not a .frac file: the signature is missing\n");
        return AVERROR_INVALIDDATA;
    }

    ret      = c->sequence ? read_sequence_header(s, st) : read_still_header(s, st);
    c->start = avio_tell(s->pb);
    return ret;
}

/** Read size bytes, or as many as there are. */
static int read_payload(AVIOContext *pb, AVPacket *pkt, int size)
{
    while (pkt->size < size && !avio_feof(pb)) {
        int ret = av_append_packet(pb, pkt, FFMIN(size - pkt->size, READ_STEP));

        if (ret < 0 && ret != AVERROR_EOF)
            return ret;
    }
    return pb->error;
}

static int read_still(AVFormatContext *s, AVPacket *pkt)
{
    FracDemuxContext *c = s->priv_data;
    int ret             = read_payload(s->pb, pkt, FRAC_MAX_PACKET_SIZE + 1);

    if (ret < 0)
        return ret;
    if (pkt->size > FRAC_MAX_PACKET_SIZE) {
        av_log(s, AV_LOG_ERROR, "The still is over the limit of %d bytes\n", FRAC_MAX_PACKET_SIZE);
        return AVERROR_INVALIDDATA;
    }
    c->end        = avio_tell(s->pb);
    pkt->flags    = AV_PKT_FLAG_KEY;
    pkt->pts      = 0;
    pkt->duration = 1;
    return 0;
}

static int read_trailer(AVFormatContext *s)
{
    FracDemuxContext *c = s->priv_data;
    uint8_t rest[FRAC_TRAILER_SIZE - 1];

    if (ffio_read_size(s->pb, rest, sizeof(rest)) < 0)
        return report_cut(s);
    if (AV_RB24(rest + 16) != FRAC_SEQUENCE_SIGNATURE) {
        av_log(s, AV_LOG_ERROR, "Damaged record or trailer before byte %" PRId64 "\n",
               avio_tell(s->pb));
        return AVERROR_INVALIDDATA;
    }

    avio_r8(s->pb);
    if (!avio_feof(s->pb))
        av_log(s, AV_LOG_WARNING,
               "Ignoring data after the end of the sequence. "
               "To join files, use the concat demuxer.\n");
    c->end = avio_tell(s->pb);
    return AVERROR_EOF;
}

/** @return a number below 2^63, or a negative value if it is longer than that */
static int64_t get_unsigned(AVIOContext *pb)
{
    int64_t value = 0;

    for (int bits = 0; bits < 63; bits += 7) {
        int byte = avio_r8(pb);

        value = value << 7 | (byte & 0x7F);
        if (byte < 0x80)
            return value;
    }
    return -1;
}

static int read_record(AVFormatContext *s, AVPacket *pkt)
{
    FracDemuxContext *c = s->priv_data;
    int64_t pos         = avio_tell(s->pb);
    int64_t head        = get_unsigned(s->pb);
    int64_t size        = head >> 1;
    int key             = head & 1;
    int64_t time, pts, duration;
    int ret;

    if (!head)
        return read_trailer(s);
    time     = get_unsigned(s->pb);
    duration = get_unsigned(s->pb);
    if (avio_feof(s->pb))
        return report_cut(s);

    pts = time & 1 ? -(time >> 1) - 1 : time >> 1;
    if (!key && pos != c->start)
        pts += c->last_pts;
    if (size <= 0 || size > FRAC_MAX_PACKET_SIZE || time < 0 || FFABS(pts) > FRAC_MAX_TIME ||
        duration < 0 || duration > FRAC_MAX_TIME) {
        av_log(s, AV_LOG_ERROR, "Damaged record at byte %" PRId64 "\n", pos);
        return AVERROR_INVALIDDATA;
    }

    ret = read_payload(s->pb, pkt, size);
    if (ret < 0)
        return ret;
    pkt->flags = key ? AV_PKT_FLAG_KEY : 0;
    if (pkt->size < size) {
        ret = report_cut(s);
        if (!pkt->size)
            return ret;
        // The decoder may yet save part of the frame.
        pkt->flags |= AV_PKT_FLAG_CORRUPT;
        c->end = avio_tell(s->pb);
    }

    pkt->pts      = pts;
    pkt->duration = duration;
    c->last_pts   = pts;
    return 0;
}

static int frac_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    FracDemuxContext *c = s->priv_data;
    int64_t pos         = avio_tell(s->pb);
    int ret;

    if (c->end && pos >= c->end)
        return AVERROR_EOF;

    ret = c->sequence ? read_record(s, pkt) : read_still(s, pkt);
    if (ret < 0)
        return ret;
    pkt->pos = pos;
    pkt->dts = pkt->pts;
    return 0;
}

const FFInputFormat ff_frac_demuxer = {
    .p.name         = "frac",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Fractal still or sequence"),
    .p.extensions   = "frac",
    .p.flags        = AVFMT_GENERIC_INDEX | AVFMT_NO_BYTE_SEEK,
    .priv_data_size = sizeof(FracDemuxContext),
    .read_probe     = frac_probe,
    .read_header    = frac_read_header,
    .read_packet    = frac_read_packet,
};
