/*
 * Fractal codec: syntax of maps whose domain has the range's size
 * See doc/format.md, sections 5.7 and 5.8.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_COPIES_H
#define AVCODEC_FRACTAL_SYNTAX_COPIES_H

#include "modes.h"

#define FRACTAL_MAX_BV_DELTA 8    ///< how far a vector may lie from its candidate, in quarters
#define FRACTAL_MAX_BV       8191 ///< in samples

/** @return the candidate that a block vector is best predicted from, or -1 */
static inline int nearest_bv(const FractalBlockVectorList *list, FractalBlockVector bv)
{
    int best = -1, least = FRACTAL_MAX_BV_DELTA + 1;

    for (int i = 0; i < list->count && least; i++) {
        const FractalBlockVector *other = &list->bvs[i];
        const int distance              = FFABS(other->x - bv.x) + FFABS(other->y - bv.y);

        if (distance < least) {
            best  = i;
            least = distance;
        }
    }
    return best;
}

/** A number of samples: whether it is 0, then its logarithm. */
static inline int code_distance(FractalCoder *c, FractalWeights *w, int axis, int value)
{
    const int magnitude = FFABS(value);
    int octave, rest;

    if (!code_bit(c, CONTEXT(&w->bv_far[axis][0]), value != 0))
        return 0;
    octave = code_tree(c, CONTEXT(w->bv_far[axis]), 4, av_log2(magnitude));
    octave = FFMIN(octave, av_log2(FRACTAL_MAX_BV));
    rest   = (1 << octave) + code_uniform(c, 1 << octave, magnitude - (1 << octave));
    return code_bit(c, CONTEXT(&w->bv_flags[axis]), value < 0) ? -rest : rest;
}

/** @param explicit_vectors is raised unless the vector is one of the candidates */
static inline FractalBlockVector code_bv(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                                         const FractalBlockVectorList *list, int second,
                                         FractalBlockVector bv, uint8_t *explicit_vectors)
{
    const int near = count_kind(s, FRACTAL_COPY), size = size_class(s->box);
    const int index = FRACTAL_OP == FRACTAL_READ ? 0 : nearest_bv(list, bv);
    int x, y, fraction = (bv.y & 3) << 2 | (bv.x & 3);

    if (list->count && code_bit(c, CONTEXT(&w->bv_known[second][near][size]), index >= 0)) {
        const FractalBlockVector base =
            list->bvs[code_number(c, CONTEXT(w->bv_index[second][near]), list->count - 1, index)];

        if (!code_bit(c, CONTEXT(&w->bv_has_delta[second][size]), !ff_fractal_same_bv(base, bv)))
            return base;
        ++*explicit_vectors;
        x = code_signed(c, CONTEXT(w->bv_delta[0]), FRACTAL_MAX_BV_DELTA, bv.x - base.x);
        y = code_signed(c, CONTEXT(w->bv_delta[1 + !!x]), FRACTAL_MAX_BV_DELTA, bv.y - base.y);
        return (FractalBlockVector){ av_clip_int16(base.x + x), av_clip_int16(base.y + y) };
    }

    ++*explicit_vectors;
    y        = code_distance(c, w, 1, bv.y >> 2);
    x        = code_distance(c, w, 0, bv.x >> 2);
    fraction = code_bit(c, CONTEXT(&w->bv_flags[2]), fraction != 0)
                   ? 1 + code_uniform(c, 15, fraction - 1)
                   : 0;

    return (FractalBlockVector){ 4 * x + (fraction & 3), 4 * y + (fraction >> 2) };
}

static inline int has_two_domains(const FractalBlock *b)
{
    return has_kind(b, FRACTAL_COPY) && !ff_fractal_same_bv(b->copy.bvs[0], b->copy.bvs[1]);
}

static inline void code_copy(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                             const FractalBlockVectorList *list, FractalBlock *b)
{
    const int near = has_two_domains(s->left) + has_two_domains(s->above);
    const int two =
        code_bit(c, CONTEXT(&w->two_domains[near][size_class(s->box)]), has_two_domains(b));
    FractalBlockVector *bvs = b->copy.bvs;

    b->vectors = 0;
    bvs[0]     = code_bv(c, w, s, list, 0, bvs[0], &b->vectors);
    bvs[1]     = two ? code_bv(c, w, s, list, 1, bvs[1], &b->vectors) : bvs[0];
}

#define FRACTAL_MAX_TURN 4 ///< how far an intra block's angle may lie from a neighbour's

/** From one angle to another, the shorter way round. */
static inline int angle_between(int from, int to)
{
    return ((to - from + FRACTAL_ANGLES / 2) & (FRACTAL_ANGLES - 1)) - FRACTAL_ANGLES / 2;
}

static inline int has_direction(const FractalBlock *b)
{
    return has_kind(b, FRACTAL_INTRA) && b->angle != FRACTAL_PLANAR;
}

/** Whether a plane's intra blocks may be angular, and not only planar. */
static inline int has_angles(const FractalPicture *pic, int plane)
{
    return pic->tools.free_angles || pic->header.planes[plane].copies;
}

static inline int code_angle(FractalCoder *c, FractalWeights *w, const FractalSite *s, int angle)
{
    const FractalBlock *around[] = { s->guide, s->left, s->above };
    const int size               = size_class(s->box);
    int known[3], count = 0, best = 0;

    if (!has_angles(s->pic, s->tp->plane) ||
        !code_bit(c,
                  CONTEXT(&w->directed[has_direction(s->left) + has_direction(s->above)][size],
                          &w->directed_guide[has_direction(s->guide)]),
                  angle != FRACTAL_PLANAR))
        return FRACTAL_PLANAR;
    for (int i = 0; i < 3; i++) {
        if (!around[i] || !has_direction(around[i]))
            continue;
        known[count] = around[i]->angle;
        if (FFABS(angle_between(known[count], angle)) < FFABS(angle_between(known[best], angle)))
            best = count;
        count += !count || (known[count] != known[0] && known[count] != known[count - 1]);
    }
    if (count && code_bit(c, CONTEXT(&w->angle_known[count - 1][size]),
                          FFABS(angle_between(known[best], angle)) <= FRACTAL_MAX_TURN)) {
        const int base = known[code_unary(c, w->angle_index, count, best)];

        return (base + code_signed(c, CONTEXT(w->angle_turn[size]), FRACTAL_MAX_TURN,
                                   angle_between(base, angle))) &
               (FRACTAL_ANGLES - 1);
    }
    return code_tree(c, CONTEXT(w->angle[size > 1]), av_log2(FRACTAL_ANGLES), angle);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_COPIES_H */
