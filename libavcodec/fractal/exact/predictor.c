/*
 * Fractal codec: the state of a sample predictor
 * See doc/format.md, section 12.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "predictor.h"

/* Gauss-Seidel rounds of each fit. In a still, a second would save 0.1% in a sixth more time. */
#define STILL_ROUNDS  1
#define DOMAIN_ROUNDS 3

int ff_fractal_predictor_init(FractalPredictor *f, const FractalFitDSP *dsp, int width)
{
    const int strips = width / FRACTAL_RUN + 1;

    f->memory_size = (strips + 2) * sizeof(*f->moments) + strips * sizeof(*f->strips) +
                     (strips * FRACTAL_RUN + 4) * sizeof(*f->columns);
    if (!(f->memory = av_malloc(f->memory_size)))
        return AVERROR(ENOMEM);
    f->dsp     = dsp;
    f->moments = (FractalMoments *)f->memory + 1;
    f->strips  = (FractalStrip *)(f->moments + strips + 1);
    f->columns = (int32_t *)(f->strips + strips) + 2;
    return 0;
}

void ff_fractal_predictor_free(FractalPredictor *f)
{
    av_free(f->memory);
}

void ff_fractal_reset_scale_factors(int32_t *factors)
{
    static const uint8_t sixty_fourths[FRACTAL_SCALE_FEATURES] = { 10, 4, 2, 9, 6, 17, 4, 3, 2, 1 };

    for (int i = 0; i < FRACTAL_SCALE_FEATURES; i++)
        factors[i] = sixty_fourths[i] << (FRACTAL_LOG2_FACTOR - 6);
}

void ff_fractal_predictor_start(FractalPredictor *f, int32_t *factors, const FractalRows *rows,
                                int has_domain)
{
    memset(f->memory, 0, f->memory_size);
    f->factors    = factors;
    f->sparse_row = 0;
    f->count      = 16 + 8 * (!!rows->guides[0] + !!rows->guides[1]);
    f->rounds     = has_domain ? DOMAIN_ROUNDS : STILL_ROUNDS;
    f->average    = (FractalStrip){ { -(1 << FRACTAL_LOG2_UNITY) } };
    /* Before the first fit, predict that the plane changes as its first guide does. */
    if (rows->guides[0])
        f->average.weights[FRACTAL_GUIDE_TERM] = 1 << FRACTAL_LOG2_UNITY;
}
