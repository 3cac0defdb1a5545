/*
 * Fractal codec: every bit of a .frac sequence changed in turn
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/mem.h"

#include "libavformat/avformat.h"

#include "fractal/check.h"
#include "fractal/stream.h"

#define INTERVAL 3
#define FRAMES   (3 * INTERVAL)

typedef struct File {
    uint8_t *data;
    int size, position;
} File;

static int time_of(int frame)
{
    return frame + 5 * (frame > INTERVAL);
}

static File mux(const Stream *stream)
{
    AVFormatContext *muxer;
    AVStream *video;
    File file = { 0 };

    REQUIRE(avformat_alloc_output_context2(&muxer, NULL, "frac", NULL) >= 0);
    REQUIRE(video = avformat_new_stream(muxer, NULL));
    video->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
    video->codecpar->codec_id   = AV_CODEC_ID_FRACTAL;
    video->time_base            = (AVRational){ 1, 25 };
    REQUIRE(av_dict_set(&muxer->metadata, "title", "t", 0) >= 0);
    REQUIRE(avio_open_dyn_buf(&muxer->pb) >= 0 && avformat_write_header(muxer, NULL) >= 0);
    for (int i = 0; i < stream->count; i++) {
        stream->packets[i]->pts = stream->packets[i]->dts = time_of(i);
        stream->packets[i]->duration                      = 1;
        REQUIRE(av_write_frame(muxer, stream->packets[i]) >= 0);
    }
    REQUIRE(av_write_trailer(muxer) >= 0);
    file.size = avio_close_dyn_buf(muxer->pb, &file.data);
    avformat_free_context(muxer);
    return file;
}

static int read_file(void *opaque, uint8_t *buffer, int size)
{
    File *file = opaque;

    size = FFMIN(size, file->size - file->position);
    if (size <= 0)
        return AVERROR_EOF;
    memcpy(buffer, file->data + file->position, size);
    file->position += size;
    return size;
}

static int64_t seek_file(void *opaque, int64_t offset, int whence)
{
    File *file = opaque;

    return whence == AVSEEK_SIZE ? file->size : (file->position = offset);
}

/** @return a bit for each key interval in which a frame is missing or wrong */
static int play(File file, int seekable, const Pictures *expected)
{
    AVFormatContext *demuxer = avformat_alloc_context();
    AVIOContext *io          = avio_alloc_context(av_malloc(4096), 4096, 0, &file, read_file, NULL,
                                         seekable ? seek_file : NULL);
    AVPacket *packet         = av_packet_alloc();
    Pictures decoded         = { 0 };
    AVCodecContext *decoder;
    int wrong = 0;

    REQUIRE(demuxer && io && packet && open_decoder(&decoder, "") >= 0);
    demuxer->pb = io;
    REQUIRE(avformat_open_input(&demuxer, NULL, NULL, NULL) >= 0);
    REQUIRE(!av_cmp_q(demuxer->streams[0]->time_base, (AVRational){ 1, 25 }));
    while (av_read_frame(demuxer, packet) >= 0) {
        decode_packet(decoder, packet, &decoded);
        av_packet_unref(packet);
    }
    for (int i = 0; i < FRAMES; i++) {
        int right = 0;

        for (int k = 0; k < decoded.count; k++)
            right += decoded.frames[k]->pts == time_of(i) && decoded.frames[k]->duration == 1 &&
                     same_frame(decoded.frames[k], expected->frames[i]);
        wrong |= (right != 1) << i / INTERVAL;
    }
    REQUIRE(decoded.count <= FRAMES);

    free_pictures(&decoded);
    avcodec_free_context(&decoder);
    av_packet_free(&packet);
    avformat_close_input(&demuxer);
    av_free(io->buffer);
    avio_context_free(&io);
    return wrong;
}

static void check_every_bit(const char *options)
{
    Pictures pictures = { 0 };
    Stream stream     = { 0 };
    File file;

    make_stream(&stream, &pictures, &(Clip){ 8, 8, FRAMES, AV_PIX_FMT_GRAY8, options });
    file = mux(&stream);
    trying("%s undamaged", options);
    REQUIRE(!play(file, 0, &pictures) && !play(file, 1, &pictures) && logged_nothing());
    for (int bit = 0; bit < 8 * file.size; bit++) {
        trying("%s with bit %d of byte %d changed", options, bit & 7, bit >> 3);
        file.data[bit >> 3] ^= 1 << (bit & 7);
        REQUIRE(av_popcount(play(file, random_between(0, 1), &pictures)) <= 1);
        REQUIRE(!logged_nothing());
        file.data[bit >> 3] ^= 1 << (bit & 7);
    }
    av_free(file.data);
    free_stream(&stream);
    free_pictures(&pictures);
}

int main(void)
{
    check_every_bit("crf=51:g=3");
    check_every_bit("crf=51:g=3:cube=4");
    return 0;
}
