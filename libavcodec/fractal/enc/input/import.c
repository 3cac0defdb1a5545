/*
 * Fractal encoder: from pixels to planes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "import.h"

#define BAND 64 ///< luma rows that one job converts

void ff_fractal_import_row(const FractalEncDSP *dsp, int16_t *dst, const FractalInput *frame,
                           int plane, int y, int w)
{
    const uint8_t *src = frame->image.data[plane] + y * frame->image.linesize[plane];

    if (frame->format.depth == 8)
        dsp->import8(dst, src, w);
    else
        dsp->import16(dst, (const uint16_t *)src, w, 16 - frame->format.depth);
}

typedef struct Import {
    const FractalEncDSP *dsp;
    const FractalPicture *pic;
    const FractalPlane *planes;
    const FractalInput *frame;
    int z;
    const int16_t *companding; ///< for each sample from INT16_MIN on; or NULL
} Import;

/** @return for each sample of linear light, the first that expands to at least that; or NULL */
static int16_t *make_companding_table(void)
{
    int16_t *table = av_malloc(sizeof(*table) << 16);

    for (int light = INT16_MIN, sample = INT16_MIN; table && light <= INT16_MAX; light++) {
        while (ff_fractal_expand(sample) < light)
            sample++;
        table[light - INT16_MIN] = sample;
    }
    return table;
}

/**
 * Mark the samples that are fully clear or opaque in the mask. The decoder takes those from the
 * mask, so a band without other samples gets a flat alpha plane, which costs least.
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

            ff_fractal_import_row(im->dsp, row, im->frame, p, FFMIN(y, h - 1), w);
            for (int x = 0; im->companding && p < 3 && x < w; x++)
                row[x] = im->companding[row[x] - INT16_MIN];
            for (int x = w; x < im->planes[p].width; x++)
                row[x] = row[w - 1];
        }
    }
    for (int y = start; f->layout == FRACTAL_RGB && !f->exact && y < end; y++) {
        int16_t *rows[3];

        for (int p = 0; p < 3; p++)
            rows[p] = ff_fractal_at(&im->planes[p], 0, y, im->z);
        im->dsp->from_rgb(rows, f->luma_weights, im->planes[0].width);
    }
    if (f->alpha && !f->exact)
        make_mask(im, start, end);
}

int ff_fractal_import(const FractalEncDSP *dsp, const FractalJobs *jobs, const FractalPicture *pic,
                      FractalPlane *planes, const FractalInput *frames)
{
    int16_t *companding = NULL;

    for (int p = 0; p < pic->nb_planes; p++) {
        const int ret =
            ff_fractal_plane_resize(&planes[p], ff_fractal_coded_width(&pic->format, p),
                                    ff_fractal_coded_height(&pic->format, p), pic->header.frames);

        if (ret < 0)
            return ret;
    }
    if (pic->format.companded && !(companding = make_companding_table()))
        return AVERROR(ENOMEM);
    for (int z = 0; z < pic->header.frames; z++) {
        Import im = { dsp, pic, planes, &frames[z], z, companding };

        ff_fractal_run(jobs, import_band, &im, (planes[0].height + BAND - 1) / BAND);
    }
    av_free(companding);
    return 0;
}
