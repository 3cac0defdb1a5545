/*
 * Training zoom's networks
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "art.h"
#include "common.h"
#include "table.h"

#define BATCH   6    ///< examples to a step
#define WARM_UP 200  ///< steps over which the rate rises
#define COOLING 0.8f ///< the share of the steps over which it falls to nothing
#define REPORTS 10

typedef struct Recipe {
    const char *name;
    int channels, layers, steps;
    float rate;
} Recipe;

static const Recipe recipes[] = {
    { "small", 12, 5, 70000, 0.005f },
    { "medium", 16, 7, 70000, 0.004f },
    { "large", 24, 7, 55000, 0.003f },
};

static void train(const Recipe *recipe)
{
    static Corpus corpus;
    static Network net;
    const int period = recipe->steps / REPORTS;
    uint64_t seed    = 1;
    double decibels  = 0;

    read_corpus(&corpus, stdin);
    network_init(&net, recipe->channels, recipe->layers, &seed);
    for (int step = 1; step <= recipe->steps; step++) {
        const float left = 1 - (float)step / recipe->steps;

        for (int i = 0; i < BATCH; i++)
            decibels += 20 * log10f(255 / network_study(&net, &corpus, &seed));
        network_improve(&net,
                        recipe->rate * fminf(fminf((float)step / WARM_UP, left / COOLING), 1));
        if (step % period == 0) {
            fprintf(stderr, "%s, step %d: %.3f dB\n", recipe->name, step,
                    decibels / (period * BATCH));
            decibels = 0;
        }
    }
    print_table(stdout, &net, recipe->name);
}

int main(int argc, char **argv)
{
    if (argc == 3 && !strcmp(argv[1], "draw")) {
        draw_sheet(stdout, strtoul(argv[2], NULL, 10));
        return fflush(stdout) != 0;
    }
    for (size_t i = 0; argc == 2 && i < sizeof(recipes) / sizeof(*recipes); i++)
        if (!strcmp(argv[1], recipes[i].name)) {
            train(&recipes[i]);
            return fflush(stdout) != 0;
        }
    fprintf(stderr, "usage: %s draw SEED >SHEET\n       %s small|medium|large <LIST >TABLE.c\n",
            argv[0], argv[0]);
    return 2;
}
