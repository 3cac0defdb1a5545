/*
 * A libFuzzer target for the encoder's options
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdlib.h>

#include "libavutil/avassert.h"
#include "libavutil/crc.h"
#include "libavutil/lfg.h"
#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"

#include "libavcodec/avcodec.h"

/*
 * An input seeds the choice of options and pictures. Either the encoder refuses them,
 * or each frame gets one packet, which decodes to what the encoder says that it will.
 */

#define MAX_FRAMES  20
#define MAX_SAMPLES 12000 ///< of luma, in all frames

/** Each is given in one run of so many. Its values are the ordinary, the limits, and nonsense. */
static const struct {
    const char *name;
    int rarity;
    const char *values[6];
} options[] = {
    { "crf", 3, { "0", "12.5", "30", "51", "-48", "52" } },
    { "b", 8, { "1", "2k", "50k", "9G", "200k", "-1" } },
    { "maxrate", 8, { "1", "3k", "60k", "9G", "300k", "-1" } },
    { "bufsize", 12, { "1", "1k", "60k", "2G", "8k", "-1" } },
    { "target_size", 16, { "1", "40", "200", "3000", "2G", "-1" } },
    { "target_psnr", 16, { "0.001", "25", "40", "70", "200", "-1" } },
    { "lossless", 12, { "1", "1", "1", "1", "0", "2" } },
    { "max_error", 12, { "0", "1", "2", "30", "255", "256" } },
    { "qmin", 12, { "0", "10", "30", "51", "69", "-1" } },
    { "qmax", 12, { "0", "10", "30", "51", "1024", "-1" } },
    { "preset", 2, { "ultrafast", "veryfast", "faster", "fast", "slow", "veryslow" } },
    { "tune", 3, { "psnr", "visual", "zerolatency", "psnr,zerolatency", "psnr", "psnr,visual" } },
    { "profile", 6, { "pure", "pure", "pure", "pure", "main", "7" } },
    { "cube", 3, { "2", "4", "8", "16", "16", "3" } },
    { "g", 3, { "0", "1", "2", "5", "17", "-1" } },
    { "bf", 4, { "0", "1", "3", "16", "-1", "99" } },
    { "keyint_min", 8, { "0", "1", "3", "100", "-1", "2G" } },
    { "sc_threshold", 4, { "0", "0", "0", "40", "-1", "2G" } },
    { "crc", 4, { "1", "1", "1", "1", "1", "0" } },
    { "maps", 6, { "0", "0", "0", "0", "0", "1" } },
    { "threads", 6, { "2", "2", "2", "3", "5", "1" } },
};

static const enum AVPixelFormat formats[] = {
    AV_PIX_FMT_YUV420P,   AV_PIX_FMT_YUV420P,    AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY16,
    AV_PIX_FMT_YUV422P10, AV_PIX_FMT_YUVA420P,   AV_PIX_FMT_GBRP,  AV_PIX_FMT_GBRAP16,
    AV_PIX_FMT_YUV444P12, AV_PIX_FMT_YUVA444P10,
};

typedef struct Run {
    AVLFG random;
    AVCodecContext *encoder, *decoder;
    AVFrame *frame, *decoded;
    AVPacket *packet;
    int packets;
} Run;

static int below(Run *run, int limit)
{
    return av_lfg_get(&run->random) % limit;
}

/** Noise, stripes that move, the limits by turns, or one shade. */
static void paint(Run *run, int scene, int time)
{
    const AVFrame *frame           = run->frame;
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(frame->format);
    const int most                 = (1 << desc->comp[0].depth) - 1;

    for (int c = 0; c < desc->nb_components; c++) {
        const int chroma = c == 1 || c == 2;
        const int w      = AV_CEIL_RSHIFT(frame->width, chroma * desc->log2_chroma_w);

        for (int y = 0; y < AV_CEIL_RSHIFT(frame->height, chroma * desc->log2_chroma_h); y++) {
            uint8_t *row = frame->data[c] + (ptrdiff_t)y * frame->linesize[c];

            for (int x = 0; x < w; x++) {
                const int u        = x + 2 * time + c;
                const int values[] = { below(run, most + 1), (u * u + y * y * 3) % 97 * most / 96,
                                       (u / 3 + y / 2) % 2 * most, most / (time / 4 + 1) };

                if (most > 255)
                    ((uint16_t *)row)[x] = values[scene];
                else
                    row[x] = values[scene];
            }
        }
    }
}

static void require_same(const AVFrame *a, const AVFrame *b)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(a->format);

    av_assert0(a->format == b->format && a->width == b->width && a->height == b->height);
    for (int c = 0; c < desc->nb_components; c++) {
        const int chroma = c == 1 || c == 2;
        const size_t w   = AV_CEIL_RSHIFT(a->width, chroma * desc->log2_chroma_w);

        for (ptrdiff_t y = 0; y < AV_CEIL_RSHIFT(a->height, chroma * desc->log2_chroma_h); y++)
            av_assert0(!memcmp(a->data[c] + y * a->linesize[c], b->data[c] + y * b->linesize[c],
                               w * desc->comp[0].step));
    }
}

/** @return 0, or the error of a target that cannot be met */
static int send_and_check(Run *run, const AVFrame *frame)
{
    int ret = avcodec_send_frame(run->encoder, frame);

    while (ret >= 0 && (ret = avcodec_receive_packet(run->encoder, run->packet)) >= 0) {
        av_assert0(avcodec_receive_frame(run->encoder, run->frame) == 0);
        av_assert0(avcodec_send_packet(run->decoder, run->packet) == 0);
        av_assert0(avcodec_receive_frame(run->decoder, run->decoded) == 0);
        av_assert0(!run->decoded->decode_error_flags);
        require_same(run->frame, run->decoded);
        run->packets++;
    }
    av_assert0(ret == AVERROR(EAGAIN) || ret == AVERROR_EOF || ret == AVERROR(EINVAL));
    return ret == AVERROR(EINVAL) ? ret : 0;
}

static void code_frames(Run *run)
{
    const AVCodecContext *e = run->encoder;
    const int count = 1 + below(run, av_clip(MAX_SAMPLES / (e->width * e->height), 1, MAX_FRAMES));
    int scene       = below(run, 4);

    for (int i = 0; i < count; i++) {
        av_frame_unref(run->frame);
        run->frame->format    = e->pix_fmt;
        run->frame->width     = e->width;
        run->frame->height    = e->height;
        run->frame->pts       = i * 3 + below(run, 3);
        run->frame->pict_type = below(run, 20) ? AV_PICTURE_TYPE_NONE : AV_PICTURE_TYPE_I;
        av_assert0(av_frame_get_buffer(run->frame, 0) == 0);
        scene = below(run, 10) ? scene : below(run, 4);
        paint(run, scene, i);
        if (send_and_check(run, run->frame) < 0)
            return;
    }
    av_assert0(send_and_check(run, NULL) < 0 || run->packets == count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Run run = { .encoder = avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_FRACTAL)),
                .decoder = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_FRACTAL)),
                .frame   = av_frame_alloc(),
                .decoded = av_frame_alloc(),
                .packet  = av_packet_alloc() };
    AVCodecContext *e = run.encoder;

    av_assert0(e && run.decoder && run.frame && run.decoded && run.packet);
    av_log_set_level(AV_LOG_QUIET);
    av_lfg_init(&run.random, av_crc(av_crc_get_table(AV_CRC_32_IEEE), 1, data, size));
    e->width     = 1 + below(&run, below(&run, 8) ? 40 : 700);
    e->height    = 1 + below(&run, e->width > 80 ? 8 : 80);
    e->pix_fmt   = formats[below(&run, FF_ARRAY_ELEMS(formats))];
    e->time_base = (AVRational){ 1, 75 };
    e->flags |= AV_CODEC_FLAG_RECON_FRAME;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(options); i++)
        if (!below(&run, options[i].rarity))
            av_opt_set(e, options[i].name, options[i].values[below(&run, 6)],
                       AV_OPT_SEARCH_CHILDREN);

    av_opt_set(run.decoder, "texture", "0", AV_OPT_SEARCH_CHILDREN); // the reconstruction has none
    av_assert0(avcodec_open2(run.decoder, NULL, NULL) == 0);
    if (avcodec_open2(e, NULL, NULL) == 0)
        code_frames(&run);

    av_packet_free(&run.packet);
    av_frame_free(&run.frame);
    av_frame_free(&run.decoded);
    avcodec_free_context(&run.encoder);
    avcodec_free_context(&run.decoder);
    return 0;
}
