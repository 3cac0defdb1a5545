/*
 * Training zoom's networks: pairs of small and large pictures
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef ZOOM_TRAIN_EXAMPLES_H
#define ZOOM_TRAIN_EXAMPLES_H

#include <stdint.h>
#include <stdio.h>

#define MAX_PAIRS  16384
#define MAX_TESTS  8
#define LARGE_SIDE 384
#define PATCH      32 ///< the side of an example, in the corners between small samples
#define GREY_SCALE 64 ///< steps of 8-bit grey in a unit of the network's input

typedef struct Picture {
    uint8_t *data;
    int side;
} Picture;

typedef struct Pair {
    Picture large, small;
    float step; ///< the quantiser step that small was coded with, in steps of grey
} Pair;

typedef struct PairSet {
    Pair pairs[MAX_PAIRS];
    int count;
} PairSet;

typedef struct Corpus {
    PairSet learn;
    PairSet tests[MAX_TESTS]; ///< held out
    int nb_tests;
} Corpus;

/** A square of a pair, and how it is changed. */
typedef struct Example {
    const Pair *pair;
    int x, y; ///< its first corner, which lies before that sample of the small picture
    int isometry;
    float gain; ///< on the contrast
    float step; ///< the quantiser step that the network is told
} Example;

/**
 * Load a list whose lines are "learn|test LARGE SMALL STEP". Each file is a run of raw 8-bit grey
 * squares.
 */
void read_corpus(Corpus *corpus, FILE *list);

/** A random example, with a random isometry, contrast and sign. Smooth ones are rare. */
Example pick_example(const PairSet *set, uint64_t *seed);

/**
 * @param input  a square of side PATCH + span - 1
 * @param target for each of the four large samples around a corner, a square
 */
void load_example(const Example *e, int span, float *input, float target[4][PATCH][PATCH]);

#endif /* ZOOM_TRAIN_EXAMPLES_H */
