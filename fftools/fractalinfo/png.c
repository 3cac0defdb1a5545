/*
 * fractalinfo: writing an image as PNG
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/avcodec.h"
#include "libavformat/avio.h"

#include "png.h"

static int encode(AVPacket *packet, const AVFrame *image)
{
    const AVCodec *codec = avcodec_find_encoder(AV_CODEC_ID_PNG);
    AVCodecContext *encoder;
    int ret;

    if (!codec)
        return AVERROR_ENCODER_NOT_FOUND;
    if (!(encoder = avcodec_alloc_context3(codec)))
        return AVERROR(ENOMEM);
    encoder->width     = image->width;
    encoder->height    = image->height;
    encoder->pix_fmt   = image->format;
    encoder->time_base = (AVRational){ 1, 1 };
    if ((ret = avcodec_open2(encoder, codec, NULL)) >= 0 &&
        (ret = avcodec_send_frame(encoder, image)) >= 0)
        ret = avcodec_receive_packet(encoder, packet);
    avcodec_free_context(&encoder);
    return ret;
}

int write_png(const char *path, const AVFrame *image)
{
    AVPacket *packet = av_packet_alloc();
    AVIOContext *file;
    int ret = packet ? encode(packet, image) : AVERROR(ENOMEM);

    if (ret >= 0 && (ret = avio_open(&file, path, AVIO_FLAG_WRITE)) >= 0) {
        avio_write(file, packet->data, packet->size);
        ret = avio_closep(&file);
    }
    av_packet_free(&packet);
    return ret;
}
