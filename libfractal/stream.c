/*
 * libfractal: the frame that a decoder is at, and how it gets there
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/packet.h"
#include "libavcodec/fractal/zoom/patch.h"

#include "orientation.h"
#include "stream.h"

/** Once a window has moved, it is likely to move on: parse this many samples more on each side. */
#define PAN_MARGIN 256

int ff_fractal_check_pixels(const FractalStream *s, int width, int height, const char *what)
{
    if ((int64_t)width * height <= s->settings->max_pixels)
        return 0;
    av_log(s->dec.log, AV_LOG_ERROR, "%dx%d %s pixels are more than the limit of %lld\n", width,
           height, what, (long long)s->settings->max_pixels);
    return AVERROR(E2BIG);
}

int ff_fractal_stream_orientation(const FractalStream *s)
{
    return ff_fractal_orientation(s->metadata.chunks[FRACTAL_CHUNK_DISPLAY_MATRIX]);
}

static int is_key(FractalSpan packet)
{
    return ff_fractal_packet_is_key(packet.data, packet.size);
}

static int begin(FractalStream *s, FractalSpan packet)
{
    const FractalHeader *h = &s->dec.header;
    int ret;

    s->has_frame = 0;
    s->parsed    = (FractalRect){ 0 };
    if ((ret = ff_fractal_decoder_begin(&s->dec, packet.data, packet.size)) < 0 ||
        (ret = ff_fractal_check_pixels(s, h->seq.format.width, h->seq.format.height, "coded")) < 0)
        return ret;
    return ff_fractal_metadata_update(&s->metadata, h);
}

static int parse(FractalStream *s, FractalRect rect)
{
    int ret;

    s->parsed = (FractalRect){ 0 };
    ff_fractal_decoder_want(&s->dec, rect);
    if ((ret = ff_fractal_decoder_parse(&s->dec)) < 0)
        return ret;
    s->parsed = ff_fractal_holds_all(&s->dec.pic) ? ff_fractal_stream_whole(s) : rect;
    s->damage = (FractalLog){ 0 };
    if (s->dec.damage || s->record.follows_damage) {
        av_log(s->dec.log, AV_LOG_ERROR, "The stream is damaged before this frame\n");
        s->damage = *(const FractalLog *)s->dec.log;
    }
    return 0;
}

static int report_damage(FractalStream *s)
{
    if (!s->damage.text[0])
        return 0;
    av_log(s->dec.log, AV_LOG_ERROR, "%s\n", s->damage.text);
    return s->settings->conceal ? 0 : AVERROR_INVALIDDATA;
}

static int decode(FractalStream *s, FractalSpan packet)
{
    int ret;

    if ((ret = begin(s, packet)) < 0 || (ret = parse(s, ff_fractal_stream_whole(s))) < 0 ||
        (ret = report_damage(s)) < 0)
        return ret;
    s->has_frame = 1;
    return 0;
}

static int contains(FractalRect a, FractalRect b)
{
    return a.width && b.x >= a.x && b.y >= a.y && b.x + b.width <= a.x + a.width &&
           b.y + b.height <= a.y + a.height;
}

static FractalRect confine(FractalRect r, FractalRect whole)
{
    return ff_fractal_rect_between(FFMAX(r.x, 0), FFMAX(r.y, 0), FFMIN(r.x + r.width, whole.width),
                                   FFMIN(r.y + r.height, whole.height));
}

/** Whether parsing a part of the frame is enough. Later frames might draw on all of it. */
static int is_windowed(const FractalStream *s)
{
    return s->file.last.count == 1 && ff_fractal_tiles_stand_apart(&s->dec.header);
}

/** Whether so much is parsed that reconstructing it all would cost more than a new start. */
static int is_wasteful(const FractalStream *s, FractalRect part, int level)
{
    return is_windowed(s) && level >= 0 && s->dec.drawn.level && s->dec.drawn.level != level &&
           (int64_t)s->parsed.width * s->parsed.height > 4LL * part.width * part.height;
}

/** What to parse, so that a rectangle can be drawn. */
static FractalRect choose_part(const FractalStream *s, FractalRect rect)
{
    const FractalRect whole = ff_fractal_stream_whole(s);

    if (!is_windowed(s))
        return whole;
    return confine(ff_fractal_rect_grow(rect, s->parsed.width ? PAN_MARGIN : 0), whole);
}

int ff_fractal_stream_need(FractalStream *s, FractalRect rect, int level)
{
    const FractalSpan packet = s->record.packet;
    const FractalRect part   = choose_part(s, rect);
    int ret;

    if (!contains(s->parsed, confine(rect, ff_fractal_stream_whole(s))) ||
        is_wasteful(s, part, level)) {
        av_assert0(ff_fractal_stream_can_repeat(s));
        s->parsed = (FractalRect){ 0 };
        ff_fractal_decoder_flush(&s->dec); // or it would conceal damage with its own last attempt
        if ((ret = ff_fractal_decoder_begin(&s->dec, packet.data, packet.size)) < 0 ||
            (ret = parse(s, part)) < 0)
            return ret;
    }
    return report_damage(s);
}

static void forget_file(FractalStream *s)
{
    s->file      = (FractalFile){ 0 };
    s->record    = (FractalRecord){ 0 };
    s->has_frame = 0;
    ff_fractal_decoder_flush(&s->dec);
}

int ff_fractal_stream_open(FractalStream *s, FractalSpan bytes)
{
    FractalFile file;
    int ret;

    forget_file(s);
    if ((ret = ff_fractal_file_open(s->dec.log, &file, bytes)) < 0)
        return ret;
    s->file   = file;
    s->record = file.first;
    if (file.last.count > 1)
        return decode(s, s->record.packet);
    ret          = begin(s, s->record.packet);
    s->has_frame = ret >= 0;
    return ret;
}

int ff_fractal_stream_next(FractalStream *s)
{
    int ret;

    if (s->record.count == s->file.last.count) {
        if (!s->file.is_whole)
            av_log(s->dec.log, AV_LOG_ERROR, "%s\n", s->file.ending.text);
        return s->file.is_whole || s->settings->conceal ? FRACTAL_END : AVERROR_INVALIDDATA;
    }
    if (s->has_frame && !s->parsed.width &&
        (ret = ff_fractal_stream_need(s, ff_fractal_stream_whole(s), 0)) < 0)
        return ret;
    ff_fractal_file_next(&s->file, &s->record);
    return decode(s, s->record.packet);
}

int ff_fractal_stream_seek(FractalStream *s, int frame)
{
    FractalRecord key = s->file.first;
    int ret           = 0;

    if (frame < 0 || frame >= s->file.last.count) {
        av_log(s->dec.log, AV_LOG_ERROR, "There is no frame %d: the file has 0 to %d\n", frame,
               s->file.last.count - 1);
        return AVERROR(EINVAL);
    }
    /* Going on from the present frame is quicker, unless a key frame lies between. */
    if (s->has_frame && s->record.count <= frame + 1)
        key = s->record;
    for (FractalRecord r = key; r.count <= frame;) {
        ff_fractal_file_next(&s->file, &r);
        if (is_key(r.packet))
            key = r;
    }
    if (!s->has_frame || key.count != s->record.count) {
        ff_fractal_decoder_flush(&s->dec);
        s->record = key;
        ret       = decode(s, key.packet);
    }
    while (s->record.count <= frame &&
           (ret >= 0 || (ret == AVERROR_INVALIDDATA && s->settings->conceal)))
        ret = ff_fractal_stream_next(s);
    return ret;
}

int ff_fractal_stream_send(FractalStream *s, FractalSpan packet)
{
    if (s->file.bytes.size)
        forget_file(s);
    if (packet.size > INT_MAX) {
        av_log(s->dec.log, AV_LOG_ERROR, "The packet is larger than any can be\n");
        return AVERROR(EINVAL);
    }
    return decode(s, packet);
}
