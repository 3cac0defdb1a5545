/*
 * Fractal codec: syntax of transform coefficients
 * See doc/format.md, section 5.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_COEFFS_H
#define AVCODEC_FRACTAL_SYNTAX_COEFFS_H

#include "modes.h"

/*
 * A block's coefficients come in slices, one for each temporal frequency. A
 * slice names its last coefficient and goes back from there, diagonal by
 * diagonal, each from left to right.
 *
 * Quantisation is trellis-coded: a state, driven by the parity of the levels,
 * picks between even multiples of the unit and odd ones.
 */

#define FRACTAL_MAX_ENERGY            4095 ///< magnitudes above it predict no more than it does
#define FRACTAL_MAX_EARLIER_MAGNITUDE 255  ///< the same in the next slices

/** The magnitudes of the two slices before one, blurred, by row and column plus 1. */
typedef struct FractalSliceEnergy {
    uint16_t at[FRACTAL_MAX_COLUMNS + 2][FRACTAL_MAX_COLUMNS + 2];
} FractalSliceEnergy;

/** What the contexts of a slice's coefficients depend on. */
typedef struct FractalSlice {
    int columns, rows;
    int first;  ///< the lowest diagonal: 1 if the block's mean is coded apart
    int size;   ///< class of the block
    int area;   ///< log2, from 4x4
    int kind;   ///< of the block
    int type;   ///< 0 whole samples, 1 a residual, 2 change over time or untransformed
    int near;   ///< what the neighbours or the slice before say of the last diagonal
    int busy;   ///< the neighbours' activity, 0 to 2
    int aspect; ///< 0 tall to 4 wide
    int skip;   ///< FractalTransformSkip flags
    const FractalSliceEnergy *earlier; ///< or NULL
} FractalSlice;

/** The magnitudes coded so far, blurred, by column plus 1. */
typedef struct FractalEnergy {
    uint16_t column[FRACTAL_MAX_COLUMNS + 2];
} FractalEnergy;

/** Classes for 0, 1, 2, 3, 4-5, 6-8, 9-15 and the rest. */
static av_always_inline int band_of(int diagonal)
{
    static const uint8_t bands[17] = { 0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 7 };

    return bands[FFMIN(diagonal, 16)];
}

static av_always_inline int next_state(int state, int level)
{
    static const uint8_t next[FRACTAL_STATES][2] = { { 0, 2 }, { 5, 7 }, { 1, 3 }, { 6, 4 },
                                                     { 2, 0 }, { 4, 6 }, { 3, 1 }, { 7, 5 } };

    return next[state][level & 1];
}

/** Odd states take the odd multiples of the unit. */
static av_always_inline int magnitude_of(int state, int level)
{
    return level ? 2 * level - (state & 1) : 0;
}

static av_always_inline int state_class(int state)
{
    static const uint8_t classes[FRACTAL_STATES] = { 0, 2, 1, 2, 1, 2, 1, 2 };

    return classes[state];
}

/** The expected magnitude at column u, in sixteenths. */
static av_always_inline int energy_at(const FractalEnergy *e, int u)
{
    return (2 * e->column[u] + 7 * (e->column[u + 1] + e->column[u + 2])) >> 4;
}

static av_always_inline void energy_update(FractalEnergy *e, int u, int energy, int magnitude)
{
    e->column[u + 1] = (10 * energy >> 4) + 6 * FFMIN(magnitude, FRACTAL_MAX_ENERGY);
}

static av_always_inline int energy_class(int energy)
{
    return ff_fractal_energy_classes[FFMIN(energy, FRACTAL_TOP_ENERGY)];
}

static av_always_inline int first_column(const FractalSlice *s, int diagonal)
{
    return FFMAX(diagonal - s->rows + 1, 0);
}

static av_always_inline int last_column(const FractalSlice *s, int diagonal)
{
    return FFMIN(diagonal, s->columns - 1);
}

/** @param before one more than the last diagonal of the slice before; 0 if it was empty */
static inline FractalSlice describe_slice(const FractalSite *site, const FractalBlock *b, int t,
                                          int before)
{
    const int kind       = b->kind;
    const FractalBox box = site->box;
    const int activity   = near_activity(site);

    return (FractalSlice){
        .columns = FFMIN(1 << box.log2_w, FRACTAL_MAX_COLUMNS),
        .rows    = FFMIN(1 << box.log2_h, FRACTAL_MAX_COLUMNS),
        .first =
            !t && (site->pic->tools.residual_dc ? kind == FRACTAL_FLAT : kind != FRACTAL_MOTION),
        .size   = size_class(box),
        .area   = box.log2_w + box.log2_h - 4,
        .kind   = kind,
        .type   = t || b->transform_skip ? 2 : kind != FRACTAL_FLAT,
        .near   = t ? FRACTAL_ACTIVITIES + (before ? 1 + band_of(before - 1) : 0) : activity,
        .busy   = activity >> 1,
        .skip   = b->transform_skip,
        .aspect = av_clip(box.log2_w - box.log2_h, -2, 2) + 2,
    };
}

/**
 * Give slice t the magnitudes of the slices before it, if there are any.
 *
 * @param list,end the block's coefficients so far
 */
static inline void gather_earlier_slices(FractalSlice *s, FractalSliceEnergy *earlier,
                                         const FractalSite *site, int t, const FractalCoeff *list,
                                         const FractalCoeff *end)
{
    if (end == list || end[-1].t < t - 2 || !site->pic->tools.slice_contexts)
        return;
    memset(earlier->at, 0, (s->rows + 2) * sizeof(*earlier->at));
    while (end > list && (--end)->t >= t - 2) {
        const int size = FFMIN(FFABS(end->value), FRACTAL_MAX_EARLIER_MAGNITUDE)
                         << (end->t == t - 1);

        for (int i = 0; i < 3; i++) {
            uint16_t *row  = earlier->at[end->v + i] + end->u;
            const int side = size << (i == 1);

            row[0] += side;
            row[1] += 2 * side;
            row[2] += side;
        }
    }
    s->earlier = earlier;
}

/** The class of those magnitudes at a place. */
static av_always_inline int earlier_class(const FractalSlice *s, int u, int v)
{
    return energy_class(s->earlier->at[v + 1][u + 1]);
}

/** Whether slice t of a block several frames deep has coefficients. */
static inline int code_slice_flag(FractalCoder *c, FractalWeights *w, FractalBox box,
                                  const FractalSlice *s, int t, int coded)
{
    FractalWeight *time = &w->slice_time[box.log2_d - 1][FFMIN(t, 3)];

    if (!t)
        return code_bit(c, CONTEXT(time), coded);
    return code_bit(c, CONTEXT(time, &w->slice_history[s->near - FRACTAL_ACTIVITIES]), coded);
}

static inline int code_last_diagonal(FractalCoder *c, FractalWeights *w, const FractalSlice *s,
                                     int diagonal)
{
    FractalWeight *kind = s->skip                      ? w->skip_last[s->skip - 1]
                          : s->kind < FRACTAL_V1_KINDS ? w->last_kind[s->kind]
                          : s->kind == FRACTAL_RANKED  ? w->ranked_last
                                                       : w->drawn_last[s->kind - FRACTAL_V1_KINDS];

    return s->first + code_number(c, CONTEXT(w->last_area[s->area], w->last_near[s->near], kind),
                                  s->columns + s->rows - 2 - s->first, diagonal - s->first);
}

/** The last coefficient tends to lie near an axis, so it is counted from the nearer end. */
static inline int code_last_column(FractalCoder *c, FractalWeights *w, const FractalSlice *s,
                                   int diagonal, int u)
{
    const int lo = first_column(s, diagonal), hi = last_column(s, diagonal);
    const int middle           = (lo + hi) >> 1;
    const FractalContext inset = CONTEXT(w->last_inset[band_of(hi - lo)]);

    if (hi > lo && code_bit(c, CONTEXT(&w->last_side[s->aspect]), u > middle))
        return hi - code_number(c, inset, hi - middle - 1, hi - u);
    return lo + code_number(c, inset, middle - lo, u - lo);
}

/** Where on a diagonal column u lies: inside, on an axis, or next to one. */
static av_always_inline int place_of(int diagonal, int u)
{
    static const uint8_t places[FRACTAL_MAX_COLUMNS] = { 1, 2 };

    return places[FFMIN(u, diagonal - u)];
}

/** The weights that all coefficients of a diagonal share. */
typedef struct FractalDiagonal {
    FractalWeight *zero_place, *zero_block, *level_place, *level_block;
} FractalDiagonal;

/** @param past the band of how many diagonals lie between this one and the slice's last */
static av_always_inline FractalDiagonal describe_diagonal(FractalWeights *w, const FractalSlice *s,
                                                          int band, int past)
{
    /* A mapped block has its mean already, and needs a correction only if it saturates. */
    const int spare = !band && s->type == 1 && ff_fractal_starts_flat(s->kind);

    if (s->skip)
        return (FractalDiagonal){ w->skip_zero[s->skip - 1][band],
                                  &w->zero_block[s->type][s->busy][past],
                                  w->skip_level[s->skip - 1], w->level_block[s->type][past] };
    return (FractalDiagonal){ spare ? w->zero_mean : w->zero_place[s->size][band],
                              &w->zero_block[s->type][s->busy][past], w->level_place[s->size][band],
                              w->level_block[s->type][past] };
}

/** The same for a coefficient of a slice that follows coded ones. */
static av_always_inline FractalDiagonal use_earlier_slices(FractalWeights *w, FractalDiagonal d,
                                                           int earlier, int past)
{
    return (FractalDiagonal){ d.zero_place, &w->zero_earlier[earlier][past], d.level_place,
                              w->level_earlier[earlier] };
}

static av_always_inline FractalContext zero_context(FractalWeights *w, FractalDiagonal d, int place,
                                                    int state, int energy)
{
    return CONTEXT(&w->zero_energy[state_class(state)][energy], &d.zero_place[place], d.zero_block);
}

/** A level of at least 1, binarised as by code_number(). */
static av_always_inline int code_level(FractalCoder *c, FractalWeights *w, FractalDiagonal d,
                                       int state, int energy, int level)
{
    FractalWeight *steps = w->level_energy[state & 1][energy];
    int last             = 2;

    if (!code_bit_at(c, CONTEXT(steps, d.level_place, d.level_block), FRACTAL_ADAPT_COEFF,
                     level > 1))
        return 1;
    for (int i = 1; last < FRACTAL_MAX_NUMBER; i += i < FRACTAL_TOKENS - 1, last *= 2)
        if (!code_bit_at(c, CONTEXT(&steps[i], &d.level_place[1], &d.level_block[1]),
                         FRACTAL_ADAPT_COEFF, level > last))
            break;
    return last > 2 ? last / 2 + 1 + code_uniform(c, last / 2, level - last / 2 - 1) : last;
}

static av_always_inline FractalCoeff *code_levels(FractalCoder *coder, FractalWeights *w,
                                                  const FractalSlice *restrict s, int t,
                                                  FractalCoeff *restrict list,
                                                  const FractalCoeff *end, int has_earlier)
{
    const int reading = FRACTAL_OP == FRACTAL_READ;
    const int top     = code_last_diagonal(coder, w, s, reading ? 0 : list->u + list->v);
    int u             = code_last_column(coder, w, s, top, reading ? 0 : list->u);
    FractalCoder c    = *coder; // in registers, since no weight can alias it
    FractalEnergy e   = { { 0 } };
    int state = 0, is_last = 1;

    for (int diagonal = top; diagonal >= s->first; u = first_column(s, --diagonal)) {
        const int past    = band_of(top - diagonal);
        FractalDiagonal d = describe_diagonal(w, s, band_of(diagonal), past);

        for (const int stop = last_column(s, diagonal); u <= stop; u++, is_last = 0) {
            const int energy = energy_at(&e, u), class = energy_class(energy), v = diagonal - u;
            const int given = !reading && list < end && list->u == u && list->v == v && list->t == t
                                  ? list->value
                                  : 0;
            if (has_earlier)
                d = use_earlier_slices(w, d, earlier_class(s, u, v), past);
            if (is_last || code_bit_at(&c, zero_context(w, d, place_of(diagonal, u), state, class),
                                       FRACTAL_ADAPT_COEFF, given != 0)) {
                const int level     = code_level(&c, w, d, state, class, (FFABS(given) + 1) >> 1);
                const int magnitude = magnitude_of(state, level);

                *list++ = (FractalCoeff){ magnitude * (1 - 2 * code_even(&c, given < 0)), u, v, t };
                energy_update(&e, u, energy, magnitude);
                state = next_state(state, level);
            } else {
                energy_update(&e, u, energy, 0);
                state = next_state(state, 0);
            }
        }
    }
    *coder = c;
    return list;
}

/**
 * Code a slice that is not empty.
 *
 * @param list where its coefficients are, or go
 * @param end  when writing, the end of the block's coefficients
 * @return the end of the slice's
 */
static av_noinline av_unused FractalCoeff *code_slice(FractalCoder *c, FractalWeights *w,
                                                      const FractalSlice *s, int t,
                                                      FractalCoeff *list, const FractalCoeff *end)
{
    return s->earlier ? code_levels(c, w, s, t, list, end, 1)
                      : code_levels(c, w, s, t, list, end, 0);
}

/** How many coefficients a block can have. */
static inline int max_coeffs(FractalBox box)
{
    return FFMIN(1 << box.log2_w, FRACTAL_MAX_COLUMNS) * FFMIN(1 << box.log2_h, FRACTAL_MAX_COLUMNS)
           << box.log2_d;
}

/** FractalBlock.activity: one class for each factor of about 2.5 in density. */
static inline int activity_class(FractalBox box, int nb_coeffs)
{
    const int density = nb_coeffs << 8 >> ff_fractal_log2_volume(box);

    return nb_coeffs ? 1 + (density >= 4) + (density >= 12) + (density >= 32) + (density >= 80) : 0;
}

static inline int may_skip_transform(const FractalSite *s, int kind)
{
    return s->pic->tools.transform_skip && s->pic->header.planes[s->tp->plane].palettes &&
           !ff_fractal_starts_flat(kind) &&
           FFMAX(s->box.log2_w, s->box.log2_h) <= FRACTAL_MAX_LOG2_SINE;
}

static inline int skips_transform(const FractalBlock *b)
{
    return b && b->transform_skip;
}

static inline int code_transform_skip(FractalCoder *c, FractalWeights *w, const FractalSite *s,
                                      const FractalBlock *b)
{
    FractalContext context;
    int skip = 0;

    if (!may_skip_transform(s, b->kind))
        return 0;
    context = CONTEXT(w->skip_kind[b->kind - FRACTAL_MOTION], w->skip_size[size_class(s->box)],
                      w->skip_near[skips_transform(s->left) + skips_transform(s->above)]);
    while (skip < FRACTAL_SKIP_BOTH &&
           code_bit(c, context_at(context, skip), b->transform_skip > skip))
        skip++;
    return skip;
}

/** Code the coefficients of a block that says it has some. @return how many */
static inline int code_coeffs(FractalCoder *c, FractalWeights *w, const FractalSite *site,
                              const FractalBlock *b, FractalCoeff *list)
{
    const int count    = b->nb_coeffs;
    FractalCoeff *next = list;
    int before         = 0;
    FractalSliceEnergy earlier;

    for (int t = 0; t < 1 << site->box.log2_d; t++) {
        FractalSlice slice  = describe_slice(site, b, t, before);
        FractalCoeff *start = next;

        before = 0;
        if (!site->box.log2_d ||
            code_slice_flag(c, w, site->box, &slice, t, next < list + count && next->t == t)) {
            gather_earlier_slices(&slice, &earlier, site, t, list, next);
            next   = code_slice(c, w, &slice, t, next, list + count);
            before = start->u + start->v + 1;
        }
    }
    return next - list;
}

#endif /* AVCODEC_FRACTAL_SYNTAX_COEFFS_H */
