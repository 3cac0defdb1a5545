/*
 * Fractal codec: the binary arithmetic coder
 * See doc/format.md, section 4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_CODER_H
#define AVCODEC_FRACTAL_SYNTAX_CODER_H

#include <stdint.h>

#include "model.h"

/*
 * Every syntax element is written once, as a function that takes a value and
 * returns it. A file defines FRACTAL_OP before it includes them, and gets
 * functions that read (and ignore the value given), write, or add up rates.
 */
#define FRACTAL_READ          0
#define FRACTAL_WRITE         1
#define FRACTAL_ESTIMATE_RATE 2

#ifndef FRACTAL_OP
#define FRACTAL_OP FRACTAL_ESTIMATE_RATE
#endif

#define FRACTAL_BIT 256 ///< the unit of rates

/* Weights learn at 2^-(rate + 1). Faster follows a picture sooner, but more noisily. */
#define FRACTAL_ADAPT_MASK  1
#define FRACTAL_ADAPT_MODE  4
#define FRACTAL_ADAPT_COEFF 5

#define FRACTAL_MAX_NUMBER (1 << 23)

typedef struct FractalCoder {
    uint64_t low; ///< writing: the interval's start; reading: the code's distance from it
    uint32_t range;
    const uint8_t *in;
    uint8_t *out;
    size_t position; ///< may pass size: zeros are then read, and nothing is written
    size_t size;
    int rate;
} FractalCoder;

/** The weights that predict one decision. */
typedef struct FractalContext {
    FractalWeight *a, *b, *c;
    int count; ///< of them; a constant, so that the tests of it vanish
} FractalContext;

#define CONTEXT(...) \
    CONTEXT_OF(CONTEXT_COUNT(__VA_ARGS__, 3, 2, 1, 0), __VA_ARGS__, NULL, NULL, NULL)
#define CONTEXT_COUNT(a, b, c, count, ...) count
#define CONTEXT_OF(count, a, b, c, ...)    ((FractalContext){ a, b, c, count })

/** The weights that lie some places further on. */
static av_always_inline FractalContext context_at(FractalContext w, int offset)
{
    return (FractalContext){ w.a + offset, w.count > 1 ? w.b + offset : NULL,
                             w.count > 2 ? w.c + offset : NULL, w.count };
}

/** The index in the probability and rate tables. */
static av_always_inline int context_odds(FractalContext w)
{
    const FractalWeight sum = *w.a + (w.count > 1 ? *w.b : 0) + (w.count > 2 ? *w.c : 0);

    return av_clip_intp2((int32_t)sum >> 11, 8) + FRACTAL_NB_ODDS / 2;
}

static av_always_inline int ff_fractal_bit_rate(int odds, int bit)
{
    return ff_fractal_rate_table[bit ? odds : FRACTAL_NB_ODDS - 1 - odds];
}

static av_always_inline void put_byte(FractalCoder *c)
{
    if (c->position < c->size) {
        if (c->low >> 32)
            for (size_t i = c->position; i-- && !++c->out[i];)
                ;
        c->out[c->position] = c->low >> 24;
    }
    c->position++;
    c->low = (c->low & 0xFFFFFF) << 8;
}

static av_always_inline void get_byte(FractalCoder *c)
{
    c->low = (uint32_t)(c->low << 8) | (c->position < c->size ? c->in[c->position] : 0);
    c->position++;
}

static av_always_inline void renormalise(FractalCoder *c)
{
    while (c->range < 1 << 24) {
        if (FRACTAL_OP == FRACTAL_READ)
            get_byte(c);
        else
            put_byte(c);
        c->range <<= 8;
    }
}

static av_always_inline void learn(FractalContext w, int surprise, int adaptation)
{
    const int change = (surprise + (1 << (adaptation - 1))) >> adaptation;

    *w.a += change;
    if (w.count > 1)
        *w.b += change;
    if (w.count > 2)
        *w.c += change;
}

static av_always_inline int code_bit_at(FractalCoder *c, FractalContext w, int adaptation, int bit)
{
    const int odds = context_odds(w);
    int probability;
    uint32_t bound;

    if (FRACTAL_OP == FRACTAL_ESTIMATE_RATE) {
        c->rate += ff_fractal_bit_rate(odds, bit);
        return bit;
    }
    probability = ff_fractal_probability[odds];
    bound       = (c->range >> 15) * probability;
    /* The caller branches on the bit anyway. Doing so here lets the processor run ahead. */
    if (FRACTAL_OP == FRACTAL_READ ? c->low < bound : bit) {
        c->range = bound;
        learn(w, 32768 - probability, adaptation);
        renormalise(c);
        return 1;
    }
    c->low += FRACTAL_OP == FRACTAL_READ ? -(uint64_t)bound : bound;
    c->range -= bound;
    learn(w, -probability, adaptation);
    renormalise(c);
    return 0;
}

/* Modes take little of the time to parse, but most of the code if each has its own copy. */
#ifdef __OPTIMIZE_SIZE__
#define MODE_INLINE inline
#else
#define MODE_INLINE av_always_inline
#endif

static MODE_INLINE int code_bit(FractalCoder *c, FractalContext w, int bit)
{
    return code_bit_at(c, w, FRACTAL_ADAPT_MODE, bit);
}

/** A bit that is as likely 0 as 1. */
static av_always_inline int code_even(FractalCoder *c, int bit)
{
    uint32_t bound, zero;

    if (FRACTAL_OP == FRACTAL_ESTIMATE_RATE) {
        c->rate += FRACTAL_BIT;
        return bit;
    }
    /* Nothing could predict a branch here. */
    bound = c->range >> 1;
    if (FRACTAL_OP == FRACTAL_READ)
        bit = c->low < bound;
    zero = bit - 1;
    c->low += FRACTAL_OP == FRACTAL_READ ? -(uint64_t)(bound & zero) : bound & zero;
    c->range = bound + (c->range & zero & 1);
    renormalise(c);
    return bit;
}

/** A number below count, by halving, all about equally likely. */
static av_always_inline int code_uniform(FractalCoder *c, int count, int value)
{
    int base = 0;

    if (FRACTAL_OP == FRACTAL_ESTIMATE_RATE) {
        c->rate += ff_fractal_log2_chord(count);
        return value;
    }
    while (count > 1) {
        const int half = count >> 1;

        if (code_even(c, value - base >= half)) {
            base += half;
            count -= half;
        } else {
            count = half;
        }
    }
    return base;
}

/**
 * A number from 0 to max: in unary which of 0, 1, 2, 3-4, 5-8, 9-16 ... holds
 * it, then where. Each context points to FRACTAL_TOKENS weights.
 */
static MODE_INLINE int code_number(FractalCoder *c, FractalContext w, int max, int value)
{
    int first = 0, last = 0;

    for (int i = 1; last < max && code_bit(c, w, value > last); i++) {
        first = last + 1;
        last  = FFMAX(2 * last, 1);
        if (i < FRACTAL_TOKENS)
            w = context_at(w, 1);
    }
    last = FFMIN(last, max);
    return last > first ? first + code_uniform(c, last - first + 1, value - first) : first;
}

static MODE_INLINE int code_signed(FractalCoder *c, FractalContext w, int max, int value)
{
    const int magnitude = code_number(c, w, max, FFABS(value));

    return magnitude && code_even(c, value < 0) ? -magnitude : magnitude;
}

/** A number below count in unary, with a weight for each step. */
static MODE_INLINE int code_unary(FractalCoder *c, FractalWeight *w, int count, int value)
{
    int i = 0;

    while (i < count - 1 && code_bit(c, CONTEXT(&w[i]), value > i))
        i++;
    return i;
}

/** A number of some bits, highest first, with a weight for each prefix. */
static MODE_INLINE int code_tree(FractalCoder *c, FractalContext w, int bits, int value)
{
    int node = 1;

    for (int i = bits - 1; i >= 0; i--)
        node += node + code_bit(c, context_at(w, node), value >> i & 1);
    return node - (1 << bits);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_CODER_H */
