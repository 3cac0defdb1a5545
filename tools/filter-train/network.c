/*
 * Training the neural filter: the network in floating point
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "tools/network/common.h"

#include "network.h"

#define EDGES (SAMPLES + 2) ///< the inputs for a block's left and upper edge

/* Of chroma's error. With less, the network spends nothing on it. */
#define CHROMA_WEIGHT     1.5f
#define SUBSAMPLED_WEIGHT 0.4f ///< each sample is there four times

/** The first layer must be blind to each plane's mean. */
static void constrain(const Layer *first, float *matrix)
{
    for (int o = 0; o < first->outputs; o++)
        for (int p = 0; p < 3; p++)
            set_sum(matrix + o * first->taps + 16 * p, 16, 0);
}

void network_init(Network *net, uint64_t *seed)
{
    net->input     = allocate_planes(FRACTAL_NEURAL_INPUTS);
    net->constants = allocate_planes(2);
    for (int i = 0; i < LAYERS; i++) {
        Layer *l = &net->layers[i];

        layer_init(l, &(LayerShape){ .side    = 2,
                                     .inputs  = i ? FRACTAL_NEURAL_CHANNELS : FRACTAL_NEURAL_INPUTS,
                                     .outputs = i < LAYERS - 1 ? FRACTAL_NEURAL_CHANNELS : SAMPLES,
                                     .stride  = SPAN,
                                     .rows    = SPAN - 1 - i,
                                     .input   = i ? l[-1].values : net->input,
                                     .constants = net->constants });
        layer_randomise(l, i < LAYERS - 1 ? 4.f : 0.01f, seed);
    }
    constrain(net->layers, net->layers->weights);
}

/** Which of the sheet's channels an example's is. */
static int channel_of(const Example *e, int c)
{
    if (e->is_transposed && c < SAMPLES)
        c = (c & ~3) | (c & 1) << 1 | (c >> 1 & 1);
    else if (e->is_transposed && c / 2 == EDGES / 2)
        c ^= 1;
    return e->swaps_chroma && c >= 4 && c < SAMPLES ? c ^ 12 : c;
}

/** One channel of a square of cells, in rows SPAN apart. */
static void read_channel(float *dst, const Example *e, const int16_t *sheet, int pairs, int channel,
                         int inset)
{
    const int c = channel_of(e, channel), side = SPAN - 2 * inset;
    const ptrdiff_t down = 2 * pairs * SHEET_SIDE, along = e->is_transposed ? down : 2;
    const float gain = (c < SAMPLES && e->negated >> c / 4 & 1 ? -1.f : 1.f) / e->sheet->step;

    sheet += (e->y + inset) * down + 2 * (c / 2 * SHEET_SIDE + e->x + inset) + c % 2;
    for (int y = 0; y < side; y++, sheet += down + 2 - along)
        for (int x = 0; x < side; x++)
            dst[y * SPAN + x] = gain * sheet[x * along];
}

/** @param missing gets what should be added to each sample */
static void load_example(Network *net, const Example *e, float missing[SAMPLES][SPAN * SPAN])
{
    const int first = LAYERS / 2 * (SPAN + 1);
    float values[SPAN * SPAN], mean = 0;

    for (int c = 0; c < FRACTAL_NEURAL_INPUTS; c++) {
        read_channel(values, e, e->sheet->inputs[0][0][0], FRACTAL_NEURAL_INPUTS / 2, c, 0);
        /* A Half has few digits, so the plane's mean is taken off. */
        if (c % 4 == 0) {
            mean = 0;
            for (int i = 0; c < SAMPLES && i < SPAN * SPAN; i++)
                mean += values[i] / (SPAN * SPAN);
        }
        for (int i = 0; i < SPAN * SPAN; i++)
            net->input[c * PLANE + i] = to_half((values[i] - mean) / input_unit(c));
        if (c >= SAMPLES)
            continue;
        read_channel(missing[c], e, e->sheet->wanted[0][0][0], SAMPLES / 2, c, LAYERS / 2);
        for (int y = 0; y < PATCH; y++)
            for (int x = 0; x < PATCH; x++)
                missing[c][y * SPAN + x] -= values[first + y * SPAN + x];
    }
    for (int i = 0; i < PLANE; i++) {
        net->constants[i]         = to_half(1);
        net->constants[PLANE + i] = to_half((log2f(e->sheet->step) - 8) / 4);
    }
}

static void run(Network *net, float step)
{
    for (int i = 0; i < LAYERS - 1; i++) {
        Layer *l = &net->layers[i];

        layer_convolve(l);
        memset(l->peak, 0, sizeof(l->peak));
        layer_activate(l);
        for (int o = 0; o < l->outputs; o++)
            net->peaks[i][o] = fmaxf(net->peaks[i][o] * 0.99995f, l->peak[o] * step);
    }
    layer_convolve(&net->layers[LAYERS - 1]);
}

void network_study(Network *net, const Example *e, Errors *errors)
{
    static float missing[SAMPLES][SPAN * SPAN];
    const Sheet *sheet = e->sheet;
    Layer *last        = &net->layers[LAYERS - 1];
    /* Every picture's gain in decibels counts alike. */
    const float scale = (float)sheet->step * sheet->step / sheet->error / (4 * PATCH * PATCH);

    load_example(net, e, missing);
    run(net, sheet->step);
    for (int o = 0; o < SAMPLES; o++) {
        const float weight = scale * (o < 4                  ? 1
                                      : sheet->is_subsampled ? SUBSAMPLED_WEIGHT
                                                             : CHROMA_WEIGHT);
        float before = 0, after = 0;

        for (int y = 0; y < PATCH; y++) {
            for (int at = y * SPAN; at < y * SPAN + PATCH; at++) {
                const float miss =
                    to_float(last->sums[o * PLANE + at]) * OUTPUT_UNIT - missing[o][at];

                last->errors[o * PLANE + at] = to_half(miss * weight);
                before += missing[o][at] * missing[o][at];
                after += miss * miss;
            }
        }
        errors->before[o >= 4] += before * weight;
        errors->after[o >= 4] += after * weight;
    }
    for (Layer *l = last; l >= net->layers; l--) {
        layer_correlate(l);
        if (l > net->layers)
            layer_propagate(l, l - 1);
    }
}

void network_improve(Network *net, float rate)
{
    Layer *first = net->layers, *last = first + LAYERS - 1;

    for (Layer *l = first; l <= last; l++)
        layer_collect_gradient(l);
    constrain(first, first->gradient);
    for (Layer *l = first; l <= last; l++)
        layer_improve(l, rate);
    constrain(first, first->weights);
    /* The last layer has no biases. */
    for (int o = 1; o <= last->outputs; o++)
        last->weights[o * last->taps - 1] = last->weights[o * last->taps - 2] = 0;
}
