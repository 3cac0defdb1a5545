/*
 * Training a convolutional layer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef NETWORK_LAYER_H
#define NETWORK_LAYER_H

#include "optimiser.h"
#include "vector.h"

#define MAX_CHANNELS 32
#define MAX_TAPS     (4 * MAX_CHANNELS + 16)
#define MAX_SLOPE    0.99f
#define PLANE        2144 ///< samples from one plane to the next, with zeros between

/**
 * A convolution. A row of its weights has the channels' taps, then any direct taps, then
 * two biases.
 */
typedef struct Layer {
    int side, inputs, outputs;
    int taps;   ///< weights in a row
    int length; ///< of the part of a plane that the layer fills
    float *weights, *gradient;
    Vector *partial; ///< the gradient while it is gathered: a vector for each weight
    float slopes[MAX_CHANNELS], slope_gradient[MAX_CHANNELS]; ///< of the outputs below zero
    Optimiser optimiser, slope_optimiser;

    const Half **sources;     ///< where each tap reads
    const Half **sinks;       ///< the errors that each input sample has a part in
    Half *sums, *values;      ///< planes, before and after the slopes
    Half *errors;             ///< planes: the loss's derivative by sums
    float peak[MAX_CHANNELS]; ///< the largest value lately
} Layer;

typedef struct LayerShape {
    int side, inputs, outputs;
    int stride, rows;          ///< of a plane, and the side of the square that the layer fills
    const Half *input;         ///< planes
    const Half *constants;     ///< two planes of one value each, which the biases are multiplied by
    const Half *const *direct; ///< more taps, in pairs of neighbours
    int nb_direct;
} LayerShape;

Half *allocate_planes(int count);

void layer_init(Layer *l, const LayerShape *shape);

/** @param gain three times the output's variance over the input's */
void layer_randomise(Layer *l, float gain, uint64_t *seed);

/** From the sources to the sums. */
void layer_convolve(const Layer *l);

/** From the sums to the values. */
void layer_activate(Layer *l);

/** Add to each weight's gradient the product of its source and its output's errors. */
void layer_correlate(Layer *l);

/** Carry the errors of a layer of side 2 to the one before it. */
void layer_propagate(const Layer *l, Layer *before);

/** Add up what layer_correlate() has gathered into l->gradient, and start again. */
void layer_collect_gradient(Layer *l);

/** Follow that gradient. */
void layer_improve(Layer *l, float rate);

/** Shift weights alike, so that they have the given sum. */
void set_sum(float *weights, int count, float sum);

#endif /* NETWORK_LAYER_H */
