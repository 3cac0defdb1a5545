/*
 * Fractal codec: .frac demuxer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/container/reader.h"
#include "libavcodec/fractal/lavc/retag.h"
#include "libavutil/opt.h"
#include "libavutil/parseutils.h"

#include "avformat.h"
#include "avio_internal.h"
#include "demux.h"
#include "frac.h"
#include "internal.h"

/** As image2 gives to other stills. */
#define STILL_FRAME_RATE 25

/** A packet grows by this many bytes at a time, so a false length cannot claim more. */
#define READ_STEP (1 << 18)

typedef struct FracDemuxContext {
    const AVClass *class;
    int loop;
    char *rate_option;
    AVRational frame_rate; ///< 0 unless that is given

    FracReader reader;
    int64_t origin; ///< byte position of the signature, from which the reader counts

    AVPacket *still; ///< NULL in a sequence
    int64_t shown;   ///< how often the still has been

    FracRecord last;
    int64_t end; ///< position at which the sequence was seen to end, or 0
    int ending;  ///< what reading there gives. Probing may have met it first, and kept silent.
} FracDemuxContext;

static int frac_probe(const AVProbeData *p)
{
    // Unknown versions must still beat image2, to be refused by name.
    static const int scores[] = { 0, AVPROBE_SCORE_EXTENSION + 3, AVPROBE_SCORE_MAX - 1 };

    return scores[avpriv_frac_probe((FractalSpan){ p->buf, p->buf_size })];
}

static int64_t tell(const AVFormatContext *s)
{
    const FracDemuxContext *c = s->priv_data;

    return avio_tell(s->pb) - c->origin;
}

static int seek_to(const AVFormatContext *s, int64_t position)
{
    const FracDemuxContext *c = s->priv_data;
    const int64_t ret = position == tell(s) ? 0 : avio_seek(s->pb, c->origin + position, SEEK_SET);

    return FFMIN(ret, 0);
}

static int read_bytes(void *opaque, int64_t position, uint8_t *data, int size)
{
    const AVFormatContext *s = opaque;
    int ret                  = seek_to(s, position);

    if (ret >= 0)
        ret = avio_read(s->pb, data, size);
    if (ret < size && s->pb->error < 0)
        return s->pb->error;
    return ret == AVERROR_EOF ? 0 : ret;
}

static int keep_bytes(void *opaque, int64_t position, int size)
{
    const AVFormatContext *s = opaque;
    const int ret            = seek_to(s, position);

    if (ret < 0)
        return ret == AVERROR_EOF ? 0 : ret;
    return ffio_ensure_seekback(s->pb, size);
}

/** Read size bytes, or as many as there are. */
static int read_body(AVFormatContext *s, AVPacket *pkt, int64_t position, int size)
{
    int ret = seek_to(s, position);

    while (ret >= 0 && pkt->size < size && !avio_feof(s->pb))
        ret = av_append_packet(s->pb, pkt, FFMIN(size - pkt->size, READ_STEP));
    return ret < 0 && ret != AVERROR_EOF ? ret : s->pb->error;
}

static int unpack_tags(AVFormatContext *s, FractalSpan tags)
{
    FracDemuxContext *c = s->priv_data;
    const int ret       = tags.size ? ff_frac_unpack_tags(s, tags.data, tags.size) : 0;

    if (ret != AVERROR_INVALIDDATA)
        return ret;
    av_log(s, AV_LOG_ERROR, "The tags are damaged\n");
    c->reader.damage |= FRAC_LOSS;
    return 0;
}

static int read_tags(AVFormatContext *s, FracReader *r)
{
    AVPacket *body = av_packet_alloc();
    int ret        = body ? read_body(s, body, r->tags.body, r->tags.head.size) : AVERROR(ENOMEM);

    if (ret >= 0) {
        FractalSpan tags = { body->data, body->size };

        if ((ret = avpriv_frac_check_tags(r, &tags)) >= 0)
            ret = unpack_tags(s, tags);
    }
    av_packet_free(&body);
    return ret;
}

static void set_clock(AVFormatContext *s, AVStream *st, FracClock clock)
{
    const FracDemuxContext *c = s->priv_data;
    AVRational time_base      = { clock.time_base.num, clock.time_base.den };
    AVRational rate           = { clock.frame_rate.num, clock.frame_rate.den };

    if (c->frame_rate.num && rate.num) {
        time_base = av_mul_q(time_base, av_div_q(rate, c->frame_rate));
        rate      = c->frame_rate;
    } else if (c->frame_rate.num) {
        av_log(s, AV_LOG_WARNING, "-framerate is ignored: the sequence has no rate to replace\n");
    }
    avpriv_set_pts_info(st, 64, time_base.num, time_base.den);
    if (rate.num)
        st->avg_frame_rate = rate;
}

static int add_key(void *opaque, int64_t position, int64_t time)
{
    const AVFormatContext *s  = opaque;
    const FracDemuxContext *c = s->priv_data;

    return av_add_index_entry(s->streams[0], c->origin + position, time, 0, 0, AVINDEX_KEYFRAME);
}

static int open_sequence(AVFormatContext *s, AVStream *st)
{
    FracDemuxContext *c = s->priv_data;
    FracReader *r       = &c->reader;
    FracTotals totals;
    int ret;

    if (c->loop) {
        av_log(s, AV_LOG_ERROR, "-loop repeats a still: for a sequence, use -stream_loop\n");
        return AVERROR(EINVAL);
    }
    set_clock(s, st, r->clock);
    if (r->tags.head.size && (ret = read_tags(s, r)) < 0)
        return ret;

    // The totals and the index are a convenience: a pipe or a cut file does without.
    if (s->pb->seekable & AVIO_SEEKABLE_NORMAL &&
        avpriv_frac_read_index(r, avio_size(s->pb) - c->origin, &totals, add_key, s)) {
        st->nb_frames = totals.frames;
        st->duration  = totals.duration;
    }
    return seek_to(s, r->start);
}

static int take_tags(AVFormatContext *s, AVPacket *still)
{
    AVBufferRef *tags = NULL;
    int ret           = avpriv_fractal_take_tags(still, &tags);

    if (ret >= 0 && tags)
        ret = unpack_tags(s, (FractalSpan){ tags->data, tags->size });
    av_buffer_unref(&tags);
    return ret;
}

static int open_still(AVFormatContext *s, AVStream *st)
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
    if ((ret = read_body(s, c->still, 0, FRAC_MAX_PACKET_SIZE + 1)) < 0)
        return ret;
    if (c->still->size > FRAC_MAX_PACKET_SIZE) {
        av_log(s, AV_LOG_ERROR, "The still is over the limit of %d bytes\n", FRAC_MAX_PACKET_SIZE);
        return AVERROR_INVALIDDATA;
    }
    ret                = take_tags(s, c->still);
    c->still->flags    = AV_PKT_FLAG_KEY | (c->reader.damage ? AV_PKT_FLAG_CORRUPT : 0);
    c->still->duration = 1;
    return ret;
}

static int frac_read_header(AVFormatContext *s)
{
    FracDemuxContext *c = s->priv_data;
    AVStream *st        = avformat_new_stream(s, NULL);
    int ret;

    if (!st)
        return AVERROR(ENOMEM);
    st->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
    st->codecpar->codec_id   = AV_CODEC_ID_FRACTAL;

    if (c->rate_option && (ret = av_parse_video_rate(&c->frame_rate, c->rate_option)) < 0) {
        av_log(s, AV_LOG_ERROR, "-framerate %s is not a frame rate\n", c->rate_option);
        return ret;
    }
    c->origin = avio_tell(s->pb);
    c->reader = (FracReader){ s, { read_bytes, keep_bytes, s } };
    if ((ret = avpriv_frac_open(&c->reader)) < 0)
        return ret == FRAC_ERROR_FORMAT ? AVERROR_INVALIDDATA : ret;
    return c->reader.version ? open_sequence(s, st) : open_still(s, st);
}

static int end_sequence(AVFormatContext *s, int ending)
{
    FracDemuxContext *c = s->priv_data;

    c->end    = tell(s);
    c->ending = ending;
    return ending;
}

static int read_frame(AVFormatContext *s, AVPacket *pkt)
{
    FracDemuxContext *c  = s->priv_data;
    FracReader *r        = &c->reader;
    const FracHead *head = &c->last.head;
    int ret              = avpriv_frac_next_frame(r, tell(s), &c->last);

    if (ret == AVERROR_EOF || ret == AVERROR_INVALIDDATA)
        return end_sequence(s, ret);
    if (ret < 0 || (ret = read_body(s, pkt, c->last.body, head->size)) < 0)
        return ret;
    if (pkt->size < head->size) {
        ret = end_sequence(s, avpriv_frac_report_cut(r, tell(s)));
        if (!pkt->size)
            return ret;
        r->damage |= FRAC_LOSS; // the decoder may yet save part of the frame
    }

    pkt->flags = (head->kind == FRAC_KEY_FRAME ? AV_PKT_FLAG_KEY : 0) |
                 (r->damage ? AV_PKT_FLAG_CORRUPT : 0);
    pkt->pos = c->origin + c->last.position;
    pkt->pts = pkt->dts = head->time;
    pkt->duration       = head->duration;
    r->damage           = 0;
    return 0;
}

static int frac_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    FracDemuxContext *c = s->priv_data;

    if (!c->still)
        return c->end && tell(s) >= c->end ? c->ending : read_frame(s, pkt);
    if (c->shown && !c->loop)
        return AVERROR_EOF;
    c->still->pts = c->still->dts = c->shown++;
    return av_packet_ref(pkt, c->still);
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
