/*
 * Fractal codec: parts of valid streams that no encoder would write
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_API_FRACTAL_EXTREMES_H
#define TESTS_API_FRACTAL_EXTREMES_H

#include "libavutil/bprint.h"

#include "libavcodec/fractal/enc/write.h"

#include "check.h"

/** At either limit, or anywhere between. */
static inline int extreme(int low, int high)
{
    return random_between(0, 2) ? (random_between(0, 1) ? low : high) : random_between(low, high);
}

/** @param for_exact never pure, and more often 16 bits deep */
static inline FractalFormat random_format(int max_side, int for_exact)
{
    static const int depths[] = { 8, 10, 12, 16, 16 };
    FractalFormat format      = { 0 };

    do {
        format.width     = random_between(1, max_side);
        format.height    = random_between(1, max_side);
        format.layout    = random_between(0, FRACTAL_NB_LAYOUTS - 1);
        format.depth     = depths[random_between(0, for_exact ? 4 : 3)];
        format.alpha     = !random_between(0, 3);
        format.pure      = !for_exact && !random_between(0, 2);
        format.companded = !for_exact && ff_fractal_may_compand(&format) && format.width % 2;
    } while (!ff_fractal_is_valid_format(&format));
    for (int i = 0; i < 2 && format.layout == FRACTAL_RGB && !for_exact; i++)
        format.luma_weights[i] = extreme(-FRACTAL_MAX_LUMA_WEIGHT, FRACTAL_MAX_LUMA_WEIGHT);
    return format;
}

static inline FractalFade random_fade(void)
{
    FractalFade fade = { FRACTAL_UNIT_FADE, 0 };

    if (!random_between(0, 2)) {
        fade.scale  = extreme(0, 255);
        fade.offset = 64 * extreme(-2047, 2047);
    }
    return fade;
}

static inline void append_tile(AVBPrint *packet, const FractalBytes *tile)
{
    for (int rest = tile->size; rest; rest >>= 7)
        av_bprint_chars(packet, (rest & 127) | (rest > 127 ? 128 : 0), 1);
    av_bprint_append_data(packet, (const char *)tile->data, tile->size);
}

#endif /* TESTS_API_FRACTAL_EXTREMES_H */
