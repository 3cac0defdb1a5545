/*
 * Fractal codec: what a block learns from those before it
 * See doc/format.md, sections 5.3 and 5.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "neighbours.h"

/** Where the part of length size at start lies in a whole, from its start or from its end. */
static int offset_within(int whole_start, int whole_size, int start, int size, int from_end)
{
    return from_end ? whole_start + whole_size - start - size : start - whole_start;
}

FractalMap ff_fractal_extend_map(FractalMap map, FractalBox from, FractalBox to)
{
    const int iso = map.isometry, transposed = iso & FRACTAL_TRANSPOSE;
    const int u =
        offset_within(from.x, 1 << from.log2_w, to.x, 1 << to.log2_w, iso & FRACTAL_FLIP_X);
    const int v =
        offset_within(from.y, 1 << from.log2_h, to.y, 1 << to.log2_h, iso & FRACTAL_FLIP_Y);
    const int t =
        offset_within(from.z, 1 << from.log2_d, to.z, 1 << to.log2_d, iso & FRACTAL_REVERSE);

    map.x = av_clip_int16(map.x + (transposed ? v : u));
    map.y = av_clip_int16(map.y + (transposed ? u : v));
    map.z = av_clip_int8(map.z + (iso & FRACTAL_HALVE ? 2 * t : t));
    return map;
}

static int add_map(FractalMap *list, int count, const FractalBlock *b, FractalBox box)
{
    if (!b || b->kind != FRACTAL_MAP)
        return count;
    list[count] = ff_fractal_extend_map(b->map, b->box, box);
    for (int i = 0; i < count; i++)
        if (ff_fractal_same_domain(list[i], list[count]))
            return count;
    return count + 1;
}

int ff_fractal_map_candidates(const FractalSite *site, FractalMap list[FRACTAL_MAP_CANDIDATES])
{
    int count = add_map(list, 0, site->left, site->box);

    count = add_map(list, count, site->above, site->box);
    if (site->guide && site->guide->kind == FRACTAL_MAP) {
        const int from_luma = site->tp->plane == 1;
        const int sx        = ff_fractal_shift_x(&site->pic->format, from_luma);
        const int sy        = ff_fractal_shift_y(&site->pic->format, from_luma);
        FractalBlock guide  = *site->guide;

        guide.box.x >>= sx;
        guide.box.y >>= sy;
        guide.box.log2_w -= sx;
        guide.box.log2_h -= sy;
        guide.map.x >>= sx;
        guide.map.y >>= sy;
        count = add_map(list, count, &guide, site->box);
    }
    return count;
}

static void add_bv(FractalBlockVectorList *list, FractalBlockVector bv)
{
    for (int i = 0; i < list->count; i++)
        if (ff_fractal_same_bv(list->bvs[i], bv))
            return;
    list->bvs[list->count++] = bv;
}

static void add_copy(FractalBlockVectorList *list, const FractalBlock *b, int sx, int sy)
{
    for (int i = 0; i < 2 && b && b->kind == FRACTAL_COPY; i++) {
        const FractalBlockVector bv = b->copy.bvs[i];

        add_bv(list, (FractalBlockVector){ bv.x >> sx, bv.y >> sy });
    }
}

void ff_fractal_bv_candidates(const FractalSite *site, const FractalBlockVectorList *recent,
                              FractalBlockVectorList *list)
{
    const FractalPicture *pic = site->pic;
    const FractalBox box      = site->box;
    const int plane = site->tp->plane, sx = ff_fractal_shift_x(&pic->format, plane),
              sy = ff_fractal_shift_y(&pic->format, plane);
    int around;

    list->count = 0;
    if (plane == 2)
        add_copy(list, site->guide, 0, 0);
    if (plane)
        add_copy(list,
                 *ff_fractal_cell(&pic->grids[0], (box.x + (1 << box.log2_w) / 2) << sx,
                                  (box.y + (1 << box.log2_h) / 2) << sy, 0),
                 sx, sy);
    add_copy(list, site->left, 0, 0);
    add_copy(list, site->above, 0, 0);

    /* The recent ones differ from each other already. */
    around = list->count;
    for (int i = 0; i < recent->count; i++) {
        int k = 0;

        while (k < around && !ff_fractal_same_bv(list->bvs[k], recent->bvs[i]))
            k++;
        if (k == around)
            list->bvs[list->count++] = recent->bvs[i];
    }
}

void ff_fractal_remember_copy(FractalBlockVectorList *recent, const FractalCopy *copy)
{
    for (int k = 1; k >= 0; k--) {
        int i = 0;

        while (i < recent->count && !ff_fractal_same_bv(recent->bvs[i], copy->bvs[k]))
            i++;
        i             = FFMIN(i, FRACTAL_RECENT_BVS - 1);
        recent->count = FFMAX(recent->count, i + 1);
        memmove(recent->bvs + 1, recent->bvs, i * sizeof(*recent->bvs));
        recent->bvs[0] = copy->bvs[k];
    }
}

static av_always_inline int add_motion(FractalMotion *list, int count, FractalMotion motion)
{
    if (count == FRACTAL_CANDIDATES)
        return count;
    for (int i = 0; i < count; i++)
        if (ff_fractal_same_motion(&list[i], &motion))
            return count;
    list[count] = motion;
    return count + 1;
}

/** The first motion, with each vector half-way to the second's. */
static FractalMotion mean_motion(const FractalRefInfo *past, const FractalMotion list[2])
{
    FractalMotion mean = list[0];

    for (int i = 0; i < 2; i++) {
        const FractalVector other = ff_fractal_retarget_vector(past, list[1].v[i], mean.v[i].ref);

        mean.v[i].x = (mean.v[i].x + other.x) / 2;
        mean.v[i].y = (mean.v[i].y + other.y) / 2;
    }
    return mean;
}

int ff_fractal_motion_candidates(const FractalSite *site, FractalMotion list[FRACTAL_CANDIDATES],
                                 int wanted)
{
    const FractalPicture *pic = site->pic;
    const FractalBox box      = site->box;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int right = pic->tools.more_candidates && pic->header.frames == 1 &&
                      box.ahead & FRACTAL_ABOVE_RIGHT && box.x + w < site->tp->x1;
    const int around[][2] = {
        { -1, h - 1 }, { w - 1, -1 }, { right ? w : -1, -right }, { 0, -1 }, { -1, -1 }
    };
    int count = 0;

    if (site->guide && site->guide->kind == FRACTAL_MOTION)
        count = add_motion(list, count, site->guide->motion);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(around) && count < FFMIN(wanted, 3); i++) {
        const int x = box.x + around[i][0], y = box.y + around[i][1];

        if (x >= site->tp->x0 && y >= site->tp->y0) {
            const FractalBlock *b = *ff_fractal_cell(&pic->grids[0], x, y, box.z);

            if (b->kind == FRACTAL_MOTION)
                count = add_motion(list, count, b->motion);
        }
    }
    if (count >= wanted)
        return count;
    count = add_motion(list, count,
                       ff_fractal_temporal_candidate(pic->past, box.x + w / 2, box.y + h / 2));
    if (count > 1 && pic->tools.more_candidates)
        count = add_motion(list, count, mean_motion(pic->past, list));
    if (count > 1)
        count = add_motion(list, count, (FractalMotion){ { list[0].v[0], list[1].v[1] } });
    return add_motion(list, count, (FractalMotion){ .v[1].ref = pic->past->ahead });
}
