/*
 * Training the neural filter: rounding it for the decoder
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>

#include "tools/network/common.h"

#include "network.h"

#define MAX_WEIGHT 127   ///< more bits gain nothing
#define MAX_OUTPUT 255   ///< in the last layer, whose rows all have one unit
#define PEAK       32000 ///< what a channel's largest value may become

typedef struct Rounded {
    int weights[MAX_CHANNELS][MAX_TAPS];
    int shift;
    float units[MAX_CHANNELS]; ///< the integer that stands for 1 in each output, for a step of 1
} Rounded;

/** A weight, from the integers of its input. */
static float weight_of(const Layer *l, const Rounded *before, int o, int t)
{
    return l->weights[o * l->taps + t] / before->units[t / 4];
}

static float largest_weight(const Layer *l, const Rounded *before, int o)
{
    float most = 0;

    for (int t = 0; t < l->taps - 2; t++)
        most = fmaxf(most, fabsf(weight_of(l, before, o, t)));
    return most;
}

/** Each row is scaled to the full range of weights, unless its values would then overflow. */
static void choose_units(Rounded *r, const Layer *l, const Rounded *before, const float *peaks)
{
    float mean = 0;

    for (int o = 0; o < l->outputs; o++)
        mean += log2f(MAX_WEIGHT / largest_weight(l, before, o) * peaks[o] / PEAK) / l->outputs;
    r->shift = ceilf(mean + 0.5f);
    for (int o = 0; o < l->outputs; o++)
        r->units[o] =
            fminf(ldexpf(MAX_WEIGHT / largest_weight(l, before, o), -r->shift), PEAK / peaks[o]);
}

static void choose_last_units(Rounded *r, const Layer *l, const Rounded *before)
{
    float most = 0;

    for (int o = 0; o < l->outputs; o++) {
        r->units[o] = OUTPUT_UNIT;
        most        = fmaxf(most, largest_weight(l, before, o) * OUTPUT_UNIT);
    }
    r->shift = floorf(log2f(MAX_OUTPUT / most));
}

/** Each weight makes up for the rounding of the one before, so that sums of 0 stay so. */
static void round_weights(Rounded *r, const Layer *l, const Rounded *before, int run)
{
    for (int o = 0; o < l->outputs; o++) {
        float owed = 0;

        for (int t = 0; t < l->taps - 2; t++) {
            owed =
                (t % run ? owed : 0) + ldexpf(weight_of(l, before, o, t) * r->units[o], r->shift);
            owed -= r->weights[o][t] = lrintf(owed);
        }
    }
}

static void print_weights(FILE *out, const Layer *l, const Rounded *r)
{
    for (int i = 0; i < (l->taps - 2) * l->outputs; i++) {
        const int source = i / (2 * l->outputs);

        fprintf(out, "%s%5d,%s", i % 16 ? "" : "  ",
                r->weights[i / 2 % l->outputs][(source / 4 * 2 + i % 2) * 4 + source % 4],
                i % 16 == 15 ? "\n" : "");
    }
}

static void print_channels(FILE *out, const Layer *l, const Rounded *r)
{
    fprintf(out, "    {\n");
    for (int o = 0; o < l->outputs; o++) {
        const float *biases = l->weights + (o + 1) * l->taps - 2, unit = 4096 * r->units[o];

        fprintf(out, "%s{ %5ld, %5ld, %6ld },%s", o % 4 ? " " : "      ", lrintf(biases[0] * unit),
                lrintf(biases[1] * unit / 4), lrintf(l->slopes[o] * 32768), o % 4 == 3 ? "\n" : "");
    }
    fprintf(out, "    },\n");
}

void print_tables(FILE *out, const Network *net)
{
    static Rounded rounded[LAYERS + 1];

    fprintf(out, "/*\n * Fractal codec: the weights of the neural filter\n *\n"
                 " * This file is part of fractal, a codec for FFmpeg. It is free software under\n"
                 " * the GNU Lesser General Public License, version 2.1 or (at your option) any\n"
                 " * later version, and comes without any warranty. See the file LICENSE.\n */\n\n"
                 "/* Made by make train-filter. The numbers are part of the format. */\n\n"
                 "#include \"neural.h\"\n\n/* clang-format off */\n"
                 "const int16_t ff_fractal_neural_weights[] = {\n");
    for (int c = 0; c < FRACTAL_NEURAL_INPUTS; c++)
        rounded->units[c] = input_unit(c);
    for (int i = 0; i < LAYERS; i++) {
        const Layer *l = &net->layers[i];
        Rounded *r     = &rounded[i + 1];

        if (i < LAYERS - 1)
            choose_units(r, l, r - 1, net->peaks[i]);
        else
            choose_last_units(r, l, r - 1);
        round_weights(r, l, r - 1, i ? 4 : 16);
        fprintf(out, "    /* layer%d */\n", i);
        print_weights(out, l, r);
    }
    fprintf(out, "};\n\nconst uint8_t ff_fractal_neural_shifts[FRACTAL_NEURAL_LAYERS] = {\n"
                 "    /* shifts */\n   ");
    for (int i = 1; i <= LAYERS; i++)
        fprintf(out, " %d,", rounded[i].shift);
    fprintf(out, "\n};\n\nconst FractalNeuralChannel "
                 "ff_fractal_neural_channels[][FRACTAL_NEURAL_CHANNELS] = {\n"
                 "    /* channels */\n");
    for (int i = 0; i < LAYERS - 1; i++)
        print_channels(out, &net->layers[i], &rounded[i + 1]);
    fprintf(out, "};\n");
}
