/*
 * Fractal codec: libFuzzer's target for the decoder
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>

#include "libavutil/cpu.h"
#include "libavutil/opt.h"

#include "libavcodec/avcodec.h"
#include "libavcodec/fractal/syntax/parse.h"

#include "input.h"

#define MAX_PACKETS 80
#define MAX_FIELDS  32 ///< bytes of a key header, as a rule

static int lenient, cpu_flags;
static atomic_int has_tiles; ///< the input has a picture of several

/** Of a frame, and a quarter of those of all. FUZZ_PIXELS=2048 is many times as quick. */
static int max_pixels(void)
{
    const char *given = getenv("FUZZ_PIXELS"); // NOLINT(concurrency-mt-unsafe): none runs yet

    return given ? (int)strtol(given, NULL, 10) : 1 << 16;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap chooses these names */
__typeof__(ff_fractal_parse_tile) __real_ff_fractal_parse_tile, __wrap_ff_fractal_parse_tile;

/**
 * A mutated tile hardly ever ends where its length says, and would be concealed.
 * Accept one that was parsed to its end, so that its blocks are rebuilt too.
 */
int __wrap_ff_fractal_parse_tile(const FractalPicture *pic, int index, const uint8_t *data,
                                 int size, int count_bits)
{
    FractalTilePlane *last = &pic->tiles[index].planes[pic->nb_planes - 1];
    int ret;

    atomic_fetch_or(&has_tiles, pic->nb_tiles > 1);
    ff_fractal_clear_tile_plane(last);
    ret = __real_ff_fractal_parse_tile(pic, index, data, size, count_bits);
    return lenient && ret == AVERROR_INVALIDDATA && last->nb_blocks ? 0 : ret;
}
/* NOLINTEND(bugprone-reserved-identifier) */

/** Put a key header's checksum right, wherever that lies, so that mutated fields get past it. */
static void reseal(AVPacket *packet)
{
    FractalHeader header = { 0 };
    uint8_t *data        = packet->data;

    if (!(packet->flags & AV_PKT_FLAG_KEY) ||
        ff_fractal_try_header(&header, data, packet->size) >= 0)
        return;
    for (int length = 8; length < FFMIN(packet->size - 4, MAX_FIELDS); length++) {
        const uint32_t before = AV_RB32(data + length), crc = ff_fractal_crc(data, length);

        /* Version 2's bit after the features says how long it is. */
        if (data[3] >= 3)
            ff_fractal_put_checksum(data, length, FRACTAL_SHORT_CHECKSUM, 0);
        else
            AV_WB32(data + length, data[4] & 0x40 ? crc : crc << 16 | (before & 0xFFFF));
        if (ff_fractal_try_header(&header, data, packet->size) >= 0)
            return;
        AV_WB32(data + length, before);
    }
}

static AVCodecContext *open_decoder(Input *in)
{
    AVCodecContext *avctx = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_FRACTAL));
    const int scaling = take_setting(in, 2), amount = take_setting(in, 3);

    if (!avctx)
        abort();
    avctx->lowres = scaling == 1 ? 1 + amount % 3 : 0;
    av_opt_set_int(avctx->priv_data, "zoom", scaling == 2 ? 1 + amount : 1, 0);
    av_opt_set_int(avctx->priv_data, "zoom_method", amount % 3, 0);
    av_opt_set_int(avctx->priv_data, "zoom_detail", take_setting(in, 2), 0);
    avctx->max_pixels      = max_pixels();
    avctx->thread_count    = take_setting(in, 2) == 3 ? 3 : 1;
    avctx->err_recognition = take_setting(in, 2) == 3 ? AV_EF_EXPLODE : 0;
    if (take_setting(in, 1))
        avctx->export_side_data = AV_CODEC_EXPORT_DATA_MVS | AV_CODEC_EXPORT_DATA_VIDEO_ENC_PARAMS;
    lenient = take_setting(in, 2) != 3;
    /* Zoom's networks take long in plain C, and do the same on any input. */
    cpu_flags = cpu_flags ? cpu_flags : av_get_cpu_flags();
    av_force_cpu_flags(take_setting(in, 1) && scaling != 2 ? 0 : cpu_flags);
    if (avcodec_open2(avctx, NULL, NULL) < 0)
        abort();
    return avctx;
}

static void decode_packets(Input *in, AVCodecContext *avctx, AVPacket *packet, AVFrame *frame)
{
    const int flushing = take_setting(in, 1);
    int pixels         = 0;

    for (int i = 0; i < MAX_PACKETS && pixels < 4 * avctx->max_pixels; i++) {
        if (av_read_frame(in->demuxer, packet) < 0)
            break;
        if (flushing && i == 3)
            avcodec_flush_buffers(avctx);
        if (lenient)
            reseal(packet);
        avcodec_send_packet(avctx, packet);
        av_packet_unref(packet);
        while (avcodec_receive_frame(avctx, frame) >= 0)
            pixels += frame->width * frame->height << 2 * avctx->lowres;
    }
}

/** With FUZZ_TILES set, only inputs of several tiles join the corpus, and they are counted. */
static int is_wanted(void)
{
    static int count;

    if (!getenv("FUZZ_TILES")) // NOLINT(concurrency-mt-unsafe): none runs any more
        return 1;
    if (!atomic_exchange(&has_tiles, 0))
        return 0;
    if (++count % 1000 == 0)
        fprintf(stderr, "%d inputs had several tiles\n", count);
    return 1;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Input in;

    if (!split_input(&in, data, size))
        return 0;
    if (open_input(&in, 0) >= 0) {
        AVCodecContext *avctx = open_decoder(&in);
        AVPacket *packet      = av_packet_alloc();
        AVFrame *frame        = av_frame_alloc();

        if (!packet || !frame)
            abort();
        decode_packets(&in, avctx, packet, frame);
        av_frame_free(&frame);
        av_packet_free(&packet);
        avcodec_free_context(&avctx);
    }
    close_input(&in);
    return is_wanted() ? 0 : -1;
}
