/*
 * Fractal codec: the tables of noise that texture is cut from
 * See doc/format.md, section 9.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/header.h"

#include "noise.h"

#define SIDE  FRACTAL_NOISE_SIDE
#define BLURS 3
#define WIDE  (SIDE + 2 * BLURS)

static const struct {
    int16_t weights[3]; ///< of white noise, and of the same blurred once and three times
    int16_t smoothness; ///< the gain for a roughness of 1024
} spectra[FRACTAL_TEXTURE_SPECTRA] = {
    { { 69, -69, 0 }, 51 },   { { 60, 0, -60 }, 54 }, { { 39, 117, -156 }, 61 },
    { { 0, 270, -270 }, 75 }, { { 55, 0, 0 }, 57 },   { { 29, 86, 0 }, 75 },
    { { 0, 148, 0 }, 98 },    { { 0, 0, 246 }, 150 },
};

typedef struct Work {
    int32_t field[WIDE][WIDE], sums[SIDE][SIDE];
} Work;

/** By 1 2 1 along both axes. The square loses 2 of its side, and moves up and left by 1. */
static void blur(int32_t (*field)[WIDE], int side)
{
    for (int y = 0; y < side - 2; y++) {
        for (int x = 0; x < side; x++)
            field[y][x] += 2 * field[y + 1][x] + field[y + 2][x];
        for (int x = 0; x < side - 2; x++)
            field[y][x] += 2 * field[y][x + 1] + field[y][x + 2];
    }
}

static void accumulate(Work *w, int offset, int weight)
{
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            w->sums[y][x] += weight * w->field[y + offset][x + offset];
}

int16_t *ff_fractal_make_noise(int spectrum)
{
    const int16_t *weights = spectra[spectrum].weights;
    Work *w                = av_mallocz(sizeof(*w));
    int16_t *noise         = w ? av_malloc(sizeof(*noise) * SIDE * SIDE) : NULL;

    if (!noise) {
        av_free(w);
        return NULL;
    }
    /* The sum of four random bytes is close to a normal distribution. */
    for (int y = 0; y < WIDE; y++) {
        for (int x = 0; x < WIDE; x++) {
            const uint32_t r = ff_fractal_scramble(1 + x + 128 * y);

            w->field[y][x] = (int)((r & 255) + (r >> 8 & 255) + (r >> 16 & 255) + (r >> 24)) - 510;
        }
    }
    /* Each blur multiplies by 16. */
    accumulate(w, BLURS, 4096 * weights[0]);
    blur(w->field, WIDE);
    accumulate(w, BLURS - 1, 256 * weights[1]);
    if (weights[2]) {
        blur(w->field, WIDE - 2);
        blur(w->field, WIDE - 4);
        accumulate(w, 0, weights[2]);
    }
    for (int i = 0; i < SIDE * SIDE; i++)
        noise[i] = av_clip_int16((w->sums[i / SIDE][i % SIDE] + 2048) >> 12);
    av_free(w);
    return noise;
}

int ff_fractal_roughness_to_gain(int roughness, int spectrum)
{
    return roughness * spectra[spectrum].smoothness >> 10;
}
