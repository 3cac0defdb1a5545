/*
 * fractalinfo: from a file to parsed frames
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/imgutils.h"

#include "libavcodec/fractal/lavu/metadata.h"

#include "input.h"
#include "status.h"

/** Demuxers step over damage, or end early, and tell of it only in the log. */
static int demuxer_complained;

static void watch_log(void *context, int level, const char *format, va_list arguments)
{
    if (level <= AV_LOG_ERROR && context && *(const AVClass **)context == avformat_get_class())
        demuxer_complained = 1;
    av_log_default_callback(context, level, format, arguments);
}

static int complain(const Input *in, int status, const char *cause)
{
    av_log(NULL, AV_LOG_ERROR, "%s: %s\n", in->path, cause);
    return status;
}

static int choose_stream(Input *in)
{
    for (unsigned i = 0; i < in->container->nb_streams; i++) {
        AVStream *stream = in->container->streams[i];

        if (!in->stream && stream->codecpar->codec_id == AV_CODEC_ID_FRACTAL)
            in->stream = stream;
        else
            stream->discard = AVDISCARD_ALL;
    }
    return in->stream ? STATUS_OK : complain(in, STATUS_NOT_FRACTAL, "It holds no fractal stream");
}

int input_open(Input *in, const char *path, int64_t max_samples)
{
    static const FractalJobs jobs = FRACTAL_SERIAL_JOBS;
    int ret;

    *in = (Input){ .path = path, .index = -1, .packet = av_packet_alloc() };
    ff_fractal_decoder_count_bits(&in->dec);
    if (!in->packet || ff_fractal_decoder_init(&in->dec, NULL, &jobs) < 0)
        return complain(in, STATUS_FAILED, av_err2str(AVERROR(ENOMEM)));
    ff_fractal_decoder_limit(&in->dec, max_samples);

    av_log_set_callback(watch_log);
    ret = avformat_open_input(&in->container, strcmp(path, "-") ? path : "pipe:", NULL, NULL);
    if (ret == AVERROR_INVALIDDATA || ret == AVERROR_EOF)
        return complain(in, STATUS_NOT_FRACTAL, "Not a media file, or damaged past recognition");
    if (ret < 0)
        return complain(in, ret == AVERROR_PATCHWELCOME ? STATUS_NOT_FRACTAL : STATUS_FAILED,
                        av_err2str(ret));
    return choose_stream(in);
}

static int check_metadata(const FractalHeader *header)
{
    AVFrame *frame = av_frame_alloc();
    const int ret = frame ? ff_fractal_read_chunks(NULL, frame, header->chunks, header->chunks_size)
                          : AVERROR(ENOMEM);

    av_frame_free(&frame);
    return ret;
}

static int parse_packet(Input *in)
{
    const FractalHeader *h = &in->dec.header;
    int ret;

    in->damage = DAMAGED_PACKET;
    if ((ret = ff_fractal_decoder_begin(&in->dec, in->packet->data, in->packet->size)) < 0)
        return ret;
    if (ff_fractal_is_mosaic(h))
        return AVERROR(ENOSYS);
    if (av_image_check_size(h->seq.format.width, h->seq.format.height, 0, NULL) < 0)
        return AVERROR_INVALIDDATA;
    if ((ret = ff_fractal_decoder_parse(&in->dec)) < 0)
        return ret;
    ret        = check_metadata(h);
    in->damage = in->dec.damage | (ret < 0 ? DAMAGED_METADATA : 0);
    return ret;
}

static int end_input(Input *in, int error)
{
    in->ended = 1;
    if (error != AVERROR_EOF && error != AVERROR_INVALIDDATA)
        return complain(in, STATUS_FAILED, av_err2str(error));
    if (error == AVERROR_INVALIDDATA || demuxer_complained)
        return complain(in, STATUS_DAMAGED, "The container is damaged or cut short");
    return in->index < 0 ? complain(in, STATUS_DAMAGED, "The stream has no frames") : STATUS_OK;
}

int input_next(Input *in)
{
    int ret;

    do {
        av_packet_unref(in->packet);
        if ((ret = av_read_frame(in->container, in->packet)) < 0)
            return end_input(in, ret);
    } while (in->packet->stream_index != in->stream->index);

    in->index++;
    ret = parse_packet(in);
    if (ret == AVERROR_PATCHWELCOME)
        return complain(in, STATUS_NOT_FRACTAL, "The stream needs a later fractalinfo");
    if (ret == AVERROR(ENOSYS))
        return complain(in, STATUS_NOT_FRACTAL, "A mosaic is not read; fractaldec describes it");
    if (ret == AVERROR(E2BIG))
        return complain(in, STATUS_FAILED, "The stream needs a higher --max-samples");
    if (ret < 0 && ret != AVERROR_INVALIDDATA)
        return complain(in, STATUS_FAILED, av_err2str(ret));
    return STATUS_OK;
}

void input_close(Input *in)
{
    ff_fractal_decoder_free(&in->dec);
    av_packet_free(&in->packet);
    avformat_close_input(&in->container);
}
