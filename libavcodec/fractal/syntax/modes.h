/*
 * Fractal codec: syntax of splits, kinds, maps, motion and means
 * See doc/format.md, sections 5.1 to 5.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_MODES_H
#define AVCODEC_FRACTAL_SYNTAX_MODES_H

#include "coder.h"
#include "neighbours.h"
#include "scales.h"

/* See coder.h: these functions read, write or count bits, as the including file chooses. */

#define FRACTAL_NEAR_REACH 12 ///< the largest offset of a near domain, in half-size samples

static inline int size_class(FractalBox box)
{
    return av_clip((box.log2_w + box.log2_h - 3) >> 1, 0, FRACTAL_SIZES - 1);
}

/** The same for a range. Most of pure's would be in the first class, so it has finer ones. */
static inline int range_class(const FractalSite *s)
{
    const int volume = ff_fractal_log2_volume(s->box);
    const int is_key_frame =
        s->pic->header.type == FRACTAL_PACKET_KEY && s->pic->header.frames == 1;

    if (!s->pic->tools.pure_ranges)
        return size_class(s->box);
    return av_clip(FFMIN(volume - 2, (volume + 1) >> 1) - !is_key_frame, 0, FRACTAL_SIZES - 1);
}

static inline int activity_of(const FractalBlock *b)
{
    return b ? b->activity : 0;
}

static inline int near_activity(const FractalSite *s)
{
    if (s->left && s->above)
        return (s->left->activity + s->above->activity + 1) >> 1;
    return activity_of(s->left ? s->left : s->above);
}

static inline int has_kind(const FractalBlock *b, int kind)
{
    return b && b->kind == kind;
}

static inline int count_kind(const FractalSite *s, int kind)
{
    return has_kind(s->left, kind) + has_kind(s->above, kind);
}

/** A ranked map needs a border on both sides. */
static inline int may_rank(const FractalSite *s)
{
    return s->pic->header.planes[s->tp->plane].ranked && s->left && s->above &&
           FFMAX(s->box.log2_w, s->box.log2_h) <= FRACTAL_MAX_LOG2_RANKED;
}

static inline int code_split(FractalCoder *c, FractalWeights *w, const FractalSite *s, int split)
{
    const FractalBox box = s->box;
    const int log2_cell  = s->pic->grids[0].log2_cell;
    const int can_x = box.log2_w > log2_cell, can_y = box.log2_h > log2_cell, can_z = box.log2_d;
    const int above      = s->above ? av_clip(s->above->box.log2_w - box.log2_w, -2, 1) + 3 : 0;
    const int left       = s->left ? av_clip(s->left->box.log2_h - box.log2_h, -2, 1) + 3 : 0;
    FractalWeight *shape = w->split_shape[box.log2_w - 1][box.log2_h - 1];
    FractalWeight *near = w->split_near[above][left], *guide = w->split_guide[0];

    if (s->guide) {
        const int larger = s->guide->box.log2_w + s->guide->box.log2_h - box.log2_w - box.log2_h;

        guide = w->split_guide[av_clip(larger >> 1, -3, 1) + 4];
    }
    if (!can_x && !can_y && !can_z)
        return FRACTAL_LEAF;
    if (can_z) {
        const FractalBlock *b = s->left ? s->left : s->above;
        const int shallower   = b ? av_clip(box.log2_d - b->box.log2_d, -1, 2) + 2 : 0;

        if (code_bit(
                c,
                CONTEXT(&shape[1], &w->split_depth[shallower][0], &w->split_depth[box.log2_d][1]),
                split == FRACTAL_SPLIT_Z))
            return FRACTAL_SPLIT_Z;
    }
    if (!(can_x || can_y) || !code_bit(c, CONTEXT(shape, near, guide), split != FRACTAL_LEAF))
        return FRACTAL_LEAF;
    if (!can_x || !can_y)
        return can_x ? FRACTAL_SPLIT_X : FRACTAL_SPLIT_Y;
    if (box.log2_w == box.log2_h &&
        code_bit(c, CONTEXT(&shape[2], &near[2], &guide[2]), split == FRACTAL_SPLIT_XY))
        return FRACTAL_SPLIT_XY;
    if (code_bit(c, CONTEXT(&shape[3], &near[3]), split == FRACTAL_SPLIT_X))
        return FRACTAL_SPLIT_X;
    return FRACTAL_SPLIT_Y;
}

static av_always_inline int code_is_kind(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                                         int asked, int kind)
{
    const int near   = has_kind(s->left, asked) + has_kind(s->above, asked),
              guided = has_kind(s->guide, asked);
    const int size = range_class(s), activity = near_activity(s), i = asked - 1,
              k = asked - FRACTAL_V1_KINDS;

    if (k >= 0)
        return code_bit(c,
                        CONTEXT(&w->drawn_size[size][k], &w->drawn_near[near][guided][k],
                                &w->drawn_activity[activity][k]),
                        kind == asked);
    return code_bit(c,
                    CONTEXT(&w->kind_size[size][i], &w->kind_near[near][guided][i],
                            &w->kind_activity[activity][i]),
                    kind == asked);
}

static inline int code_is_ranked(FractalCoder *c, FractalWeights *w, const FractalSite *s, int kind)
{
    return code_bit(c,
                    CONTEXT(&w->ranked_size[size_class(s->box)],
                            &w->ranked_near[count_kind(s, FRACTAL_RANKED)][count_kind(
                                s, FRACTAL_COPY)][has_kind(s->guide, FRACTAL_RANKED)],
                            &w->ranked_activity[near_activity(s)]),
                    kind == FRACTAL_RANKED);
}

static inline int code_kind(FractalCoder *c, FractalWeights *w, const FractalSite *s, int kind)
{
    const FractalHeader *h = &s->pic->header;
    const int plane        = s->tp->plane;

    if (h->type == FRACTAL_PACKET_INTER && code_is_kind(c, w, s, FRACTAL_MOTION, kind))
        return FRACTAL_MOTION;
    if (s->tp->palette.count && code_is_kind(c, w, s, FRACTAL_PALETTE, kind))
        return FRACTAL_PALETTE;
    if (h->planes[plane].copies && code_is_kind(c, w, s, FRACTAL_COPY, kind))
        return FRACTAL_COPY;
    if (may_rank(s) && code_is_ranked(c, w, s, kind))
        return FRACTAL_RANKED;
    if (h->planes[plane].intra && code_is_kind(c, w, s, FRACTAL_INTRA, kind))
        return FRACTAL_INTRA;
    if (ff_fractal_is_chroma(plane) && code_is_kind(c, w, s, FRACTAL_LUMA, kind))
        return FRACTAL_LUMA;
    if (h->planes[plane].maps && code_is_kind(c, w, s, FRACTAL_MAP, kind))
        return FRACTAL_MAP;
    return FRACTAL_FLAT;
}

static inline int code_join(FractalCoder *c, FractalWeights *w, const FractalSite *s, int join)
{
    const int left = has_kind(s->left, FRACTAL_MAP), above = has_kind(s->above, FRACTAL_MAP);
    const int wider = s->box.log2_w - s->box.log2_h;

    if (!(left || above) ||
        !code_bit(c, CONTEXT(&w->join[range_class(s)][left && above]), join != FRACTAL_ALONE))
        return FRACTAL_ALONE;
    if (left && above)
        return FRACTAL_JOIN_LEFT + code_bit(c, CONTEXT(&w->join_side[av_clip(wider, -1, 1) + 1]),
                                            join == FRACTAL_JOIN_ABOVE);
    return left ? FRACTAL_JOIN_LEFT : FRACTAL_JOIN_ABOVE;
}

/** log2 of the spacing of far domains, in half-size samples. */
static inline int lattice_shift(FractalBox box)
{
    const int area = box.log2_w + box.log2_h;

    return (area < 7) + (area < 4);
}

static inline int is_near(FractalBox box, FractalMap map)
{
    const FractalMap centre = ff_fractal_concentric_map(box, map.isometry);

    return FFABS(map.x - centre.x) <= FRACTAL_NEAR_REACH &&
           FFABS(map.y - centre.y) <= FRACTAL_NEAR_REACH;
}

/** Whether a domain can be signalled without being a candidate. */
static inline int is_addressable(const FractalSite *s, FractalMap map)
{
    const FractalTilePlane *l = s->tp;
    const int x = 2 * map.x, y = 2 * map.y, off_lattice = (1 << lattice_shift(s->box)) - 1;

    if (FFABS(map.z - s->box.z) > FRACTAL_MAX_FRAMES ||
        (!s->box.log2_d && map.isometry & FRACTAL_REVERSE))
        return 0;
    return is_near(s->box, map) ||
           (x >= l->x0 && x < l->x1 && y >= l->y0 && y < l->y1 && !((map.x | map.y) & off_lattice));
}

static inline int code_lattice(FractalCoder *c, int start, int end, int shift, int position)
{
    const int count = AV_CEIL_RSHIFT(end - start, shift + 1);

    return start / 2 + (code_uniform(c, count, (position - start / 2) >> shift) << shift);
}

static inline void code_near_domain(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                                    FractalMap *map)
{
    const FractalMap centre = ff_fractal_concentric_map(s->box, map->isometry);
    FractalWeight *size     = w->offset_size[range_class(s)];
    const int dx =
        code_signed(c, CONTEXT(size, w->offset_axis[0]), FRACTAL_NEAR_REACH, map->x - centre.x);
    const int dy = code_signed(c, CONTEXT(size, w->offset_axis[1 + !!dx + (FFABS(dx) > 2)]),
                               FRACTAL_NEAR_REACH, map->y - centre.y);

    map->x = centre.x + dx;
    map->y = centre.y + dy;
}

/** A map's domain, and then its scale. */
static inline void code_map_fields(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                                   const FractalMap *candidates, int count, FractalMap *map)
{
    const FractalBox box = s->box;
    const int size = range_class(s), given = map->isometry;
    int copy = 0, far;

    while (copy < count && !ff_fractal_same_domain(candidates[copy], *map))
        copy++;
    if (count && code_bit(c, CONTEXT(&w->copy[size]), copy < count)) {
        const FractalMap from = candidates[code_unary(c, w->copy_index, count, copy)];

        *map = (FractalMap){ from.x, from.y, from.z, from.isometry,
                             code_scale(c, w, s, size, FRACTAL_COPIED, from.scale, map->scale) };
        return;
    }
    far           = code_bit(c, CONTEXT(&w->far[size]), !is_near(box, *map));
    map->isometry = code_tree(c, CONTEXT(w->isometry[far ? 2 : size > 1]), 3, given);
    if (far) {
        map->x = code_lattice(c, s->tp->x0, s->tp->x1, lattice_shift(box), map->x);
        map->y = code_lattice(c, s->tp->y0, s->tp->y1, lattice_shift(box), map->y);
    } else {
        code_near_domain(c, w, s, map);
    }
    if (s->pic->header.frames > 1) {
        map->z =
            box.z + code_signed(c, CONTEXT(w->time_offset), FRACTAL_MAX_FRAMES, map->z - box.z);
        if (code_bit(c, CONTEXT(&w->time_flags[0]), !!(given & FRACTAL_HALVE)))
            map->isometry |= FRACTAL_HALVE;
        if (box.log2_d && code_bit(c, CONTEXT(&w->time_flags[1]), !!(given & FRACTAL_REVERSE)))
            map->isometry |= FRACTAL_REVERSE;
    }
    map->scale = code_scale(c, w, s, size, far ? FRACTAL_FAR : FRACTAL_NEAR, 0, map->scale);
}

static inline int code_luma_scale(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                                  int scale)
{
    const int like = has_kind(s->left, FRACTAL_LUMA)    ? s->left->map.scale
                     : has_kind(s->above, FRACTAL_LUMA) ? s->above->map.scale
                                                        : 0;

    return code_scale(c, w, s, range_class(s), FRACTAL_FROM_LUMA, like, scale);
}

/*
 * How motion is read depends on no vector's value, since a vector may come from an
 * earlier frame. A packet therefore parses although the one before it was lost.
 */

/** @param which 0 for a block's only vector, else 1 or 2 */
static inline int code_ref(FractalCoder *c, FractalWeights *w, const FractalPicture *pic, int which,
                           int base, int ref)
{
    const int count = pic->past->nb_refs, further = ref - base + (ref < base ? count : 0);

    if (!pic->tools.ref_slots)
        return (base + code_unary(c, w->ref[which], FRACTAL_V1_REFS, further)) % count;
    if (count == 1 || code_bit(c, CONTEXT(&w->ref_kept[which]), !further))
        return base;
    ref = code_unary(c, w->ref_index[which], count - 1, ref - (ref > base));
    return ref + (ref >= base);
}

static inline FractalVector code_offset(FractalCoder *c, FractalWeight (*rows)[FRACTAL_TOKENS],
                                        FractalVector base, FractalVector v)
{
    const int dx = code_signed(c, CONTEXT(rows[0]), UINT16_MAX, v.x - base.x);
    const int dy = code_signed(c, CONTEXT(rows[1 + !!dx]), UINT16_MAX, v.y - base.y);

    return (FractalVector){ av_clip_int16(base.x + dx), av_clip_int16(base.y + dy), base.ref };
}

static inline FractalVector code_vector(FractalCoder *c, FractalWeights *w,
                                        const FractalPicture *pic, int which, FractalVector base,
                                        FractalVector v)
{
    const int ref = code_ref(c, w, pic, which, base.ref, v.ref);

    return code_offset(c, w->vector[which >> 1], ff_fractal_retarget_vector(pic->past, base, ref),
                       v);
}

/** A motion with another first vector, and its second changed by the same speed. */
static inline FractalMotion apply_mirrored_delta(const FractalRefInfo *past, const FractalMotion *m,
                                                 FractalVector first)
{
    const FractalVector change = ff_fractal_retarget_vector(
        past,
        (FractalVector){ av_clip_int16(first.x - m->v[0].x), av_clip_int16(first.y - m->v[0].y),
                         m->v[0].ref },
        m->v[1].ref);

    return (FractalMotion){ { { first.x, first.y, m->v[0].ref },
                              { av_clip_int16(m->v[1].x + change.x),
                                av_clip_int16(m->v[1].y + change.y), m->v[1].ref } } };
}

static inline int is_mirrored_delta(const FractalRefInfo *past, const FractalMotion *base,
                                    const FractalMotion *m)
{
    FractalMotion mirrored;

    if (m->v[0].ref != base->v[0].ref || m->v[1].ref != base->v[1].ref)
        return 0;
    mirrored = apply_mirrored_delta(past, base, m->v[0]);
    return ff_fractal_same_motion(&mirrored, m);
}

static inline int vectors_of(const FractalBlock *b)
{
    return b ? b->vectors : 0;
}

/** Whether a block did more than take its first candidate. */
static inline int has_own_motion(const FractalBlock *b)
{
    return b && (b->candidate || b->vectors);
}

static av_always_inline int code_candidate(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                                           int index)
{
    return code_unary(c, w->candidate[has_own_motion(s->left) + has_own_motion(s->above)],
                      FRACTAL_CANDIDATES, index);
}

/** The rest of a motion, after its candidate. */
static inline void code_motion(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                               const FractalMotion *candidates, int count, FractalBlock *b)
{
    const int left = vectors_of(s->left), above = vectors_of(s->above), index = b->candidate;
    const FractalMotion *base = &candidates[FFMIN(index, count - 1)];
    FractalVector *v          = b->motion.v;
    int two;

    b->vectors = 0;
    if (!code_bit(c,
                  CONTEXT(&w->refine[range_class(s)], &w->refine_candidate[index],
                          &w->refine_near[!!left + !!above]),
                  !ff_fractal_same_motion(base, &b->motion))) {
        b->motion = *base;
        return;
    }
    if (s->pic->tools.mirrored_delta &&
        code_bit(c, CONTEXT(&w->mirrored[FFMAX(left, above)][range_class(s)]),
                 FRACTAL_OP != FRACTAL_READ && is_mirrored_delta(s->pic->past, base, &b->motion))) {
        b->motion  = apply_mirrored_delta(s->pic->past, base,
                                          code_offset(c, w->mirrored_delta, base->v[0], v[0]));
        b->vectors = 1;
        return;
    }
    two        = code_bit(c, CONTEXT(&w->two_vectors[left == 2 || above == 2]),
                          !ff_fractal_same_vector(v[0], v[1]));
    v[0]       = code_vector(c, w, s->pic, two, base->v[0], v[0]);
    v[1]       = two ? code_vector(c, w, s->pic, 2, base->v[1], v[1]) : v[0];
    b->vectors = 1 + two;
}

/** Whether a block has a mean_delta. */
static inline int has_mean(const FractalHeader *h, const FractalBlock *b)
{
    /* In main, a moved block changes its mean by its first coefficient instead. */
    return b->kind == FRACTAL_MOTION ? h->seq.format.pure
                                     : ff_fractal_starts_flat(b->kind) && b->join == FRACTAL_ALONE;
}

/** A neighbour's mean_delta, from 0 for -2 or less to 4 for 2 or more. */
static inline int mean_trend(const FractalBlock *b)
{
    return b ? av_clip(b->mean_delta, -2, 2) + 2 : 2;
}

static inline int code_mean(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                            const FractalBlock *b)
{
    const int kind =
        b->kind == FRACTAL_FLAT && b->activity ? FRACTAL_V1_KINDS + (b->activity > 2) : b->kind;
    const int near =
        (s->left ? FFABS(s->left->mean_delta) : 0) + (s->above ? FFABS(s->above->mean_delta) : 0);
    const int context = s->left || s->above ? FFMIN(av_log2(2 * near + 1), 6) : 7;

    const int magnitude = code_number(
        c, CONTEXT(w->mean_size[range_class(s)], w->mean_kind[kind], w->mean_near[context]),
        UINT16_MAX, FFABS(b->mean_delta));
    int negative;

    if (!magnitude)
        return 0;
    if (s->pic->tools.pure_ranges) {
        /* Where chroma follows luma, so does the step of its mean. */
        const int follows = b->kind == FRACTAL_LUMA ? 1 + (b->map.scale < 0) : 0;

        negative = code_bit(
            c,
            CONTEXT(
                &w->mean_sign[b->kind == FRACTAL_MOTION][mean_trend(s->left)][mean_trend(s->above)],
                &w->mean_sign_guide[s->tp->plane == 2][follows][mean_trend(s->guide)]),
            b->mean_delta < 0);
    } else {
        negative = code_even(c, b->mean_delta < 0);
    }
    return negative ? -magnitude : magnitude;
}

/** One square's offset. The arguments are as for ff_fractal_expected_qoffset(). */
static inline int code_qoffset(FractalCoder *c, FractalWeights *w, const int8_t *at, int left,
                               ptrdiff_t up, int offset)
{
    const int base = ff_fractal_expected_qoffset(at, left, up);
    const int rise = left && up ? at[-up] - at[-left] : 0, context = FFMIN(FFABS(rise), 3);
    const int change =
        code_number(c, CONTEXT(w->qmap[context]), 2 * FRACTAL_MAX_QOFFSET, FFABS(offset - base));
    const int falls =
        change && code_bit(c, CONTEXT(&w->qmap_sign[(rise > 0) + (rise >= 0)]), offset < base);

    return av_clip(falls ? base - change : base + change, -FRACTAL_MAX_QOFFSET,
                   FRACTAL_MAX_QOFFSET);
}

static inline int code_is_coded(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                                const FractalBlock *b, int coded)
{
    FractalWeight *sizes = b->kind < FRACTAL_V1_KINDS ? w->coded_size[b->kind + !!b->vectors]
                           : b->kind == FRACTAL_RANKED
                               ? w->ranked_coded
                               : w->drawn_coded[b->kind == FRACTAL_INTRA ? 2 : !!b->vectors];

    return code_bit(c,
                    CONTEXT(&sizes[size_class(s->box)],
                            &w->coded_near[activity_of(s->left)][activity_of(s->above)],
                            &w->coded_guide[s->guide ? s->guide->activity + 1 : 0]),
                    coded);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_MODES_H */
