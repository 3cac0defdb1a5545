/*
 * fractalinfo: reading a picture in any format
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/avcodec.h"
#include "libavformat/avformat.h"

#include "still.h"

static int decode_first(AVFrame *frame, AVFormatContext *file, int stream, AVCodecContext *decoder)
{
    AVPacket *packet = av_packet_alloc();
    int ret          = packet ? AVERROR(EAGAIN) : AVERROR(ENOMEM);

    while (ret == AVERROR(EAGAIN)) {
        const int ended = av_read_frame(file, packet) < 0;

        if (ended || packet->stream_index == stream) {
            ret = avcodec_send_packet(decoder, ended ? NULL : packet);
            if (ret >= 0)
                ret = avcodec_receive_frame(decoder, frame);
        }
        av_packet_unref(packet);
    }
    av_packet_free(&packet);
    return ret;
}

int read_still(AVFrame *frame, const char *path)
{
    AVFormatContext *file   = NULL;
    AVCodecContext *decoder = NULL;
    const AVCodec *codec;
    int ret, stream;

    if ((ret = avformat_open_input(&file, path, NULL, NULL)) >= 0 &&
        (ret = avformat_find_stream_info(file, NULL)) >= 0 &&
        (ret = stream = av_find_best_stream(file, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0)) >= 0) {
        if (!(decoder = avcodec_alloc_context3(codec)))
            ret = AVERROR(ENOMEM);
        else if ((ret = avcodec_parameters_to_context(decoder, file->streams[stream]->codecpar)) >=
                     0 &&
                 (ret = avcodec_open2(decoder, codec, NULL)) >= 0)
            ret = decode_first(frame, file, stream, decoder);
    }
    avcodec_free_context(&decoder);
    avformat_close_input(&file);
    return ret;
}
