/*
 * Fractal codec: checks of the decoder's kernels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/dsp.h"
#include "libavcodec/fractal/syntax/header.h"

#include "fractal_ranked.h"
#include "fractal_samples.h"

#define NB_FILTERS        8
#define MAX_RESTORE_STEP  ((1 << 18) - 1)
#define MAX_RESTORE_LIMIT (INT32_MAX / MAX_RESTORE_STEP)

static void check_multiply(Samples *s)
{
    static const int widths[] = { 4, 8, 16, 48, 64, 1024 };
    int16_t matrix[64 * 64];
    declare_func(void, int16_t *, const int16_t *, ptrdiff_t, const int16_t *, int, int, int);

    for (int depth = 2; depth <= 64; depth += depth < 8 ? 2 : 14) {
        /* The largest factors whose sums stay within 32 bits. */
        const int most = FFMIN((UINT16_MAX - 1) / depth, INT16_MAX);

        for (size_t i = 0; i < FF_ARRAY_ELEMS(matrix); i++)
            matrix[i] = av_clip(s->a[i], -most, most);
        for (size_t i = 0; i < FF_ARRAY_ELEMS(widths) && widths[i] * depth <= 16 * 1024; i++) {
            const int rows = 4 * random_between(1, widths[i] > 64 ? 4 : 16);

            call_ref(s->ref + ORIGIN, matrix, 64, s->b, rows, widths[i], depth);
            call_new(s->got + ORIGIN, matrix, 64, s->b, rows, widths[i], depth);
            compare_outputs(s);
        }
    }
    bench_new(s->got, matrix, 64, s->b, 32, 32, 32);
}

static void check_add(Samples *s)
{
    declare_func(void, int16_t *, ptrdiff_t, const int16_t *, int, int, int);

    EACH_BLOCK_SIZE (4) {
        const int shift = random_or_limit(0, 15);

        memcpy(s->ref, s->a, sizeof(s->a));
        memcpy(s->got, s->a, sizeof(s->a));
        call_ref(s->ref + ORIGIN, STRIDE, s->b, w, h, shift);
        call_new(s->got + ORIGIN, STRIDE, s->b, w, h, shift);
        compare_outputs(s);
    }
    bench_new(s->got, STRIDE, s->b, 16, 16, 1);
}

static void check_fill(Samples *s)
{
    declare_func(void, int16_t *, ptrdiff_t, int, int, int);

    EACH_BLOCK_SIZE (1) {
        const int value = random_or_limit(INT16_MIN, INT16_MAX);

        call_ref(s->ref + ORIGIN, STRIDE, w, h, value);
        call_new(s->got + ORIGIN, STRIDE, w, h, value);
        compare_outputs(s);
    }
    bench_new(s->got, STRIDE, 16, 16, 1);
}

static void check_average(Samples *s)
{
    declare_func(void, int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t,
                 int, int);

    EACH_BLOCK_SIZE (1) {
        /* Flipped domains are written from the bottom up. */
        const ptrdiff_t stride = rnd() & 1 ? STRIDE : -STRIDE;
        const ptrdiff_t start  = ORIGIN + (stride < 0 ? (h - 1) * STRIDE : 0);

        call_ref(s->ref + start, stride, s->a + w, STRIDE, s->b + h, w, w, h);
        call_new(s->got + start, stride, s->a + w, STRIDE, s->b + h, w, w, h);
        compare_outputs(s);
    }
    bench_new(s->got, STRIDE, s->a, STRIDE, s->b, STRIDE, 16, 16);
}

static void check_flow(Samples *s)
{
    declare_func(void, int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t,
                 int, int);

    EACH_BLOCK_SIZE (FRACTAL_FLOW_CELL) {
        /* The second is another picture, or the first moved by a sample. */
        const int16_t *other = rnd() & 1 ? s->b + h : s->a + w + (rnd() & 1 ? 1 : STRIDE);

        call_ref(s->ref + ORIGIN, STRIDE, s->a + w, STRIDE, other, STRIDE, w, h);
        call_new(s->got + ORIGIN, STRIDE, s->a + w, STRIDE, other, STRIDE, w, h);
        compare_outputs(s);
    }
    bench_new(s->got, STRIDE, s->a, STRIDE, s->b, STRIDE, 16, 16);
}

static void check_add_changes(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, int, int, int);

    EACH_ROW_WIDTH () {
        const int least = rnd() % 257, strength = rnd() % (FRACTAL_MAX_NEURAL + 1);

        call_ref(s->ref + ORIGIN, s->a + w, w, least, strength);
        call_new(s->got + ORIGIN, s->a + w, w, least, strength);
        excuse(s, ORIGIN, w, 16);
        compare_outputs(s);
    }
    bench_new(s->got, s->a, 256, 64, 7);
}

static void check_scale(Samples *s)
{
    declare_func(void, int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, int, int, int, int);

    EACH_BLOCK_SIZE (1) {
        const int factor = random_or_limit(-256, 255);
        const int bias   = random_or_limit(-(1 << 29), (1 << 29) - 1) >> rnd() % 16;

        call_ref(s->ref + ORIGIN, STRIDE, s->b, w + 1, w, h, factor, bias);
        call_new(s->got + ORIGIN, STRIDE, s->b, w + 1, w, h, factor, bias);
        compare_outputs(s);
    }
    bench_new(s->got, STRIDE, s->b, STRIDE, 16, 16, 48, 32);
}

static void check_sum(Samples *s)
{
    declare_func(int, const int16_t *, ptrdiff_t, int, int);

    EACH_BLOCK_SIZE (1) {
        int expected, got;

        expected = call_ref(s->a + ORIGIN, STRIDE, w, h);
        got      = call_new(s->a + ORIGIN, STRIDE, w, h);
        if (got != expected)
            fail();
    }
    bench_new(s->a, STRIDE, 16, 16);
}

static void check_interpolate(Samples *s)
{
    int16_t taps[FRACTAL_TAPS];
    declare_func(void, int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, ptrdiff_t, int, int,
                 const int16_t *, int);

    EACH_BLOCK_SIZE (1) {
        const int nb_taps    = rnd() & 1 ? FRACTAL_TAPS : FRACTAL_CHROMA_TAPS;
        const ptrdiff_t step = rnd() & 1 ? 1 : STRIDE;
        const int rows       = rnd() & 1 ? h : h + FRACTAL_TAPS - 1;

        for (int k = 0; k < FRACTAL_TAPS; k++)
            taps[k] = random_or_limit(-128, 128) >> rnd() % 4;
        call_ref(s->ref + ORIGIN, STRIDE, s->b + 1, STRIDE, step, w, rows, taps, nb_taps);
        call_new(s->got + ORIGIN, STRIDE, s->b + 1, STRIDE, step, w, rows, taps, nb_taps);
        for (int y = 0; y < rows; y++)
            excuse(s, ORIGIN + y * STRIDE, w, 8);
        compare_outputs(s);
    }
    bench_new(s->got, STRIDE, s->b, STRIDE, 1, 16, 16, taps, FRACTAL_TAPS);
}

static void check_move(Samples *s)
{
    int16_t taps[2][FRACTAL_TAPS];
    FractalMove m;
    declare_func(void, int16_t *, ptrdiff_t, const FractalMove *, int, int);

    EACH_BLOCK_SIZE (1) {
        for (int kind = 0; kind < 8; kind++) {
            m = (FractalMove){ { s->b + 1, STRIDE },
                               { kind & 1 ? taps[0] : NULL, kind & 2 ? taps[1] : NULL },
                               rnd() & 1 ? FRACTAL_TAPS : FRACTAL_CHROMA_TAPS,
                               { kind & 4 ? s->a + 3 : NULL, STRIDE } };
            for (int k = 0; k < 2 * FRACTAL_TAPS; k++) {
                const int place = k / 2, is_middle = FFABS(2 * place + 1 - m.nb_taps) == 1;
                const int most = is_middle ? INT16_MAX : INT16_MAX / FRACTAL_TAPS;

                taps[k % 2][place] = random_or_limit(-most, most);
            }
            call_ref(s->ref + ORIGIN, STRIDE, &m, w, h);
            call_new(s->got + ORIGIN, STRIDE, &m, w, h);
            compare_outputs(s);
        }
    }
    bench_new(s->got, STRIDE, &m, 32, 32);
}

static void check_halve(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, ptrdiff_t, int);

    EACH_ROW_WIDTH () {
        const ptrdiff_t below = w % 5 ? STRIDE : 0;

        call_ref(s->ref + ORIGIN, s->b + ORIGIN + w, below, w);
        call_new(s->got + ORIGIN, s->b + ORIGIN + w, below, w);
        excuse(s, ORIGIN, w, 8);
        compare_outputs(s);
    }
    bench_new(s->got, s->b + ORIGIN, STRIDE, 128);
}

static void check_angular(Samples *s)
{
    int16_t taps[FRACTAL_ANGULAR_PHASES][4];
    declare_func(void, int16_t *, const int16_t *, int, int, int, const int16_t(*)[4]);

    for (int phase = 0; phase < FRACTAL_ANGULAR_PHASES; phase++)
        for (int k = 0; k < 4; k++)
            taps[phase][k] = random_or_limit(-128, 128) >> rnd() % 4;
    EACH_BLOCK_SIZE (4) {
        for (int i = 0; i < 4; i++) {
            const int slope =
                i ? random_or_limit(-FRACTAL_ANGULAR_PHASES, FRACTAL_ANGULAR_PHASES) : 0;

            call_ref(s->ref + ORIGIN, s->b + ORIGIN, w, h, slope, taps);
            call_new(s->got + ORIGIN, s->b + ORIGIN, w, h, slope, taps);
            compare_outputs(s);
        }
    }
    bench_new(s->got, s->b + ORIGIN, 16, 16, 12, taps);
}

static void check_planar(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, const int16_t *, int, int);

    EACH_BLOCK_SIZE (4) {
        /* Two borders of one extreme are the worst case for the sums. */
        for (int alike = 0; alike < 2; alike++) {
            const int16_t *left = (alike ? s->a : s->b) + ORIGIN + h;

            call_ref(s->ref + ORIGIN, s->a + w, left, av_log2(w), av_log2(h));
            call_new(s->got + ORIGIN, s->a + w, left, av_log2(w), av_log2(h));
            compare_outputs(s);
        }
    }
    bench_new(s->got, s->a, s->b, 4, 4);
}

static void check_transpose(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, int, int);

    EACH_BLOCK_SIZE (4) {
        call_ref(s->ref + ORIGIN, s->b + w + 1, w, h);
        call_new(s->got + ORIGIN, s->b + w + 1, w, h);
        compare_outputs(s);
    }
    bench_new(s->got, s->b, 16, 16);
}

static void check_deblock(Samples *s)
{
    FractalEdge edge;
    declare_func(void, int16_t *, ptrdiff_t, int, const FractalEdge *);

    for (int reaches = 0; reaches < 5 * 5; reaches++) {
        memcpy(s->ref, s->a, sizeof(s->a));
        memcpy(s->got, s->a, sizeof(s->a));
        for (int length = 2; length <= 64; length *= 2) {
            edge = (FractalEdge){ random_or_limit(0, (1 << 14) - 1), { reaches / 5, reaches % 5 } };
            for (int side = 0; side < 2; side++)
                edge.ramp_limit[side] = random_or_limit(0, (1 << 14) - 1) >> rnd() % 10;
            call_ref(s->ref + ORIGIN, STRIDE, length, &edge);
            call_new(s->got + ORIGIN, STRIDE, length, &edge);
            compare_outputs(s);
        }
    }
    bench_new(s->got + ORIGIN, STRIDE, 16, &edge);
}

static void check_classify(Samples *s)
{
    declare_func(void, uint8_t *, const int16_t *, ptrdiff_t, int, int);

    for (int w = 16; w <= FRACTAL_MAX_CLASSIFY; w += 16) {
        const int16_t *src = s->a + ORIGIN + w / 8 * STRIDE;
        const int gain     = random_or_limit(1, INT16_MAX) >> rnd() % 8;

        call_ref((uint8_t *)(s->ref + ORIGIN), src, STRIDE, w, gain);
        call_new((uint8_t *)(s->got + ORIGIN), src, STRIDE, w, gain);
        excuse(s, ORIGIN, w / 8, 4); // two classes to a sample
        compare_outputs(s);
    }
    bench_new((uint8_t *)s->got, s->a + ORIGIN, STRIDE, FRACTAL_MAX_CLASSIFY, 4096);
}

static void random_filter(FractalFilter *f)
{
    const int shift = rnd() % 6;

    for (size_t k = 0; k < FF_ARRAY_ELEMS(f->pairs); k++)
        f->pairs[k] = random_or_limit(-INT16_MAX, INT16_MAX) >> shift;
    for (size_t k = 0; k < FF_ARRAY_ELEMS(f->aux); k++)
        f->aux[k] = random_or_limit(-INT16_MAX, INT16_MAX) >> shift;
    f->limit = random_or_limit(0, MAX_RESTORE_LIMIT) >> rnd() % 10;
}

static void check_restore(Samples *s)
{
    FractalFilter filters[NB_FILTERS];
    uint8_t classes[FRACTAL_MAX_CLASSIFY / 4];
    declare_func(void, int16_t *, const int16_t *, const int16_t *, ptrdiff_t, int, const uint8_t *,
                 const FractalFilter *, int);

    for (int w = 16; w <= FRACTAL_MAX_CLASSIFY; w += 16) {
        const int16_t *aux = w & 16 ? s->b + ORIGIN : NULL;
        const int step     = random_or_limit(0, MAX_RESTORE_STEP) >> rnd() % 4 * 4;

        for (int i = 0; i < NB_FILTERS; i++)
            random_filter(&filters[i]);
        for (size_t i = 0; i < sizeof(classes); i++)
            classes[i] = rnd() % NB_FILTERS;
        call_ref(s->ref + ORIGIN, s->a + ORIGIN, aux, STRIDE, w, classes, filters, step);
        call_new(s->got + ORIGIN, s->a + ORIGIN, aux, STRIDE, w, classes, filters, step);
        compare_outputs(s);
    }
    bench_new(s->got, s->a + ORIGIN, NULL, STRIDE, FRACTAL_MAX_CLASSIFY, classes, filters, 4096);
}

static void check_export8(Samples *s)
{
    declare_func(void, uint8_t *, const int16_t *, int);

    EACH_ROW_WIDTH () {
        call_ref((uint8_t *)(s->ref + ORIGIN) + 1, s->b + w, w);
        call_new((uint8_t *)(s->got + ORIGIN) + 1, s->b + w, w);
        compare_outputs(s);
    }
    bench_new((uint8_t *)s->got, s->b, 256);
}

static void check_export16(Samples *s)
{
    declare_func(void, uint16_t *, const int16_t *, int, int);

    EACH_ROW_WIDTH () {
        const int shift = random_or_limit(0, 6);

        call_ref((uint16_t *)s->ref + ORIGIN, s->b + w, w, shift);
        call_new((uint16_t *)s->got + ORIGIN, s->b + w, w, shift);
        compare_outputs(s);
    }
    bench_new((uint16_t *)s->got, s->b, 256, 6);
}

static void check_to_rgb(Samples *s)
{
    const int16_t *src[3] = { s->a, s->b, s->b + STRIDE };
    int16_t *ref[3], *got[3];
    int weights[2] = { 0 };
    declare_func(void, int16_t *const *, const int16_t *const *, const int *, int);

    for (int p = 0; p < 3; p++) {
        ref[p] = s->ref + ORIGIN + p * STRIDE;
        got[p] = s->got + ORIGIN + p * STRIDE;
    }
    EACH_ROW_WIDTH () {
        weights[rnd() & 1] =
            (int)(rnd() % (2 * FRACTAL_MAX_LUMA_WEIGHT + 1)) - FRACTAL_MAX_LUMA_WEIGHT;
        call_ref(ref, src, weights, w);
        call_new(got, src, weights, w);
        for (int p = 0; p < 3; p++)
            excuse(s, ORIGIN + p * STRIDE, w, 16);
        compare_outputs(s);
    }
    bench_new(got, src, weights, 256);
}

static void check_survey(Samples *s)
{
    declare_func(FractalSurface, const int16_t *, ptrdiff_t);

    for (int x = 0; x < 64; x++) {
        const FractalSurface ref = call_ref(s->a + ORIGIN + x, 4 * STRIDE);
        const FractalSurface got = call_new(s->a + ORIGIN + x, 4 * STRIDE);

        if (ref.sum != got.sum || ref.roughness != got.roughness)
            fail();
    }
    bench_new(s->a, 4 * STRIDE);
}

static void check_add_noise(Samples *s)
{
    int16_t gains[4];
    declare_func(void, int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, const int16_t *,
                 const int16_t *);

    for (int x = 0; x < 64; x++) {
        for (int i = 0; i < 4; i++)
            gains[i] = random_or_limit(0, FRACTAL_MAX_GAIN);
        call_ref(s->ref + ORIGIN, STRIDE, s->a + x, STRIDE, s->b + x, gains);
        call_new(s->got + ORIGIN, STRIDE, s->a + x, STRIDE, s->b + x, gains);
        compare_outputs(s);
    }
    bench_new(s->got, STRIDE, s->a, STRIDE, s->b, gains);
}

/** Gains are as large as their terms allow, and some samples are left out. */
static void make_run(FractalRun *run)
{
    for (int k = 0; k < FRACTAL_RUN; k++) {
        const int most = 1 << random_between(4, 18);

        for (int i = 0; i < FRACTAL_TERMS; i++)
            run->terms[i][k] = random_or_limit(-most, most);
        for (int i = 0; i < FRACTAL_SCALE_FEATURES; i++)
            run->features[i][k] = random_or_limit(0, 32 * most);
        for (int i = 2; i < FRACTAL_OWN_TERMS; i++)
            run->terms[i][k] += run->terms[1][k];
        run->gradients[k] = random_or_limit(-(1 << 29), 3 << 29) >> random_between(0, 30);
        run->gains[k]     = random_between(0, 7) ? (1 << 30) / most : 0;
    }
}

static void check_gather(av_unused Samples *s)
{
    enum {
        WIDE  = FRACTAL_RUN + 4,
        START = 2 * WIDE + 2,
        MOST  = 16 * UINT16_MAX
    };
    uint16_t samples[3][4 * WIDE];
    int32_t errors[3][4 * WIDE], columns[WIDE];
    const FractalRows rows = { .own           = samples[0] + START,
                               .guides        = { samples[1] + START, samples[2] + START },
                               .errors        = errors[0] + START,
                               .errors_before = { errors[1] + START, errors[2] + START },
                               .columns       = columns + 2,
                               .stride        = WIDE };
    declare_func(void, FractalRun *, const FractalRows *, int, int);

    for (int count = 16; count <= FRACTAL_TERMS; count += 8) {
        FractalRun ref = { 0 }, got = { 0 };

        for (int i = 0; i < 3 * 4 * WIDE; i++) {
            samples[i % 3][i / 3] = random_or_limit(0, UINT16_MAX);
            errors[i % 3][i / 3]  = random_or_limit(-MOST, MOST);
        }
        for (int i = 0; i < WIDE; i++)
            columns[i] = random_or_limit(0, 4 * MOST);
        call_ref(&ref, &rows, 0, count);
        call_new(&got, &rows, 0, count);
        if (memcmp(&ref, &got, sizeof(ref)) != 0)
            fail();
        bench_new(&got, &rows, 0, count);
    }
}

static void check_weigh(av_unused Samples *s)
{
    int32_t series[FRACTAL_TERMS * FRACTAL_RUN], weights[FRACTAL_TERMS];
    int64_t ref[FRACTAL_RUN], got[FRACTAL_RUN];
    declare_func(void, int64_t *, const int32_t *, const int32_t *, int);

    for (int count = 1; count <= FRACTAL_TERMS; count++) {
        for (int i = 0; i < count * FRACTAL_RUN; i++)
            series[i] = random_or_limit(-(1 << 23), 1 << 23);
        for (int i = 0; i < count; i++)
            weights[i] = random_or_limit(-(1 << 20), 1 << 20);
        call_ref(ref, series, weights, count);
        call_new(got, series, weights, count);
        if (memcmp(ref, got, sizeof(ref)) != 0)
            fail();
    }
    bench_new(got, series, weights, FRACTAL_TERMS);
}

static void check_adapt(av_unused Samples *s)
{
    int32_t ref[FRACTAL_SCALE_FEATURES], got[FRACTAL_SCALE_FEATURES];
    FractalRun run;
    declare_func(void, int32_t *, const FractalRun *);

    for (int weakening = 0; weakening < 24; weakening++) {
        make_run(&run);
        for (int k = 0; k < FRACTAL_RUN; k++)
            run.gradients[k] >>= weakening;
        for (int i = 0; i < FRACTAL_SCALE_FEATURES; i++)
            ref[i] = got[i] = random_or_limit(0, 1 << FRACTAL_LOG2_FACTOR);
        call_ref(ref, &run);
        call_new(got, &run);
        if (memcmp(ref, got, sizeof(ref)) != 0)
            fail();
    }
    bench_new(got, &run);
}

static void check_learn(av_unused Samples *s)
{
    FractalRun run;
    declare_func(void, FractalMoments *, const FractalRun *, int);

    for (int count = 16; count <= FRACTAL_TERMS; count += 8) {
        FractalMoments ref = { 0 }, got = { 0 };

        for (int row = 0; row < 20; row++) {
            make_run(&run);
            call_ref(&ref, &run, count);
            call_new(&got, &run, count);
            if (memcmp(&ref, &got, sizeof(ref)) != 0)
                fail();
        }
        bench_new(&got, &run, count);
    }
}

static void check_solve(av_unused Samples *s)
{
    const int limit = 1 << FRACTAL_LOG2_LIMIT;
    FractalFitDSP dsp;
    FractalRun run;
    declare_func(void, int32_t *, const int32_t *, const FractalMoments *, int, int);

    ff_fractal_fit_init(&dsp);
    for (int count = 16; count <= FRACTAL_TERMS; count += 8) {
        FractalMoments moments[3] = { 0 };
        int32_t usual[FRACTAL_TERMS], ref[FRACTAL_TERMS], got[FRACTAL_TERMS];

        for (int row = 0; row < 20; row++) {
            for (int i = 0; i < FRACTAL_TERMS; i++) {
                usual[i] = random_or_limit(-limit, limit);
                ref[i] = got[i] = random_or_limit(-limit, limit);
            }
            call_ref(ref, usual, moments, count, 1 + row % 3);
            call_new(got, usual, moments, count, 1 + row % 3);
            if (memcmp(ref, got, sizeof(ref)) != 0)
                fail();
            make_run(&run);
            dsp.learn(&moments[row % 3], &run, count);
        }
        bench_new(got, usual, moments, count, 1);
    }
}

void checkasm_check_fractal_dsp(void)
{
    static Samples s;
    FractalDSP dsp;

    ff_fractal_dsp_init(&dsp);

    CHECK_KERNEL(dsp.multiply, "multiply", check_multiply, &s);
    CHECK_KERNEL(dsp.add, "add", check_add, &s);
    report("transform");

    CHECK_KERNEL(dsp.fill, "fill", check_fill, &s);
    CHECK_KERNEL(dsp.average, "average", check_average, &s);
    CHECK_KERNEL(dsp.flow.average, "average_along_flow", check_flow, &s);
    CHECK_KERNEL(dsp.layer.add, "add_changes", check_add_changes, &s);
    CHECK_KERNEL(dsp.scale, "scale", check_scale, &s);
    CHECK_KERNEL(dsp.sum, "sum", check_sum, &s);
    CHECK_KERNEL(dsp.interpolate, "interpolate", check_interpolate, &s);
    CHECK_KERNEL(dsp.move, "move", check_move, &s);
    CHECK_KERNEL(dsp.halve, "halve", check_halve, &s);
    report("prediction");

    CHECK_KERNEL(dsp.angular, "angular", check_angular, &s);
    CHECK_KERNEL(dsp.planar, "planar", check_planar, &s);
    CHECK_KERNEL(dsp.transpose, "transpose", check_transpose, &s);
    report("intra");

    CHECK_KERNEL(dsp.ranked.shrink[FRACTAL_SAME], "keep_size", check_shrink, &s);
    CHECK_KERNEL(dsp.ranked.shrink[FRACTAL_SIXTEENTH], "shrink_17", check_shrink, &s);
    CHECK_KERNEL(dsp.ranked.shrink[FRACTAL_EIGHTH], "shrink_18", check_shrink, &s);
    CHECK_KERNEL(dsp.ranked.shrink[FRACTAL_HALF], "shrink_by_half", check_shrink, &s);
    CHECK_KERNEL(dsp.ranked.score, "score", check_score, &s);
    CHECK_KERNEL(dsp.ranked.select, "select", check_select, &s);
    CHECK_KERNEL(dsp.ranked.blend, "blend", check_blend, &s);
    report("ranked");

    CHECK_KERNEL(dsp.deblock[0], "deblock_vertical", check_deblock, &s);
    CHECK_KERNEL(dsp.deblock[1], "deblock_horizontal", check_deblock, &s);
    CHECK_KERNEL(dsp.classify, "classify", check_classify, &s);
    CHECK_KERNEL(dsp.restore, "restore", check_restore, &s);
    report("filters");

    CHECK_KERNEL(dsp.survey, "survey", check_survey, &s);
    CHECK_KERNEL(dsp.add_noise, "add_noise", check_add_noise, &s);
    report("texture");

    CHECK_KERNEL(dsp.export8, "export8", check_export8, &s);
    CHECK_KERNEL(dsp.export16, "export16", check_export16, &s);
    CHECK_KERNEL(dsp.to_rgb, "to_rgb", check_to_rgb, &s);
    report("export");

    CHECK_KERNEL(dsp.fit.gather, "gather", check_gather, &s);
    CHECK_KERNEL(dsp.fit.weigh, "weigh", check_weigh, &s);
    CHECK_KERNEL(dsp.fit.adapt, "adapt", check_adapt, &s);
    CHECK_KERNEL(dsp.fit.learn, "learn", check_learn, &s);
    CHECK_KERNEL(dsp.fit.solve, "solve", check_solve, &s);
    report("fit");
}
