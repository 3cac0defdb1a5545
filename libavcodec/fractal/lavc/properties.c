/*
 * Fractal decoder: the format, colour tags and metadata of its frames
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/avstring.h"
#include "libavutil/pixdesc.h"

#include "libavcodec/decode.h"
#include "libavcodec/fractal/lavu/image.h"
#include "libavcodec/fractal/lavu/metadata.h"

#include "compat.h"
#include "properties.h"

static const FractalDisplay unsaid = {
    .primaries = AVCOL_PRI_UNSPECIFIED,
    .transfer  = AVCOL_TRC_UNSPECIFIED,
    .matrix    = AVCOL_SPC_UNSPECIFIED,
};

av_cold int ff_fractal_properties_init(FractalProperties *p)
{
    p->display  = unsaid;
    p->metadata = av_frame_alloc();
    return p->metadata ? 0 : AVERROR(ENOMEM);
}

av_cold void ff_fractal_properties_free(FractalProperties *p)
{
    av_frame_free(&p->metadata);
}

static int is_defined(const char *name)
{
    return name && !av_strstart(name, "reserved", NULL);
}

/** Drop colour tags that are undefined or do not suit the format, since filters fail on them. */
static FractalDisplay usable_display(void *log, const FractalHeader *h)
{
    FractalDisplay d = h->seq.display;

    if (!is_defined(av_color_primaries_name(d.primaries)))
        d.primaries = unsaid.primaries;
    if (!is_defined(av_color_transfer_name(d.transfer)))
        d.transfer = unsaid.transfer;
    if (h->seq.format.layout == FRACTAL_RGB)
        d.matrix = AVCOL_SPC_RGB;
    else if (!is_defined(av_color_space_name(d.matrix)) ||
             (d.matrix == AVCOL_SPC_RGB && h->seq.format.layout != FRACTAL_YUV444))
        d.matrix = unsaid.matrix;
    /* With a valid checksum the tags are no damage, so they get no warning. */
    if (d.primaries != h->seq.display.primaries || d.transfer != h->seq.display.transfer ||
        d.matrix != h->seq.display.matrix)
        av_log(log, ff_fractal_is_guarded(h) ? AV_LOG_VERBOSE : AV_LOG_WARNING,
               "Ignoring a colour tag that is damaged or unknown\n");
    return d;
}

/**
 * Whether this key packet or the one before specifies a property. If not, the container's stays.
 */
#define IS_SAID(field) (d.field != unsaid.field || p->display.field != unsaid.field)

static void set_format(FractalProperties *p, AVCodecContext *avctx, const FractalHeader *h)
{
    const FractalDisplay d = usable_display(avctx, h);

    avctx->pix_fmt             = ff_fractal_pix_fmt(&h->seq.format);
    avctx->bits_per_raw_sample = h->seq.format.depth;
    avctx->profile     = h->seq.format.pure ? AV_PROFILE_FRACTAL_PURE : AV_PROFILE_FRACTAL_MAIN;
    avctx->field_order = !d.interlaced       ? AV_FIELD_PROGRESSIVE
                         : d.top_field_first ? AV_FIELD_TT
                                             : AV_FIELD_BB;
    if (IS_SAID(range))
        avctx->color_range = d.range;
    if (IS_SAID(primaries))
        avctx->color_primaries = d.primaries;
    if (IS_SAID(transfer))
        avctx->color_trc = d.transfer;
    if (IS_SAID(matrix))
        avctx->colorspace = d.matrix;
    if (IS_SAID(chroma_location))
        avctx->chroma_sample_location = d.chroma_location;
    if (IS_SAID(alpha_mode))
        ff_fractal_set_alpha_mode(avctx, d.alpha_mode);
    p->display = d;
}

/** Whether the container's display matrix differs, as after -display_rotation with -c copy. */
static int is_turned_outside(const AVCodecContext *avctx, const AVFrame *metadata)
{
    const AVPacketSideData *outer = av_packet_side_data_get(
        avctx->coded_side_data, avctx->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    const AVFrameSideData *inner = av_frame_get_side_data(metadata, AV_FRAME_DATA_DISPLAYMATRIX);

    return outer && inner &&
           !ff_fractal_same_span((FractalSpan){ outer->data, outer->size },
                                 (FractalSpan){ inner->data, inner->size });
}

int ff_fractal_properties_update(FractalProperties *p, AVCodecContext *avctx,
                                 const FractalHeader *h)
{
    int ret;

    if (h->type == FRACTAL_PACKET_KEY) {
        set_format(p, avctx, h);
        av_frame_unref(p->metadata);
        p->ended = 0;
    }
    p->ended |= ff_fractal_ended_chunks((FractalSpan){ h->chunks, h->chunks_size });
    ret = ff_fractal_read_chunks(avctx, p->metadata, h->chunks, h->chunks_size);
    if (!p->started && !(p->ended >> FRACTAL_CHUNK_DISPLAY_MATRIX & 1)) {
        p->turned_outside = is_turned_outside(avctx, p->metadata);
        p->started        = 1;
    }
    return ret == AVERROR_INVALIDDATA && !(avctx->err_recognition & AV_EF_EXPLODE) ? 0 : ret;
}

/**
 * Remove the container's side data of a type from a frame, unless -side_data_prefer_packet names
 * it. ff_frame_new_side_data() tells, by adding a placeholder or not.
 */
static int overrule(const AVCodecContext *avctx, AVFrame *frame, int type)
{
    AVFrameSideData *stand_in;
    int ret;

    if (type < 0 || !av_frame_get_side_data(frame, type))
        return 0;
    if ((ret = ff_frame_new_side_data(avctx, frame, type, 1, &stand_in)) >= 0 && stand_in)
        av_frame_remove_side_data(frame, type);
    return ret;
}

int ff_fractal_properties_apply(const FractalProperties *p, AVCodecContext *avctx, AVFrame *frame)
{
    int ret = 0;

    for (int type = 0; p->ended >> type && ret >= 0; type++)
        if (p->ended >> type & 1)
            ret = overrule(avctx, frame, ff_fractal_side_data_type(type));
    for (int i = 0; i < p->metadata->nb_side_data && ret >= 0; i++) {
        const AVFrameSideData *sd = p->metadata->side_data[i];
        AVBufferRef *buffer;

        if (sd->type == AV_FRAME_DATA_DISPLAYMATRIX && p->turned_outside &&
            av_frame_get_side_data(frame, sd->type))
            continue;
        buffer = av_buffer_ref(sd->buf);
        ret    = buffer ? ff_frame_new_side_data_from_buf(avctx, frame, sd->type, &buffer)
                        : AVERROR(ENOMEM);
    }
    if (ret < 0 || (ret = ff_fractal_exif_to_text(&frame->metadata, p->metadata)) < 0)
        return ret;
    return av_dict_copy(&frame->metadata, p->metadata->metadata, AV_DICT_MULTIKEY);
}
