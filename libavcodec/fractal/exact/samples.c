/*
 * Fractal codec: the samples of an exact picture's tiles, as sample indices
 * See doc/format.md, section 12.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "samples.h"
#include "libavcodec/fractal/recon/predict/motion.h"

#define MARGIN FRACTAL_SAMPLE_MARGIN

void ff_fractal_finish_sample_row(const FractalSampleIndices *l, int y, int z)
{
    uint16_t *row     = ff_fractal_sample_index_at(l, 0, y, z);
    const size_t size = l->stride * sizeof(*row);

    for (int i = 0; i < MARGIN; i++) {
        row[l->width + i]      = row[l->width - 1];
        row[l->stride - 1 - i] = row[0];
        if (!y)
            row[-1 - i] = row[0];
    }
    for (int i = 1; !y && i <= MARGIN; i++)
        memcpy(row - MARGIN - i * l->stride, row - MARGIN, size);
    if (y == l->height - 1)
        memcpy(row - MARGIN + l->stride, row - MARGIN, size);
}

static void fetch_domain(const FractalRecon *r, FractalScratch *scratch, const FractalTilePlane *tp,
                         const FractalBlock *luma, int which)
{
    const FractalFormat *f        = &r->pic->format;
    const FractalSampleIndices *l = &tp->samples;
    const int sx = ff_fractal_shift_x(f, tp->plane), x0 = (luma->box.x >> sx) - tp->x0;
    const int sy = ff_fractal_shift_y(f, tp->plane), y0 = (luma->box.y >> sy) - tp->y0;
    const int w            = FFMIN(1 << luma->box.log2_w >> sx, l->width - x0);
    const int h            = FFMIN(1 << luma->box.log2_h >> sy, l->height - y0);
    const FractalView view = ff_fractal_follow_vector(
        r, scratch, scratch->area[0], luma->box,
        luma->kind == FRACTAL_MOTION ? luma->motion.v[which] : (FractalVector){ 0 });

    for (int y = 0; y < h; y++) {
        uint16_t *row = ff_fractal_sample_index_at(l, x0, y0 + y, -1 - which);

        for (int x = 0; x < w; x++)
            row[x] = ff_fractal_to_sample_index(l, f->depth, view.data[y * view.stride + x]);
    }
}

int ff_fractal_prepare_samples(const FractalRecon *r, FractalScratch *scratch, int tile, int plane)
{
    const FractalHeader *h       = &r->pic->header;
    const FractalTilePlane *luma = &r->pic->tiles[tile].planes[0];
    FractalTilePlane *tp         = &r->pic->tiles[tile].planes[plane];
    FractalSampleIndices *l      = &tp->samples;
    const int domains            = h->type == FRACTAL_PACKET_INTER ? 2 : 0;
    FractalRecon own             = *r;
    size_t size;

    l->stride       = tp->x1 - tp->x0 + 2 * MARGIN;
    l->frame_stride = l->stride * (tp->y1 - tp->y0 + 2 * MARGIN);
    /* Predictions read whole runs, past the end of the last row too. */
    size = (l->frame_stride * (h->frames + domains) + FRACTAL_RUN) * sizeof(*l->data);
    av_fast_malloc(&l->buffer, &l->size, size);
    if (!l->buffer)
        return AVERROR(ENOMEM);
    memset(l->buffer, 0, size);
    l->data = l->buffer + domains * l->frame_stride + MARGIN * (l->stride + 1);

    own.plane = plane;
    own.dsp   = &r->work->dsp;
    for (int which = 0; which < domains; which++) {
        for (int i = 0; i < luma->nb_blocks; i++)
            fetch_domain(&own, scratch, tp, &luma->blocks[i], which);
        for (int y = 0; y < l->height; y++)
            ff_fractal_finish_sample_row(l, y, -1 - which);
    }
    return 0;
}
