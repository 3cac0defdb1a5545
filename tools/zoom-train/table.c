/*
 * Training zoom's networks: between floating point and the tables in C
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "tools/network/common.h"

#include "table.h"

#define SAMPLE_UNIT (256 * GREY_SCALE) ///< the decoder's samples in a unit of the input
#define PEAK        16384              ///< what a channel's largest value becomes: half the range
#define MAX_WEIGHT  2047               ///< in hidden layers; more bits would only take up room
#define MAX_SHIFT   14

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
            if (sum > FRACTAL_MAX_WEIGHT_SUM ||
                abs(row[t]) > (is_last(net, l) ? INT16_MAX : MAX_WEIGHT))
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

/** Where the reading of a table stands. */
typedef struct Reader {
    const FractalZoomNetwork *table;
    const int16_t *weights;
    const FractalZoomChannel *channel;
    float units[MAX_CHANNELS]; ///< the integer that stands for 1 in each output of the last layer
} Reader;

/** Fill in the rows that a layer of the table has. Those of a hidden layer get a length of 1. */
static void load_layer(Reader *r, const Network *net, Layer *l, int index)
{
    const int hidden = index ? 4 * r->table->nb_channels : 0;
    const int taps   = hidden + (!index || is_last(net, l) ? DIRECT_SIDE * DIRECT_SIDE : 0);
    const int count  = is_last(net, l) ? 4 : r->table->nb_channels;
    float units[MAX_CHANNELS];

    memset(l->weights, 0, sizeof(float) * count * l->taps);
    for (int i = 0; i < taps * count; i++) {
        const int t   = paired_tap(hidden, i / (2 * count), i % 2);
        const int tap = t < hidden ? t : t - hidden + hidden_taps(net, l);

        l->weights[i / 2 % count * l->taps + tap] = ldexpf(
            *r->weights++ * (t < hidden ? r->units[t / 4] : SAMPLE_UNIT), -r->table->shifts[index]);
    }
    for (int o = 0; o < count; o++) {
        float *row = l->weights + o * l->taps, squares = 0;

        for (int t = 0; t < l->taps; t++)
            squares += row[t] * row[t];
        units[o] = is_last(net, l) ? SAMPLE_UNIT : sqrtf(squares);
        if (!is_last(net, l)) {
            row[l->taps - 2] = r->channel->bias * (GREY_SCALE / 256.f);
            row[l->taps - 1] = r->channel->step_bias * (GREY_SCALE / 256.f);
            l->slopes[o]     = r->channel++->slope / 32768.f;
        }
        for (int t = 0; t < l->taps; t++)
            row[t] /= units[o];
    }
    memcpy(r->units, units, sizeof(float) * count);
}

/** Let some channels through a layer, from one of its four taps. */
static void pass_through(Layer *l, int count, int tap)
{
    memset(l->weights, 0, sizeof(float) * count * l->taps);
    for (int o = 0; o < count; o++) {
        l->weights[o * l->taps + 4 * o + tap] = 1;
        l->slopes[o]                          = MAX_SLOPE;
    }
}

void load_table(Network *net, const FractalZoomNetwork *table)
{
    const int added = net->nb_layers - table->nb_layers, middle = table->nb_layers / 2;
    Reader r = { table, table->weights, table->channels };

    if (added < 0 || net->layers->outputs < table->nb_channels)
        die("the recipe", "is for a smaller network than the present one");
    for (int i = 0; i < table->nb_layers; i++)
        load_layer(&r, net, &net->layers[i < middle ? i : i + added], i);
    /* Opposite corners by turns, so that the network stays centred. */
    for (int i = 0; i < added; i++)
        pass_through(&net->layers[middle + i], table->nb_channels, i % 2 * 3);
}
