/*
 * Fractal codec: the odds of a residual's bins
 * See doc/format.md, section 12.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "residual.h"

#define WHOLE (1LL << 40)

uint16_t ff_fractal_residual_odds[FRACTAL_SCALE_CLASSES][FRACTAL_BIASES][FRACTAL_DECISIONS];

/**
 * The part of WHOLE that lies beyond a distance from the mean, in 1 / FRACTAL_FINE
 * of a bin. The curve is close to Student's with 5 degrees of freedom.
 */
static av_cold int64_t tail(int class, int distance)
{
    const int64_t z       = (int64_t)distance * 8192 / ((17 + 2 * (class & 7)) << (class >> 3));
    const int64_t divisor = 256 + (z >> 2) + (5 * z * z >> 13);
    int64_t part          = WHOLE / 2;

    for (int i = 0; i < 3; i++)
        part = part * 256 / divisor;
    return part + 1;
}

static av_cold int odds_of(int64_t part, int64_t whole)
{
    const int probability = part * 32768 / whole;
    int odds              = 0;

    for (int step = FRACTAL_NB_ODDS / 2; step; step >>= 1)
        odds += ff_fractal_probability[odds + step] <= probability ? step : 0;
    return odds;
}

static av_cold void init_table(void)
{
    for (int class = 0; class < FRACTAL_SCALE_CLASSES; class ++) {
        for (int bias = 0; bias < FRACTAL_BIASES; bias++) {
            uint16_t *odds      = ff_fractal_residual_odds[class][bias];
            const int64_t below = tail(class, FRACTAL_FINE / 2 + bias);
            int64_t beyond      = tail(class, FRACTAL_FINE / 2 - bias) + below;

            odds[0] = odds_of(beyond, WHOLE);
            odds[1] = odds_of(below, beyond);
            for (int i = 2; i < FRACTAL_DECISIONS; i++) {
                const int edge     = FRACTAL_FINE * i - FRACTAL_FINE / 2;
                const int64_t rest = tail(class, edge - bias) + tail(class, edge + bias);

                odds[i] = odds_of(rest, beyond);
                beyond  = rest;
            }
        }
    }
}

av_cold void ff_fractal_residual_odds_init(void)
{
    static AVOnce once = AV_ONCE_INIT;

    ff_fractal_model_init_tables();
    ff_thread_once(&once, init_table);
}
