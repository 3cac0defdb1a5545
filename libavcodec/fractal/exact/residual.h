/*
 * Fractal codec: syntax of one sample's residual
 * See doc/format.md, section 12.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_EXACT_RESIDUAL_H
#define AVCODEC_FRACTAL_EXACT_RESIDUAL_H

#include "libavcodec/fractal/syntax/coder.h"

/*
 * A residual is put in a bin: 0, or a side and a distance in unary. A prior curve
 * of the expected scale gives each decision its odds, and learnt weights
 * correct them. So the model starts well at any bit depth, with no trained table.
 */

#define FRACTAL_FINE              16 ///< predictions and scales count 1 / this of a sample
#define FRACTAL_SCALE_CLASSES     56 ///< 8 to the octave, from 1/32 of a bin up to 4 bins
#define FRACTAL_BIASES            (FRACTAL_FINE / 2 + 1)
#define FRACTAL_DECISIONS         16 ///< 0 or not, the side, and the unary steps before the escape
#define FRACTAL_EQUALITY_CONTEXTS 24

#define FRACTAL_ADAPT_RESIDUAL 5

/** Indices in the probability table. */
extern uint16_t ff_fractal_residual_odds[FRACTAL_SCALE_CLASSES][FRACTAL_BIASES][FRACTAL_DECISIONS];

/** Fill the table. May be called any number of times, from any thread. */
void ff_fractal_residual_odds_init(void);

typedef struct FractalResidualModel {
    FractalWeight scale[FRACTAL_SCALE_CLASSES / 4][FRACTAL_DECISIONS];
    FractalWeight equality[3][FRACTAL_EQUALITY_CONTEXTS][FRACTAL_DECISIONS];
} FractalResidualModel;

/** What is expected of a residual. Lengths count 1 / FRACTAL_FINE of a quantiser step. */
typedef struct FractalResidualContext {
    int scale;    ///< its magnitude, doubled
    int bias;     ///< its mean, from 0 to half a step
    int equality; ///< a context, below FRACTAL_EQUALITY_CONTEXTS
} FractalResidualContext;

static av_always_inline int code_decision(FractalCoder *c, FractalContext w, const uint16_t *prior,
                                          int index, int bit)
{
    const FractalWeight before =
        (2 * prior[index] + 1 - FRACTAL_NB_ODDS) * 1024 + w.a[index] + w.b[index];
    FractalWeight after = before;

    bit = code_bit_at(c, CONTEXT(&after), FRACTAL_ADAPT_RESIDUAL, bit);
    w.a[index] += after - before;
    w.b[index] += after - before;
    return bit;
}

/** A number below 2^17 - 1, in an exponential Golomb code. */
static av_always_inline int code_escape(FractalCoder *c, int value)
{
    int octave = 0;

    while (octave < 16 && code_even(c, value + 1 >= 2 << octave))
        octave++;
    return (1 << octave) - 1 + code_uniform(c, 1 << octave, value + 1 - (1 << octave));
}

static av_always_inline int code_bin(FractalCoder *c, FractalContext w, const uint16_t *prior,
                                     int bin)
{
    const int last = FRACTAL_DECISIONS - 1;
    int negative, distance = 1;

    if (!code_decision(c, w, prior, 0, bin != 0))
        return 0;
    negative = code_decision(c, w, prior, 1, bin < 0);
    while (distance < last && code_decision(c, w, prior, distance + 1, FFABS(bin) > distance))
        distance++;
    if (distance == last)
        distance += code_escape(c, FFABS(bin) - last);
    return negative ? -distance : distance;
}

/** @param residual in quantiser steps */
static av_always_inline int64_t code_residual(FractalCoder *c, FractalResidualModel *m,
                                              FractalResidualContext o, int residual)
{
    /* A wide scale gets bins of many steps, within which all are equally likely. */
    const int octave = av_log2(o.scale), log2_bin = FFMAX(octave - 6, 0);
    const int class = 8 * (octave - log2_bin) + (8 * o.scale >> octave & 7);
    const int half  = 1 << log2_bin >> 1;
    const int bias  = log2_bin ? (o.bias + FRACTAL_FINE / 2) >> log2_bin : o.bias;
    const FractalContext w =
        CONTEXT(m->scale[class >> 2], m->equality[(class >= 28) + (class >= 44)][o.equality]);
    const int bin =
        code_bin(c, w, ff_fractal_residual_odds[class][bias], (residual + half) >> log2_bin);

    return bin * (1LL << log2_bin) - half +
           code_uniform(c, 1 << log2_bin, (residual + half) & ((1 << log2_bin) - 1));
}

#endif /* AVCODEC_FRACTAL_EXACT_RESIDUAL_H */
