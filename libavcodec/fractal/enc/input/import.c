/*
 * Fractal encoder: from AVFrames to planes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/pixdesc.h"

#include "import.h"

#define BAND 64 ///< luma rows that one job converts

void ff_fractal_describe_format(FractalFormat *format, enum AVPixelFormat pix_fmt)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(pix_fmt);

    format->depth  = desc->comp[0].depth;
    format->alpha  = desc->nb_components == 4;
    format->layout = FRACTAL_YUV444 - desc->log2_chroma_w - desc->log2_chroma_h;
    if (desc->nb_components == 1)
        format->layout = FRACTAL_GRAY;
    else if (desc->flags & AV_PIX_FMT_FLAG_RGB)
        format->layout = FRACTAL_RGB;
}

static uint32_t palette_colour(const AVFrame *frame, int x, int y)
{
    return AV_RN32(frame->data[1] +
                   4 * (size_t)frame->data[0][(ptrdiff_t)y * frame->linesize[0] + x]);
}

int ff_fractal_expand_palette(AVFrame *frame, int alpha)
{
    static const uint8_t shifts[4] = { 8, 0, 16, 24 };
    AVFrame *rgb                   = av_frame_alloc();
    int ret;

    if (!rgb)
        return AVERROR(ENOMEM);
    for (int y = 0; y < frame->height; y++)
        for (int x = 0; x < frame->width; x++)
            alpha |= palette_colour(frame, x, y) >> 24 != 255;
    rgb->format = alpha ? AV_PIX_FMT_GBRAP : AV_PIX_FMT_GBRP;
    rgb->width  = frame->width;
    rgb->height = frame->height;
    if ((ret = av_frame_get_buffer(rgb, 0)) >= 0 && (ret = av_frame_copy_props(rgb, frame)) >= 0) {
        for (int p = 0; p < 3 + alpha; p++)
            for (int y = 0; y < frame->height; y++)
                for (int x = 0; x < frame->width; x++)
                    rgb->data[p][(ptrdiff_t)y * rgb->linesize[p] + x] =
                        palette_colour(frame, x, y) >> shifts[p];
        av_frame_unref(frame);
        av_frame_move_ref(frame, rgb);
    }
    av_frame_free(&rgb);
    return ret;
}

void ff_fractal_import_row(const FractalEncDSP *dsp, int16_t *dst, const AVFrame *frame, int depth,
                           int plane, int y, int w)
{
    const uint8_t *src = frame->data[plane] + (ptrdiff_t)y * frame->linesize[plane];

    if (depth == 8)
        dsp->import8(dst, src, w);
    else
        dsp->import16(dst, (const uint16_t *)src, w, 16 - depth);
}

typedef struct Import {
    const FractalEncDSP *dsp;
    const FractalPicture *pic;
    const FractalPlane *planes;
    const AVFrame *frame;
    int z;
} Import;

/**
 * Note which samples are fully clear or opaque. The mask then tells them, so in
 * a band without others the plane can be as cheap as it likes.
 */
static void make_mask(const Import *im, int start, int end)
{
    const FractalPlane *alpha = &im->planes[3];
    const int opaque          = 32768 - (1 << (16 - im->pic->format.depth));
    int partial               = 0;

    for (int y = start; y < end; y++) {
        const int16_t *row = ff_fractal_at(alpha, 0, y, im->z);
        uint8_t *mask      = im->pic->mask + ((size_t)im->z * alpha->height + y) * alpha->width;

        for (int x = 0; x < alpha->width; x++) {
            mask[x] = row[x] == opaque      ? FRACTAL_OPAQUE
                      : row[x] == INT16_MIN ? FRACTAL_CLEAR
                                            : FRACTAL_PARTIAL;
            partial |= mask[x] == FRACTAL_PARTIAL;
        }
    }
    for (int y = start; y < end && !partial; y++)
        for (int x = 0; x < alpha->width; x++)
            *ff_fractal_at(alpha, x, y, im->z) = opaque;
}

static void import_band(void *arg, int band, av_unused int thread)
{
    const Import *im       = arg;
    const FractalFormat *f = &im->pic->format;
    const int start = band * BAND, end = FFMIN(start + BAND, im->planes[0].height);

    for (int p = 0; p < im->pic->nb_planes; p++) {
        const int w  = AV_CEIL_RSHIFT(f->width, ff_fractal_shift_x(f, p));
        const int sy = ff_fractal_shift_y(f, p), h = AV_CEIL_RSHIFT(f->height, sy);

        /* Up to the coded size, the last column and row repeat. */
        for (int y = start >> sy; y < end >> sy; y++) {
            int16_t *row = ff_fractal_at(&im->planes[p], 0, y, im->z);

            ff_fractal_import_row(im->dsp, row, im->frame, f->depth, p, FFMIN(y, h - 1), w);
            for (int x = w; x < im->planes[p].width; x++)
                row[x] = row[w - 1];
        }
    }
    for (int y = start; f->layout == FRACTAL_RGB && !f->exact && y < end; y++) {
        int16_t *rows[3];

        for (int p = 0; p < 3; p++)
            rows[p] = ff_fractal_at(&im->planes[p], 0, y, im->z);
        im->dsp->from_rgb(rows, im->planes[0].width);
    }
    if (f->alpha && !f->exact)
        make_mask(im, start, end);
}

int ff_fractal_import(const FractalEncDSP *dsp, const FractalJobs *jobs, const FractalPicture *pic,
                      FractalPlane *planes, AVFrame *const *frames)
{
    for (int p = 0; p < pic->nb_planes; p++) {
        const int ret =
            ff_fractal_plane_resize(&planes[p], ff_fractal_coded_width(&pic->format, p),
                                    ff_fractal_coded_height(&pic->format, p), pic->header.frames);

        if (ret < 0)
            return ret;
    }
    for (int z = 0; z < pic->header.frames; z++) {
        Import im = { dsp, pic, planes, frames[z], z };

        ff_fractal_run(jobs, import_band, &im, (planes[0].height + BAND - 1) / BAND);
    }
    return 0;
}
