/*
 * Fractal codec: syntax of palettes, and of the samples that use them
 * See doc/format.md, section 5.9.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_PALETTE_H
#define AVCODEC_FRACTAL_SYNTAX_PALETTE_H

#include "coder.h"
#include "index_model.h"

/*
 * A sample is first compared with a few guesses, and else found by halving the
 * palette. Each decision adds up weights that hashes of the neighbours pick, so
 * a tile learns its own glyphs and patterns, and which colours go together.
 */

#define FRACTAL_INDEX_CONTEXTS 7
#define FRACTAL_GUESSES        2
#define FRACTAL_MEMORIES       3 ///< the first so many contexts remember what followed them

/** @return whether the colours rise and fit */
static inline int code_palette(FractalCoder *c, FractalWeights *w, FractalPalette *p)
{
    int shift, before = -1, used = 1 << 15;

    p->count = code_number(c, CONTEXT(w->colours[0]), FRACTAL_MAX_COLOURS, p->count);
    if (!p->count)
        return 1;
    for (int i = 0; FRACTAL_OP != FRACTAL_READ && i < p->count; i++)
        used |= p->colours[i] - INT16_MIN;
    shift         = code_uniform(c, 16, av_log2(used & -used));
    p->background = code_uniform(c, p->count, p->background);
    for (int i = 0; i < p->count; i++) {
        const int room = (UINT16_MAX >> shift) - before - 1;

        before += 1 + code_number(c, CONTEXT(w->colours[1]), FFMAX(room, 0),
                                  ((p->colours[i] - INT16_MIN) >> shift) - before - 1);
        p->colours[i] = FFMIN(before << shift, UINT16_MAX) + INT16_MIN;
    }
    return before << shift <= UINT16_MAX;
}

/** One row of a plane that is coded already, at the same place. It is all 0 if there is none. */
typedef struct FractalIndexGuide {
    const uint16_t *data;
    ptrdiff_t stride;
    int step; ///< from one sample to the next
} FractalIndexGuide;

/** What is known around one sample. */
typedef struct FractalIndexSite {
    const uint16_t *at;
    ptrdiff_t stride;
    uint32_t hashes[FRACTAL_INDEX_CONTEXTS];
    int guesses[FRACTAL_GUESSES];
    int recalled[FRACTAL_MEMORIES]; ///< by the two longest contexts and by the guides alone, or -1
    int like; ///< a bit each for whether the guides are as to the left and as above
} FractalIndexSite;

static av_always_inline uint32_t mix(uint32_t hash, uint32_t value)
{
    hash = (hash + value + 1) * 0x9E3779B1U;
    return hash ^ hash >> 15;
}

static av_always_inline uint32_t guide_at(const FractalIndexGuide g[2], int x, int dy)
{
    return g[0].data[x * g[0].step + dy * g[0].stride] | g[1].data[x * g[1].step + dy * g[1].stride]
                                                             << 10;
}

static inline void find_guides(FractalIndexGuide guides[2], const FractalPicture *pic,
                               const FractalTile *tile, const FractalIndexPlane *planes, int plane,
                               int x, int y)
{
    static const uint16_t none;

    for (int p = 0; p < 2; p++) {
        const int sx =
            ff_fractal_shift_x(&pic->format, plane) - ff_fractal_shift_x(&pic->format, p);
        const int sy =
            ff_fractal_shift_y(&pic->format, plane) - ff_fractal_shift_y(&pic->format, p);

        guides[p] = (FractalIndexGuide){ &none };
        if (p < plane && planes[p].data && sx >= 0)
            guides[p] = (FractalIndexGuide){ ff_fractal_index_at(&planes[p], &tile->planes[p],
                                                                 x << sx, y << sy),
                                             planes[p].stride << sy, 1 << sx };
    }
}

/** Whether nothing changes around a sample, which is so for most of a screenshot. */
static av_always_inline int is_calm(const uint16_t *at, ptrdiff_t stride,
                                    const FractalIndexGuide g[2], int x)
{
    const uint16_t *up = at - stride;

    return at[-1] == up[0] && up[-1] == up[0] && up[1] == up[0] && up[2] == up[0] &&
           at[-2] == up[0] && up[-stride] == up[0] && guide_at(g, x, 0) == guide_at(g, x - 1, 0);
}

static av_always_inline int first_guess(const FractalIndexSite *s)
{
    const int west = s->at[-1], north = s->at[-s->stride];

    if (s->recalled[1] >= 0)
        return s->recalled[1];
    if (s->recalled[0] >= 0)
        return s->recalled[0];
    if (!s->like && s->recalled[2] >= 0)
        return s->recalled[2];
    return s->like == 2 || (s->like == 3 && west == s->at[-s->stride - 1]) ? north : west;
}

static av_always_inline void describe_sample(FractalIndexSite *s, const FractalIndexModel *m,
                                             const uint16_t *at, ptrdiff_t stride,
                                             const FractalIndexGuide guides[2], int x)
{
    const uint16_t *up = at - stride, *far = up - stride;
    const uint32_t here = guide_at(guides, x, 0), west = guide_at(guides, x - 1, 0),
                   north = guide_at(guides, x, -1);
    const uint32_t base = mix(0, here), pair = at[-1] | up[0] << 10;
    uint32_t *h = s->hashes;

    h[0] = mix(mix(base, pair | up[-1] << 20), up[1]);
    h[1] = mix(
        mix(mix(h[0], at[-2] | far[0] << 10 | up[-2] << 20), far[-1] | far[1] << 10 | up[2] << 20),
        guide_at(guides, x + 1, 0));
    h[2] = base;
    h[3] = mix(base + 2, pair);
    h[4] = mix(mix(base + 4, west), at[-1] | at[-2] << 10);
    h[5] = mix(mix(base + 5, north), up[0] | far[0] << 10);
    h[6] = mix(mix(base + 6, west), at[-1]);

    for (int i = 0; i < FRACTAL_MEMORIES; i++) {
        const uint32_t memory = m->memories[h[i] >> m->shift];

        s->recalled[i] = memory >> 10 == (h[i] & 0x3FFFFF) ? (int)(memory & 1023) : -1;
    }
    s->at         = at;
    s->stride     = stride;
    s->like       = (here == west) + 2 * (here == north);
    s->guesses[0] = first_guess(s);
    s->guesses[1] = s->guesses[0] == at[-1] ? up[0] : at[-1];
}

/**
 * @param question tells this decision from all others
 * @param shape    a context that is of use although the colours are new
 */
static av_always_inline int code_mixed(FractalCoder *c, FractalIndexModel *m,
                                       const FractalIndexSite *s, uint32_t question, uint32_t shape,
                                       int learns, int bit)
{
    static const uint8_t adaptations[16] = { 80, 56, 44, 36, 30, 26, 23, 20,
                                             18, 16, 14, 12, 11, 10, 9,  8 };
    int32_t *weights[FRACTAL_INDEX_CONTEXTS + 1];
    FractalWeight sum = 0;
    int surprise;

    for (int i = 0; i <= FRACTAL_INDEX_CONTEXTS; i++) {
        const uint32_t hash = i < FRACTAL_INDEX_CONTEXTS ? s->hashes[i] + question : shape;

        weights[i] = &m->weights[hash * 0x2C9277B5U >> m->shift];
        sum += *weights[i] >> 4;
    }
    surprise = -ff_fractal_probability[context_odds(CONTEXT(&sum))];
    bit      = code_bit(c, CONTEXT(&sum), bit);
    surprise += bit << 15;
    for (int i = 0; learns && i <= FRACTAL_INDEX_CONTEXTS; i++) {
        const int count = *weights[i] & 15;

        *weights[i] =
            av_clip_intp2((*weights[i] >> 4) + (surprise * adaptations[count] >> 6), 20) * 16 +
            count + (count < 15);
    }
    return bit;
}

static av_always_inline int code_unguessed(FractalCoder *c, FractalIndexModel *m,
                                           const FractalIndexSite *s, int count, int learns,
                                           int index)
{
    const int west = s->at[-1], north = s->at[-s->stride];
    const int plane =
        av_clip(west + north - s->at[-s->stride - 1], FFMIN(west, north), FFMAX(west, north));
    int low = 0;

    while (count > 1) {
        const int half = count >> 1, middle = low + half;
        const int away  = av_clip((plane - middle) * 4 >> av_log2(count), -4, 3) + 4;
        const int shape = 1 << 16 | av_log2(count) << 8 | away << 3 | (west >= middle) << 2 |
                          (north >= middle) << 1 | (s->at[1 - s->stride] >= middle);

        if (code_mixed(c, m, s, 2 * FRACTAL_MAX_COLOURS + middle, shape, learns, index >= middle)) {
            low = middle;
            count -= half;
        } else {
            count = half;
        }
    }
    return low;
}

/** @param learns 0 for the rate of an index that may not be taken */
static inline int code_described(FractalCoder *c, FractalIndexModel *m, const FractalIndexSite *s,
                                 int count, int learns, int index)
{
    const uint16_t *at = s->at, *up = at - s->stride;
    int found = -1;

    for (int i = 0; i < FRACTAL_GUESSES && found < 0; i++) {
        const int guess = s->guesses[i];
        const int shape = i << 12 | s->like << 10 | (s->recalled[1] >= 0) << 9 |
                          (s->recalled[0] >= 0) << 8 | (guess == s->recalled[0]) << 6 |
                          (guess == at[-1]) << 5 | (guess == up[0]) << 4 | (guess == up[-1]) << 3 |
                          (guess == up[1]) << 2 | (guess == at[-2]) << 1 |
                          (guess == up[-s->stride]);

        if ((!i || guess != s->guesses[0]) &&
            code_mixed(c, m, s, i * FRACTAL_MAX_COLOURS + guess, shape, learns, index == guess))
            found = guess;
    }
    if (found < 0)
        found = code_unguessed(c, m, s, count, learns, index);
    for (int i = 0; learns && i < FRACTAL_MEMORIES; i++)
        m->memories[s->hashes[i] >> m->shift] = s->hashes[i] << 10 | found;
    return found;
}

static av_always_inline int code_stays_calm(FractalCoder *c, FractalIndexModel *m,
                                            const uint16_t *at, int background, int stays)
{
    return code_bit_at(c, CONTEXT(&m->calm[at[-1] == background]), FRACTAL_ADAPT_MASK, stays);
}

/** Code the sample at column x of a row, and put it there. */
static av_always_inline int code_index(FractalCoder *c, FractalIndexModel *m,
                                       const FractalPalette *palette, uint16_t *row,
                                       ptrdiff_t stride, const FractalIndexGuide guides[2], int x,
                                       int index)
{
    FractalIndexSite site;

    if (is_calm(row + x, stride, guides, x) &&
        code_stays_calm(c, m, row + x, palette->background, index == row[x - 1]))
        return row[x] = row[x - 1];
    describe_sample(&site, m, row + x, stride, guides, x);
    return row[x] = code_described(c, m, &site, palette->count, 1, index);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_PALETTE_H */
