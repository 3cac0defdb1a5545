/*
 * Fractal codec: syntax of one pixel of an indexed tile
 * See doc/format.md, section 12.8.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_EXACT_COLOUR_INDEX_H
#define AVCODEC_FRACTAL_EXACT_COLOUR_INDEX_H

#include "libavcodec/fractal/syntax/palette.h"

#include "colour_prior.h"

/*
 * A pixel is compared with up to two guesses: the continuation of a long match, as in LZ77, and
 * the previous frame's pixel. Failing those, the table is halved until one colour is left.
 *
 * Each decision starts from the log-odds that the prior's masses give it, times a gain that learns
 * how far to trust them. Corrections, which hashes of the neighbours select, are added. They learn
 * the patterns that least squares cannot.
 */

#define FRACTAL_COLOUR_MARGIN 8 ///< zeros above a frame and between its rows

#define NB_HASHES     3 ///< contexts of the neighbours' colours
#define NB_SHAPES     2 ///< contexts that apply whatever the colours are
#define NB_NEIGHBOURS 10

#define LONG_MATCH 24   ///< from this length a match is tried without the prior: shorter is faster
#define MAX_LENGTH 1023 ///< of a match, as a context
#define MIN_ERROR  400  ///< of 32768: smaller errors teach too little to be worth the time

#define GUESS_LEVELS 2 ///< the table's mass is summed over 2^this clusters: more are slower

enum Question {
    ASK_MATCH,
    ASK_PREVIOUS,
    ASK_HALF, ///< and so on, for each level of the tree
    NB_QUESTIONS = ASK_HALF + FRACTAL_LOG2_TABLE_COLOURS,
};

typedef struct Match {
    uint32_t hash;
    int end; ///< 1 + the position of the last pixel with this hash
} Match;

typedef struct IndexModel {
    FractalColourTable table;
    FractalColourPrior prior;
    int32_t gains[NB_QUESTIONS]; ///< in 1/65536
    int32_t *corrections; ///< 16 times the log-odds in 1/8192, plus a count of updates up to 15
    Match *matches;       ///< a quarter as many
    int shift;            ///< from a hash to its correction
    int distance, length; ///< of the current match

    /* The current pixel. */
    uint32_t hashes[NB_HASHES];
    int match_order;              ///< 2 if its wide context was seen before, 1 if its narrow one
    int excluded[2], nb_excluded; ///< indices that guesses have ruled out
} IndexModel;

/** A pixel of the frame being coded. */
typedef struct Pixel {
    const FractalColour *frame, *at;
    const FractalColour *previous; ///< the same place in the frame before, or NULL
    ptrdiff_t stride;
    int x;
} Pixel;

static void reset_index_model(IndexModel *m)
{
    const size_t size = (size_t)1 << (32 - m->shift);

    memset(m->corrections, 0, size * sizeof(*m->corrections));
    memset(m->matches, 0, size / 4 * sizeof(*m->matches));
    for (int i = 0; i < NB_QUESTIONS; i++)
        m->gains[i] = 56000;
    m->distance = 1;
    m->length   = 0;
}

/** log2 in 1/256, by its chord between powers of two. */
static av_always_inline int log2_mass(int64_t mass)
{
    const int excess = mass >> 23 ? av_log2(mass >> 23) + 1 : 0;

    return 256 * excess + ff_fractal_log2_chord(mass >> excess);
}

/** The natural log-odds of two masses, in 1/4096. */
static av_always_inline int mass_odds(int64_t yes, int64_t no)
{
    return av_clip_intp2(11 * (log2_mass(yes + 1) - log2_mass(no + 1)), 15);
}

/**
 * @param subject tells this decision from the others of its question
 * @param odds    of a 1, by the prior
 */
static av_always_inline int code_corrected(FractalCoder *c, IndexModel *m, int question,
                                           uint32_t subject, int odds,
                                           const uint32_t shapes[NB_SHAPES], int bit)
{
    static const uint8_t rates[16] = { 175, 140, 116, 100, 87, 77, 70, 63,
                                       58,  53,  50,  46,  43, 41, 38, 18 };
    const uint32_t key             = mix((uint32_t)question << 28, subject);
    int32_t *gain                  = &m->gains[question];
    int32_t *corrections[NB_HASHES + NB_SHAPES];
    FractalWeight sum = (int64_t)odds * *gain >> 12;
    int error;

    for (int i = 0; i < NB_HASHES + NB_SHAPES; i++) {
        const uint32_t hash =
            i < NB_HASHES ? m->hashes[i] + key : question << 24 | i << 20 | shapes[i - NB_HASHES];

        corrections[i] = &m->corrections[hash * 0x2C9277B5U >> m->shift];
        sum += 8 * (*corrections[i] >> 4);
    }
    error = -ff_fractal_probability[context_odds(CONTEXT(&sum))];
    bit   = code_bit(c, CONTEXT(&sum), bit);
    error += bit << 15;
    if (FFABS(error) < MIN_ERROR && question != ASK_MATCH)
        return bit;

    *gain = av_clip_intp2(*gain + ((odds * error + (1 << 18)) >> 19), 18);
    for (int i = 0; i < NB_HASHES + NB_SHAPES; i++) {
        const int count = *corrections[i] & 15;
        const int value = (*corrections[i] >> 4) + ((error * rates[count] + 512) >> 10);

        *corrections[i] = 16 * av_clip_intp2(value, 16) + count + (count < 15);
    }
    return bit;
}

/** Follow the last pixel with the same context, unless the match has lasted for some length. */
static av_always_inline int find_match(IndexModel *m, const Pixel *p, uint32_t hash, int length)
{
    const int end     = p->at - p->frame + 1;
    Match *match      = &m->matches[hash >> m->shift >> 2];
    const int is_seen = match->end && match->hash == hash;

    if (is_seen && m->length < length)
        m->distance = end - match->end;
    *match = (Match){ hash, end };
    return is_seen;
}

static av_always_inline void describe_pixel(IndexModel *m, const Pixel *p)
{
    const FractalColour *at = p->at, *up = at - p->stride, *far = up - p->stride;
    const FractalColour further[] = {
        at[-2], far[0], up[-2], up[2], far[-1], far[1], at[-3], at[-4]
    };
    const uint32_t west = mix(1, at[-1]), narrow = mix(mix(mix(west, up[0]), up[-1]), up[1]);
    uint32_t wide = narrow;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(further); i++)
        wide = mix(wide, further[i]);
    m->hashes[0]   = wide;
    m->hashes[1]   = west;
    m->hashes[2]   = mix(1 << 30, p->previous ? *p->previous : up[0]);
    m->match_order = find_match(m, p, narrow, 1);
    if (find_match(m, p, wide, LONG_MATCH))
        m->match_order = 2;
    m->nb_excluded = 0;
}

/** The six nearest, the match, and three that share the pixel's phase in an ordered dither. */
static av_always_inline FractalColour neighbour(const IndexModel *m, const Pixel *p, int i)
{
    const ptrdiff_t up                     = -p->stride;
    const ptrdiff_t offsets[NB_NEIGHBOURS] = { -1,     up,           up + 1, up - 1, -2,
                                               2 * up, -m->distance, -4,     4 * up, 2 * up + 2 };

    return p->at[offsets[i]];
}

/** The mass of a node's colours, from start to end, that are still possible. 0 if none is. */
static av_always_inline int64_t possible_mass(const IndexModel *m, int64_t whole, int start,
                                              int end)
{
    int64_t mass = whole;
    int count    = end - start;

    for (int i = 0; i < m->nb_excluded; i++) {
        if (m->excluded[i] >= start && m->excluded[i] < end) {
            mass -= ff_fractal_colour_mass(&m->prior, m->table.colours[m->excluded[i]]);
            count--;
        }
    }
    /* A cluster's mass is an estimate, which can be less than that of one of its colours. */
    return count ? FFMAX(mass, (whole >> 5) + 1) : 0;
}

static int code_guess(FractalCoder *c, IndexModel *m, const Pixel *p, int question,
                      FractalColour guess, FractalColour colour)
{
    const int index            = ff_fractal_find_colour(&m->table, guess);
    uint32_t shapes[NB_SHAPES] = { 0 };
    int odds                   = 0;

    if (index >= 0)
        m->excluded[m->nb_excluded++] = index;
    for (int i = 0; i < 7; i++)
        shapes[0] = 2 * shapes[0] + (neighbour(m, p, i) == guess);
    if (question == ASK_MATCH) {
        shapes[1] = 4 * av_log2(m->length + 1) + m->match_order;
    } else {
        const Pixel before = { .at = p->previous, .stride = p->stride };

        shapes[1] = index < 0;
        for (int i = 0; i < 6; i++)
            shapes[1] = 2 * shapes[1] + (neighbour(m, p, i) == neighbour(m, &before, i));
        odds = mass_odds(
            ff_fractal_colour_mass(&m->prior, guess),
            possible_mass(m, ff_fractal_table_mass(&m->prior, GUESS_LEVELS), 0, m->table.count));
    }
    return code_corrected(c, m, question, guess, odds, shapes, colour == guess);
}

static FractalColour code_halves(FractalCoder *c, IndexModel *m, const Pixel *p,
                                 FractalColour colour)
{
    const int index = FRACTAL_OP == FRACTAL_READ ? 0 : ff_fractal_find_colour(&m->table, colour);
    int start = 0, end = m->table.count, node = 1;
    unsigned inside = 0; // a bit for each neighbour whose colour lies from start to end
    int indices[NB_NEIGHBOURS];

    for (int i = 0; i < NB_NEIGHBOURS; i++) {
        indices[i] = ff_fractal_find_colour(&m->table, neighbour(m, p, i));
        inside |= (indices[i] >= 0) << i;
    }
    for (int question = ASK_HALF; end - start > 1; question++) {
        const FractalColourCluster *halves = &m->prior.clusters[2 * (ptrdiff_t)node];
        const int middle                   = (start + end) / 2;
        const int64_t lower =
            possible_mass(m, ff_fractal_cluster_mass(&m->prior, &halves[0]), start, middle);
        const int64_t upper =
            possible_mass(m, ff_fractal_cluster_mass(&m->prior, &halves[1]), middle, end);
        int is_upper   = !lower;
        unsigned above = 0;

        for (int i = 0; i < NB_NEIGHBOURS; i++)
            above |= (indices[i] >= middle) << i;
        above &= inside;
        if (lower && upper) {
            const uint32_t shapes[NB_SHAPES] = { (inside & 63) << 6 | (above & 63),
                                                 (inside & ~63U) | above >> 6 };

            is_upper = code_corrected(c, m, question, middle, mass_odds(upper, lower), shapes,
                                      index >= middle);
        }
        node   = 2 * node + is_upper;
        inside = is_upper ? above : inside & ~above;
        start  = is_upper ? middle : start;
        end    = is_upper ? end : middle;
    }
    return m->table.colours[start];
}

static FractalColour code_pixel(FractalCoder *c, IndexModel *m, const Pixel *p,
                                FractalColour colour)
{
    const int is_long = m->length >= LONG_MATCH;
    FractalColour match;

    describe_pixel(m, p);
    match = p->at[-m->distance];
    if (is_long && code_guess(c, m, p, ASK_MATCH, match, colour)) {
        colour = match;
    } else {
        ff_fractal_predict_colour(&m->prior, p->x);
        if (p->previous && !(is_long && match == *p->previous) &&
            code_guess(c, m, p, ASK_PREVIOUS, *p->previous, colour))
            colour = *p->previous;
        else
            colour = code_halves(c, m, p, colour);
    }
    m->length = colour == match ? FFMIN(m->length + 1, MAX_LENGTH) : 0;
    return colour;
}

#endif /* AVCODEC_FRACTAL_EXACT_COLOUR_INDEX_H */
