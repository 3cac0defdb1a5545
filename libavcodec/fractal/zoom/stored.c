/*
 * Fractal codec: the stored maps at a larger size, and their fixed point there
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "stored.h"

#define UNIT_SCALE 16

void ff_fractal_stored_scratch_free(FractalStoredScratch *scratch)
{
    for (int i = 0; i < FRACTAL_ZOOM_MAX_DOUBLINGS; i++)
        ff_fractal_plane_free(&scratch->levels[i]);
    ff_fractal_plane_free(&scratch->shrunk);
    ff_fractal_plane_free(&scratch->smooth);
}

/** What interpolate() reads for a rectangle. */
static FractalRect coarse_input(FractalRect rect)
{
    return ff_fractal_rect_grow(ff_fractal_rect_shrink(rect, 1, 1), 1);
}

/** Double the inside of src with parabolas. Each four new samples average to the old one. */
static int interpolate(FractalPlane *dst, FractalRect rect, const FractalPlane *src)
{
    const ptrdiff_t down = src->stride;
    const int ret        = ff_fractal_patch_place(dst, rect);

    for (int y = rect.y; y < rect.y + rect.height && ret >= 0; y++) {
        const ptrdiff_t near_y = y & 1 ? down : -down;
        int16_t *out           = ff_fractal_patch_at(dst, rect.x, y);

        for (int x = rect.x; x < rect.x + rect.width; x++) {
            const int16_t *in = ff_fractal_patch_at(src, x >> 1, y >> 1);
            const int near_x  = x & 1 ? 1 : -1;
            int columns[3];

            for (int i = -1; i <= 1; i++)
                columns[i + 1] = 8 * in[i] + in[i + near_y] - in[i - near_y];
            *out++ = av_clip_int16(
                (8 * columns[1] + columns[1 + near_x] - columns[1 - near_x] + 32) >> 6);
        }
    }
    return ret;
}

static int shrink(FractalPlane *dst, FractalRect rect, const FractalPlane *src)
{
    const int ret = ff_fractal_patch_place(dst, rect);

    for (int y = rect.y; y < rect.y + rect.height && ret >= 0; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            const int16_t *in = ff_fractal_patch_at(src, 2 * x, 2 * y);

            *ff_fractal_patch_at(dst, x, y) =
                (in[0] + in[1] + in[src->stride] + in[src->stride + 1] + 2) >> 2;
        }
    return ret;
}

static FractalRect range_at(FractalBox box, int level)
{
    return (FractalRect){ box.x << level, box.y << level, 1 << (box.log2_w + level),
                          1 << (box.log2_h + level) };
}

/** Where a part of a block's range at a level comes from, on the level before. */
static FractalRect domain_of(const FractalBlock *b, FractalRect part, int level)
{
    const FractalRect range = range_at(b->box, level);
    int x = part.x - range.x, y = part.y - range.y;

    if (b->map.isometry & FRACTAL_FLIP_X)
        x = range.width - part.width - x;
    if (b->map.isometry & FRACTAL_FLIP_Y)
        y = range.height - part.height - y;
    if (b->map.isometry & FRACTAL_TRANSPOSE) {
        FFSWAP(int, x, y);
        FFSWAP(int, part.width, part.height);
    }
    return (FractalRect){ b->map.x * (1 << level) + x, b->map.y * (1 << level) + y, part.width,
                          part.height };
}

/** Add to a part of a range what its domain in frame z has beyond its own shrunk copy. */
static int add_detail(const FractalFixedPoint *m, const FractalPlane *dst, const FractalBlock *b,
                      FractalRect part, int z, int level, int divisor)
{
    const FractalRect domain = domain_of(b, part, level), coarse = coarse_input(domain);
    FractalPlane *fine = &m->scratch->levels[level - 1], *smooth = &m->scratch->smooth;
    const int isometry = b->map.isometry;
    int ret;

    if ((ret = ff_fractal_fixed_point(m, fine, ff_fractal_rect_enlarge(coarse, 1, 1), z,
                                      level - 1)) < 0 ||
        (ret = shrink(&m->scratch->shrunk, coarse, fine)) < 0 ||
        (ret = interpolate(smooth, domain, &m->scratch->shrunk)) < 0)
        return ret;
    for (int y = 0; y < part.height; y++) {
        const int v  = isometry & FRACTAL_FLIP_Y ? part.height - 1 - y : y;
        int16_t *out = ff_fractal_patch_at(dst, part.x, part.y + y);

        for (int x = 0; x < part.width; x++) {
            const int u      = isometry & FRACTAL_FLIP_X ? part.width - 1 - x : x;
            const int from_x = domain.x + (isometry & FRACTAL_TRANSPOSE ? v : u);
            const int from_y = domain.y + (isometry & FRACTAL_TRANSPOSE ? u : v);
            const int detail = *ff_fractal_patch_at(fine, from_x, from_y) -
                               *ff_fractal_patch_at(smooth, from_x, from_y);

            out[x] = av_clip_int16(out[x] + detail * b->map.scale / divisor);
        }
    }
    return 0;
}

static int apply_map(const FractalFixedPoint *m, const FractalPlane *dst, const FractalBlock *b,
                     FractalRect part, int z, int level)
{
    const int halved = !!(b->map.isometry & FRACTAL_HALVE), t = z - b->box.z;
    const int time = b->map.isometry & FRACTAL_REVERSE ? (1 << b->box.log2_d) - 1 - t : t;
    int ret        = 0;

    for (int i = 0; i <= halved && ret >= 0; i++)
        ret = add_detail(
            m, dst, b, part,
            av_clip(b->map.z + (time << halved) + i, 0, m->src->colour.samples->frames - 1), level,
            UNIT_SCALE << halved);
    return ret;
}

int ff_fractal_fixed_point(const FractalFixedPoint *m, FractalPlane *dst, FractalRect rect, int z,
                           int level)
{
    const FractalRect plane = { 0, 0, m->src->colour.width, m->src->colour.height };
    const int log2_cell     = m->blocks->log2_cell;
    FractalRect inside, cells;
    FractalPlane *coarse;
    int ret;

    if (!level)
        return ff_fractal_load_visible(dst, rect, m->src, z, m->alpha);
    coarse = &m->scratch->levels[level - 1];
    if ((ret = ff_fractal_fixed_point(m, coarse, coarse_input(rect), z, level - 1)) < 0 ||
        (ret = interpolate(dst, rect, coarse)) < 0)
        return ret;

    inside = ff_fractal_rect_meet(rect, ff_fractal_rect_enlarge(plane, level, level));
    if (inside.width <= 0 || inside.height <= 0)
        return 0;
    cells = ff_fractal_rect_shrink(inside, level + log2_cell, level + log2_cell);
    for (int y = cells.y; y < cells.y + cells.height; y++)
        for (int x = cells.x; x < cells.x + cells.width; x++) {
            const FractalBlock *b  = *ff_fractal_cell(m->blocks, x << log2_cell, y << log2_cell, z);
            const FractalRect part = ff_fractal_rect_meet(inside, range_at(b->box, level));

            /* A block covers several cells, and is applied at the first of them. */
            if (b->kind == FRACTAL_MAP && part.x >> (level + log2_cell) == x &&
                part.y >> (level + log2_cell) == y &&
                (ret = apply_map(m, dst, b, part, z, level)) < 0)
                return ret;
        }
    return 0;
}

int ff_fractal_stored_domain(FractalStoredDomain *d, const FractalStoredMaps *maps,
                             FractalRect range)
{
    const FractalPicture *pic = maps->pic;
    const int sx              = ff_fractal_shift_x(&pic->format, maps->plane);
    const int sy              = ff_fractal_shift_y(&pic->format, maps->plane);
    /* Blocks count their places from the part of the picture that was parsed. */
    const FractalRect part = ff_fractal_rect_shrink(pic->part, sx, sy);
    const FractalBlock *b;
    FractalRect domain;
    int x, y;

    range.x -= part.x;
    range.y -= part.y;
    x = range.x + range.width / 2;
    y = range.y + range.height / 2;
    if (x < 0 || y < 0 || x >= part.width || y >= part.height)
        return 0;
    b = *ff_fractal_cell(&pic->grids[maps->plane], x, y, maps->frame);
    if (b->kind != FRACTAL_MAP)
        return 0;
    domain = domain_of(b, ff_fractal_rect_enlarge(range, 1, 1), 1);
    *d     = (FractalStoredDomain){
            .x           = part.x + domain.x,
            .y           = part.y + domain.y,
            .isometry    = b->map.isometry & (FRACTAL_FLIP_X | FRACTAL_FLIP_Y | FRACTAL_TRANSPOSE),
            .is_negative = b->map.scale < 0,
    };
    return 1;
}
