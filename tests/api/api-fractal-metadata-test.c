/*
 * Fractal codec: side data that only a program can give a frame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/hdr_dynamic_metadata.h"
#include "libavutil/hdr_dynamic_vivid_metadata.h"
#include "libavutil/mastering_display_metadata.h"
#include "libavutil/spherical.h"
#include "libavutil/stereo3d.h"

#include "fractal/check.h"
#include "fractal/stream.h"

#define FRAMES 6

static void add_bytes(AVFrame *frame, enum AVFrameSideDataType type, const void *data, size_t size)
{
    AVFrameSideData *sd = av_frame_new_side_data(frame, type, size);

    REQUIRE(sd);
    memcpy(sd->data, data, size);
}

static void decorate(AVFrame *frame, int i)
{
    AVDynamicHDRPlus *hdr;

    if (i != 2)
        add_bytes(frame, AV_FRAME_DATA_A53_CC, (uint8_t[]){ 0xFC, 'a' + i / 2, 0x80 }, 3);
    if (i < 4)
        add_bytes(frame, AV_FRAME_DATA_STEREO3D,
                  &(AVStereo3D){ .type = i < 2 ? AV_STEREO3D_SIDEBYSIDE : AV_STEREO3D_TOPBOTTOM },
                  sizeof(AVStereo3D));
    if (i > 2)
        add_bytes(frame, AV_FRAME_DATA_SPHERICAL, &(AVSphericalMapping){ .yaw = -65536 },
                  sizeof(AVSphericalMapping));
    if (i != 1)
        return;
    add_bytes(frame, AV_FRAME_DATA_AFD, "\x09", 1);
    add_bytes(frame, AV_FRAME_DATA_S12M_TIMECODE, (uint32_t[4]){ 1, 0x01020304 }, 16);
    REQUIRE(hdr = av_dynamic_hdr_plus_create_side_data(frame));
    hdr->application_version                       = 1;
    hdr->num_windows                               = 1;
    hdr->targeted_system_display_maximum_luminance = (AVRational){ 400, 1 };
    hdr->params[0].average_maxrgb                  = (AVRational){ 7, 100000 };
    hdr->params[0].fraction_bright_pixels          = (AVRational){ 0, 1000 };
    for (int c = 0; c < 3; c++)
        hdr->params[0].maxscl[c] = (AVRational){ 900 + c, 100000 };
}

static void check_side_data(const char *options)
{
    Pictures source, decoded = { 0 };
    Stream stream = { 0 };

    trying("side data with %s", options);
    draw_clip(&source, &(Clip){ 16, 8, FRAMES, AV_PIX_FMT_GRAY8 });
    for (int i = 0; i < FRAMES; i++)
        decorate(source.frames[i], i);
    REQUIRE(encode(&stream, &source, options, NULL) == 0 && decode(&decoded, &stream, "") == 0);
    REQUIRE(decoded.count == FRAMES && logged_nothing());
    for (int i = 0; i < FRAMES; i++) {
        REQUIRE(decoded.frames[i]->nb_side_data == source.frames[i]->nb_side_data);
        for (int k = 0; k < source.frames[i]->nb_side_data; k++) {
            const AVFrameSideData *in  = source.frames[i]->side_data[k];
            const AVFrameSideData *out = av_frame_get_side_data(decoded.frames[i], in->type);

            REQUIRE(out && out->size == in->size && !memcmp(out->data, in->data, in->size));
        }
    }
    free_stream(&stream);
    free_pictures(&source);
    free_pictures(&decoded);
}

/** What a program says of the whole stream, and no first frame repeats, holds for every frame. */
static void check_stream_properties(void)
{
    AVCodecContext *encoder = new_context(avcodec_find_encoder(AV_CODEC_ID_FRACTAL), "g=2");
    Pictures source, decoded = { 0 };
    Stream stream = { 0 };
    AVFrameSideData *light;

    trying("properties of the stream");
    draw_clip(&source, &(Clip){ 16, 8, 3, AV_PIX_FMT_GRAY8 });
    encoder->width     = 16;
    encoder->height    = 8;
    encoder->pix_fmt   = AV_PIX_FMT_GRAY8;
    encoder->time_base = (AVRational){ 1, 25 };
    encoder->color_trc = AVCOL_TRC_SMPTE2084;
    light = av_frame_side_data_new(&encoder->decoded_side_data, &encoder->nb_decoded_side_data,
                                   AV_FRAME_DATA_CONTENT_LIGHT_LEVEL,
                                   sizeof(AVContentLightMetadata), 0);
    REQUIRE(light);
    memset(light->data, 0, light->size);
    REQUIRE(avcodec_open2(encoder, NULL, NULL) == 0);
    for (int i = 0; i <= source.count; i++)
        REQUIRE(encode_frame(encoder, i < source.count ? source.frames[i] : NULL, &stream, NULL) ==
                0);
    REQUIRE(decode(&decoded, &stream, "") == 0 && decoded.count == source.count);
    for (int i = 0; i < decoded.count; i++)
        REQUIRE(decoded.frames[i]->color_trc == AVCOL_TRC_SMPTE2084 &&
                av_frame_get_side_data(decoded.frames[i], AV_FRAME_DATA_CONTENT_LIGHT_LEVEL));
    avcodec_free_context(&encoder);
    free_stream(&stream);
    free_pictures(&source);
    free_pictures(&decoded);
}

static void check_loss_is_named(void)
{
    Pictures source;
    Stream stream = { 0 };

    trying("side data that cannot be kept");
    draw_clip(&source, &(Clip){ 16, 8, 2, AV_PIX_FMT_GRAY8 });
    REQUIRE(av_dynamic_hdr_vivid_create_side_data(source.frames[1]));
    REQUIRE(encode(&stream, &source, "g=2", NULL) == 0 && logged("Left out") && logged("Vivid"));
    free_stream(&stream);
    free_pictures(&source);
}

int main(void)
{
    check_side_data("g=1");
    check_side_data("g=250");
    check_side_data("g=4:crc=1");
    check_side_data("cube=8");
    check_side_data("cube=4:crc=1");
    check_stream_properties();
    check_loss_is_named();
    return 0;
}
