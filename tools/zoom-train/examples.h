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
#define LARGE_SIDE 384
#define PATCH      24 ///< the side of an example, in the corners between small samples
#define GREY_SCALE 64 ///< steps of 8-bit grey in a unit of the network's input

typedef struct Picture {
    uint8_t *data;
    int side;
} Picture;

typedef struct Pair {
    Picture large, small;
    float step; ///< the quantiser step that small was coded with, in steps of grey
} Pair;

typedef struct Corpus {
    Pair pairs[MAX_PAIRS];
    int count;
} Corpus;

/** Load a list whose lines are "LARGE SMALL STEP". Each file is a run of raw 8-bit grey squares. */
void read_corpus(Corpus *corpus, FILE *list);

/**
 * Cut out a random example, with a random isometry, contrast and sign.
 *
 * @param input  a square of side PATCH + span - 1
 * @param target for each of the four large samples around a corner, PATCH rows as long as input's
 * @return the quantiser step, in input's units
 */
float pick_example(const Corpus *corpus, uint64_t *seed, int span, float *input, float *target[4]);

#endif /* ZOOM_TRAIN_EXAMPLES_H */
