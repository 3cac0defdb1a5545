/*
 * Fractal codec: the plane as it is before any map
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"

#include "base.h"
#include "motion.h"
#include "transform.h"

int ff_fractal_mean_unit(int step, FractalBox box)
{
    /* The step over the root of the volume, as for an orthonormal coefficient. */
    const int volume = ff_fractal_log2_volume(box);

    return FFMAX((int64_t)step * (volume & 1 ? 181 : 256) >> (8 + volume / 2), 256);
}

int ff_fractal_early_residual(const FractalCanvas *canvas, FractalScratch *scratch,
                              const FractalPicture *pic, const FractalLayer *layer,
                              const FractalBlock *block)
{
    if (!block->nb_coeffs || ff_fractal_is_late(block))
        return -1;
    return ff_fractal_inverse_transform(&canvas->dsp, scratch, pic, layer, block);
}

static av_always_inline int sum_line(const int16_t *src, ptrdiff_t step, int count)
{
    int sum = 0;

    for (int i = 0; i < count; i++)
        sum += src[i * step];
    return sum;
}

int ff_fractal_predict_mean(const FractalCanvas *canvas, const FractalScratch *scratch,
                            const FractalLayer *layer, FractalBox box, int shift)
{
    const FractalPlane *plane = &canvas->pyramid[0];
    const int w = 1 << box.log2_w, above = box.y > layer->y0 ? w : 0;
    const int h = 1 << box.log2_h, left = box.x > layer->x0 ? h : 0;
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

static int mean_change(const FractalHeader *header, int plane, const FractalBlock *b)
{
    const int64_t unit = ff_fractal_mean_unit(ff_fractal_box_step(header, plane, b->box), b->box);

    return av_clip64((b->mean_delta * unit + 128) >> 8, -UINT16_MAX, UINT16_MAX);
}

void ff_fractal_paint_block(const FractalCanvas *canvas, const FractalScratch *scratch,
                            const FractalPicture *pic, const FractalLayer *layer,
                            FractalBlock *block, int predicted, int shift)
{
    const FractalDSP *dsp   = &canvas->dsp;
    const FractalPlane *dst = &canvas->pyramid[0];
    const FractalBox box    = block->box;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int change = block->mean_delta ? mean_change(&pic->header, layer->plane, block) : 0;

    if (block->kind != FRACTAL_MOTION) {
        block->mean =
            block->join ? layer->blocks[block->head].mean : av_clip_int16(predicted + change);
        for (int t = 0; t < 1 << box.log2_d; t++)
            dsp->fill(ff_fractal_box_at(dst, box, t), dst->stride, w, h, block->mean);
    } else if (change) {
        int16_t *samples = ff_fractal_box_at(dst, box, 0);

        dsp->scale(samples, dst->stride, samples, dst->stride, w, h, 64, change * 64);
    }
    if (shift >= 0)
        ff_fractal_add_residual(dsp, scratch, dst, box, shift);
}

void ff_fractal_paint_layer(const FractalCanvas *canvas, FractalScratch *scratch,
                            const FractalPicture *pic, int tile, int plane)
{
    const FractalLayer *layer = &pic->tiles[tile].layers[plane];

    if (plane && pic->header.type == FRACTAL_PACKET_INTER)
        ff_fractal_follow_luma(canvas, scratch, &canvas->pyramid[0], pic, tile, plane);
    for (int i = 0; i < layer->nb_blocks; i++) {
        FractalBlock *b = &layer->blocks[i];
        const int shift = ff_fractal_early_residual(canvas, scratch, pic, layer, b);
        int predicted   = 0;

        if (b->kind == FRACTAL_MOTION && !plane)
            ff_fractal_predict_motion(canvas, scratch, &canvas->pyramid[0], &pic->header, 0, b);
        else if (b->kind != FRACTAL_MOTION && !b->join)
            predicted = ff_fractal_predict_mean(canvas, scratch, layer, b->box, shift);
        ff_fractal_paint_block(canvas, scratch, pic, layer, b, predicted, shift);
    }
}

static void paint_tile(void *arg, int tile, int thread)
{
    const FractalStage *s = arg;

    ff_fractal_paint_layer(s->canvas, &s->canvas->scratch[thread], s->pic, tile, s->plane);
}

void ff_fractal_paint_base(FractalCanvas *canvas, const FractalPicture *pic, int plane)
{
    ff_fractal_run_tiles(canvas, pic, plane, 0, paint_tile);
}
