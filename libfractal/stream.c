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

static int check_limit(const FractalStream *s, int width, int height, const char *what,
                       int64_t limit)
{
    if ((int64_t)width * height <= limit)
        return 0;
    av_log(s->dec.log, AV_LOG_ERROR, "%dx%d %s pixels are more than the limit of %lld\n", width,
           height, what, (long long)limit);
    return AVERROR(E2BIG);
}

int ff_fractal_check_pixels(const FractalStream *s, int width, int height, const char *what)
{
    return check_limit(s, width, height, what, s->settings->max_pixels);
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

    s->has_frame = s->is_located = 0;
    s->parsed                    = (FractalRect){ 0 };
    ff_fractal_sizes_reset(&s->sizes);
    if ((ret = ff_fractal_decoder_begin(&s->dec, packet.data, packet.size)) < 0 ||
        (ret = check_limit(s, h->seq.format.width, h->seq.format.height, "coded",
                           ff_fractal_is_mosaic(h) ? s->max_mosaic_pixels
                                                   : s->settings->max_pixels)) < 0)
        return ret;
    return ff_fractal_metadata_update(&s->metadata, h);
}

static void note_damage(FractalStream *s)
{
    if (!s->damage.text[0] && (s->dec.damage || s->record.follows_damage)) {
        av_log(s->dec.log, AV_LOG_ERROR, "The stream is damaged before this frame\n");
        s->damage = *(const FractalLog *)s->dec.log;
    }
}

/** @param rect empty to find the packet's parts, and parse none of them if that can wait */
static int parse(FractalStream *s, FractalRect rect)
{
    int ret;

    s->parsed = (FractalRect){ 0 };
    if (rect.width)
        ff_fractal_decoder_want(&s->dec, rect);
    else
        ff_fractal_decoder_want_nothing(&s->dec);
    if ((ret = ff_fractal_decoder_parse(&s->dec)) < 0)
        return ret;
    if (!s->dec.is_deferred)
        s->parsed = ff_fractal_holds_all(s->dec.pic) ? ff_fractal_stream_whole(s) : rect;
    s->is_located = 1;
    s->damage     = (FractalLog){ 0 };
    note_damage(s);
    return 0;
}

/** Start on the file's packet anew. */
static int parse_again(FractalStream *s, FractalRect rect)
{
    int ret;

    av_assert0(ff_fractal_stream_can_repeat(s));
    s->parsed     = (FractalRect){ 0 };
    s->is_located = 0;
    ff_fractal_decoder_flush(&s->dec); // or it would conceal damage with its own last attempt
    ret          = ff_fractal_decoder_begin(&s->dec, s->record.packet.data, s->record.packet.size);
    s->has_frame = ret >= 0;
    return ret < 0 ? ret : parse(s, rect);
}

static int report_damage(FractalStream *s)
{
    if (!s->damage.text[0])
        return 0;
    av_log(s->dec.log, AV_LOG_ERROR, "%s\n", s->damage.text);
    return s->settings->conceal || s->supply.is_growing ? 0 : AVERROR_INVALIDDATA;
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
    return s->file.last.count == 1 &&
           (ff_fractal_is_mosaic(&s->dec.header) || ff_fractal_tiles_stand_apart(&s->dec.header));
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
    const FractalRect part = choose_part(s, rect);
    int ret;

    if (ff_fractal_is_mosaic(&s->dec.header)) {
        av_log(s->dec.log, AV_LOG_ERROR, "A mosaic has no ranges to list, and no steps to show\n");
        return AVERROR_PATCHWELCOME;
    }
    if ((!contains(s->parsed, confine(rect, ff_fractal_stream_whole(s))) ||
         is_wasteful(s, part, level)) &&
        (ret = parse_again(s, part)) < 0)
        return ret;
    return report_damage(s);
}

static int prepare_view(FractalStream *s, const FractalOutput *out)
{
    const FractalHeader *h     = &s->dec.header;
    const FractalFormat format = ff_fractal_format_at_level(&h->seq.format, out->level);
    const FractalZoomView view = ff_fractal_view_at_level(*out->view, out->level);
    int ret;

    if (ff_fractal_has_index(h)) {
        /* Damage that an earlier view met need not bear on this one. */
        const int is_stale = s->damage.text[0] && !s->dec.reader.is_cut && is_windowed(s);

        if (is_stale)
            ff_fractal_sizes_reset(&s->sizes);
        if ((!s->is_located || is_stale) && (ret = parse_again(s, (FractalRect){ 0 })) < 0)
            return ret;
        if (!ff_fractal_view_needs_tiles(&s->dec, out->view))
            return report_damage(s);
    }
    return ff_fractal_stream_need(
        s, ff_fractal_rect_enlarge(ff_fractal_zoom_input(&view, &format), out->level, out->level),
        out->level);
}

int ff_fractal_stream_draw(FractalStream *s, const FractalImage *dst, const FractalOutput *output)
{
    int ret = prepare_view(s, output);

    if (ret < 0)
        return ret;
    ret = ff_fractal_draw_view(&s->sizes, &s->dec, dst, output);
    /* Drawing may have parsed another part, or failed to. */
    if (s->dec.is_deferred || !contains(s->dec.valid, s->parsed))
        s->parsed = (FractalRect){ 0 };
    if (ret < 0) {
        s->has_frame &= ff_fractal_stream_can_repeat(s) || s->parsed.width ||
                        ff_fractal_is_mosaic(&s->dec.header);
        return ret;
    }
    note_damage(s);
    return report_damage(s);
}

static void forget_file(FractalStream *s)
{
    s->file      = (FractalFile){ 0 };
    s->record    = (FractalRecord){ 0 };
    s->has_frame = 0;
    ff_fractal_decoder_flush(&s->dec);
}

/** Forget the file, and any bytes of it that are ours. */
static void close_file(FractalStream *s)
{
    forget_file(s);
    ff_fractal_supply_free(&s->supply);
    ff_fractal_decoder_set_source(&s->dec, (FractalPacketSource){ 0 });
}

static int open_file(FractalStream *s, FractalSpan bytes)
{
    FractalFile file;
    int ret;

    if ((ret = ff_fractal_file_open(s->dec.log, &file, bytes)) < 0)
        return ret;
    if (s->supply.is_growing && !file.is_whole)
        return AVERROR_INVALIDDATA;
    ff_fractal_decoder_set_source(&s->dec, ff_fractal_supply_source(&s->supply));
    s->file   = file;
    s->record = file.first;
    if (file.last.count > 1)
        return decode(s, s->record.packet);
    ret          = begin(s, s->record.packet);
    s->has_frame = ret >= 0;
    return ret;
}

int ff_fractal_stream_open(FractalStream *s, FractalSpan bytes)
{
    close_file(s);
    return open_file(s, bytes);
}

int ff_fractal_stream_open_reader(FractalStream *s, uint64_t size, fractal_read_function read,
                                  void *opaque)
{
    int ret;

    close_file(s);
    ret = ff_fractal_supply_open(&s->supply, size, read, opaque);
    return ret < 0 ? ret : open_file(s, ff_fractal_span(&s->supply.bytes));
}

/** Open as much of a file as has come. @return whether that is all, or an error code */
static int open_beginning(FractalStream *s, FractalSpan bytes)
{
    int ret = bytes.size < FRAC_HEADER_SIZE ? AVERROR_INVALIDDATA : open_file(s, bytes);

    if (ret >= 0 && s->file.last.count == 1)
        ret = parse_again(s, (FractalRect){ 0 });
    if (ret == AVERROR_INVALIDDATA) {
        forget_file(s);
        return 0;
    }
    /* The pictures of a group cannot be counted without decoding them. */
    return ret < 0 ? ret : !s->dec.reader.is_cut && !(s->dec.header.seq.bridged && s->dec.damage);
}

int ff_fractal_stream_append(FractalStream *s, FractalSpan bytes)
{
    FractalSupply *supply = &s->supply;
    int ret;

    if (!bytes.size && supply->bytes.size && !supply->read && !supply->is_growing)
        return 0; // it was complete already
    if (!supply->is_growing)
        close_file(s);
    forget_file(s);
    supply->is_growing = bytes.size > 0;
    if ((ret = ff_fractal_put_bytes(&supply->bytes, bytes.data, bytes.size)) >= 0)
        ret = bytes.size ? open_beginning(s, ff_fractal_span(&supply->bytes))
                         : open_file(s, ff_fractal_span(&supply->bytes));
    supply->is_growing &= !ret;
    if (supply->is_growing) // what is missing is no cause for complaint yet
        *(FractalLog *)s->dec.log = (FractalLog){ 0 };
    return supply->is_growing ? FRACTAL_MORE : FFMIN(ret, 0);
}

int ff_fractal_stream_next(FractalStream *s)
{
    int ret;

    if (s->record.count == s->file.last.count) {
        if (!s->file.is_whole)
            av_log(s->dec.log, AV_LOG_ERROR, "%s\n", s->file.ending.text);
        return s->file.is_whole || s->settings->conceal ? FRACTAL_END : AVERROR_INVALIDDATA;
    }
    if (s->has_frame && !s->parsed.width && !ff_fractal_is_mosaic(&s->dec.header) &&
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
    if (s->file.bytes.size || s->supply.bytes.size)
        close_file(s);
    if (packet.size > INT_MAX) {
        av_log(s->dec.log, AV_LOG_ERROR, "The packet is larger than any can be\n");
        return AVERROR(EINVAL);
    }
    return decode(s, packet);
}
