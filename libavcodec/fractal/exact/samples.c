/*
 * Fractal codec: the samples of an exact picture's tiles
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

void ff_fractal_finish_sample_row(const FractalPackedPlane *pp, int y, int z)
{
    uint16_t *row     = ff_fractal_packed_at(pp, 0, y, z);
    const size_t size = pp->stride * sizeof(*row);

    for (int i = 0; i < MARGIN; i++) {
        row[pp->width + i]      = row[pp->width - 1];
        row[pp->stride - 1 - i] = row[0];
        if (!y)
            row[-1 - i] = row[0];
    }
    for (int i = 1; !y && i <= MARGIN; i++)
        memcpy(row - MARGIN - i * pp->stride, row - MARGIN, size);
    if (y == pp->height - 1)
        memcpy(row - MARGIN + pp->stride, row - MARGIN, size);
}

int ff_fractal_alloc_samples(FractalPackedPlane *pp, int width, int height, int frames, int domains)
{
    size_t size;

    pp->stride       = width + 2 * MARGIN;
    pp->frame_stride = pp->stride * (height + 2 * MARGIN);
    /* Predictions read whole runs, past the end of the last row too. */
    size = (pp->frame_stride * (frames + domains) + FRACTAL_RUN) * sizeof(*pp->data);
    av_fast_malloc(&pp->buffer, &pp->size, size);
    if (!pp->buffer)
        return AVERROR(ENOMEM);
    memset(pp->buffer, 0, size);
    pp->data = pp->buffer + domains * pp->frame_stride + MARGIN * (pp->stride + 1);
    return 0;
}

static void fetch_domain(const FractalRecon *r, FractalScratch *scratch, const FractalTilePlane *tp,
                         const FractalBlock *luma, int which)
{
    const FractalFormat *f       = &r->pic->format;
    const FractalPackedPlane *pp = &tp->samples;
    const int sx = ff_fractal_shift_x(f, tp->plane), x0 = (luma->box.x >> sx) - tp->x0;
    const int sy = ff_fractal_shift_y(f, tp->plane), y0 = (luma->box.y >> sy) - tp->y0;
    const int w            = FFMIN(1 << luma->box.log2_w >> sx, pp->width - x0);
    const int h            = FFMIN(1 << luma->box.log2_h >> sy, pp->height - y0);
    const FractalView view = ff_fractal_follow_vector(
        r, scratch, scratch->area[0], luma->box,
        luma->kind == FRACTAL_MOTION ? luma->motion.v[which] : (FractalVector){ 0 });

    for (int y = 0; y < h; y++) {
        uint16_t *row = ff_fractal_packed_at(pp, x0, y0 + y, -1 - which);

        for (int x = 0; x < w; x++)
            row[x] = ff_fractal_pack_sample(pp, f->depth, view.data[y * view.stride + x]);
    }
}

int ff_fractal_prepare_samples(const FractalRecon *r, FractalScratch *scratch, int tile, int plane)
{
    const FractalHeader *h       = &r->pic->header;
    const FractalTilePlane *luma = &r->pic->tiles[tile].planes[0];
    FractalTilePlane *tp         = &r->pic->tiles[tile].planes[plane];
    FractalPackedPlane *pp       = &tp->samples;
    const int domains            = h->type == FRACTAL_PACKET_INTER ? 2 : 0;
    FractalRecon own             = *r;
    const int ret =
        ff_fractal_alloc_samples(pp, tp->x1 - tp->x0, tp->y1 - tp->y0, h->frames, domains);

    if (ret < 0)
        return ret;

    own.plane = plane;
    own.dsp   = &r->work->dsp;
    for (int which = 0; which < domains; which++) {
        for (int i = 0; i < luma->nb_blocks; i++)
            fetch_domain(&own, scratch, tp, &luma->blocks[i], which);
        for (int y = 0; y < pp->height; y++)
            ff_fractal_finish_sample_row(pp, y, -1 - which);
    }
    return 0;
}
