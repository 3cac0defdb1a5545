/*
 * Fractal codec: editing key packets' headers for a muxer or a demuxer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/mathematics.h"

#include "libavcodec/defs.h"

#include "retag.h"

#define MATRIX_WORDS 9

/** Containers round aspect ratios: two that are this close, in 1/1000, are the same. */
#define ASPECT_TOLERANCE 4

static int open_edit(FractalRewrite *e, const AVPacket *pkt)
{
    *e = (FractalRewrite){ 0 };
    return ff_fractal_rewrite_open(e, (FractalSpan){ pkt->data, pkt->size });
}

static int replace_data(FractalRewrite *e, AVPacket *pkt)
{
    static const uint8_t padding[AV_INPUT_BUFFER_PADDING_SIZE];
    FractalBytes out = { 0 };
    AVBufferRef *buffer;
    int ret;

    if ((ret = ff_fractal_rewrite_finish(e, &out)) < 0 ||
        (ret = ff_fractal_put_bytes(&out, padding, sizeof(padding))) < 0 ||
        !(buffer = av_buffer_create(out.data, out.size, NULL, NULL, 0))) {
        ff_fractal_bytes_free(&out);
        return ret < 0 ? ret : AVERROR(ENOMEM);
    }
    av_buffer_unref(&pkt->buf);
    pkt->buf  = buffer;
    pkt->data = buffer->data;
    pkt->size = buffer->size - sizeof(padding);
    return 0;
}

int ff_fractal_apply_rewrite(FractalRewrite *e, AVPacket *pkt, int changed)
{
    int ret = e->chunks.error;

    if (!ret && (changed || !ff_fractal_same_span(e->old_chunks, ff_fractal_span(&e->chunks))))
        ret = replace_data(e, pkt);
    ff_fractal_rewrite_free(e);
    return ret;
}

static int is_other_matrix(FractalSpan chunks, const AVPacketSideData *matrix)
{
    const FractalSpan own = ff_fractal_find_chunk(chunks, FRACTAL_CHUNK_DISPLAY_MATRIX);

    /* A matrix that has changed since the stream's start overrides the container's. */
    if (!matrix || matrix->size < 4 * (size_t)MATRIX_WORDS ||
        ff_fractal_ended_chunks(chunks) >> FRACTAL_CHUNK_DISPLAY_MATRIX & 1)
        return 0;
    for (size_t i = 0; i < MATRIX_WORDS; i++)
        if (own.size < 4 * (i + 1) || AV_RB32(own.data + 4 * i) != AV_RN32(matrix->data + 4 * i))
            return 1;
    return 0;
}

static int is_other_ratio(const FractalDisplay *d, AVRational ratio)
{
    /* Containers take an unknown ratio to be 1. */
    const int64_t own   = (int64_t)FFMAX(d->aspect_ratio.num, 1) * ratio.den;
    const int64_t other = (int64_t)ratio.num * d->aspect_ratio.den;

    return ratio.num > 0 && ratio.den > 0 &&
           FFABS(own - other) > av_rescale(own, ASPECT_TOLERANCE, 1000);
}

int avpriv_fractal_retag(AVPacket *pkt, FractalOverrides *overrides, const AVCodecParameters *par)
{
    const AVPacketSideData *matrix = av_packet_side_data_get(
        par->coded_side_data, par->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    FractalRewrite e;

    if (open_edit(&e, pkt) < 0)
        return 0;
    if (!overrides->settled)
        *overrides = (FractalOverrides){
            .settled      = 1,
            .matrix       = is_other_matrix(e.old_chunks, matrix),
            .aspect_ratio = is_other_ratio(&e.header.seq.display, par->sample_aspect_ratio),
        };
    if (overrides->aspect_ratio) {
        e.header.seq.display.aspect_ratio.num = par->sample_aspect_ratio.num;
        e.header.seq.display.aspect_ratio.den = par->sample_aspect_ratio.den;
    }
    if (overrides->matrix && matrix)
        ff_fractal_put_words(&e.chunks, FRACTAL_CHUNK_DISPLAY_MATRIX, matrix->data, MATRIX_WORDS);
    /* A key packet's ENDS chunk cancels only a container's metadata, and .frac has none. */
    ff_fractal_rewrite_copy_chunks(&e,
                                   1ULL << FRACTAL_CHUNK_FILE_TAGS | 1ULL << FRACTAL_CHUNK_ENDS |
                                       (uint64_t)overrides->matrix << FRACTAL_CHUNK_DISPLAY_MATRIX);
    return ff_fractal_apply_rewrite(&e, pkt, overrides->aspect_ratio);
}

int avpriv_fractal_turn(AVPacket *pkt, const AVPacketSideData *matrix)
{
    FractalRewrite e;

    if (open_edit(&e, pkt) < 0 || !is_other_matrix(e.old_chunks, matrix))
        return 0;
    ff_fractal_put_words(&e.chunks, FRACTAL_CHUNK_DISPLAY_MATRIX, matrix->data, MATRIX_WORDS);
    ff_fractal_rewrite_copy_chunks(&e, 1ULL << FRACTAL_CHUNK_DISPLAY_MATRIX);
    return ff_fractal_apply_rewrite(&e, pkt, 0);
}

int avpriv_fractal_take_tags(AVPacket *pkt, AVBufferRef **tags)
{
    FractalSpan found;
    FractalRewrite e;

    if (open_edit(&e, pkt) < 0)
        return 0;
    found = ff_fractal_find_chunk(e.old_chunks, FRACTAL_CHUNK_FILE_TAGS);
    if (!found.size)
        return 0;
    if (!(*tags = av_buffer_alloc(found.size)))
        return AVERROR(ENOMEM);
    memcpy((*tags)->data, found.data, found.size);
    ff_fractal_rewrite_copy_chunks(&e, 1ULL << FRACTAL_CHUNK_FILE_TAGS);
    return ff_fractal_apply_rewrite(&e, pkt, 0);
}
