/*
 * Fractal codec: frame counts, timestamps, draining and flushing
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "fractal/check.h"
#include "fractal/stream.h"

static int is_key(const AVPacket *packet)
{
    return !!(packet->flags & AV_PKT_FLAG_KEY);
}

static void check_times(const Pictures *source, const Stream *stream, const Pictures *decoded)
{
    REQUIRE(stream->count == source->count && decoded->count == source->count);
    for (int i = 0; i < source->count; i++) {
        const AVFrame *in = source->frames[i], *out = decoded->frames[i];
        const AVPacket *packet = stream->packets[i];

        REQUIRE(packet->pts == in->pts && packet->dts == in->pts);
        REQUIRE(out->pts == in->pts && out->duration == in->duration);
        REQUIRE(is_key(packet) == !!(out->flags & AV_FRAME_FLAG_KEY));
    }
}

/** @param delay the most frames that the decoder may owe */
static void check_delay(const Pictures *source, const Stream *stream, const char *options,
                        int delay)
{
    Pictures decoded = { 0 };
    AVCodecContext *decoder;

    REQUIRE(open_decoder(&decoder, options) == 0);
    for (int i = 0; i < stream->count; i++) {
        REQUIRE(decode_packet(decoder, stream->packets[i], &decoded) == 0);
        REQUIRE(decoder->delay <= delay && decoded.count >= i + 1 - decoder->delay);
    }
    REQUIRE(decode_packet(decoder, NULL, &decoded) == 0);
    check_times(source, stream, &decoded);
    avcodec_free_context(&decoder);
    free_pictures(&decoded);
}

static void check_draining(const char *options, int frames)
{
    Pictures source;
    Stream stream = { 0 };
    AVCodecContext *encoder;

    trying("to drain %d frames with %s", frames, options);
    draw_clip(&source, &(Clip){ 16, 8, frames, AV_PIX_FMT_YUV420P });
    REQUIRE(open_encoder(&encoder, source.frames[0], options) == 0);
    for (int i = 0; i < frames; i++)
        REQUIRE(encode_frame(encoder, source.frames[i], &stream, NULL) == 0);
    REQUIRE(encode_frame(encoder, NULL, &stream, NULL) == 0);
    REQUIRE(avcodec_send_frame(encoder, source.frames[0]) == AVERROR_EOF);

    check_delay(&source, &stream, "threads=1", 0);
    check_delay(&source, &stream, "threads=2:flags=low_delay", 0);
    check_delay(&source, &stream, "threads=2:thread_type=slice", 0);
    check_delay(&source, &stream, "threads=2", strstr(options, "zerolatency") ? 0 : 2);

    avcodec_free_context(&encoder);
    free_stream(&stream);
    free_pictures(&source);
}

static void check_draining_nothing(const char *options)
{
    Stream stream = { 0 };
    AVCodecContext *encoder;

    trying("to drain no frames with %s", options);
    REQUIRE(open_encoder(&encoder, &(AVFrame){ .width = 8, .height = 8 }, options) == 0);
    REQUIRE(encode_frame(encoder, NULL, &stream, NULL) == 0);
    REQUIRE(stream.count == 0);
    avcodec_free_context(&encoder);
}

static void check_forced_key(const char *options)
{
    Pictures source;
    Stream stream = { 0 };

    trying("a forced key frame with %s", options);
    draw_clip(&source, &(Clip){ 32, 32, 6, AV_PIX_FMT_GRAY8 });
    source.frames[3]->pict_type = AV_PICTURE_TYPE_I;
    REQUIRE(encode(&stream, &source, options, NULL) == 0);
    for (int i = 0; i < source.count; i++)
        REQUIRE(is_key(stream.packets[i]) == (i == 0 || i == 3));
    free_stream(&stream);
    free_pictures(&source);
}

/** After a flush, as in a seek, the frames from the next key packet on must be right. */
static void check_flushing(const char *options)
{
    Pictures expected = { 0 }, decoded = { 0 };
    Stream stream = { 0 };
    AVCodecContext *decoder;

    make_stream(&stream, &expected, &(Clip){ 32, 24, 11, AV_PIX_FMT_YUVA420P, options });
    REQUIRE(open_decoder(&decoder, "") == 0);
    for (int start = stream.count - 1, key = stream.count; start >= 0; start--) {
        trying("to flush and start at packet %d with %s", start, options);
        if (is_key(stream.packets[start]))
            key = start;
        for (int i = start; i < stream.count; i++)
            REQUIRE(decode_packet(decoder, stream.packets[i], &decoded) == 0);
        REQUIRE(logged("until the next key frame") == (key != start));
        REQUIRE(decoded.count == stream.count - key);
        for (int i = 0; i < decoded.count; i++)
            REQUIRE(same_frame(decoded.frames[i], expected.frames[key + i]));
        if (start & 1)
            REQUIRE(decode_packet(decoder, NULL, &decoded) == 0);
        avcodec_flush_buffers(decoder);
        free_pictures(&decoded);
    }
    avcodec_free_context(&decoder);
    free_stream(&stream);
    free_pictures(&expected);
}

/** One decoder must take any stream after any other, as new decoders would. */
static void check_changes(const char *options)
{
    static const Clip clips[] = {
        { 40, 24, 3, AV_PIX_FMT_YUV420P, "g=9" },  { 9, 70, 5, AV_PIX_FMT_GBRAP12, "cube=4" },
        { 9, 70, 3, AV_PIX_FMT_GBRAP12, "g=9" },   { 40, 24, 3, AV_PIX_FMT_GRAY8, "profile=pure" },
        { 40, 24, 8, AV_PIX_FMT_GRAY8, "cube=8" }, { 72, 24, 3, AV_PIX_FMT_YUV422P, "crc=1" },
    };
    AVCodecContext *decoder;

    REQUIRE(open_decoder(&decoder, options) == 0);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(clips); i++) {
        Pictures expected = { 0 }, decoded = { 0 };
        Stream stream = { 0 };

        make_stream(&stream, &expected, &clips[i]);
        free_pictures(&expected);
        trying("stream %zu after the others, with %s", i, options);
        REQUIRE(decode(&expected, &stream, options) == 0);
        for (int k = 0; k < stream.count; k++)
            REQUIRE(decode_packet(decoder, stream.packets[k], &decoded) == 0);
        REQUIRE(same_pictures(&decoded, &expected));
        free_stream(&stream);
        free_pictures(&expected);
        free_pictures(&decoded);
    }
    avcodec_free_context(&decoder);
}

int main(void)
{
    for (int frames = 1; frames <= 18; frames++) {
        check_draining("preset=ultrafast:g=5", frames);
        check_draining("preset=ultrafast:cube=2", frames);
        check_draining("preset=ultrafast:cube=16", frames);
    }
    check_draining_nothing("cube=0");
    check_draining_nothing("cube=8");
    check_forced_key("cube=0");
    check_forced_key("cube=8");
    check_flushing("g=4");
    check_flushing("cube=4");
    check_changes("zoom=1");
    check_changes("zoom=2");
    check_changes("lowres=2");
    return 0;
}
