/*
 * Fractal encoder: from AVFrames to the encoder's input
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/pixdesc.h"

#include "compat.h"
#include "enc_input.h"
#include "enc_pixels.h"
#include "image.h"
#include "metadata.h"

_Static_assert(AV_NOPTS_VALUE == FRACTAL_NO_PTS, "timestamps are passed on as they are");

/** What a FractalInput points into. */
typedef struct HeldFrame {
    AVFrame *frame;
    FractalInputRegion *regions;
} HeldFrame;

/** The YUVJ formats differ from their twins only in range. */
static int same_samples(enum AVPixelFormat stream, enum AVPixelFormat frame)
{
    static const enum AVPixelFormat twins[][2] = {
        { AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUVJ420P },
        { AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUVJ422P },
        { AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUVJ444P },
    };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(twins); i++)
        if (stream == twins[i][1] && frame == twins[i][0])
            return 1;
    return stream == frame;
}

static int check_frame(const FractalFrameReader *r, const AVFrame *frame)
{
    const FractalSettings *s = r->settings;
    const char *name         = av_get_pix_fmt_name(frame->format);

    if (frame->width == s->width && frame->height == s->height &&
        same_samples(r->pix_fmt, frame->format) &&
        (frame->format == r->pix_fmt || !s->exact || frame->color_range != AVCOL_RANGE_MPEG))
        return 0;
    av_log(s->log, AV_LOG_ERROR, "Frame is %dx%d %s, but the encoder was opened for %dx%d %s%s\n",
           frame->width, frame->height, name ? name : "of no format", s->width, s->height,
           av_get_pix_fmt_name(r->pix_fmt),
           s->exact ? ". Code such frames one by one, or ask for a conversion with -s and -pix_fmt"
                    : "");
    return AVERROR(EINVAL);
}

static void take_out(int *field, int unspecified, int value)
{
    if (*field == value)
        *field = unspecified;
}

/**
 * What the context says of the display in its own right. ffmpeg fills the context in from the
 * first frame, so what that frame says too holds for that frame alone.
 */
static FractalDisplay imposed_display(const FractalFrameReader *r, const AVFrame *first)
{
    FractalDisplay d = r->display;

    /* A YUVJ format fixes the range. */
    if (!av_strstart(av_get_pix_fmt_name(r->pix_fmt), "yuvj", NULL))
        take_out(&d.range, AVCOL_RANGE_UNSPECIFIED, first->color_range);
    take_out(&d.primaries, AVCOL_PRI_UNSPECIFIED, first->color_primaries);
    take_out(&d.transfer, AVCOL_TRC_UNSPECIFIED, first->color_trc);
    take_out(&d.matrix, AVCOL_SPC_UNSPECIFIED, first->colorspace);
    take_out(&d.chroma_location, AVCHROMA_LOC_UNSPECIFIED, first->chroma_location);
    take_out(&d.alpha_mode, 0, ff_fractal_get_alpha_mode(first));
    if (!av_cmp_q(av_make_q(d.aspect_ratio.num, d.aspect_ratio.den), first->sample_aspect_ratio))
        d.aspect_ratio.num = 0;
    if (first->flags & AV_FRAME_FLAG_INTERLACED)
        d.interlaced = d.top_field_first = 0;
    return d;
}

static void fill_in(int *field, int unspecified, int value)
{
    if (*field == unspecified)
        *field = value;
}

static void describe_display(FractalDisplay *d, const AVFrame *frame)
{
    fill_in(&d->range, AVCOL_RANGE_UNSPECIFIED, frame->color_range);
    fill_in(&d->primaries, AVCOL_PRI_UNSPECIFIED, frame->color_primaries);
    fill_in(&d->transfer, AVCOL_TRC_UNSPECIFIED, frame->color_trc);
    fill_in(&d->matrix, AVCOL_SPC_UNSPECIFIED, frame->colorspace);
    fill_in(&d->chroma_location, AVCHROMA_LOC_UNSPECIFIED, frame->chroma_location);
    fill_in(&d->alpha_mode, 0, ff_fractal_get_alpha_mode(frame));
    if (!d->aspect_ratio.num) {
        d->aspect_ratio.num = frame->sample_aspect_ratio.num;
        d->aspect_ratio.den = frame->sample_aspect_ratio.den;
    }
    if (frame->flags & AV_FRAME_FLAG_INTERLACED) {
        d->interlaced      = 1;
        d->top_field_first = !!(frame->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST);
    }
}

/**
 * Give a frame the stream's side data of the types that it lacks. ffmpeg copies the stream's from
 * the first frame, so types that this frame has too are not passed on to the others.
 */
static int inherit(FractalFrameReader *r, AVFrame *frame)
{
    int ret = 0;

    for (int i = 0; i < r->nb_side_data && ret >= 0; i++) {
        const AVFrameSideData *sd = r->side_data[i];

        if (sd->type >= 64 || av_frame_get_side_data(frame, sd->type))
            continue;
        if (!r->started)
            r->inherited |= 1ULL << sd->type;
        if (r->inherited >> sd->type & 1)
            ret = av_frame_side_data_clone(&frame->side_data, &frame->nb_side_data, sd, 0);
    }
    return ret;
}

/** Warn of side data that affects how the picture looks, and that no chunk can hold. */
static void report_losses(FractalFrameReader *r, const AVFrame *frame)
{
    static const enum AVFrameSideDataType lost[] = { AV_FRAME_DATA_DOVI_METADATA,
                                                     AV_FRAME_DATA_DYNAMIC_HDR_VIVID,
                                                     AV_FRAME_DATA_FILM_GRAIN_PARAMS };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(lost); i++) {
        if (r->said_losses >> i & 1 || !av_frame_get_side_data(frame, lost[i]))
            continue;
        av_log(r->settings->log, AV_LOG_WARNING,
               "Left out, since the stream has no place for it: %s\n",
               av_frame_side_data_name(lost[i]));
        r->said_losses |= 1 << i;
    }
}

static AVRegionOfInterest region_at(const AVFrameSideData *sd, size_t at)
{
    AVRegionOfInterest roi = { 0 };

    memcpy(&roi, sd->data + at, FFMIN(sd->size - at, sizeof(roi)));
    return roi;
}

static int read_regions(void *log, FractalInput *input, HeldFrame *held)
{
    const AVFrameSideData *sd =
        av_frame_get_side_data(held->frame, AV_FRAME_DATA_REGIONS_OF_INTEREST);
    size_t stride;

    if (!sd || !sd->size)
        return 0;
    stride = region_at(sd, 0).self_size;
    if (stride < sizeof(AVRegionOfInterest) || sd->size % stride) {
        av_log(log, AV_LOG_ERROR, "Regions of interest have an invalid self_size\n");
        return AVERROR(EINVAL);
    }
    input->nb_regions = sd->size / stride;
    input->regions = held->regions = av_malloc_array(input->nb_regions, sizeof(*held->regions));
    if (!held->regions)
        return AVERROR(ENOMEM);
    for (size_t i = 0; i < input->nb_regions; i++) {
        const AVRegionOfInterest roi = region_at(sd, i * stride);

        if (!roi.qoffset.den) {
            av_log(log, AV_LOG_ERROR, "A region of interest has a qoffset with no denominator\n");
            return AVERROR(EINVAL);
        }
        held->regions[i] = (FractalInputRegion){
            roi.left, roi.top, roi.right, roi.bottom, { roi.qoffset.num, roi.qoffset.den }
        };
    }
    return 0;
}

static void release(void *opaque)
{
    HeldFrame *held = opaque;

    av_frame_free(&held->frame);
    av_free(held->regions);
    av_free(held);
}

const AVFrame *ff_fractal_input_frame(const FractalInput *input)
{
    return ((const HeldFrame *)input->opaque)->frame;
}

/** @param input has its display so far; its chunks will point into the buffer */
static int read_frame(FractalFrameReader *r, FractalInput *input, FractalBytes *chunks,
                      HeldFrame *held)
{
    void *log      = r->settings->log;
    AVFrame *frame = held->frame;
    int ret;

    if ((ret = check_frame(r, frame)) < 0 ||
        (frame->format == AV_PIX_FMT_PAL8 &&
         (ret = ff_fractal_expand_palette(frame, !r->lone_picture)) < 0) ||
        (r->settings->exact && (ret = ff_fractal_take_exact_pixels(log, frame)) < 0) ||
        (ret = read_regions(log, input, held)) < 0 || (ret = inherit(r, frame)) < 0 ||
        (ret = ff_fractal_write_chunks(chunks, frame)) < 0)
        return ret;
    report_losses(r, frame);
    ff_fractal_describe_format(&input->format, frame->format);
    describe_display(&input->display, frame);
    input->image     = ff_fractal_image(frame);
    input->chunks    = ff_fractal_span(chunks);
    input->pts       = frame->pts;
    input->duration  = frame->duration;
    input->force_key = frame->pict_type == AV_PICTURE_TYPE_I;
    return 0;
}

int ff_fractal_push_frame(FractalFrameReader *r, FractalQueue *queue, AVFrame *frame)
{
    const FractalDisplay imposed = r->started ? r->display : imposed_display(r, frame);
    HeldFrame *held              = av_mallocz(sizeof(*held));
    FractalInput input           = { .display = imposed, .release = release, .opaque = held };
    FractalBytes chunks          = { 0 };
    int ret;

    if (!held || !(held->frame = av_frame_alloc())) {
        av_free(held);
        av_frame_unref(frame);
        return AVERROR(ENOMEM);
    }
    av_frame_move_ref(held->frame, frame);
    if ((ret = read_frame(r, &input, &chunks, held)) < 0 ||
        (ret = ff_fractal_queue_push(queue, &input)) < 0) {
        release(held);
    } else {
        r->display = imposed;
        r->started = 1;
    }
    ff_fractal_bytes_free(&chunks);
    return ret;
}
