/*
 * Fractal codec: a known motion and quantiser come out as side data
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <stdlib.h>

#include "libavutil/motion_vector.h"
#include "libavutil/opt.h"
#include "libavutil/video_enc_params.h"

#include "libavcodec/avcodec.h"

#define WIDTH  150
#define HEIGHT 100
#define PAN_X  8 ///< where the second frame's samples lie in the first
#define PAN_Y  (-4)
#define GROUP  6 ///< frames: two anchors and a bridge
#define CRF    22
#define STEP   8 ///< of that CRF

#define REQUIRE(condition)                                              \
    do {                                                                \
        if (!(condition)) {                                             \
            fprintf(stderr, "line %d: not %s\n", __LINE__, #condition); \
            exit(1);                                                    \
        }                                                               \
    } while (0)

/** Patches of 8x8 samples in greys that never repeat. */
static int texture(int x, int y)
{
    const uint32_t hash = ((x + 64) / 8 * 7919U + (y + 64) / 8 * 104729U) * 2654435761U;

    return (hash ^ hash >> 15) * 2246822519U >> 24;
}

static void encode_pan(AVPacket **packets, int frames, int cube)
{
    AVCodecContext *enc = avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_FRACTAL));
    AVFrame *frame      = av_frame_alloc();
    int count           = 0;

    REQUIRE(enc && frame);
    enc->width     = WIDTH;
    enc->height    = HEIGHT;
    enc->pix_fmt   = AV_PIX_FMT_GRAY8;
    enc->time_base = (AVRational){ 1, 25 };
    REQUIRE(av_opt_set_double(enc->priv_data, "crf", CRF, 0) >= 0);
    REQUIRE(av_opt_set_int(enc->priv_data, "cube", cube, 0) >= 0);
    REQUIRE(avcodec_open2(enc, NULL, NULL) >= 0);
    for (int i = 0; i <= frames; i++) {
        frame->width  = WIDTH;
        frame->height = HEIGHT;
        frame->format = AV_PIX_FMT_GRAY8;
        frame->pts    = i;
        REQUIRE(av_frame_get_buffer(frame, 0) >= 0);
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++)
                frame->data[0][y * frame->linesize[0] + x] = texture(x + i * PAN_X, y + i * PAN_Y);
        REQUIRE(avcodec_send_frame(enc, i < frames ? frame : NULL) >= 0);
        av_frame_unref(frame);
        while (count < frames && avcodec_receive_packet(enc, packets[count]) >= 0)
            count++;
    }
    REQUIRE(count == frames);
    av_frame_free(&frame);
    avcodec_free_context(&enc);
}

static void check_quantisers(const AVFrame *frame)
{
    const AVFrameSideData *sd = av_frame_get_side_data(frame, AV_FRAME_DATA_VIDEO_ENC_PARAMS);
    const unsigned blocks     = (frame->width + 15) / 16 * ((frame->height + 15) / 16);
    AVVideoEncParams *params;

    REQUIRE(sd);
    params = (AVVideoEncParams *)sd->data;
    REQUIRE(params->nb_blocks == blocks);
    REQUIRE(params->qp == (params->type == AV_VIDEO_ENC_PARAMS_H264 ? CRF : STEP));
    REQUIRE(av_video_enc_params_block(params, blocks - 1)->src_x == (frame->width - 1) / 16 * 16);
}

static void check_motion(const AVFrame *frame, int zoom, int lowres)
{
    const AVFrameSideData *sd = av_frame_get_side_data(frame, AV_FRAME_DATA_MOTION_VECTORS);
    int area                  = 0;

    REQUIRE(sd);
    for (size_t i = 0; i < sd->size / sizeof(AVMotionVector); i++) {
        const AVMotionVector *v = (const AVMotionVector *)sd->data + i;

        REQUIRE(v->source == -1 && v->w && v->h);
        REQUIRE(v->src_x == v->dst_x + v->motion_x / v->motion_scale);
        REQUIRE(v->src_y == v->dst_y + v->motion_y / v->motion_scale);
        if (v->motion_x * (1 << lowres) == PAN_X * zoom * v->motion_scale &&
            v->motion_y * (1 << lowres) == PAN_Y * zoom * v->motion_scale)
            area += v->w * v->h;
    }
    /* The pan brings in new samples at two edges, and blocks reach into the padding. */
    REQUIRE(area > frame->width * frame->height * 3 / 4);
    REQUIRE(area < frame->width * frame->height * 5 / 4);
}

static void check_decode(AVPacket *const packets[2], int zoom, int lowres, int export)
{
    AVCodecContext *dec = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_FRACTAL));
    AVFrame *frame      = av_frame_alloc();

    REQUIRE(dec && frame);
    dec->lowres = lowres;
    if (export)
        dec->export_side_data = AV_CODEC_EXPORT_DATA_MVS | AV_CODEC_EXPORT_DATA_VIDEO_ENC_PARAMS;
    REQUIRE(av_opt_set_int(dec->priv_data, "zoom", zoom, 0) >= 0);
    REQUIRE(av_opt_set_int(dec->priv_data, "zoom_detail", 0, 0) >= 0);
    REQUIRE(avcodec_open2(dec, NULL, NULL) >= 0);
    for (int i = 0; i < 2; i++) {
        REQUIRE(avcodec_send_packet(dec, packets[i]) >= 0);
        REQUIRE(avcodec_receive_frame(dec, frame) >= 0);
        REQUIRE(frame->nb_side_data == (export ? i + 1 : 0));
        if (export && i == 0)
            check_quantisers(frame);
        if (export && i == 1)
            check_motion(frame, zoom, lowres);
    }
    av_frame_free(&frame);
    avcodec_free_context(&dec);
}

/** In a bridge, each frame has the part of a vector that leads from there to an anchor. */
static void check_bridge(AVPacket *packets[GROUP])
{
    AVCodecContext *dec = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_FRACTAL));
    AVFrame *frame      = av_frame_alloc();

    REQUIRE(dec && frame);
    dec->export_side_data = AV_CODEC_EXPORT_DATA_MVS;
    REQUIRE(avcodec_open2(dec, NULL, NULL) >= 0);
    for (int i = 0; i < GROUP - 1; i++) {
        const AVFrameSideData *sd;
        int area = 0;

        REQUIRE(avcodec_send_packet(dec, packets[i]) >= 0 &&
                avcodec_receive_frame(dec, frame) >= 0);
        sd = av_frame_get_side_data(frame, AV_FRAME_DATA_MOTION_VECTORS);
        for (size_t k = 0; sd && k < sd->size / sizeof(AVMotionVector); k++) {
            const AVMotionVector *v = (const AVMotionVector *)sd->data + k;

            REQUIRE(v->source == -i || v->source == GROUP - 1 - i);
            if (v->src_x - v->dst_x == -v->source * PAN_X &&
                v->src_y - v->dst_y == -v->source * PAN_Y)
                area += v->w * v->h;
        }
        REQUIRE(i ? area > WIDTH * HEIGHT / 2 : !sd);
    }
    av_frame_free(&frame);
    avcodec_free_context(&dec);
}

int main(void)
{
    AVPacket *packets[GROUP];

    for (int i = 0; i < GROUP; i++)
        REQUIRE(packets[i] = av_packet_alloc());
    encode_pan(packets, 2, 0);
    check_decode(packets, 1, 0, 0);
    for (int zoom = 1; zoom <= 8; zoom++)
        check_decode(packets, zoom, 0, 1);
    for (int lowres = 1; lowres <= 3; lowres++)
        check_decode(packets, 1, lowres, 1);
    encode_pan(packets, GROUP, 8);
    check_bridge(packets);
    for (int i = 0; i < GROUP; i++)
        av_packet_free(&packets[i]);
    return 0;
}
