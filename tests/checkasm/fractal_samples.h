/*
 * Fractal codec: input and guard bands for the checks of kernels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_CHECKASM_FRACTAL_SAMPLES_H
#define TESTS_CHECKASM_FRACTAL_SAMPLES_H

#include <stdint.h>
#include <string.h>

#include "libavcodec/fractal/port.h"

#include "checkasm.h"

#define GUARD  24L ///< samples on every side of the largest block
#define STRIDE (256 + 2 * GUARD + 1)
#define ORIGIN (GUARD * STRIDE + GUARD)
#define AREA   ((64 + 2 * GUARD) * STRIDE)

enum Content {
    CONTENT_EXTREMES, ///< black and white at random: the worst case for differences
    CONTENT_BLACK,    ///< the worst case for sums and squares
    CONTENT_WHITE,
    CONTENT_SLOPE, ///< smooth, so that it falls under the filters' thresholds
    CONTENT_NOISE,
    NB_CONTENTS,
};

/** Input, and a copy each for the reference and the kernel under test to write to. */
typedef struct Samples {
    int16_t a[AREA], b[AREA], ref[AREA], got[AREA];
} Samples;

static inline int random_between(int low, int high)
{
    return low + (int)(rnd() % (high - low + 1U));
}

/** As often at either end as in between. */
static inline int random_or_limit(int low, int high)
{
    return rnd() & 1 ? random_between(low, high) : rnd() & 1 ? low : high;
}

static inline void fill_samples(int16_t *samples, int content)
{
    const int grain = 1 << rnd() % 12, dx = random_between(-40, 40), dy = random_between(-99, 99);

    for (int i = 0; i < AREA; i++) {
        if (content == CONTENT_BLACK || content == CONTENT_WHITE)
            samples[i] = content == CONTENT_WHITE ? INT16_MAX : INT16_MIN;
        else if (content == CONTENT_EXTREMES)
            samples[i] = rnd() & 1 ? INT16_MAX : INT16_MIN;
        else if (content == CONTENT_SLOPE)
            samples[i] = i % STRIDE * dx + i / STRIDE * dy + random_between(0, grain);
        else
            samples[i] = random_between(INT16_MIN, INT16_MAX);
    }
}

/** Black meets white in the two inputs. The outputs start as the first. */
static inline void start_samples(Samples *s, int content)
{
    fill_samples(s->a, content);
    fill_samples(s->b, content == CONTENT_BLACK ? CONTENT_WHITE : content);
    memcpy(s->ref, s->a, sizeof(s->a));
    memcpy(s->got, s->a, sizeof(s->a));
}

/** Overlook the part of a row that a kernel is allowed to scribble on. */
static inline void excuse(Samples *s, ptrdiff_t start, int width, int multiple)
{
    for (int x = width; x < FFALIGN(width, multiple); x++)
        s->got[start + x] = s->ref[start + x];
}

/** Compares the guard bands too. */
static inline void compare_outputs(const Samples *s)
{
    if (memcmp(s->ref, s->got, sizeof(s->ref)) != 0)
        fail();
}

#define EACH_BLOCK_SIZE(least)             \
    for (int h = (least); h <= 64; h *= 2) \
        for (int w = (least); w <= 64; w *= 2)

/** Widths that end at every place in a vector. */
#define EACH_ROW_WIDTH() for (int w = 1; w <= 128; w += w < 34 ? 1 : 47)

/** Run one kernel's check on each content. */
#define CHECK_KERNEL(kernel, name, check, samples)                    \
    do {                                                              \
        if (check_func(kernel, name)) {                               \
            for (int content = 0; content < NB_CONTENTS; content++) { \
                start_samples(samples, content);                      \
                check(samples);                                       \
            }                                                         \
        }                                                             \
    } while (0)

#endif /* TESTS_CHECKASM_FRACTAL_SAMPLES_H */
