/*
 * Training the codec's tables
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/imgutils.h"

#include "libavformat/avformat.h"

#include "train.h"

/** Read a raw frame into a packet, and point an input's planes into that. */
static int read_source(AVFormatContext *in, AVPacket *pkt, FractalInput *frame)
{
    const AVCodecParameters *par = in->streams[0]->codecpar;
    int linesizes[FRACTAL_MAX_PLANES], ret;

    av_packet_unref(pkt);
    if ((ret = av_read_frame(in, pkt)) < 0 ||
        (ret = av_image_fill_arrays(frame->image.data, linesizes, pkt->data, par->format,
                                    par->width, par->height, 1)) < 0)
        return ret;
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        frame->image.linesize[p] = linesizes[p];
    return 0;
}

int visit_stream(const char *stream, const char *source, Visitor visit, void *opaque)
{
    static const FractalJobs jobs = FRACTAL_SERIAL_JOBS;
    AVFormatContext *coded = NULL, *raw = NULL;
    FractalInput frames[FRACTAL_MAX_FRAMES];
    AVPacket *samples[FRACTAL_MAX_FRAMES];
    AVPacket *pkt      = av_packet_alloc();
    FractalDecoder dec = { 0 };
    int ret            = pkt ? ff_fractal_decoder_init(&dec, NULL, &jobs) : AVERROR(ENOMEM);

    for (int i = 0; i < FRACTAL_MAX_FRAMES; i++)
        if (!(samples[i] = av_packet_alloc()))
            ret = AVERROR(ENOMEM);
    if (ret >= 0)
        ret = avformat_open_input(&coded, stream, NULL, NULL);
    if (ret >= 0 && source && (ret = avformat_open_input(&raw, source, NULL, NULL)) >= 0)
        ret = avformat_find_stream_info(raw, NULL);
    while (ret >= 0 && (ret = av_read_frame(coded, pkt)) >= 0) {
        if ((ret = ff_fractal_decoder_begin(&dec, pkt->data, pkt->size)) >= 0)
            ret = ff_fractal_decoder_parse(&dec);
        av_packet_unref(pkt);
        if (dec.frame)
            continue;
        for (int i = 0; raw && i < dec.pic->header.frames && ret >= 0; i++) {
            frames[i] = (FractalInput){ .format = dec.pic->format };
            ret       = read_source(raw, samples[i], &frames[i]);
        }
        if (ret >= 0)
            ret = visit(opaque, &dec, raw ? frames : NULL);
    }
    if (ret != AVERROR_EOF)
        fprintf(stderr, "%s: %s\n", stream, av_err2str(ret));

    for (int i = 0; i < FRACTAL_MAX_FRAMES; i++)
        av_packet_free(&samples[i]);
    av_packet_free(&pkt);
    avformat_close_input(&coded);
    avformat_close_input(&raw);
    ff_fractal_decoder_free(&dec);
    return ret == AVERROR_EOF ? 0 : ret;
}

void print_preamble(FILE *out, const char *title, const char *header)
{
    fprintf(out,
            "/*\n * Fractal codec: %s\n *\n"
            " * This file is part of fractal, a codec for FFmpeg. It is free software under\n"
            " * the GNU Lesser General Public License, version 2.1 or (at your option) any\n"
            " * later version, and comes without any warranty. See the file LICENSE.\n */\n\n"
            "/* Made by tools/train. The numbers are part of the format. */\n\n"
            "#include \"%s\"\n\n/* clang-format off */\n",
            title, header);
}

int main(int argc, char **argv)
{
    const int pairs = (argc - 2) / 2;

    if (pairs > 0 && !strcmp(argv[1], "priors"))
        return train_priors(stdout, argv + 2, pairs) < 0;
    if (pairs > 0 && !strcmp(argv[1], "filters"))
        return train_filters(stdout, argv + 2, pairs) < 0;
    if (pairs > 0 && !strcmp(argv[1], "examples"))
        return write_examples(stdout, argv + 2, pairs) < 0;
    fprintf(stderr, "usage: %s priors|filters|examples STREAM SOURCE [STREAM SOURCE ...]\n",
            argv[0]);
    return 2;
}
