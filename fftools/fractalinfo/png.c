/*
 * fractalinfo: writing an image as PNG
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "libavutil/avstring.h"

#include "libavcodec/avcodec.h"
#include "libavformat/avformat.h"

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

static const char *local_name(const char *url)
{
    av_strstart(url, "file:", &url);
    return url;
}

static int holds_png(const char *name)
{
    FILE *file    = fopen(name, "rb");
    char start[4] = { 0 };
    int is_png;

    if (!file)
        return 0;
    is_png = fread(start, sizeof(start), 1, file) && !memcmp(start, "\211PNG", sizeof(start));
    fclose(file);
    return is_png;
}

int check_png_path(const char *path, const char *input)
{
    const char *name = local_name(path), *cause = NULL;
    struct stat old, source;

    if (av_match_ext(name, "frac")) {
        cause = "that is the name of a coded file";
    } else if (!stat(name, &old) && S_ISREG(old.st_mode) && old.st_size) {
        if (!holds_png(name))
            cause = "it would overwrite a file that is no PNG";
        else if (input && !stat(local_name(input), &source) && source.st_dev == old.st_dev &&
                 source.st_ino == old.st_ino)
            cause = "it would overwrite the picture to start from";
    }
    if (cause)
        av_log(NULL, AV_LOG_ERROR, "Cannot draw %s: %s\n", path, cause);
    return cause ? AVERROR(EEXIST) : 0;
}
