/*
 * Code generated frames, and write the packets to standard output
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

/*
 * Usage: encode PIXEL-FORMAT FRAMES OPTION=VALUE:...
 *
 * It stands in for the rest of libavcodec, so that the encoder can be tried on another processor
 * without building FFmpeg for it. Packets get no side data.
 */

#include <stdio.h>
#include <stdlib.h>

#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"

#include "libavcodec/codec_internal.h"
#include "libavcodec/encode.h"
#include "libavcodec/fractal/port.h"

#define WIDTH  104
#define HEIGHT 72

extern const FFCodec ff_fractal_encoder;

static int frames;

#if FRACTAL_SIMD128
int av_get_cpu_flags(void)
{
    return AV_CPU_FLAG_NEON;
}
#endif

/** Shading, rings, repeated glyphs and grain, which drift: something for every kind of block. */
static unsigned sample(int x, int y, int plane, int time)
{
    const unsigned u = x + 3 * time / 2, v = y + time, grain = (x * 73 + y * 151) * (x + 7 * y);

    if (v % 48 > 32)
        return (u % 12 * 5 + v % 8 * (3 + plane)) % 7 < 3 ? 60000 : 4000;
    return 90 * u + 70 * v * plane + (u * u + 2 * v * v) / 200 % 2 * 19000 + grain % 3000;
}

int ff_encode_get_frame(AVCodecContext *avctx, AVFrame *frame)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(avctx->pix_fmt);
    int ret;

    if (avctx->frame_num == frames)
        return AVERROR_EOF;
    frame->format   = avctx->pix_fmt;
    frame->width    = WIDTH;
    frame->height   = HEIGHT;
    frame->pts      = avctx->frame_num++;
    frame->duration = 1;
    if ((ret = av_frame_get_buffer(frame, 0)) < 0)
        return ret;
    for (int p = 0; p < format->nb_components; p++) {
        const int chroma = p == 1 || p == 2, depth = format->comp[p].depth;

        for (int y = 0; y < HEIGHT >> chroma * format->log2_chroma_h; y++) {
            for (int x = 0; x < WIDTH >> chroma * format->log2_chroma_w; x++) {
                uint8_t *row    = frame->data[p] + y * frame->linesize[p];
                const int value = sample(x, y, p, frame->pts) >> (16 - depth);

                if (depth > 8)
                    ((uint16_t *)row)[x] = value;
                else
                    row[x] = value;
            }
        }
    }
    return 0;
}

int ff_get_encode_buffer(AVCodecContext *avctx, AVPacket *pkt, int64_t size, int flags)
{
    return av_new_packet(pkt, size);
}

int ff_encode_reordered_opaque(AVCodecContext *avctx, AVPacket *pkt, const AVFrame *frame)
{
    return 0;
}

int ff_encode_add_stats_side_data(AVPacket *pkt, int quality, const int64_t error[],
                                  int error_count, enum AVPictureType pict_type)
{
    return 0;
}

AVCPBProperties *ff_encode_add_cpb_side_data(AVCodecContext *avctx)
{
    return NULL;
}

int ff_default_get_supported_config(const AVCodecContext *avctx, const AVCodec *codec,
                                    enum AVCodecConfig config, unsigned flags,
                                    const void **out_configs, int *out_num_configs)
{
    return AVERROR(ENOSYS);
}

static int run_jobs(AVCodecContext *avctx, int (*job)(AVCodecContext *, void *, int, int),
                    void *arg, av_unused int *results, int count)
{
    for (int i = 0; i < count; i++)
        job(avctx, arg, i, 0);
    return 0;
}

int main(int argc, char **argv)
{
    const FFCodec *codec = &ff_fractal_encoder;
    AVCodecContext avctx = {
        .codec        = &codec->p,
        .width        = WIDTH,
        .height       = HEIGHT,
        .time_base    = { 1, 25 },
        .framerate    = { 25, 1 },
        .gop_size     = 250,
        .max_b_frames = -1,
        .qmin         = -1,
        .qmax         = -1,
        .profile      = AV_PROFILE_UNKNOWN,
        .thread_count = 1,
        .execute2     = run_jobs,
    };
    AVPacket pkt = { 0 };
    int ret;

    if (argc != 4 || !(avctx.priv_data = av_mallocz(codec->priv_data_size)))
        return 2;
    avctx.pix_fmt                      = av_get_pix_fmt(argv[1]);
    frames                             = strtol(argv[2], NULL, 10);
    *(const AVClass **)avctx.priv_data = codec->p.priv_class;
    av_opt_set_defaults(avctx.priv_data);
    if ((ret = av_set_options_string(avctx.priv_data, argv[3], "=", ":")) >= 0)
        ret = codec->init(&avctx);
    while (ret >= 0 && (ret = codec->cb.receive_packet(&avctx, &pkt)) >= 0) {
        fwrite(pkt.data, 1, pkt.size, stdout);
        av_packet_unref(&pkt);
    }
    return ret != AVERROR_EOF;
}
