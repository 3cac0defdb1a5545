/*
 * Training zoom's networks: from floating point to a table in C
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>

#include "common.h"
#include "table.h"

#define SAMPLE_UNIT (256 * GREY_SCALE) ///< the decoder's samples in a unit of the input
#define PEAK        16384              ///< what a channel's largest value becomes: half the range
#define MAX_SUM     48000              ///< of a row's magnitudes; see FRACTAL_ZOOM_MAX_WEIGHT_SUM
#define MAX_WEIGHT  2047               ///< in hidden layers; more bits would only take up room
#define MAX_SHIFT   14
#define MAX_TAPS    (4 * MAX_CHANNELS + DIRECT_SIDE * DIRECT_SIDE)

typedef struct Rounded {
    int weights[MAX_CHANNELS][MAX_TAPS];
    int shift;
} Rounded;

static int is_last(const Network *net, const Layer *l)
{
    return l == net->layers + net->nb_layers - 1;
}

/** The integer that stands for 1 in a layer's output. */
static float output_unit(const Network *net, const Layer *l, int output)
{
    return is_last(net, l) ? SAMPLE_UNIT : PEAK / l->peak[output];
}

/** How many of a layer's taps read the layer before, and not the input. */
static int hidden_taps(const Network *net, const Layer *l)
{
    return l == net->layers ? 0 : 4 * l->inputs;
}

/** @return whether the weights are small enough at r->shift */
static int round_layer(Rounded *r, const Network *net, const Layer *l)
{
    const int hidden = hidden_taps(net, l), taps = l->taps - 2;

    for (int o = 0; o < l->outputs; o++) {
        int *row = r->weights[o], sum = 0, excess = is_last(net, l) ? -(1 << r->shift) : 0;

        for (int t = 0; t < taps; t++) {
            const float unit = t < hidden ? output_unit(net, l - 1, t / 4) : SAMPLE_UNIT;

            row[t] = lrintf(
                ldexpf(l->weights[o * l->taps + t] * output_unit(net, l, o) / unit, r->shift));
            excess += t < hidden ? 0 : row[t];
        }
        /* Exact sums of the taps on the input keep flat areas flat. */
        if (hidden < taps)
            row[hidden + DIRECT_SIDE + 1] -= excess;
        for (int t = 0; t < taps; t++) {
            sum += abs(row[t]);
            if (sum > MAX_SUM || abs(row[t]) > (is_last(net, l) ? INT16_MAX : MAX_WEIGHT))
                return 0;
        }
    }
    return 1;
}

/** The decoder takes taps in pairs: of two channels, or of two rows of the input. */
static int paired_tap(int hidden, int pair, int second)
{
    if (2 * pair < hidden)
        return (pair / 4 * 2 + second) * 4 + pair % 4;
    pair -= hidden / 2;
    return hidden + (pair / DIRECT_SIDE * 2 + second) * DIRECT_SIDE + pair % DIRECT_SIDE;
}

static void print_weights(FILE *out, const Network *net, const Layer *l, const Rounded *r)
{
    int count = 0;

    for (int pair = 0; pair < (l->taps - 2) / 2; pair++)
        for (int i = 0; i < 2 * l->outputs; i++, count++)
            fprintf(out, "%s%5d,%s", count % 16 ? "" : "   ",
                    r->weights[i / 2][paired_tap(hidden_taps(net, l), pair, i % 2)],
                    count % 16 == 15 ? "\n" : "");
}

static void print_channels(FILE *out, const Network *net, const Layer *l)
{
    for (int o = 0; o < l->outputs; o++) {
        const float *biases = l->weights + (o + 1) * l->taps - 2;
        const float unit    = 256 * output_unit(net, l, o) / GREY_SCALE;

        fprintf(out, "%s{ %7ld, %7ld, %6ld },%s", o % 3 ? " " : "    ", lrintf(biases[0] * unit),
                lrintf(biases[1] * unit), lrintf(l->slopes[o] * 32768),
                o % 3 == 2 || o == l->outputs - 1 ? "\n" : "");
    }
}

void print_table(FILE *out, const Network *net, const char *name)
{
    static Rounded rounded[MAX_LAYERS];

    fprintf(out,
            "/*\n * Fractal codec: the weights of zoom's %s network\n *\n"
            " * This file is part of fractal, a codec for FFmpeg. It is free software under\n"
            " * the GNU Lesser General Public License, version 2.1 or (at your option) any\n"
            " * later version, and comes without any warranty. See the file LICENSE.\n */\n\n"
            "/* Made by make train-zoom. */\n\n#include \"network.h\"\n\n/* clang-format off */\n",
            name);
    fprintf(out, "static const int16_t weights[] = {\n");
    for (int i = 0; i < net->nb_layers; i++) {
        rounded[i].shift = MAX_SHIFT;
        while (!round_layer(&rounded[i], net, &net->layers[i]))
            if (!--rounded[i].shift)
                die(name, "the training diverged");
        fprintf(out, "    /* layer %d */\n", i);
        print_weights(out, net, &net->layers[i], &rounded[i]);
    }
    fprintf(out, "};\n\nstatic const FractalZoomChannel channels[] = {\n");
    for (int i = 0; i < net->nb_layers - 1; i++) {
        fprintf(out, "    /* layer %d */\n", i);
        print_channels(out, net, &net->layers[i]);
    }
    fprintf(out, "};\n\nconst FractalZoomNetwork ff_fractal_zoom_%s = {\n", name);
    fprintf(out, "    .nb_layers   = %d,\n    .nb_channels = %d,\n    .shifts      = {",
            net->nb_layers, net->layers->outputs);
    for (int i = 0; i < net->nb_layers; i++)
        fprintf(out, "%s %d", i ? "," : "", rounded[i].shift);
    fprintf(out, " },\n    .weights     = weights,\n    .channels    = channels,\n};\n");
}
