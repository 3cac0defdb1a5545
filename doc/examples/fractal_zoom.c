/*
 * Fractal codec: an example that decodes a picture enlarged
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

/*
 * Writes the first frame of a file, enlarged by the decoder, as a PPM picture.
 *
 *     export PKG_CONFIG_PATH=/usr/local/lib/fractal/pkgconfig
 *     cc fractal_zoom.c -o fractal_zoom \
 *         $(pkg-config --cflags --libs libavformat libavcodec libswscale libavutil)
 *     ./fractal_zoom photo.frac 2 > large.ppm
 */

#include <stdio.h>

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libswscale/swscale.h>

static int open_decoder(AVCodecContext *decoder, const AVStream *stream, const char *zoom)
{
    int ret;

    if (stream->codecpar->codec_id != AV_CODEC_ID_FRACTAL) {
        fprintf(stderr, "The video is not fractal-coded\n");
        return AVERROR(EINVAL);
    }
    if ((ret = avcodec_parameters_to_context(decoder, stream->codecpar)) < 0 ||
        (ret = av_opt_set(decoder, "zoom", zoom, AV_OPT_SEARCH_CHILDREN)) < 0)
        return ret;
    return avcodec_open2(decoder, NULL, NULL);
}

static int decode_first_frame(AVFormatContext *input, const char *zoom, AVFrame *frame)
{
    AVCodecContext *decoder = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_FRACTAL));
    AVPacket *packet        = av_packet_alloc();
    int video               = av_find_best_stream(input, AVMEDIA_TYPE_VIDEO, -1, -1, NULL, 0);
    int ret                 = decoder && packet ? video : AVERROR(ENOMEM);

    if (ret >= 0)
        ret = open_decoder(decoder, input->streams[video], zoom);

    while (ret >= 0 && (ret = avcodec_receive_frame(decoder, frame)) == AVERROR(EAGAIN)) {
        ret = av_read_frame(input, packet);
        if (ret == AVERROR_EOF)
            ret = avcodec_send_packet(decoder, NULL);
        else if (ret >= 0 && packet->stream_index == video)
            ret = avcodec_send_packet(decoder, packet);
        av_packet_unref(packet);
    }

    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    return ret;
}

/** Unless it is told the frame's range and matrix, swscale takes YUV for limited-range BT.601. */
static struct SwsContext *new_converter(const AVFrame *frame)
{
    int w = frame->width, h = frame->height, is_full_range = frame->color_range == AVCOL_RANGE_JPEG;
    const int *matrix = sws_getCoefficients(frame->colorspace);
    struct SwsContext *converter =
        sws_getContext(w, h, frame->format, w, h, AV_PIX_FMT_RGB24, SWS_BICUBIC, NULL, NULL, NULL);

    if (converter)
        sws_setColorspaceDetails(converter, matrix, is_full_range, matrix, 1, 0, 1 << 16, 1 << 16);
    return converter;
}

static int write_ppm(const AVFrame *frame, FILE *file)
{
    int w = frame->width, h = frame->height;
    struct SwsContext *converter = new_converter(frame);
    AVFrame *rgb                 = av_frame_alloc();
    int ret = converter && rgb ? sws_scale_frame(converter, rgb, frame) : AVERROR(ENOMEM);

    if (ret >= 0) {
        fprintf(file, "P6\n%d %d\n255\n", w, h);
        for (int y = 0; y < h; y++)
            fwrite(rgb->data[0] + (ptrdiff_t)y * rgb->linesize[0], 3, w, file);
        if (fflush(file) || ferror(file))
            ret = AVERROR(EIO);
    }

    av_frame_free(&rgb);
    sws_freeContext(converter);
    return ret;
}

int main(int argc, char **argv)
{
    AVFormatContext *input = NULL;
    AVFrame *frame;
    int ret;

    if (argc != 3) {
        fprintf(stderr, "Usage: %s FILE ZOOM > PICTURE.ppm\n", argv[0]);
        return 2;
    }

    frame = av_frame_alloc();
    ret   = frame ? avformat_open_input(&input, argv[1], NULL, NULL) : AVERROR(ENOMEM);
    if (ret >= 0)
        ret = decode_first_frame(input, argv[2], frame);
    if (ret >= 0)
        ret = write_ppm(frame, stdout);
    if (ret < 0)
        fprintf(stderr, "%s: %s\n", argv[1], av_err2str(ret));

    av_frame_free(&frame);
    avformat_close_input(&input);
    return ret < 0;
}
