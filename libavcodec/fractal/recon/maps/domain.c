/*
 * Fractal codec: applying maps to ranges
 * See doc/format.md, section 7.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "domain.h"
#include "libavcodec/fractal/recon/predict/motion.h"

void ff_fractal_orient(int16_t *restrict dst, FractalView src, int w, int h, int isometry)
{
    ptrdiff_t step_x = isometry & FRACTAL_TRANSPOSE ? src.stride : 1;
    ptrdiff_t step_y = isometry & FRACTAL_TRANSPOSE ? 1 : src.stride;

    if (isometry & FRACTAL_FLIP_X) {
        src.data += (w - 1) * step_x;
        step_x = -step_x;
    }
    if (isometry & FRACTAL_FLIP_Y) {
        src.data += (h - 1) * step_y;
        step_y = -step_y;
    }
    for (int y = 0; y < h; y++, dst += w)
        for (int x = 0; x < w; x++)
            dst[x] = src.data[y * step_y + x * step_x];
}

static void fetch_shrunk(const FractalDSP *dsp, FractalScratch *scratch, int16_t *dst,
                         const FractalPlane *src, const FractalBlock *b, int level, int t)
{
    const FractalMap map = b->map;
    const int w = 1 << b->box.log2_w >> level, h = 1 << b->box.log2_h >> level;
    const int transposed = map.isometry & FRACTAL_TRANSPOSE,
              halved     = !!(map.isometry & FRACTAL_HALVE);
    const int columns = transposed ? h : w, rows = transposed ? w : h;
    const int time = map.isometry & FRACTAL_REVERSE ? (1 << b->box.log2_d) - 1 - t : t;
    FractalView views[2];

    for (int i = 0; i <= halved; i++)
        views[i] = ff_fractal_sample(
            dsp, scratch, scratch->area[i], src, 8 * map.x >> level, 8 * map.y >> level,
            av_clip(map.z + (time << halved) + i, 0, src->frames - 1), columns, rows);
    if (halved) {
        dsp->average(scratch->area[2], columns, views[0].data, views[0].stride, views[1].data,
                     views[1].stride, columns, rows);
        views[0] = (FractalView){ scratch->area[2], columns };
    }
    if (map.isometry & (FRACTAL_FLIP_X | FRACTAL_TRANSPOSE))
        ff_fractal_orient(dst, views[0], w, h, map.isometry);
    else if (map.isometry & FRACTAL_FLIP_Y)
        ff_fractal_copy(dsp, dst + (h - 1) * w, -w, views[0], w, h);
    else
        ff_fractal_copy(dsp, dst, w, views[0], w, h);
}

static void fetch_luma(const FractalDSP *dsp, int16_t *dst, const FractalFormat *format,
                       const FractalPlane *luma, FractalBox box, int level, int t)
{
    const int w = 1 << box.log2_w >> level, sx = ff_fractal_shift_x(format, 1);
    const int h = 1 << box.log2_h >> level, sy = ff_fractal_shift_y(format, 1);
    const int16_t *src = ff_fractal_at(luma, box.x >> level << sx, box.y >> level << sy, box.z + t);

    if (!sx)
        ff_fractal_copy(dsp, dst, w, (FractalView){ src, luma->stride }, w, h);
    else
        for (int y = 0; y < h; y++)
            dsp->halve(dst + y * w, src + (y << sy) * luma->stride, sy * luma->stride, w);
}

int64_t ff_fractal_fetch_domain(const FractalDSP *dsp, FractalScratch *scratch,
                                const FractalFormat *format, const FractalPlane *src,
                                const FractalBlock *block, int level)
{
    const int w = 1 << block->box.log2_w >> level, h = 1 << block->box.log2_h >> level;
    int64_t sum = 0;

    for (int t = 0; t < 1 << block->box.log2_d; t++) {
        int16_t *dst = scratch->volume + t * w * h;

        if (block->kind == FRACTAL_LUMA)
            fetch_luma(dsp, dst, format, src, block->box, level, t);
        else
            fetch_shrunk(dsp, scratch, dst, src, block, level, t);
        sum += dsp->sum(dst, w, w, h);
    }
    return sum;
}

static const FractalBlock *next_in_region(const FractalTilePlane *tp, const FractalBlock *b)
{
    return b->next ? &tp->blocks[b->next] : NULL;
}

const FractalPlane *ff_fractal_domain_plane(FractalDomains src, const FractalTilePlane *tp,
                                            FractalBox box, FractalMap map)
{
    const int transposed = map.isometry & FRACTAL_TRANSPOSE;
    const int last_x     = src.anywhere->width - 1,
              right      = map.x + (1 << (transposed ? box.log2_h : box.log2_w));
    const int last_y     = src.anywhere->height - 1,
              bottom     = map.y + (1 << (transposed ? box.log2_w : box.log2_h));

    if (src.in_tile && 2 * av_clip(map.x, 0, last_x) >= tp->x0 &&
        2 * av_clip(right - 1, 0, last_x) < tp->x1 && 2 * av_clip(map.y, 0, last_y) >= tp->y0 &&
        2 * av_clip(bottom - 1, 0, last_y) < tp->y1)
        return src.in_tile;
    return src.anywhere;
}

static int shows_at(const FractalBlock *b, int level)
{
    return b->box.log2_w >= level && b->box.log2_h >= level;
}

void ff_fractal_map_region(const FractalDSP *dsp, FractalScratch *scratch,
                           const FractalFormat *format, const FractalPlane *dst, FractalDomains src,
                           const FractalTilePlane *tp, const FractalBlock *head, int level)
{
    int64_t sum = 0, count = 0;
    int bias;

    for (const FractalBlock *b = head; b; b = next_in_region(tp, b)) {
        if (shows_at(b, level)) {
            sum += ff_fractal_fetch_domain(
                dsp, scratch, format, ff_fractal_domain_plane(src, tp, b->box, b->map), b, level);
            count += 1 << (ff_fractal_log2_volume(b->box) - 2 * level);
        }
    }
    if (!count)
        return;
    bias = ff_fractal_scale_bias(head, sum, count);
    for (const FractalBlock *b = head; b; b = next_in_region(tp, b)) {
        const int w = 1 << b->box.log2_w >> level, h = 1 << b->box.log2_h >> level;

        if (!shows_at(b, level))
            continue;
        if (head->next)
            ff_fractal_fetch_domain(dsp, scratch, format,
                                    ff_fractal_domain_plane(src, tp, b->box, b->map), b, level);
        for (int t = 0; t < 1 << b->box.log2_d; t++)
            dsp->scale(ff_fractal_at(dst, b->box.x >> level, b->box.y >> level, b->box.z + t),
                       dst->stride, scratch->volume + t * w * h, w, w, h,
                       ff_fractal_scale_factor(head), bias);
    }
}
