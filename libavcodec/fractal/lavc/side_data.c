/*
 * Fractal codec: motion vectors and quantisers as side data
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"
#include "libavutil/mathematics.h"
#include "libavutil/motion_vector.h"
#include "libavutil/video_enc_params.h"

#include "libavcodec/version_major.h"

#include "libavcodec/fractal/recon/predict/motion.h"

#include "side_data.h"

#define MACROBLOCK 16

/* The filters of FFmpeg 7.1 refuse all quantisers but MPEG-2's. */
#define QUANTISER_TYPE \
    (LIBAVCODEC_VERSION_MAJOR > 61 ? AV_VIDEO_ENC_PARAMS_H264 : AV_VIDEO_ENC_PARAMS_MPEG2)
#define MAX_MPEG2_QUANTISER 112

typedef struct VectorList {
    AVMotionVector *vectors; ///< NULL while they are only counted
    size_t count;
    const FractalPicture *pic;
    int z; ///< its frame
    const FractalZoomView *view;
    int precision; ///< of vectors, in parts of a pixel
} VectorList;

static int scaled_x(const FractalZoomView *view, int64_t length)
{
    return av_clipl_int32(length * view->width / view->from.width);
}

static int scaled_y(const FractalZoomView *view, int64_t length)
{
    return av_clipl_int32(length * view->height / view->from.height);
}

static void add_vector(VectorList *list, FractalBox box, FractalVector v)
{
    const FractalZoomView *view = list->view;
    const int w = scaled_x(view, 1 << box.log2_w), h = scaled_y(view, 1 << box.log2_h);
    const int64_t x =
        (int64_t)scaled_x(view, box.x + (1 << box.log2_w) / 2 - view->from.x) - view->part.x;
    const int64_t y =
        (int64_t)scaled_y(view, box.y + (1 << box.log2_h) / 2 - view->from.y) - view->part.y;

    if (box.x >= list->pic->format.width || box.y >= list->pic->format.height || x + w / 2 < 0 ||
        x - w / 2 > view->part.width || y + h / 2 < 0 || y - h / 2 > view->part.height)
        return;
    /* AVMotionVector holds a block's sides in a byte each. */
    if (FFMAX(w, h) > UINT8_MAX && (w > h ? box.log2_w : box.log2_h)) {
        FractalBox halves[4];

        ff_fractal_split_box(halves, box, w > h ? FRACTAL_SPLIT_X : FRACTAL_SPLIT_Y);
        add_vector(list, halves[0], v);
        add_vector(list, halves[1], v);
        return;
    }
    if (FFMAX(x, y) > INT16_MAX || FFMAX(w, h) > UINT8_MAX)
        return;
    if (list->vectors)
        list->vectors[list->count] = (AVMotionVector){
            .source = -FFSIGN(list->pic->past->ages[v.ref]) *
                      ff_fractal_frames_apart(list->pic, v.ref, list->z),
            .w            = FFMAX(w, 1),
            .h            = FFMAX(h, 1),
            .src_x        = av_clip_int16(x + scaled_x(view, v.x) / 4),
            .src_y        = av_clip_int16(y + scaled_y(view, v.y) / 4),
            .dst_x        = x,
            .dst_y        = y,
            .motion_x     = scaled_x(view, v.x * list->precision / 4),
            .motion_y     = scaled_y(view, v.y * list->precision / 4),
            .motion_scale = list->precision,
        };
    list->count++;
}

static void list_vectors(VectorList *list)
{
    list->count = 0;
    for (int tile = 0; tile < list->pic->nb_tiles; tile++) {
        const FractalTilePlane *luma = &list->pic->tiles[tile].planes[0];

        for (int i = 0; i < luma->nb_blocks; i++) {
            const FractalBlock *b = &luma->blocks[i];

            if (b->kind != FRACTAL_MOTION || !ff_fractal_spans_frame(b->box, list->z))
                continue;
            add_vector(list, b->box, ff_fractal_vector_at(list->pic, b->motion.v[0], list->z));
            if (!ff_fractal_same_vector(b->motion.v[0], b->motion.v[1]))
                add_vector(list, b->box, ff_fractal_vector_at(list->pic, b->motion.v[1], list->z));
        }
    }
}

int ff_fractal_export_motion(AVFrame *frame, const FractalPicture *pic, int z,
                             const FractalZoomView *view)
{
    /* Fine enough to keep quarters of a coded sample whole, for all but odd factors. */
    const int parts = view->from.width / av_gcd(view->width, view->from.width);
    VectorList list = { .pic = pic, .z = z, .view = view, .precision = 4 * FFMIN(parts, 16) };
    AVFrameSideData *sd;

    list_vectors(&list);
    if (!list.count)
        return 0;
    sd = av_frame_new_side_data(frame, AV_FRAME_DATA_MOTION_VECTORS,
                                list.count * sizeof(*list.vectors));
    if (!sd)
        return AVERROR(ENOMEM);
    list.vectors = (AVMotionVector *)sd->data;
    list_vectors(&list);
    return 0;
}

static int whole_quantiser(int step)
{
    /* MPEG-2's is the step itself, in 8-bit samples. */
    if (QUANTISER_TYPE == AV_VIDEO_ENC_PARAMS_MPEG2)
        return av_clip(ROUNDED_DIV(step, 1 << 16), 1, MAX_MPEG2_QUANTISER);
    return (ff_fractal_quantiser(step) + 128) >> 8;
}

/** The quantiser of the luma block under a pixel of the frame, or under the nearest one. */
static int quantiser_at(const FractalPicture *pic, int x, int y, int z, const FractalZoomView *v)
{
    const int64_t coded_x =
        v->from.x + (int64_t)(v->part.x + FFMIN(x, v->part.width - 1)) * v->from.width / v->width;
    const int64_t coded_y = v->from.y + (int64_t)(v->part.y + FFMIN(y, v->part.height - 1)) *
                                            v->from.height / v->height;
    const FractalBlock *b =
        *ff_fractal_cell(&pic->grids[0], av_clip64(coded_x - pic->part.x, 0, pic->part.width - 1),
                         av_clip64(coded_y - pic->part.y, 0, pic->part.height - 1), z);

    return whole_quantiser(ff_fractal_step(b->qindex));
}

int ff_fractal_export_quantisers(AVFrame *frame, const FractalPicture *pic, int z,
                                 const FractalZoomView *view)
{
    const int columns = (frame->width + MACROBLOCK - 1) / MACROBLOCK;
    const int rows    = (frame->height + MACROBLOCK - 1) / MACROBLOCK;
    AVVideoEncParams *params =
        av_video_enc_params_create_side_data(frame, QUANTISER_TYPE, columns * rows);

    if (!params)
        return AVERROR(ENOMEM);
    params->qp = whole_quantiser(ff_fractal_plane_step(&pic->header, 0));
    for (int p = 1; p < pic->nb_planes; p++)
        params->delta_qp[p][0] = params->delta_qp[p][1] =
            whole_quantiser(ff_fractal_plane_step(&pic->header, p)) - params->qp;

    for (int i = 0; i < columns * rows; i++) {
        AVVideoBlockParams *b = av_video_enc_params_block(params, i);

        b->src_x = i % columns * MACROBLOCK;
        b->src_y = i / columns * MACROBLOCK;
        b->w = b->h = MACROBLOCK;
        b->delta_qp =
            quantiser_at(pic, b->src_x + b->w / 2, b->src_y + b->h / 2, z, view) - params->qp;
    }
    return 0;
}
