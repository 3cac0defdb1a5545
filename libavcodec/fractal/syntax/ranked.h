/*
 * Fractal codec: syntax of ranked maps
 * See doc/format.md, section 13.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_RANKED_H
#define AVCODEC_FRACTAL_SYNTAX_RANKED_H

#include "copies.h"

/** 1 for a contractive ranked map, -1 for one that keeps the size, and else 0. */
static inline int contraction(const FractalBlock *b)
{
    return !has_kind(b, FRACTAL_RANKED) ? 0 : b->ranked.ratio == FRACTAL_SAME ? -1 : 1;
}

static inline int has_blend(const FractalBlock *b)
{
    return has_kind(b, FRACTAL_RANKED) && b->ranked.log2_count;
}

static inline void code_ranked(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                               FractalRanked *map)
{
    const int size = size_class(s->box), near = 2 + contraction(s->left) + contraction(s->above);
    int ratio = FRACTAL_SAME;

    if (code_bit(c, CONTEXT(&w->ratio_near[near], &w->ratio_size[size][0]), map->ratio != ratio))
        ratio = 1 + code_unary(c, w->ratio_size[size] + 1, FRACTAL_NB_RATIOS - 1, map->ratio - 1);
    map->ratio = ratio;
    if (code_bit(c,
                 CONTEXT(&w->blend_size[ratio][size],
                         &w->blend_near[has_blend(s->left) + has_blend(s->above)]),
                 map->log2_count > 0))
        map->log2_count =
            1 + code_unary(c, w->blend_count[ratio], FRACTAL_MAX_LOG2_BLEND, map->log2_count - 1);
    else
        map->rank = code_number(c, CONTEXT(w->rank[ratio]), FRACTAL_MAX_RANKS - 1, map->rank);
    if (ratio == FRACTAL_HALF)
        map->contrast = code_unary(c, w->contrast, FRACTAL_MAP_CONTRASTS, map->contrast);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_RANKED_H */
