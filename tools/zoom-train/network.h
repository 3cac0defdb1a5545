/*
 * Training zoom's networks: the network in floating point, and its gradient
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef ZOOM_TRAIN_NETWORK_H
#define ZOOM_TRAIN_NETWORK_H

#include "tools/network/layer.h"

#include "examples.h"

#define MAX_LAYERS  9
#define FIRST_SIDE  4
#define DIRECT_SIDE 4 ///< of the input samples that the last layer sees directly

/** libavcodec/fractal/zoom/network.h describes what it computes. */
typedef struct Network {
    Layer layers[MAX_LAYERS];
    int nb_layers;
    int span; ///< the side of the input that an output depends on
    Half *input;
    Half *constants; ///< one step of grey, and the quantiser step
} Network;

/** @param nb_layers odd, so that the network is centred on a corner between samples */
void network_init(Network *net, int channels, int nb_layers);

/** Give the layers random weights, with which the network starts as a cubic interpolator. */
void network_randomise(Network *net, uint64_t *seed);

/** @return the mean square error on an example, in steps of grey */
float network_run(Network *net, const Example *example);

/**
 * Add an example's gradient to the layers'.
 *
 * @return its loss: the root mean square error, above a floor, in steps of grey
 */
float network_study(Network *net, const Example *example);

/** Follow the gradient, and clear it. */
void network_improve(Network *net, float rate);

#endif /* ZOOM_TRAIN_NETWORK_H */
