/*
 * Fractal codec: the kernels for ranked maps, as a part of fractal_dsp.c
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_CHECKASM_FRACTAL_RANKED_H
#define TESTS_CHECKASM_FRACTAL_RANKED_H

#include "libavcodec/fractal/recon/predict/ranked_dsp.h"

#include "fractal_samples.h"

#define POOL ((ptrdiff_t)FRACTAL_POOL_STRIDE)

static inline void check_shrink(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, ptrdiff_t, int, int, int);

    for (int w = 1; w <= 113; w += w < 34 ? 1 : 79) {
        const int first = random_between(0, 12), end = first + random_between(1, 20);

        call_ref(s->ref + ORIGIN, s->b + ORIGIN, STRIDE, w, first, end);
        call_new(s->got + ORIGIN, s->b + ORIGIN, STRIDE, w, first, end);
        for (int y = first; y < end; y++)
            excuse(s, ORIGIN + y * POOL, w, 16);
        compare_outputs(s);
    }
    bench_new(s->got + ORIGIN, s->b + ORIGIN, STRIDE, 48, 0, 24);
}

/** Bring samples to the most that a pool can hold after its filters. */
static inline void make_pool(int16_t *samples)
{
    for (int i = 0; i < AREA; i++)
        samples[i] = samples[i] * 15 / 32;
}

static inline void check_score(Samples *s)
{
    FractalBuckets ref, got;
    FractalTemplate border;
    declare_func(void, FractalBuckets *, const int16_t *, const FractalTemplate *, int, int, int);

    make_pool(s->a);
    for (int columns = 1; columns <= 80; columns += columns < 34 ? 1 : 23) {
        const int offset = random_between(2, 9) * FRACTAL_POOL_STRIDE + 2;
        const int rows   = random_between(0, 9);

        border.pairs       = random_or_limit(8, FRACTAL_TEMPLATE_PAIRS);
        border.mean_weight = random_or_limit(0, 65535) / (2 * border.pairs);
        for (int i = 0; i < border.pairs; i++) {
            border.offsets[i] =
                random_between(-2, 31) * FRACTAL_POOL_STRIDE + random_between(-2, 30);
            border.samples[i][0] = s->b[i] >> 2;
            border.samples[i][1] = s->b[i + STRIDE] >> 2;
        }
        memset(&ref, rnd() & 1 ? 0xFF : 0x40, sizeof(ref));
        got = ref;
        call_ref(&ref, s->a, &border, offset, columns, rows);
        call_new(&got, s->a, &border, offset, columns, rows);
        if (memcmp(&ref, &got, sizeof(ref)) != 0)
            fail();
    }
    bench_new(&got, s->a, &border, 2 * FRACTAL_POOL_STRIDE + 2, 32, 13);
}

static inline void check_select(av_unused Samples *s)
{
    uint32_t ref[FRACTAL_MAX_RANKS], got[FRACTAL_MAX_RANKS];
    FractalBuckets buckets;
    declare_func(int, uint32_t *, const FractalBuckets *, int);

    for (int wanted = 1; wanted <= FRACTAL_MAX_RANKS; wanted++) {
        const int share = random_or_limit(0, 8);
        int ref_count, got_count;

        for (int i = 0; i < 64; i++)
            buckets.keys[i / 16][i / 8 % 2][i % 8] =
                random_between(0, 7) < share
                    ? (uint32_t)random_or_limit(0, FRACTAL_WORST_SCORE) << FRACTAL_OFFSET_BITS | i
                    : FRACTAL_NO_KEY;
        ref_count = call_ref(ref, &buckets, wanted);
        got_count = call_new(got, &buckets, wanted);
        if (got_count != ref_count || memcmp(ref, got, ref_count * sizeof(*ref)) != 0)
            fail();
    }
    bench_new(got, &buckets, 8);
}

static inline void check_blend(Samples *s)
{
    const int16_t *domains[1 << FRACTAL_MAX_LOG2_BLEND];
    declare_func(void, int16_t *, const int16_t *const *, int, int, int, int);

    make_pool(s->b);
    for (int count = 1; count <= 1 << FRACTAL_MAX_LOG2_BLEND; count++) {
        const int w = 1 + (4 << rnd() % 4), h = 1 + (4 << rnd() % 4);
        const int weight = random_or_limit(0, FFMIN(32768 / count, INT16_MAX));

        domains[count - 1] = s->b + random_between(0, 999);
        call_ref(s->ref + ORIGIN, domains, count, weight, w, h);
        call_new(s->got + ORIGIN, domains, count, weight, w, h);
        for (ptrdiff_t y = 0; y < h; y++)
            excuse(s, ORIGIN + y * FRACTAL_BLEND_STRIDE, w, 16);
        compare_outputs(s);
    }
    bench_new(s->got + ORIGIN, domains, 4, 8192, 9, 9);
}

#endif /* TESTS_CHECKASM_FRACTAL_RANKED_H */
