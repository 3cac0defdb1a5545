/*
 * Fractal codec: size limits, failed allocations and fresh memory
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/syntax/header.h"
#include "libavcodec/fractal/syntax/packet.h"

#include "fractal/check.h"
#include "fractal/heap.h"
#include "fractal/stream.h"

#define MEMORY_CAP (1 << 20) ///< enough to open a decoder, and for nothing of a picture's size

static const char *const decoder_options[] = { "zoom=1", "zoom=3", "lowres=2",
                                               "zoom=2:zoom_method=maps",
                                               "zoom=2:zoom_method=stored" };

/** FFmpeg aborts if it cannot set options. @return how many requests that takes */
static long count_setup(const AVCodec *codec, const char *options)
{
    const long before     = heap.requests;
    AVCodecContext *avctx = new_context(codec, options);

    avcodec_free_context(&avctx);
    REQUIRE(heap.requests > before);
    return heap.requests - before;
}

/** Make the next request fail, counted from the start of each try. @return 0 after the last */
static int fail_next(long *request)
{
    const int reached = heap.requests >= heap.failing;

    heap.requests = 0;
    heap.failing  = reached ? ++*request : 0;
    return reached;
}

/* FFmpeg can do without some of its own allocations, so success is allowed if all is right. */

static void check_encoder_failures(const Clip *clip, const Pictures *source, const Stream *expected)
{
    const long blocks = heap.blocks;
    long request      = count_setup(avcodec_find_encoder(AV_CODEC_ID_FRACTAL), clip->options);

    while (fail_next(&request)) {
        Stream stream = { 0 };

        trying("to encode with %s, without allocation %ld", clip->options, request);
        REQUIRE(encode(&stream, source, clip->options, NULL) < 0 || same_stream(&stream, expected));
        free_stream(&stream);
        REQUIRE(heap.blocks == blocks);
    }
}

static void check_decoder_failures(const Stream *stream, const char *options,
                                   const Pictures *expected)
{
    const long blocks = heap.blocks;
    long request      = count_setup(avcodec_find_decoder(AV_CODEC_ID_FRACTAL), options);

    while (fail_next(&request)) {
        Pictures decoded = { 0 };

        trying("to decode with %s, without allocation %ld", options, request);
        REQUIRE(decode(&decoded, stream, options) < 0 || same_pictures(&decoded, expected));
        free_pictures(&decoded);
        REQUIRE(heap.blocks == blocks);
    }
}

/** Results must not depend on what new memory holds, and no failure may go unnoticed. */
static void check_allocations(const Clip *clip)
{
    Stream stream = { 0 }, again = { 0 };
    Pictures source;

    trying("%s in memory full of junk", clip->options);
    draw_clip(&source, clip);
    REQUIRE(av_frame_new_side_data(source.frames[0], AV_FRAME_DATA_ICC_PROFILE, 2000));
    memset(source.frames[0]->side_data[0]->data, 'i', 2000);
    heap.junk = 0x7F;
    REQUIRE(encode(&stream, &source, clip->options, NULL) == 0);
    heap.junk = 0x80;
    REQUIRE(encode(&again, &source, clip->options, NULL) == 0);
    REQUIRE(same_stream(&stream, &again));
    heap.junk = 0;
    check_encoder_failures(clip, &source, &stream);

    for (size_t i = 0; i < FF_ARRAY_ELEMS(decoder_options); i++) {
        Pictures expected = { 0 };

        heap.junk = 0x7F;
        REQUIRE(decode(&expected, &stream, decoder_options[i]) == 0);
        heap.junk = 0x80;
        check_decoder_failures(&stream, decoder_options[i], &expected);
        free_pictures(&expected);
    }
    free_stream(&stream);
    free_stream(&again);
    free_pictures(&source);
}

/** Decode a key packet that claims a size, and has so many bytes after its header. */
static void check_refusal(int width, int height, int body, const char *options, const char *message)
{
    static uint8_t data[FRACTAL_MAX_HEADER_SIZE + (1 << 18)];
    const FractalHeader header = {
        .type        = FRACTAL_PACKET_KEY,
        .seq.version = FRACTAL_VERSION,
        .seq.format  = { .width = width, .height = height, .layout = FRACTAL_GRAY, .depth = 8 },
        .frames      = 1,
    };
    Pictures decoded = { 0 };
    Stream stream    = { 0 };

    trying("%dx%d in %d bytes, with %s", width, height, body, options);
    add_packet(&stream, data, ff_fractal_write_header(data, &header) + body);
    heap.granted = 0;
    heap.cap     = MEMORY_CAP;
    REQUIRE(decode(&decoded, &stream, options) < 0);
    REQUIRE(logged(message) && decoded.count == 0);
    heap.cap = 0;
    free_stream(&stream);
}

static void check_limits(void)
{
    check_refusal(16000, 16000, 0, "", "cannot hold 16000x16000");
    check_refusal(16000, 16000, 10000, "", "cannot hold 16000x16000");
    check_refusal(FRACTAL_MAX_SIDE, FRACTAL_MAX_SIDE, 1 << 18, "", "more than FFmpeg allows");
    check_refusal(FRACTAL_MAX_SIDE + 1, 8, 1 << 18, "", "invalid width");
    check_refusal(8, FRACTAL_MAX_SIDE + 1, 1 << 18, "", "invalid height");
    check_refusal(4000, 4000, 1 << 18, "zoom=8", "-zoom 8 are more than FFmpeg allows");
    check_refusal(4000, 4000, 1 << 18, "max_pixels=15999999", "-max_pixels");
    check_refusal(4000, 4000, 1 << 18, "max_pixels=15999999:lowres=3", "-max_pixels");
    check_refusal(2000, 2000, 1 << 18, "max_pixels=15999999:zoom=2", "-max_pixels");
}

int main(void)
{
    check_limits();
    check_allocations(&(Clip){ 17, 9, 3, AV_PIX_FMT_YUVA420P, "crf=32:preset=slower" });
    check_allocations(&(Clip){ 16, 16, 3, AV_PIX_FMT_GRAY10, "crf=40:profile=pure:cube=2" });
    check_allocations(&(Clip){ 33, 8, 1, AV_PIX_FMT_GBRP, "crf=32:preset=ultrafast" });
    return 0;
}
