/*
 * Fractal codec: leaving out the metadata of coded packets and of containers
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/bsf_internal.h"
#include "libavcodec/fractal/lavu/compat.h"
#include "libavcodec/fractal/metadata/strip.h"
#include "libavcodec/fractal/syntax/packet.h"

#include "retag.h"
#include "strip.h"

typedef struct StripContext {
    int exif;
    FractalRewrite edit;
} StripContext;

static void remove_side_data(AVPacketSideData *side_data, int *count)
{
    av_packet_side_data_remove(side_data, count, AV_PKT_DATA_STRINGS_METADATA);
#if FRACTAL_FRAMES_HAVE_EXIF
    av_packet_side_data_remove(side_data, count, AV_PKT_DATA_EXIF);
#endif
}

static int strip_init(AVBSFContext *ctx)
{
    remove_side_data(ctx->par_out->coded_side_data, &ctx->par_out->nb_coded_side_data);
    return 0;
}

static int strip_packet(AVBSFContext *ctx, AVPacket *pkt)
{
    StripContext *s   = ctx->priv_data;
    FractalRewrite *e = &s->edit;
    FractalSpan contents;
    int type;

    /* Before the first key packet, none can be read, by us or by a decoder. */
    if (!e->header.frames && !ff_fractal_packet_is_key(pkt->data, pkt->size))
        return AVERROR(EAGAIN);
    if (ff_fractal_rewrite_open(e, (FractalSpan){ pkt->data, pkt->size }) < 0) {
        av_log(ctx, AV_LOG_ERROR,
               "A packet is damaged, so its metadata cannot be left out. Code the stream again, "
               "or keep the metadata with -exif 1\n");
        return AVERROR_INVALIDDATA;
    }
    remove_side_data(pkt->side_data, &pkt->side_data_elems);
    for (FractalSpan rest = e->old_chunks; (type = ff_fractal_next_chunk(&rest, &contents)) >= 0;)
        ff_fractal_put_stripped_chunk(&e->chunks, type, contents, s->exif);
    return ff_fractal_apply_rewrite(e, pkt, 0);
}

static int strip_filter(AVBSFContext *ctx, AVPacket *pkt)
{
    int ret = ff_bsf_get_packet_ref(ctx, pkt);

    if (ret >= 0 && pkt->size && (ret = strip_packet(ctx, pkt)) < 0)
        av_packet_unref(pkt);
    return ret;
}

static const FFBitStreamFilter strip_bsf = {
    .p.name         = "fractal_strip",
    .priv_data_size = sizeof(StripContext),
    .init           = strip_init,
    .filter         = strip_filter,
};

int avpriv_fractal_alloc_strip_filter(AVBSFContext **ctx, int exif)
{
    const int ret = av_bsf_alloc(&strip_bsf.p, ctx);

    if (ret >= 0)
        ((StripContext *)(*ctx)->priv_data)->exif = exif;
    return ret;
}

int avpriv_fractal_strip_place(AVDictionary **tags)
{
    const AVDictionaryEntry *tag = NULL;
    AVDictionary *kept           = NULL;
    FractalBytes value           = { 0 };
    int ret                      = 0;

    while (ret >= 0 && (tag = av_dict_iterate(*tags, tag))) {
        ff_fractal_bytes_clear(&value);
        if (ff_fractal_put_value_without_place(&value, tag->key, tag->value) && !value.error)
            ret = av_dict_set(&kept, tag->key, (const char *)value.data, AV_DICT_MULTIKEY);
        else
            ret = value.error;
    }
    ff_fractal_bytes_free(&value);
    av_dict_free(tags);
    *tags = kept;
    return ret;
}
