/*
 * Fractal codec: the plane as it is before any map
 * See doc/format.md, section 7.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "base.h"
#include "libavcodec/fractal/recon/maps/completion.h"
#include "copy.h"
#include "intra.h"
#include "motion.h"
#include "ranked.h"
#include "libavcodec/fractal/recon/transform.h"

#define SQRT_HALF 181 ///< in 1/256

int ff_fractal_mean_unit(int step, FractalBox box)
{
    /* The step over the root of the volume, as for an orthonormal coefficient. */
    const int volume = ff_fractal_log2_volume(box);

    return FFMAX((int64_t)step * (volume & 1 ? SQRT_HALF : 256) >> (8 + volume / 2), 256);
}

int ff_fractal_early_residual(const FractalRecon *r, FractalScratch *scratch,
                              const FractalTilePlane *tp, const FractalBlock *block)
{
    if (!block->nb_coeffs || ff_fractal_needs_completion(block))
        return -1;
    return ff_fractal_inverse_transform(r->dsp, scratch, r->pic, tp, block);
}

static av_always_inline int sum_line(const int16_t *src, ptrdiff_t step, int count)
{
    int sum = 0;

    for (int i = 0; i < count; i++)
        sum += src[i * step];
    return sum;
}

int ff_fractal_predict_mean(const FractalRecon *r, const FractalScratch *scratch,
                            const FractalTilePlane *tp, FractalBox box, int shift)
{
    const FractalPlane *plane = r->canvas;
    const int w = 1 << box.log2_w, above = box.y > tp->y0 ? w : 0;
    const int h = 1 << box.log2_h, left = box.x > tp->x0 ? h : 0;
    const int count = (above + left) << box.log2_d;
    int64_t outside = 0, inside = 0;

    if (!count)
        return 0;
    for (int t = 0; t < 1 << box.log2_d; t++) {
        const int16_t *src = ff_fractal_box_at(plane, box, t), *own = scratch->volume + t * w * h;

        outside += sum_line(src - plane->stride, 1, above) + sum_line(src - 1, plane->stride, left);
        if (shift >= 0)
            inside += sum_line(own, 1, above) + sum_line(own, w, left);
    }
    if (shift >= 0)
        outside -= inside * (1 << shift);
    return av_clip64(ROUNDED_DIV(outside, count), INT16_MIN, INT16_MAX);
}

static int mean_change(const FractalBlock *b)
{
    const int64_t unit = ff_fractal_mean_unit(ff_fractal_step(b->qindex), b->box);

    return av_clip64((b->mean_delta * unit + 128) >> 8, -UINT16_MAX, UINT16_MAX);
}

void ff_fractal_paint_block(const FractalRecon *r, const FractalScratch *scratch,
                            const FractalTilePlane *tp, FractalBlock *block, int predicted,
                            int shift)
{
    const FractalDSP *dsp   = r->dsp;
    const FractalPlane *dst = r->canvas;
    const FractalBox box    = block->box;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int change = block->mean_delta ? mean_change(block) : 0;

    if (ff_fractal_starts_flat(block->kind)) {
        block->mean =
            block->join ? tp->blocks[block->head].mean : av_clip_int16(predicted + change);
        for (int t = 0; t < 1 << box.log2_d; t++)
            dsp->fill(ff_fractal_box_at(dst, box, t), dst->stride, w, h, block->mean);
    } else if (change) {
        int16_t *samples = ff_fractal_box_at(dst, box, 0);

        dsp->scale(samples, dst->stride, samples, dst->stride, w, h, 64, change * 64);
    }
    if (shift >= 0)
        ff_fractal_add_residual(dsp, scratch, dst, box, shift);
}

void ff_fractal_predict_block(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                              const FractalTilePlane *tp, const FractalBlock *b)
{
    FractalBorder border;

    if (b->kind == FRACTAL_COPY) {
        ff_fractal_predict_copy(r, scratch, dst, tp, b);
    } else if (b->kind == FRACTAL_INTRA) {
        ff_fractal_read_border(&border, r, tp, b->box);
        ff_fractal_predict_intra(r->dsp, scratch, dst, &border, b->box, b->angle);
    } else {
        for (int i = 0; i < 1 << ff_fractal_log2_volume(b->box); i++)
            dst[i] = tp->palette.colours[tp->indices[b->first_coeff + i]];
    }
}

void ff_fractal_draw_block(const FractalRecon *r, FractalScratch *scratch,
                           const FractalTilePlane *tp, FractalBlock *b)
{
    const int w = 1 << b->box.log2_w, h = 1 << b->box.log2_h;
    int16_t *samples = scratch->volume;
    FractalRanking ranking;

    if (b->kind == FRACTAL_RANKED) {
        ranking.pool = samples + FRACTAL_SB_AREA;
        ff_fractal_rank_domains(&ranking, r, tp, b->box, b->ranked.ratio,
                                b->ranked.rank + (1 << b->ranked.log2_count));
        ff_fractal_predict_ranked(r, scratch, samples, &ranking, &b->ranked);
    } else {
        ff_fractal_predict_block(r, scratch, samples, tp, b);
    }
    ff_fractal_copy(r->dsp, ff_fractal_box_at(r->canvas, b->box, 0), r->canvas->stride,
                    (FractalView){ samples, w }, w, h);
}

static void clear_for_copies(const FractalBand *band)
{
    const FractalTilePlane *tp = band->tp;

    for (int y = band->y0; y < band->y1 && band->recon->pic->header.planes[tp->plane].copies; y++)
        memset(ff_fractal_at(band->recon->canvas, tp->x0, y, 0), 0,
               (tp->x1 - tp->x0) * sizeof(int16_t));
}

static void move_band(const FractalBand *band)
{
    const FractalRecon *r = band->recon;

    if (r->plane)
        ff_fractal_follow_luma(band, r->canvas);
    FRACTAL_EACH_BLOCK (b, r->pic, band->tp, band->y0, band->y1) {
        if (b->kind == FRACTAL_MOTION) {
            if (!r->plane)
                ff_fractal_predict_motion(r, band->scratch, r->canvas, b);
            ff_fractal_paint_block(r, band->scratch, band->tp, b, 0,
                                   ff_fractal_early_residual(r, band->scratch, band->tp, b));
        } else if (r->pic->header.planes[r->plane].copies) {
            r->dsp->fill(ff_fractal_box_at(r->canvas, b->box, 0), r->canvas->stride,
                         1 << b->box.log2_w, 1 << b->box.log2_h, 0);
        }
    }
}

void ff_fractal_move_row(const FractalRecon *r, int row, int thread)
{
    FRACTAL_EACH_BAND (band, r, row, thread) {
        if (band.tile->has_samples)
            continue;
        if (r->pic->header.type == FRACTAL_PACKET_INTER)
            move_band(&band);
        else
            clear_for_copies(&band);
    }
}

/** Unpack the samples of an exact tile plane. */
static void paint_samples(const FractalBand *band)
{
    const FractalRecon *r       = band->recon;
    const FractalTilePlane *tp  = band->tp;
    const FractalPackedPlane *l = &tp->samples;
    const int shift             = 16 - r->pic->format.depth;
    const int low = (l->low << shift) + INT16_MIN, spacing = l->spacing << shift;

    for (int z = 0; z < r->pic->header.frames; z++) {
        for (int y = band->y0 - tp->y0; y < band->y1 - tp->y0; y++) {
            const uint16_t *src =
                l->data + z * l->frame_stride + FFMIN(y, l->height - 1) * l->stride;
            int16_t *dst = ff_fractal_at(r->canvas, tp->x0, tp->y0 + y, z);

            for (int x = 0; x < l->width; x++)
                dst[x] = low + src[x] * spacing;
            for (int x = l->width; x < tp->x1 - tp->x0; x++)
                dst[x] = dst[x - 1];
        }
    }
}

void ff_fractal_paint_band(const FractalBand *band)
{
    const FractalRecon *r      = band->recon;
    const FractalTilePlane *tp = band->tp;
    FractalScratch *scratch    = band->scratch;

    if (band->tile->has_samples) {
        paint_samples(band);
        return;
    }
    FRACTAL_EACH_BLOCK (b, r->pic, tp, band->y0, band->y1) {
        int predicted = 0, shift;

        if (b->kind == FRACTAL_MOTION)
            continue;
        if (b->kind >= FRACTAL_COPY)
            ff_fractal_draw_block(r, scratch, tp, b);
        shift = ff_fractal_early_residual(r, scratch, tp, b);
        if (ff_fractal_starts_flat(b->kind) && !b->join)
            predicted = ff_fractal_predict_mean(r, scratch, tp, b->box, shift);
        ff_fractal_paint_block(r, scratch, tp, b, predicted, shift);
        if (ff_fractal_completes_at_once(r, b)) {
            ff_fractal_predict_mapped(r, scratch, tp, b);
            ff_fractal_complete_block(r, scratch, tp, b);
        }
    }
}

void ff_fractal_paint_tile(const FractalRecon *r, FractalScratch *scratch, int tile)
{
    const FractalBand band = ff_fractal_whole_tile(r, scratch, tile);

    clear_for_copies(&band);
    ff_fractal_paint_band(&band);
}
