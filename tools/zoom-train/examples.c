/*
 * Training zoom's networks: pairs of small and large pictures
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <math.h>
#include <string.h>

#include "tools/network/common.h"

#include "examples.h"

#define ROUGH    16 ///< smoother examples are picked less often, since interpolation does as well
#define MIN_STEP 1  ///< the least that the decoder tells a network

static FILE *open_input(const char *name)
{
    FILE *file = fopen(name, "rb");

    if (!file)
        die(name, strerror(errno));
    return file;
}

/** @return 0 at the end of the file */
static int read_picture(Picture *picture, int side, FILE *file)
{
    *picture = (Picture){ allocate(side, side), side };
    if (fread(picture->data, side * side, 1, file))
        return 1;
    free(picture->data);
    return 0;
}

void read_corpus(Corpus *corpus, FILE *list)
{
    char use[8], large[1024], small[1024];
    Pair pair;

    while (fscanf(list, "%7s %1023s %1023s %f", use, large, small, &pair.step) == 4) {
        FILE *originals = open_input(large), *halves = open_input(small);
        PairSet *set = &corpus->learn;

        if (!strcmp(use, "test")) {
            if (corpus->nb_tests == MAX_TESTS)
                die("the list", "has too many tests");
            set = &corpus->tests[corpus->nb_tests++];
        }
        while (read_picture(&pair.large, LARGE_SIDE, originals)) {
            if (!read_picture(&pair.small, LARGE_SIDE / 2, halves))
                die(small, "has too few pictures");
            if (set->count == MAX_PAIRS)
                die(small, "makes too many pairs");
            set->pairs[set->count++] = pair;
        }
        fclose(originals);
        fclose(halves);
    }
    if (!corpus->learn.count)
        die("the list", "names no pictures");
}

static int clip(int value, int most)
{
    return value < 0 ? 0 : value > most ? most : value;
}

/** The picture's edges repeat outwards, as they do in the decoder. */
static int sample_at(const Picture *picture, int x, int y)
{
    return picture->data[clip(y, picture->side - 1) * picture->side + clip(x, picture->side - 1)];
}

/** A sample of a square, seen through one of its eight isometries. */
static int sample(const Picture *picture, int left, int top, int side, int isometry, int x, int y)
{
    const int u = isometry & 1 ? side - 1 - x : x, v = isometry & 2 ? side - 1 - y : y;

    return sample_at(picture, left + (isometry & 4 ? v : u), top + (isometry & 4 ? u : v));
}

/** The root mean square of the Laplacian, in steps of grey. */
static float roughness(const Example *e)
{
    const Picture *p = &e->pair->small;
    float sum        = 0;

    for (int y = e->y; y < e->y + PATCH; y += 2)
        for (int x = e->x; x < e->x + PATCH; x += 2) {
            const int bend = sample_at(p, x - 1, y) + sample_at(p, x + 1, y) +
                             sample_at(p, x, y - 1) + sample_at(p, x, y + 1) -
                             4 * sample_at(p, x, y);

            sum += bend * bend;
        }
    return sqrtf(sum) * 2 / PATCH;
}

/** Some examples touch the picture's edge. */
static int pick_place(uint64_t *seed)
{
    const int most = LARGE_SIDE / 2 + 1 - PATCH;

    return clip(below(seed, most + 1 + PATCH / 2) - PATCH / 4, most);
}

Example pick_example(const PairSet *set, uint64_t *seed)
{
    const float size = exp2f(between(seed, -0.5f, 0.5f));
    Example e;

    do {
        e.pair = &set->pairs[below(seed, set->count)];
        e.x    = pick_place(seed);
        e.y    = pick_place(seed);
    } while (roughness(&e) < between(seed, -1, ROUGH));
    e.isometry = below(seed, 8);
    e.gain     = below(seed, 2) ? size : -size;
    /* An exact step would give away which set the example is from. */
    e.step = fmaxf(e.pair->step * size * exp2f(between(seed, -0.3f, 0.3f)), MIN_STEP);
    return e;
}

void load_example(const Example *e, int span, float *input, float target[4][PATCH][PATCH])
{
    const Pair *pair = e->pair;
    const int side = PATCH + span - 1, left = e->x - span / 2, top = e->y - span / 2;
    const int middle = sample_at(&pair->small, left + side / 2, top + side / 2);
    const float gain = e->gain / GREY_SCALE;

    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            input[y * side + x] =
                gain * (sample(&pair->small, left, top, side, e->isometry, x, y) - middle);
    for (int i = 0; i < 4; i++)
        for (int y = 0; y < PATCH; y++)
            for (int x = 0; x < PATCH; x++) {
                const int large = sample(&pair->large, 2 * left, 2 * top, 2 * side, e->isometry,
                                         2 * x + span - 1 + i % 2, 2 * y + span - 1 + i / 2);

                target[i][y][x] = gain * (large - middle);
            }
}
