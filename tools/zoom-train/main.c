/*
 * Training zoom's networks
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "tools/network/common.h"

#include "art.h"
#include "photographs.h"
#include "table.h"

#define BATCH   8    ///< examples to a step
#define WARM_UP 200  ///< steps over which the rate rises
#define COOLING 0.8f ///< the share of the steps over which it falls to nothing
#define REPORTS 10

typedef struct Recipe {
    const char *name;
    const FractalZoomNetwork *start;
    int channels, layers, steps;
    float rate;
} Recipe;

static const Recipe recipes[] = {
    { "small", &ff_fractal_zoom_small, 12, 5, 18000, 0.001f },
    { "medium", &ff_fractal_zoom_medium, 16, 7, 50000, 0.001f },
    { "large", &ff_fractal_zoom_large, 32, 9, 53000, 0.0012f },
};

/** The mean PSNR of a set's pictures. */
static double measure(Network *net, const PairSet *set)
{
    const int across = LARGE_SIDE / 2 / PATCH, count = across * across;
    double decibels = 0;

    for (const Pair *pair = set->pairs; pair < set->pairs + set->count; pair++) {
        double sum = 0;

        for (int i = 0; i < count; i++)
            sum += network_run(
                net, &(Example){ pair, i % across * PATCH, i / across * PATCH, 0, 1, pair->step });
        decibels += 10 * log10(255 * 255 / (sum / count + 1.0 / 12));
    }
    return decibels / set->count;
}

static void report(Network *net, const Corpus *corpus, const char *name, int step, double learnt)
{
    fprintf(stderr, "%s, step %d: %.3f dB; held out:", name, step, learnt);
    for (int i = 0; i < corpus->nb_tests; i++)
        fprintf(stderr, " %.3f", measure(net, &corpus->tests[i]));
    fprintf(stderr, "\n");
}

static void train(const Recipe *recipe, int is_fresh)
{
    static Corpus corpus;
    static Network net;
    const int period = recipe->steps / REPORTS;
    uint64_t seed    = 1;
    double decibels  = 0;

    read_corpus(&corpus, stdin);
    network_init(&net, recipe->channels, recipe->layers);
    network_randomise(&net, &seed);
    if (!is_fresh)
        load_table(&net, recipe->start);
    report(&net, &corpus, recipe->name, 0, 0);
    for (int step = 1; step <= recipe->steps; step++) {
        const float left = 1 - (float)step / recipe->steps;

        for (int i = 0; i < BATCH; i++) {
            const Example example = pick_example(&corpus.learn, &seed);

            decibels += 20 * log10f(255 / network_study(&net, &example));
        }
        network_improve(&net,
                        recipe->rate * fminf(fminf((float)step / WARM_UP, left / COOLING), 1));
        if (step % period == 0) {
            report(&net, &corpus, recipe->name, step, decibels / (period * BATCH));
            decibels = 0;
        }
    }
    print_table(stdout, &net, recipe->name);
}

int main(int argc, char **argv)
{
    const int is_fresh = argc == 3 && !strcmp(argv[2], "fresh");

    if (argc == 3 && !strcmp(argv[1], "draw")) {
        draw_sheet(stdout, strtoul(argv[2], NULL, 10));
        return fflush(stdout) != 0;
    }
    if (argc == 3 && !strcmp(argv[1], "cut")) {
        cut_photographs(stdout, stdin, strtoul(argv[2], NULL, 10));
        return fflush(stdout) != 0;
    }
    for (size_t i = 0; argc == 2 + is_fresh && i < sizeof(recipes) / sizeof(*recipes); i++)
        if (!strcmp(argv[1], recipes[i].name)) {
            train(&recipes[i], is_fresh);
            return fflush(stdout) != 0;
        }
    fprintf(stderr,
            "usage: %s draw SEED >SHEET\n"
            "       %s cut SEED <PHOTOGRAPHS.ppm >SQUARES\n"
            "       %s small|medium|large [fresh] <LIST >TABLE.c\n",
            argv[0], argv[0], argv[0]);
    return 2;
}
