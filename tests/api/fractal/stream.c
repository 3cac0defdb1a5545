/*
 * Fractal codec: encoding and decoding for the tests
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/opt.h"

#include "libavformat/avformat.h"

#include "check.h"
#include "stream.h"

AVCodecContext *new_context(const AVCodec *codec, const char *options)
{
    AVCodecContext *avctx = avcodec_alloc_context3(codec);

    REQUIRE(avctx && av_set_options_string(avctx, options, "=", ":") >= 0);
    return avctx;
}

/** Asking for more input, or having no more output, is no error. */
static int error_of(int ret)
{
    return ret == AVERROR(EAGAIN) || ret == AVERROR_EOF ? 0 : ret;
}

static int receive_frame(AVCodecContext *avctx, Pictures *pictures)
{
    AVFrame *frame = av_frame_alloc();
    const int ret  = frame ? avcodec_receive_frame(avctx, frame) : AVERROR(ENOMEM);

    if (ret < 0) {
        av_frame_free(&frame);
        return ret;
    }
    REQUIRE(pictures->count < MAX_FRAMES);
    pictures->frames[pictures->count++] = frame;
    return 0;
}

static int receive_packet(AVCodecContext *avctx, Stream *stream)
{
    AVPacket *packet = av_packet_alloc();
    const int ret    = packet ? avcodec_receive_packet(avctx, packet) : AVERROR(ENOMEM);

    if (ret < 0) {
        av_packet_free(&packet);
        return ret;
    }
    REQUIRE(stream->count < MAX_FRAMES);
    stream->packets[stream->count++] = packet;
    return 0;
}

int open_encoder(AVCodecContext **avctx, const AVFrame *first, const char *options)
{
    *avctx = new_context(avcodec_find_encoder(AV_CODEC_ID_FRACTAL), options);

    (*avctx)->width     = first->width;
    (*avctx)->height    = first->height;
    (*avctx)->pix_fmt   = first->format;
    (*avctx)->time_base = (AVRational){ 1, 25 };
    (*avctx)->flags |= AV_CODEC_FLAG_RECON_FRAME | AV_CODEC_FLAG_FRAME_DURATION;
    return avcodec_open2(*avctx, NULL, NULL);
}

int encode_frame(AVCodecContext *avctx, const AVFrame *frame, Stream *stream,
                 Pictures *reconstruction)
{
    int ret = avcodec_send_frame(avctx, frame);

    while (ret >= 0 && (ret = receive_packet(avctx, stream)) >= 0)
        if (reconstruction)
            ret = receive_frame(avctx, reconstruction);
    return error_of(ret);
}

int encode(Stream *stream, const Pictures *source, const char *options, Pictures *reconstruction)
{
    AVCodecContext *avctx;
    int ret = open_encoder(&avctx, source->frames[0], options);

    for (int i = 0; i <= source->count && ret >= 0; i++)
        ret = encode_frame(avctx, i < source->count ? source->frames[i] : NULL, stream,
                           reconstruction);
    avcodec_free_context(&avctx);
    return ret;
}

void make_stream(Stream *stream, Pictures *decoded, const Clip *clip)
{
    Pictures source;

    trying("to code %d frames of %dx%d with %s", clip->frames, clip->width, clip->height,
           clip->options);
    draw_clip(&source, clip);
    REQUIRE(encode(stream, &source, clip->options, NULL) == 0);
    REQUIRE(decode(decoded, stream, "") == 0);
    REQUIRE(stream->count == clip->frames && decoded->count == clip->frames);
    free_pictures(&source);
}

int open_decoder(AVCodecContext **avctx, const char *options)
{
    *avctx = new_context(avcodec_find_decoder(AV_CODEC_ID_FRACTAL), options);
    return avcodec_open2(*avctx, NULL, NULL);
}

int decode_packet(AVCodecContext *avctx, const AVPacket *packet, Pictures *pictures)
{
    int ret = avcodec_send_packet(avctx, packet);

    while (ret >= 0)
        ret = receive_frame(avctx, pictures);
    return error_of(ret);
}

int decode(Pictures *pictures, const Stream *stream, const char *options)
{
    AVCodecContext *avctx;
    int error        = open_decoder(&avctx, options);
    const int opened = error >= 0;

    for (int i = 0; opened && i < stream->count; i++) {
        const int ret = stream->packets[i] ? decode_packet(avctx, stream->packets[i], pictures) : 0;

        error = error ? error : ret;
    }
    if (opened) {
        const int ret = decode_packet(avctx, NULL, pictures);

        error = error ? error : ret;
    }
    avcodec_free_context(&avctx);
    return error;
}

AVPacket *add_packet(Stream *stream, const uint8_t *data, int size)
{
    AVPacket *packet = av_packet_alloc();

    REQUIRE(stream->count < MAX_FRAMES && packet && av_new_packet(packet, size) >= 0);
    memcpy(packet->data, data, size);
    packet->pts = packet->dts               = stream->count;
    return stream->packets[stream->count++] = packet;
}

void save_stream(const Stream *stream, const char *path, int width, int height)
{
    AVFormatContext *muxer;
    AVStream *video;

    REQUIRE(avformat_alloc_output_context2(&muxer, NULL, "frac", path) >= 0);
    REQUIRE(video = avformat_new_stream(muxer, NULL));
    video->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
    video->codecpar->codec_id   = AV_CODEC_ID_FRACTAL;
    video->codecpar->width      = width;
    video->codecpar->height     = height;
    video->time_base            = (AVRational){ 1, 25 };
    video->avg_frame_rate       = (AVRational){ 25, 1 };
    REQUIRE(avio_open(&muxer->pb, path, AVIO_FLAG_WRITE) >= 0);
    REQUIRE(avformat_write_header(muxer, NULL) >= 0);
    for (int i = 0; i < stream->count; i++)
        REQUIRE(av_write_frame(muxer, stream->packets[i]) >= 0);
    REQUIRE(av_write_trailer(muxer) >= 0 && avio_closep(&muxer->pb) >= 0);
    avformat_free_context(muxer);
}

int same_stream(const Stream *a, const Stream *b)
{
    for (int i = 0; i < FFMIN(a->count, b->count); i++)
        if (a->packets[i]->size != b->packets[i]->size ||
            memcmp(a->packets[i]->data, b->packets[i]->data, a->packets[i]->size) != 0)
            return 0;
    return a->count == b->count;
}

void free_stream(Stream *stream)
{
    while (stream->count)
        av_packet_free(&stream->packets[--stream->count]);
}
