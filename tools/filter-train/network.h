/*
 * Training the neural filter: the network in floating point
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FILTER_TRAIN_NETWORK_H
#define FILTER_TRAIN_NETWORK_H

#include <stdio.h>

#include "tools/network/layer.h"

#include "sheet.h"

#define LAYERS  FRACTAL_NEURAL_LAYERS
#define SAMPLES FRACTAL_NEURAL_SAMPLES
#define PATCH   32               ///< the side of an example, in cells
#define SPAN    (PATCH + LAYERS) ///< with the cells that it depends on

#define INPUT_UNIT  2.f ///< quantiser steps that the network sees as 1
#define OUTPUT_UNIT 0.25f
#define CHROMA_GAIN 4.f ///< on its inputs, which vary less

static inline float input_unit(int channel)
{
    return channel >= 4 && channel < SAMPLES ? INPUT_UNIT / CHROMA_GAIN : INPUT_UNIT;
}

/** libavcodec/fractal/recon/filter/neural.h describes what it computes. */
typedef struct Network {
    Layer layers[LAYERS];
    Half *input;
    Half *constants;                   ///< 1, and the step's octaves over 4
    float peaks[LAYERS][MAX_CHANNELS]; ///< of each channel's magnitude, in the decoder's samples
} Network;

/** A square of a sheet, and how it is changed. */
typedef struct Example {
    const Sheet *sheet;
    int x, y; ///< of the first cell that it depends on
    int is_transposed, swaps_chroma;
    int negated; ///< a bit for each plane
} Example;

/** Squared errors of luma [0] and of chroma, over that of the picture's luma. */
typedef struct Errors {
    double before[2], after[2];
} Errors;

void network_init(Network *net, uint64_t *seed);

/** Add an example's errors to the sums, and its gradient to the layers'. */
void network_study(Network *net, const Example *example, Errors *errors);

/** Follow the gradient, and clear it. */
void network_improve(Network *net, float rate);

/** Print the source of the tables. */
void print_tables(FILE *out, const Network *net);

#endif /* FILTER_TRAIN_NETWORK_H */
