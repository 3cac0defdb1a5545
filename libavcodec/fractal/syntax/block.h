/*
 * Fractal codec: ranges and what they store
 * See doc/format.md, section 5.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_BLOCK_H
#define AVCODEC_FRACTAL_SYNTAX_BLOCK_H

#include <stdint.h>
#include <string.h>

#include "libavcodec/fractal/port.h"

#define FRACTAL_LOG2_SB_SIZE 6 ///< a partition tree starts from 64x64 samples
#define FRACTAL_SB_SIZE      (1 << FRACTAL_LOG2_SB_SIZE)
#define FRACTAL_SB_AREA      (FRACTAL_SB_SIZE * FRACTAL_SB_SIZE)
#define FRACTAL_MAX_FRAMES   16 ///< in a group
#define FRACTAL_MAX_PLANES   4
#define FRACTAL_SLOTS        8 ///< frames that a decoder keeps
#define FRACTAL_MAX_REFS     4 ///< of those, for one picture
#define FRACTAL_V1_REFS      3 ///< in version 1
#define FRACTAL_MAX_SIDE     32768
#define FRACTAL_MAX_COLUMNS  32 ///< frequencies kept along an axis
#define FRACTAL_MAX_SCALE    32 ///< in sixteenths

enum FractalSplit {
    FRACTAL_LEAF,
    FRACTAL_SPLIT_X, ///< into a left and a right half
    FRACTAL_SPLIT_Y,
    FRACTAL_SPLIT_XY,
    FRACTAL_SPLIT_Z, ///< into an earlier and a later half
    FRACTAL_NB_SPLITS,
};

/** What predicts a range. */
enum FractalKind {
    FRACTAL_FLAT,    ///< its mean alone
    FRACTAL_MAP,     ///< a shrunk domain of the same plane
    FRACTAL_LUMA,    ///< for chroma, the luma at the same place
    FRACTAL_MOTION,  ///< other frames, at 1:1
    FRACTAL_COPY,    ///< one or two domains of its own size, painted before it
    FRACTAL_INTRA,   ///< itself, moved along a direction: what borders it is carried on
    FRACTAL_PALETTE, ///< nothing: each sample is one of its tile's colours
    FRACTAL_RANKED,  ///< domains nearby, painted before it, which their surroundings rank
    FRACTAL_NB_KINDS,
};

#define FRACTAL_V1_KINDS 4 ///< the first so many are version 1's

enum FractalIsometry {
    FRACTAL_FLIP_X    = 1,
    FRACTAL_FLIP_Y    = 2,
    FRACTAL_TRANSPOSE = 4,
    FRACTAL_REVERSE   = 8,  ///< time runs backwards
    FRACTAL_HALVE     = 16, ///< the domain shrinks in time too
};

/** Whose map and mean a range shares, making an irregular region. */
enum FractalJoin {
    FRACTAL_ALONE,
    FRACTAL_JOIN_LEFT,
    FRACTAL_JOIN_ABOVE,
};

/** Any rectangle. */
typedef struct FractalRect {
    int x, y, width, height;
} FractalRect;

/** Which samples beyond a box's own sides come before it in coding order, if they are in the tile.
 */
enum FractalAhead {
    FRACTAL_ABOVE_RIGHT = 1, ///< the row above, for another width
    FRACTAL_BELOW_LEFT  = 2, ///< the column to the left, for another height
};

/** A rectangle over one or more frames, in a plane's own samples. */
typedef struct FractalBox {
    uint16_t x, y;
    uint8_t z : 4;
    uint8_t ahead : 4; ///< FractalAhead flags
    uint8_t log2_w, log2_h, log2_d;
} FractalBox;

typedef struct FractalMap {
    int16_t x, y;     ///< the domain's top left corner in the half-size plane
    int8_t z;         ///< its first frame
    uint8_t isometry; ///< FractalIsometry flags
    int8_t scale;     ///< in sixteenths

} FractalMap;

typedef struct FractalVector {
    int16_t x, y; ///< in quarters of a luma sample
    int16_t ref;  ///< index among the picture's references
} FractalVector;

typedef struct FractalMotion {
    FractalVector v[2]; ///< two predictions to average; equal if there is only one
} FractalMotion;

/** From a range to a domain of its own size. */
typedef struct FractalBlockVector {
    int16_t x, y; ///< in quarters of a sample

} FractalBlockVector;

typedef struct FractalCopy {
    FractalBlockVector bvs[2]; ///< two domains to average; equal if there is only one
} FractalCopy;

/** A ranked domain's size over its range's. */
enum FractalShrink {
    FRACTAL_SAME,
    FRACTAL_SIXTEENTH, ///< 17:16
    FRACTAL_EIGHTH,    ///< 9:8
    FRACTAL_HALF,      ///< 2:1
    FRACTAL_NB_RATIOS,
};

#define FRACTAL_MAX_RANKS       32
#define FRACTAL_MAX_LOG2_BLEND  4
#define FRACTAL_MAX_LOG2_RANKED 5 ///< of the side of a range
#define FRACTAL_MAP_CONTRASTS   3

/** Which of a range's ranked domains predict it. */
typedef struct FractalRanked {
    uint8_t ratio;         ///< FractalShrink
    uint8_t log2_count;    ///< of the best domains that are blended
    uint8_t rank;          ///< of the one domain, if there is no blend
    uint8_t contrast;      ///< how many quarters of it the domain loses
    FractalBlockVector bv; ///< to the middle of the first domain; known once the block is painted
} FractalRanked;

/** The factor on a ranked domain's contrast, in sixteenths. */
static inline int ff_fractal_ranked_contrast(const FractalRanked *map)
{
    return 16 - 4 * map->contrast;
}

#define FRACTAL_ANGLES 64             ///< of angular prediction, over half a turn
#define FRACTAL_PLANAR FRACTAL_ANGLES ///< in place of an angle: the border fades inwards

/** The axes along which a residual is not transformed, which suits sharp lines and text. */
enum FractalTransformSkip {
    FRACTAL_SKIP_ACROSS = 1,
    FRACTAL_SKIP_DOWN   = 2,
    FRACTAL_SKIP_BOTH   = 3,
};

#define FRACTAL_MAX_LOG2_SINE 5 ///< the longest side that sines serve, or that skips its transform

/** A transform coefficient that is not zero. */
typedef struct FractalCoeff {
    int32_t value; ///< in units of ff_fractal_coeff_unit()
    uint8_t u, v, t;
} FractalCoeff;

typedef struct FractalBlock {
    FractalBox box;
    uint8_t kind;           ///< FractalKind
    uint8_t join;           ///< FractalJoin
    uint8_t activity;       ///< 0 without a residual, up to 5 when its coefficients are dense
    uint8_t candidate;      ///< the candidate that motion is coded against
    uint8_t vectors;        ///< how many are coded: none if all are candidates'
    uint8_t transform_skip; ///< FractalTransformSkip flags

    union {
        FractalMap map; ///< of FRACTAL_LUMA, only the scale
        FractalMotion motion;
        FractalCopy copy;
        FractalRanked ranked;
        uint8_t angle;
    };
    int16_t mean;
    uint16_t nb_coeffs;
    uint16_t qindex;      ///< of its quantiser step
    int32_t mean_delta;   ///< from the predicted mean, in units of ff_fractal_mean_unit()
    uint32_t first_coeff; ///< index in the tile plane; they follow in coding order, as do colours
    int32_t head;         ///< index in the tile plane of the region's first block
    int32_t next;         ///< of another block of the region, or 0 after the last
} FractalBlock;

static inline int ff_fractal_log2_volume(FractalBox box)
{
    return box.log2_w + box.log2_h + box.log2_d;
}

/** A block's kind for reports, in which a ranked map is a map if it shrinks, and else a copy. */
static inline int ff_fractal_reported_kind(const FractalBlock *b)
{
    if (b->kind != FRACTAL_RANKED)
        return b->kind;
    return b->ranked.ratio == FRACTAL_SAME ? FRACTAL_COPY : FRACTAL_MAP;
}

/** Whether blocks of a kind have a mean, with which they are first filled. */
static inline int ff_fractal_starts_flat(int kind)
{
    return kind < FRACTAL_MOTION;
}

/** Whether a block is predicted from domains that were painted before it. */
static inline int ff_fractal_borrows(const FractalBlock *b)
{
    return b->kind == FRACTAL_COPY || b->kind == FRACTAL_RANKED;
}

/** Whether a block is completed only after the sweep, and holds just its mean until then. */
static inline int ff_fractal_needs_completion(const FractalBlock *b)
{
    return b->kind == FRACTAL_MAP || b->kind == FRACTAL_LUMA;
}

/** Whether a block is skipped: a plain copy of earlier frames, which were filtered already. */
static inline int ff_fractal_is_skip(const FractalBlock *b)
{
    return b->kind == FRACTAL_MOTION && !b->nb_coeffs;
}

/** Whether a block's edges are hard by intent, so that no filter may touch it. */
static inline int ff_fractal_is_unfiltered(const FractalBlock *b, int palettes)
{
    return palettes && (b->kind == FRACTAL_PALETTE ||
                        ((b->kind == FRACTAL_COPY || b->kind == FRACTAL_MOTION) && !b->nb_coeffs));
}

static inline int ff_fractal_same_vector(FractalVector a, FractalVector b)
{
    return a.x == b.x && a.y == b.y && a.ref == b.ref;
}

static inline int ff_fractal_same_motion(const FractalMotion *a, const FractalMotion *b)
{
    return !memcmp(a, b, sizeof(*a));
}

static inline int ff_fractal_same_bv(FractalBlockVector a, FractalBlockVector b)
{
    return a.x == b.x && a.y == b.y;
}

/** Whether two maps agree in all but their scales. */
static inline int ff_fractal_same_domain(FractalMap a, FractalMap b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z && a.isometry == b.isometry;
}

static inline int ff_fractal_spans_frame(FractalBox box, int z)
{
    return z >= box.z && z < box.z + (1 << box.log2_d);
}

static inline int ff_fractal_count_parts(int split)
{
    return split == FRACTAL_SPLIT_XY ? 4 : 2;
}

/** One of the parts that a split makes, in coding order. */
static av_always_inline FractalBox ff_fractal_part(FractalBox box, int split, int i)
{
    /* The FractalAhead flags that each part gets anyway [0], and if its box has them [1]. */
    static const uint8_t aheads[FRACTAL_NB_SPLITS][2][4] = {
        [FRACTAL_SPLIT_X]  = { { 1, 0 }, { 2, 1 } },
        [FRACTAL_SPLIT_Y]  = { { 2, 0 }, { 1, 2 } },
        [FRACTAL_SPLIT_XY] = { { 3, 0, 1, 0 }, { 0, 1, 2, 0 } },
    };
    const int in_x = split == FRACTAL_SPLIT_X || split == FRACTAL_SPLIT_XY;
    const int in_y = split == FRACTAL_SPLIT_Y || split == FRACTAL_SPLIT_XY;
    const int in_z = split == FRACTAL_SPLIT_Z;

    return (FractalBox){
        .x      = box.x + ((i & in_x) << box.log2_w >> 1),
        .y      = box.y + ((i >> in_x & in_y) << box.log2_h >> 1),
        .z      = box.z + ((i & in_z) << box.log2_d >> 1),
        .ahead  = aheads[split][0][i] | (aheads[split][1][i] & box.ahead),
        .log2_w = box.log2_w - in_x,
        .log2_h = box.log2_h - in_y,
        .log2_d = box.log2_d - in_z,
    };
}

/** All of them. @return how many */
static inline int ff_fractal_split_box(FractalBox parts[4], FractalBox box, int split)
{
    for (int i = 0; i < ff_fractal_count_parts(split); i++)
        parts[i] = ff_fractal_part(box, split, i);
    return ff_fractal_count_parts(split);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_BLOCK_H */
