/*
 * Fractal codec: what a block learns from those before it
 * See doc/format.md, sections 5.3 and 5.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_NEIGHBOURS_H
#define AVCODEC_FRACTAL_SYNTAX_NEIGHBOURS_H

#include "picture.h"

#define FRACTAL_MAP_CANDIDATES 3

#define FRACTAL_RECENT_BVS    24
#define FRACTAL_BV_CANDIDATES (FRACTAL_RECENT_BVS + 8)

/** Different block vectors, the likeliest first. */
typedef struct FractalBlockVectorList {
    FractalBlockVector bvs[FRACTAL_BV_CANDIDATES];
    int count;
} FractalBlockVectorList;

/** A place in a picture, and the blocks coded before it that set its contexts. */
typedef struct FractalSite {
    const FractalPicture *pic;
    const FractalTilePlane *tp;
    FractalBox box;
    /* Each is NULL outside the tile. */
    const FractalBlock *left, *above; ///< touching the top left corner
    const FractalBlock *guide; ///< at the centre, in the plane before or else the frame before
} FractalSite;

static av_always_inline const FractalBlock *ff_fractal_guide(const FractalPicture *pic, int plane,
                                                             FractalBox box)
{
    const FractalGrid *grid = &pic->grids[plane];
    const int x = box.x + (1 << box.log2_w) / 2, y = box.y + (1 << box.log2_h) / 2;

    if (plane == 1)
        return *ff_fractal_cell(grid - 1, x << ff_fractal_shift_x(&pic->format, 1),
                                y << ff_fractal_shift_y(&pic->format, 1), box.z);
    if (plane == 2)
        return *ff_fractal_cell(grid - 1, x, y, box.z);
    return box.z ? *ff_fractal_cell(grid, x, y, box.z - 1) : NULL;
}

static av_always_inline FractalSite ff_fractal_site(const FractalPicture *pic,
                                                    const FractalTilePlane *tp, FractalBox box)
{
    const FractalGrid *grid   = &pic->grids[tp->plane];
    const FractalBlock **cell = ff_fractal_cell(grid, box.x, box.y, box.z);

    return (FractalSite){
        .pic   = pic,
        .tp    = tp,
        .box   = box,
        .left  = box.x > tp->x0 ? cell[-1] : NULL,
        .above = box.y > tp->y0 ? cell[-grid->stride] : NULL,
        .guide = ff_fractal_guide(pic, tp->plane, box),
    };
}

/** The map that treats the box to as part of the range from: the same motion of the plane. */
FractalMap ff_fractal_extend_map(FractalMap map, FractalBox from, FractalBox to);

/** The map whose domain has the same centre as the range. */
static inline FractalMap ff_fractal_concentric_map(FractalBox box, int isometry)
{
    const int w = 1 << box.log2_w, h = 1 << box.log2_h, transposed = isometry & FRACTAL_TRANSPOSE;

    return (FractalMap){
        .x        = (2 * box.x + w - 2 * (transposed ? h : w)) >> 2,
        .y        = (2 * box.y + h - 2 * (transposed ? w : h)) >> 2,
        .z        = box.z,
        .isometry = isometry,
    };
}

/** List the different maps of the neighbours and, for chroma, of luma. @return how many */
int ff_fractal_map_candidates(const FractalSite *site, FractalMap list[FRACTAL_MAP_CANDIDATES]);

/** List the block vectors of the copies around a block, and then the recent ones. */
void ff_fractal_bv_candidates(const FractalSite *site, const FractalBlockVectorList *recent,
                              FractalBlockVectorList *list);

/** Put a copy's vectors at the front of the recent ones. */
void ff_fractal_remember_copy(FractalBlockVectorList *recent, const FractalCopy *copy);

/**
 * List the different motions around a luma block.
 *
 * @param wanted how many will do
 * @return how many there are, at least 1
 */
int ff_fractal_motion_candidates(const FractalSite *site, FractalMotion list[FRACTAL_CANDIDATES],
                                 int wanted);

#endif /* AVCODEC_FRACTAL_SYNTAX_NEIGHBOURS_H */
