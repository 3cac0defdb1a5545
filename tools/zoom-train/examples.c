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

#include "common.h"
#include "examples.h"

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
    char large[1024], small[1024];
    Pair pair;

    while (fscanf(list, "%1023s %1023s %f", large, small, &pair.step) == 3) {
        FILE *originals = open_input(large), *halves = open_input(small);

        while (read_picture(&pair.large, LARGE_SIDE, originals)) {
            if (!read_picture(&pair.small, LARGE_SIDE / 2, halves))
                die(small, "has too few pictures");
            if (corpus->count == MAX_PAIRS)
                die(small, "makes too many pairs");
            corpus->pairs[corpus->count++] = pair;
        }
        fclose(originals);
        fclose(halves);
    }
    if (!corpus->count)
        die("the list", "names no pictures");
}

/** A sample of a square, seen through one of its eight isometries. */
static int sample(const Picture *picture, int left, int top, int side, int isometry, int x, int y)
{
    const int u = isometry & 1 ? side - 1 - x : x, v = isometry & 2 ? side - 1 - y : y;

    return picture
        ->data[(top + (isometry & 4 ? u : v)) * picture->side + left + (isometry & 4 ? v : u)];
}

float pick_example(const Corpus *corpus, uint64_t *seed, int span, float *input, float *target[4])
{
    const Pair *pair   = &corpus->pairs[below(seed, corpus->count)];
    const int side     = PATCH + span - 1;
    const int left     = below(seed, pair->small.side - side + 1);
    const int top      = below(seed, pair->small.side - side + 1);
    const int isometry = below(seed, 8);
    const float size   = exp2f(between(seed, -0.5f, 0.5f)) / GREY_SCALE;
    const float gain   = below(seed, 2) ? size : -size;
    const int middle   = sample(&pair->small, left, top, side, 0, side / 2, side / 2);

    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            input[y * side + x] =
                gain * (sample(&pair->small, left, top, side, isometry, x, y) - middle);
    for (int i = 0; i < 4; i++)
        for (int y = 0; y < PATCH; y++)
            for (int x = 0; x < PATCH; x++) {
                const int large = sample(&pair->large, 2 * left, 2 * top, 2 * side, isometry,
                                         2 * x + span - 1 + i % 2, 2 * y + span - 1 + i / 2);

                target[i][y * side + x] = gain * (large - middle);
            }
    /* An exact step would give away which set the example is from. */
    return pair->step * size * exp2f(between(seed, -0.3f, 0.3f));
}
