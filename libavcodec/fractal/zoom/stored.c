/*
 * Fractal codec: the stored maps at a larger size, and their fixed point there
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/ranked.h"

#include "stored.h"

#define UNIT_SCALE 16

/** A map of 2:1, whichever kind of block it came from. */
typedef struct Map {
    FractalBox box;
    int x, y, z; ///< the domain's first corner, in coded samples
    int isometry, scale;
} Map;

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

/** @return 0 if the block has no map of 2:1. Of a blend of ranked domains, this gives the first. */
static int read_map(Map *map, const FractalBlock *b)
{
    FractalRect quarters;

    if (b->kind == FRACTAL_MAP) {
        *map = (Map){ b->box, 2 * b->map.x, 2 * b->map.y, b->map.z, b->map.isometry, b->map.scale };
        return 1;
    }
    if (b->kind != FRACTAL_RANKED || b->ranked.ratio != FRACTAL_HALF)
        return 0;
    quarters = ff_fractal_ranked_rect(b);
    *map     = (Map){ b->box,
                      quarters.x >> 2,
                      quarters.y >> 2,
                      b->box.z,
                      0,
                      ff_fractal_ranked_contrast(&b->ranked) };
    return 1;
}

/** Where a part of a map's range at a level comes from, on the level before. */
static FractalRect domain_of(const Map *map, FractalRect part, int level)
{
    const FractalRect range = range_at(map->box, level);
    const int unit          = 1 << (level - 1);
    int x = part.x - range.x, y = part.y - range.y;

    if (map->isometry & FRACTAL_FLIP_X)
        x = range.width - part.width - x;
    if (map->isometry & FRACTAL_FLIP_Y)
        y = range.height - part.height - y;
    if (map->isometry & FRACTAL_TRANSPOSE) {
        FFSWAP(int, x, y);
        FFSWAP(int, part.width, part.height);
    }
    return (FractalRect){ map->x * unit + x, map->y * unit + y, part.width, part.height };
}

/** Make a level's patch for a rectangle that is moved by a phase, and then move it back. */
static int load_in_phase(const FractalFixedPoint *m, FractalRect rect, int phase_x, int phase_y,
                         int z, int level)
{
    FractalPlane *patch = &m->scratch->levels[level];
    int ret;

    rect.x += phase_x;
    rect.y += phase_y;
    ret = ff_fractal_fixed_point(m, patch, rect, z, level);
    patch->x0 -= phase_x;
    patch->y0 -= phase_y;
    return ret;
}

/** Add to a part of a range what its domain in frame z has beyond its own shrunk copy. */
static int add_detail(const FractalFixedPoint *m, const FractalPlane *dst, const Map *map,
                      FractalRect part, int z, int level, int divisor)
{
    /* A domain is shrunk from its own corner, which may be at an odd place among coded samples. */
    const int phase_x = level == 1 ? map->x & 1 : 0, phase_y = level == 1 ? map->y & 1 : 0;
    const FractalRect from   = domain_of(map, part, level);
    const FractalRect domain = { from.x - phase_x, from.y - phase_y, from.width, from.height };
    const FractalRect coarse = coarse_input(domain);
    FractalPlane *fine = &m->scratch->levels[level - 1], *smooth = &m->scratch->smooth;
    const int isometry = map->isometry;
    int ret;

    if ((ret = load_in_phase(m, ff_fractal_rect_enlarge(coarse, 1, 1), phase_x, phase_y, z,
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

            out[x] = av_clip_int16(out[x] + detail * map->scale / divisor);
        }
    }
    return 0;
}

static int apply_map(const FractalFixedPoint *m, const FractalPlane *dst, const Map *map,
                     FractalRect part, int z, int level)
{
    const int halved = !!(map->isometry & FRACTAL_HALVE), t = z - map->box.z;
    const int time = map->isometry & FRACTAL_REVERSE ? (1 << map->box.log2_d) - 1 - t : t;
    int ret        = 0;

    for (int i = 0; i <= halved && ret >= 0; i++)
        ret = add_detail(
            m, dst, map, part,
            av_clip(map->z + (time << halved) + i, 0, m->src->colour.samples->frames - 1), level,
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
            Map map;

            /* A block covers several cells, and is applied at the first of them. */
            if (read_map(&map, b) && part.x >> (level + log2_cell) == x &&
                part.y >> (level + log2_cell) == y &&
                (ret = apply_map(m, dst, &map, part, z, level)) < 0)
                return ret;
        }
    return 0;
}

/**
 * A milder map has too little detail to double a range. But it points to a place that looks alike,
 * so the domain is taken around where it carries the range's centre.
 */
static FractalRect widen_mild_domain(const FractalBlock *b, FractalRect range)
{
    const int ratio            = ff_fractal_ratio_numerator(b->ranked.ratio);
    const FractalRect quarters = ff_fractal_ranked_rect(b);
    const int x = 16 * quarters.x + (4 * (range.x - b->box.x) + 2 * range.width) * ratio;
    const int y = 16 * quarters.y + (4 * (range.y - b->box.y) + 2 * range.height) * ratio;

    return (FractalRect){ ((x + 32) >> 6) - range.width, ((y + 32) >> 6) - range.height,
                          2 * range.width, 2 * range.height };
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
    Map map = { 0 };
    int x, y;

    range.x -= part.x;
    range.y -= part.y;
    x = range.x + range.width / 2;
    y = range.y + range.height / 2;
    if (x < 0 || y < 0 || x >= part.width || y >= part.height)
        return 0;
    b = *ff_fractal_cell(&pic->grids[maps->plane], x, y, maps->frame);
    if (read_map(&map, b))
        domain = domain_of(&map, ff_fractal_rect_enlarge(range, 1, 1), 1);
    else if (b->kind == FRACTAL_RANKED && b->ranked.ratio != FRACTAL_SAME)
        domain = widen_mild_domain(b, range);
    else
        return 0;
    *d = (FractalStoredDomain){
        .x           = part.x + domain.x,
        .y           = part.y + domain.y,
        .isometry    = map.isometry & (FRACTAL_FLIP_X | FRACTAL_FLIP_Y | FRACTAL_TRANSPOSE),
        .is_negative = map.scale < 0,
    };
    return 1;
}
