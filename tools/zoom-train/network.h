/*
 * Training zoom's networks: the network in floating point, and its gradient
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef ZOOM_TRAIN_NETWORK_H
#define ZOOM_TRAIN_NETWORK_H

#include "examples.h"
#include "optimiser.h"

#define MAX_LAYERS   9
#define MAX_CHANNELS 24
#define FIRST_SIDE   4
#define DIRECT_SIDE  4 ///< of the input samples that the last layer sees directly

/**
 * A convolution. A row of its weights has the channels' taps, then in the last layer the direct
 * taps, then a bias and a bias for each unit of quantiser step.
 */
typedef struct Layer {
    int side, inputs, outputs;
    int taps;   ///< weights in a row
    int length; ///< of the part of a plane that the layer fills
    float *weights, *gradient;
    float slopes[MAX_CHANNELS], slope_gradient[MAX_CHANNELS]; ///< of the outputs below zero
    Optimiser optimiser, slope_optimiser;

    const float **sources;    ///< where each tap reads
    const float **sinks;      ///< the errors that each input sample has a part in
    float *sums, *values;     ///< planes, before and after the slopes
    float *errors;            ///< planes: the loss's derivative by sums
    float peak[MAX_CHANNELS]; ///< the largest value lately
} Layer;

/** libavcodec/fractal/zoom/network.h describes what it computes. */
typedef struct Network {
    Layer layers[MAX_LAYERS];
    int nb_layers;
    int span; ///< the side of the input that an output depends on
    float *input, *ones, *steps, *target[4];
} Network;

/** @param nb_layers odd, so that the network is centred on a corner between samples */
void network_init(Network *net, int channels, int nb_layers, uint64_t *seed);

/**
 * Add a random example's gradient to the layers'.
 *
 * @return its loss: the root mean square error, above a floor, in steps of grey
 */
float network_study(Network *net, const Corpus *corpus, uint64_t *seed);

/** Follow the gradient, and clear it. */
void network_improve(Network *net, float rate);

#endif /* ZOOM_TRAIN_NETWORK_H */
