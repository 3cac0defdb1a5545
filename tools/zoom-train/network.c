/*
 * Training zoom's networks: the network in floating point, and its gradient
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>

#include "tools/network/common.h"

#include "network.h"

/* Each example counts by its root mean square error, so that busy ones do not outweigh the rest. */
#define NOISE_FLOOR 3.f

static float *direct_taps(const Layer *last, float *matrix, int output)
{
    return matrix + output * last->taps + last->inputs * last->side * last->side;
}

/** The first layer must be blind to brightness, and the direct taps must pass it on. */
static void constrain(const Network *net, float *first_matrix, float *last_matrix, float direct_sum)
{
    const Layer *first = net->layers, *last = first + net->nb_layers - 1;

    for (int o = 0; o < first->outputs; o++)
        set_sum(first_matrix + o * first->taps, first->side * first->side, 0);
    for (int o = 0; o < last->outputs; o++)
        set_sum(direct_taps(last, last_matrix, o), DIRECT_SIDE * DIRECT_SIDE, direct_sum);
}

void network_init(Network *net, int channels, int nb_layers)
{
    const int span = FIRST_SIDE + nb_layers - 1, stride = PATCH + span - 1;
    const int inset = (span - DIRECT_SIDE) / 2;
    const Half *direct[DIRECT_SIDE * DIRECT_SIDE];

    net->nb_layers = nb_layers;
    net->span      = span;
    net->input     = allocate_planes(1);
    net->constants = allocate_planes(2);
    for (int i = 0; i < PLANE; i++)
        net->constants[i] = to_half(1.f / GREY_SCALE);
    for (int i = 0; i < DIRECT_SIDE * DIRECT_SIDE; i++)
        direct[i] = net->input + (inset + i / DIRECT_SIDE) * stride + inset + i % DIRECT_SIDE;

    for (int i = 0; i < nb_layers; i++) {
        const int is_last = i == nb_layers - 1;

        layer_init(&net->layers[i],
                   &(LayerShape){ .side      = i ? 2 : FIRST_SIDE,
                                  .inputs    = i ? channels : 1,
                                  .outputs   = is_last ? 4 : channels,
                                  .stride    = stride,
                                  .rows      = PATCH + nb_layers - 1 - i,
                                  .input     = i ? net->layers[i - 1].values : net->input,
                                  .constants = net->constants,
                                  .direct    = direct,
                                  .nb_direct = is_last ? DIRECT_SIDE * DIRECT_SIDE : 0 });
    }
}

void network_randomise(Network *net, uint64_t *seed)
{
    static const float cubic[2][DIRECT_SIDE] = { { -0.11f, 0.88f, 0.26f, -0.03f },
                                                 { -0.03f, 0.26f, 0.88f, -0.11f } };
    Layer *last                              = &net->layers[net->nb_layers - 1];

    for (Layer *l = net->layers; l <= last; l++)
        layer_randomise(l, l == last ? 0.01f : 4.f, seed);
    for (int o = 0; o < 4; o++)
        for (int i = 0; i < DIRECT_SIDE * DIRECT_SIDE; i++)
            direct_taps(last, last->weights, o)[i] =
                cubic[o % 2][i % DIRECT_SIDE] * cubic[o / 2][i / DIRECT_SIDE];
    constrain(net, net->layers->weights, last->weights, 1);
}

float network_run(Network *net, const Example *example)
{
    static float input[PLANE], target[4][PATCH][PATCH];
    const int stride = PATCH + net->span - 1;
    Layer *last      = &net->layers[net->nb_layers - 1];
    float sum        = 0;

    load_example(example, net->span, input, target);
    for (int i = 0; i < PLANE; i++) {
        net->input[i]             = to_half(input[i]);
        net->constants[PLANE + i] = to_half(example->step / GREY_SCALE);
    }
    for (Layer *l = net->layers; l <= last; l++) {
        layer_convolve(l);
        if (l < last)
            layer_activate(l);
    }
    for (int o = 0; o < 4; o++)
        for (int y = 0; y < PATCH; y++)
            for (int x = 0; x < PATCH; x++) {
                const int i            = o * PLANE + y * stride + x;
                const float difference = to_float(last->sums[i]) - target[o][y][x];

                last->errors[i] = to_half(difference);
                sum += difference * difference;
            }
    return sum * (GREY_SCALE * GREY_SCALE) / (4 * PATCH * PATCH);
}

float network_study(Network *net, const Example *example)
{
    Layer *last        = &net->layers[net->nb_layers - 1];
    const float error  = sqrtf(network_run(net, example) + NOISE_FLOOR * NOISE_FLOOR);
    const float weight = GREY_SCALE / (error * PATCH * PATCH);

    for (int i = 0; i < 4 * PLANE; i++)
        last->errors[i] = to_half(to_float(last->errors[i]) * weight);
    for (Layer *l = last; l >= net->layers; l--) {
        layer_correlate(l);
        if (l > net->layers)
            layer_propagate(l, l - 1);
    }
    return error;
}

void network_improve(Network *net, float rate)
{
    Layer *first = net->layers, *last = first + net->nb_layers - 1;

    for (Layer *l = first; l <= last; l++)
        layer_collect_gradient(l);
    constrain(net, first->gradient, last->gradient, 0);
    for (Layer *l = first; l <= last; l++)
        layer_improve(l, rate);
    constrain(net, first->weights, last->weights, 1);
}
