/*
 * Training the neural filter
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "tools/network/common.h"

#include "network.h"

#define BATCH   16 ///< examples to a step
#define RATE    0.003f
#define WARM_UP 200  ///< steps over which the rate rises
#define COOLING 0.8f ///< the share of the steps over which it falls to nothing
#define REPORTS 10

#define MAX_SHEETS  8192
#define INTER_SHARE 0.15f ///< of the examples, however few such sheets there are

typedef struct Sheets {
    const Sheet *all[MAX_SHEETS];
    int count;
} Sheets;

/** @param sets gets the sheets of key pictures, and those of inter pictures */
static void read_sheets(Sheets sets[2], FILE *file)
{
    for (Sheet *s; fread(s = allocate(1, sizeof(*s)), sizeof(*s), 1, file);) {
        Sheets *set = &sets[s->is_inter];

        if (set->count == MAX_SHEETS)
            die("the examples", "are too many");
        /* Of a picture without loss there is nothing to learn. */
        if (s->error * 1000 > (float)s->step * s->step)
            set->all[set->count++] = s;
    }
    if (!sets[0].count || !sets[1].count)
        die("the examples", "must be of both key and inter pictures");
}

static Example pick_example(const Sheets sets[2], uint64_t *seed)
{
    const Sheets *set = &sets[uniform(seed) < INTER_SHARE];
    Example e         = { set->all[below(seed, set->count)] };

    e.x             = below(seed, SHEET_SIDE - SPAN + 1);
    e.y             = below(seed, SHEET_SIDE - SPAN + 1);
    e.is_transposed = below(seed, 2);
    /* Most stay as they are, since light and shade are not alike. */
    e.swaps_chroma = !below(seed, 4);
    e.negated      = below(seed, 2) ? below(seed, 8) : 0;
    return e;
}

int main(int argc, char **argv)
{
    static Sheets sets[2];
    static Network net;
    const int steps  = argc == 2 ? strtol(argv[1], NULL, 10) : 0;
    Errors errors[2] = { 0 };
    uint64_t seed    = 1;

    if (steps < REPORTS) {
        fprintf(stderr, "usage: %s STEPS <EXAMPLES >TABLE.c\n", argv[0]);
        return 2;
    }
    read_sheets(sets, stdin);
    network_init(&net, &seed);
    for (int step = 1; step <= steps; step++) {
        const float left = 1 - (float)step / steps;

        for (int i = 0; i < BATCH; i++) {
            const Example example = pick_example(sets, &seed);

            network_study(&net, &example, &errors[example.sheet->is_inter]);
        }
        network_improve(&net, RATE * fminf(fminf((float)step / WARM_UP, left / COOLING), 1));
        if (step % (steps / REPORTS))
            continue;
        fprintf(stderr, "step %d, dB gained in luma and chroma, key and inter:", step);
        for (int i = 0; i < 4; i++)
            fprintf(stderr, " %.3f",
                    10 * log10(errors[i / 2].before[i % 2] / errors[i / 2].after[i % 2]));
        fprintf(stderr, "\n");
        memset(errors, 0, sizeof(errors));
    }
    print_tables(stdout, &net);
    return fflush(stdout) != 0;
}
