/*
 * Fractal codec: 128-bit kernels of the predictions' fit
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_SIMD128

#include "recon_fit.h"
#include "vector.h"

static av_always_inline Ints load_ints(const int32_t *p)
{
    return (Ints)load(p);
}

typedef Ints Lanes;

#define LANES             4
#define LANES_INLINE      av_always_inline
#define load_lanes        load_ints
#define store_lanes(p, v) store(p, (Shorts)(v))

static av_always_inline Ints load_samples(const uint16_t *p)
{
    return (Ints)zip_low(load_part((const int16_t *)p, 4), splat16(0));
}

static av_always_inline Ints magnitude(Ints v)
{
    return (v ^ (v >> 31)) - (v >> 31);
}

#include "libavcodec/fractal/recon/fit_dsp_template.c"

static void gather(FractalRun *run, const FractalRows *rows, int x, int count)
{
    gather_run(run, rows, x, count);
}

static void adapt(int32_t *factors, const FractalRun *run)
{
    for (int i = 0; i < FRACTAL_SCALE_FEATURES; i++) {
        Halves gradient = { 0 };

        for (int k = 0; k < FRACTAL_RUN; k += 4)
            gradient = add_long_dots(gradient, load_ints(run->features[i] + k),
                                     load_ints(run->gradients + k));
        factors[i] = ff_fractal_step_factor(factors[i], gradient[0] + gradient[1]);
    }
}

static av_always_inline Ints faded(const int32_t *moments)
{
    return load_ints(moments) - (load_ints(moments) >> FRACTAL_LOG2_DECAY);
}

static av_always_inline Ints gained(const FractalRun *run, int i, int k)
{
    Ints term = load_ints(run->terms[i] + k);

    if (ff_fractal_lacks_slope(i))
        term -= load_ints(run->terms[1] + k);
    return term * load_ints(run->gains + k) + (1 << (FRACTAL_LOG2_GAIN - 1));
}

/** Eight rows of eight become as many columns. */
static av_always_inline void turn(Shorts v[8])
{
    FRACTAL_UNROLL
    for (int pass = 0; pass < 3; pass++) {
        Shorts zipped[8];

        FRACTAL_UNROLL
        for (int i = 0; i < 8; i += 2) {
            zipped[i]     = zip_low(v[i / 2], v[i / 2 + 4]);
            zipped[i + 1] = zip_high(v[i / 2], v[i / 2 + 4]);
        }
        memcpy(v, zipped, sizeof(zipped));
    }
}

static void learn(FractalMoments *moments, const FractalRun *run, int count)
{
    int16_t series[FRACTAL_TERMS][FRACTAL_RUN];
    Shorts terms[FRACTAL_TERMS / 8][FRACTAL_RUN]; // the same, with eight terms of a sample together

    for (int j = 0; j < count; j += 8) {
        for (int k = 0; k < FRACTAL_RUN; k += 8) {
            Shorts *eight = &terms[j / 8][k];

            for (int i = 0; i < 8; i++) {
                eight[i] = descale((Wide){ gained(run, j + i, k), gained(run, j + i, k + 4) },
                                   FRACTAL_LOG2_GAIN);
                store(&series[j + i][k], eight[i]);
            }
            turn(eight);
        }
    }
    for (int j = 0; j < count; j += 8) {
        for (int i = 0; i < count; i++) {
            int32_t *m = &moments->m[i][j];
            Wide sums  = { faded(m), faded(m + 4) };

            FRACTAL_UNROLL
            for (int k = 0; k < FRACTAL_RUN; k += 2)
                sums = add_two(sums, terms[j / 8][k], terms[j / 8][k + 1], &series[i][k]);
            store(m, (Shorts)sums.low);
            store(m + 4, (Shorts)sums.high);
        }
    }
}

static void solve(int32_t *weights, const int32_t *average, const FractalMoments *moments,
                  int count, int rounds)
{
    FractalMoments all;

    for (int i = 1; i < count; i++) {
        for (int j = 0; j < count; j += 4)
            store(&all.m[i][j],
                  (Shorts)(load_ints(&moments[0].m[i][j]) + 2 * load_ints(&moments[1].m[i][j]) +
                           load_ints(&moments[2].m[i][j])));
        all.m[i][i] += FRACTAL_RIDGE;
    }
    for (int round = 0; round < rounds; round++) {
        for (int i = 1; i < count; i++) {
            Halves gradient = { -(int64_t)FRACTAL_RIDGE * average[i] };

            for (int j = 0; j < count; j += 4)
                gradient = add_long_dots(gradient, load_ints(&all.m[i][j]), load_ints(weights + j));
            weights[i] = ff_fractal_relax(weights[i], gradient[0] + gradient[1], all.m[i][i]);
        }
    }
}

av_cold void ff_fractal_fit_init_simd128(FractalFitDSP *dsp)
{
    dsp->gather = gather;
    dsp->adapt  = adapt;
    dsp->learn  = learn;
    dsp->solve  = solve;
}

#endif /* FRACTAL_SIMD128 */
