/*
 * Fractal codec: checks of the encoder's kernels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>

#include "libavcodec/fractal/enc/dsp.h"
#include "libavcodec/fractal/syntax/header.h"

#include "fractal_samples.h"

#define MAX_COEFFS 1024 ///< in one slice of a block
#define SCAN_REACH 40

static void check_sse(Samples *s)
{
    declare_func(uint64_t, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, int, int);

    EACH_BLOCK_SIZE (1) {
        uint64_t expected, got;

        expected = call_ref(s->a + ORIGIN, STRIDE, s->b, w, w, h);
        got      = call_new(s->a + ORIGIN, STRIDE, s->b, w, w, h);
        if (got != expected)
            fail();
    }
    bench_new(s->a, STRIDE, s->b, STRIDE, 16, 16);
}

static void check_cell_costs(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, int, int,
                 int);

    EACH_BLOCK_SIZE (8) {
        const int gain = random_or_limit(1, INT16_MAX) >> rnd() % 6;

        call_ref(s->ref + ORIGIN, s->a + ORIGIN, STRIDE, s->b, w, w, h, gain);
        call_new(s->got + ORIGIN, s->a + ORIGIN, STRIDE, s->b, w, w, h, gain);
        compare_outputs(s);
    }
    bench_new(s->got, s->a, STRIDE, s->b, STRIDE, 64, 64, 4096);
}

static void check_sketch(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, ptrdiff_t, int, int, int, int);

    EACH_BLOCK_SIZE (8) {
        for (int i = 0; i < 16; i++) {
            call_ref(s->ref + ORIGIN, s->a + ORIGIN, STRIDE, w, h, i & 3, i >> 2);
            call_new(s->got + ORIGIN, s->a + ORIGIN, STRIDE, w, h, i & 3, i >> 2);
            compare_outputs(s);
        }
    }
    bench_new(s->got, s->a + ORIGIN, STRIDE, 32, 32, 1, 2);
}

static void check_cell_error(Samples *s)
{
    declare_func(int, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, int, int);

    for (int i = 0; i < 16; i++) {
        const int ref = call_ref(s->a, STRIDE, s->b + ORIGIN, STRIDE, i & 3, i >> 2);
        const int got = call_new(s->a, STRIDE, s->b + ORIGIN, STRIDE, i & 3, i >> 2);

        if (ref != got)
            fail();
    }
    bench_new(s->a, STRIDE, s->b + ORIGIN, STRIDE, 1, 2);
}

static void check_local_peak(Samples *s)
{
    declare_func(FractalPeak, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t);

    for (int x = 0; x < 64; x++) {
        const FractalPeak ref = call_ref(s->a + ORIGIN + x, STRIDE, s->b + x, 8 + x);
        const FractalPeak got = call_new(s->a + ORIGIN + x, STRIDE, s->b + x, 8 + x);

        if (ref.largest != got.largest || ref.sum != got.sum)
            fail();
    }
    bench_new(s->a, STRIDE, s->b, 8);
}

static void check_outer_peak(Samples *s)
{
    declare_func(FractalPeak, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t,
                 const int16_t *, ptrdiff_t);

    for (int x = 0; x < 64; x++) {
        const int16_t *a = s->b + x, *b = s->b + 64 * (x & 7);
        const FractalPeak ref = call_ref(s->a + ORIGIN + x, STRIDE, a, 8 + x, b, 8);
        const FractalPeak got = call_new(s->a + ORIGIN + x, STRIDE, a, 8 + x, b, 8);

        if (ref.largest != got.largest || ref.sum != got.sum)
            fail();
    }
    bench_new(s->a, STRIDE, s->b, 8, s->b + 64, 8);
}

static void check_gather(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, int, int,
                 int, int);

    EACH_BLOCK_SIZE (4) {
        const int limit = random_or_limit(0, INT16_MAX), weight = random_or_limit(0, INT16_MAX);

        call_ref(s->ref + ORIGIN, s->a + ORIGIN, STRIDE, s->b, w + 1, w, h, limit, weight);
        call_new(s->got + ORIGIN, s->a + ORIGIN, STRIDE, s->b, w + 1, w, h, limit, weight);
        compare_outputs(s);
    }
    bench_new(s->got, s->a, STRIDE, s->b, STRIDE, 8, 8, 1000, 10000);
}

static void check_subtract(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, int, int,
                 int);

    EACH_BLOCK_SIZE (4) {
        const int shift = random_or_limit(0, 15) >> rnd() % 3;

        call_ref(s->ref + ORIGIN, s->a + ORIGIN, STRIDE, s->b, w + 1, w, h, shift);
        call_new(s->got + ORIGIN, s->a + ORIGIN, STRIDE, s->b, w + 1, w, h, shift);
        compare_outputs(s);
    }
    bench_new(s->got, s->a, STRIDE, s->b, STRIDE, 16, 16, 2);
}

static void check_weigh(Samples *s)
{
    int16_t weights[MAX_COEFFS];
    declare_func(void, int16_t *, const int16_t *, int);

    for (int i = 0; i < MAX_COEFFS; i++)
        weights[i] = random_or_limit(1, INT16_MAX);
    for (int count = 16; count <= MAX_COEFFS; count += count < 64 ? 16 : count) {
        memcpy(s->ref, s->a, sizeof(s->a));
        memcpy(s->got, s->a, sizeof(s->a));
        call_ref(s->ref + ORIGIN, weights, count);
        call_new(s->got + ORIGIN, weights, count);
        compare_outputs(s);
    }
    bench_new(s->got, weights, 256);
}

static void check_energy(Samples *s)
{
    declare_func(uint32_t, const int16_t *, int);

    for (int count = 16; count <= 16 * MAX_COEFFS; count *= 2) {
        const int most = sqrt((double)UINT32_MAX / count);
        uint32_t expected, got;

        for (int i = 0; i < count; i++)
            s->b[i] = av_clip(s->a[i], -most, most);
        expected = call_ref(s->b, count);
        got      = call_new(s->b, count);
        if (got != expected)
            fail();
    }
    bench_new(s->b, 256);
}

static void check_find_last(Samples *s)
{
    declare_func(int, const int16_t *, int, int, int);

    for (int log2_columns = 2; log2_columns <= 5; log2_columns++) {
        for (int count = 4 << log2_columns; count <= 32 << log2_columns; count *= 2) {
            const int threshold = random_or_limit(0, INT16_MAX), sparseness = 1 << rnd() % 8;
            int expected, got;

            for (int i = 0; i < MAX_COEFFS; i++)
                s->b[i] = rnd() % sparseness ? random_or_limit(-threshold, threshold) : s->a[i];
            expected = call_ref(s->b, log2_columns, count, threshold);
            got      = call_new(s->b, log2_columns, count, threshold);
            if (got != expected)
                fail();
        }
    }
    bench_new(s->b, 4, 256, 1000);
}

static void check_estimate(Samples *s)
{
    FractalRateCurve curve;
    declare_func(int, const int16_t *, int, const FractalRateCurve *);

    for (int shift = 0; shift < 30; shift++) {
        const int count = 16 * random_or_limit(1, MAX_COEFFS / 16);
        int expected, got;

        curve = (FractalRateCurve){
            .factor  = random_or_limit(1, INT16_MAX),
            .shift   = shift,
            .dropped = random_or_limit(16, 1024),
            .base    = random_or_limit(0, 4096),
            .slope   = random_or_limit(1, 128),
        };
        expected = call_ref(s->a, count, &curve);
        got      = call_new(s->a, count, &curve);
        if (got != expected)
            fail();
    }
    bench_new(s->a, 256, &curve);
}

static void check_satd(Samples *s)
{
    declare_func(int, const int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t, int, int, int, int);

    EACH_BLOCK_SIZE (4) {
        for (int i = 0; i < 3; i++) {
            const int offset = i ? random_or_limit(INT16_MIN, INT16_MAX) >> rnd() % 12 : 0;
            const int gain   = i ? random_or_limit(1, INT16_MAX) >> rnd() % 8 : INT16_MAX;
            int expected, got;

            expected = call_ref(s->a + ORIGIN, STRIDE, s->b, w + i, w, h, offset, gain);
            got      = call_new(s->a + ORIGIN, STRIDE, s->b, w + i, w, h, offset, gain);
            if (got != expected)
                fail();
        }
    }
    bench_new(s->a, STRIDE, s->b, STRIDE, 16, 16, 0, 4096);
}

static void check_scan(Samples *s)
{
    uint8_t *range = (uint8_t *)s->ref, *domains = (uint8_t *)s->got;
    uint16_t rates[2 * SCAN_REACH + 1];
    FractalScan ref = { 0 }, got;
    declare_func(void, FractalScan *, const uint8_t *, const uint8_t *, ptrdiff_t, int, int,
                 const uint16_t *);

    for (int i = 0; i < AREA; i++) {
        range[i]   = 128 + (s->a[i] >> 8);
        domains[i] = 128 + (s->b[i] >> 8);
    }
    memset(ref.best, 0xFF, sizeof(ref.best));
    for (int row = -8; row < 0; row++) {
        const int first = random_or_limit(-SCAN_REACH, 0),
                  last  = random_or_limit(first - 1, SCAN_REACH);

        /* Prices fall from row to row, so that the first saturate and the later ones still win. */
        for (size_t i = 0; i < FF_ARRAY_ELEMS(rates); i++)
            rates[i] = random_or_limit(0, INT16_MAX >> (row + 8));
        for (int i = 0; i < 32; i++) {
            ref.first[i / 16][i % 16] = rnd() & 1 ? INT16_MIN : random_between(first - 1, last + 1);
            ref.last[i / 16][i % 16]  = rnd() & 1 ? INT16_MAX : random_between(first - 1, last + 1);
        }
        ref.row      = row;
        ref.row_rate = INT16_MAX >> (row + 8);
        got          = ref;
        call_ref(&ref, range + ORIGIN, domains + ORIGIN + row * STRIDE, STRIDE, first, last,
                 rates + SCAN_REACH);
        call_new(&got, range + ORIGIN, domains + ORIGIN + row * STRIDE, STRIDE, first, last,
                 rates + SCAN_REACH);
        if (memcmp(&ref, &got, sizeof(ref)) != 0)
            fail();
    }
    bench_new(&got, range, domains + ORIGIN, STRIDE, -SCAN_REACH, SCAN_REACH, rates + SCAN_REACH);
}

static void check_orient(Samples *s)
{
    int32_t ref[2][128 / 4 + GUARD] = { { 0 } }, got[2][128 / 4 + GUARD] = { { 0 } };
    declare_func(void, int32_t *, int32_t *, const int16_t *, ptrdiff_t, int);

    EACH_ROW_WIDTH () {
        call_ref(ref[0], ref[1], s->a + ORIGIN + w, STRIDE, w);
        call_new(got[0], got[1], s->a + ORIGIN + w, STRIDE, w);
        if (memcmp(ref, got, sizeof(ref)) != 0)
            fail();
    }
    bench_new(got[0], got[1], s->a + ORIGIN, STRIDE, 64);
}

static void check_extremes(Samples *s)
{
    int16_t ref[2][10 + GUARD] = { { 0 } }, got[2][10 + GUARD] = { { 0 } };
    declare_func(void, int16_t *, int16_t *, const int16_t *, ptrdiff_t, int);

    for (int cells = 1; cells <= 10; cells++) {
        call_ref(ref[0], ref[1], s->a + ORIGIN + cells, STRIDE, cells);
        call_new(got[0], got[1], s->a + ORIGIN + cells, STRIDE, cells);
        if (memcmp(ref, got, sizeof(ref)) != 0)
            fail();
    }
    bench_new(got[0], got[1], s->a + ORIGIN, STRIDE, 10);
}

static void check_match(Samples *s)
{
    FractalMatch ref = { 0 }, got = { 0 };
    declare_func(void, FractalMatch *, const int16_t *, const int16_t *, ptrdiff_t, int, int);

    for (int i = 0; i < 64 * 64; i++)
        s->b[i] >>= FRACTAL_MATCH_SHIFT;
    EACH_BLOCK_SIZE (1) {
        call_ref(&ref, s->b, s->a + ORIGIN, STRIDE, w, h);
        call_new(&got, s->b, s->a + ORIGIN, STRIDE, w, h);
        if (memcmp(&ref, &got, sizeof(ref)) != 0)
            fail();
    }
    bench_new(&got, s->b, s->a, STRIDE, 16, 16);
}

static void check_distances(Samples *s)
{
    uint8_t points[128 * FRACTAL_FEATURES], query[FRACTAL_FEATURES];
    uint32_t ref[128 + GUARD] = { 0 }, got[128 + GUARD] = { 0 };
    declare_func(void, uint32_t *, const uint8_t *, const uint8_t *, int);

    for (size_t i = 0; i < sizeof(points); i++) {
        points[i]                   = s->a[i] & 255;
        query[i % FRACTAL_FEATURES] = s->b[i] & 255;
    }
    EACH_ROW_WIDTH () {
        call_ref(ref, points, query, w);
        call_new(got, points, query, w);
        memcpy(got + w, ref + w, (FFALIGN(w, 8) - w) * sizeof(*ref));
        if (memcmp(ref, got, sizeof(ref)) != 0)
            fail();
    }
    bench_new(got, points, query, 32);
}

static void check_import8(Samples *s)
{
    declare_func(void, int16_t *, const uint8_t *, int);

    EACH_ROW_WIDTH () {
        call_ref(s->ref + ORIGIN, (const uint8_t *)s->b + w, w);
        call_new(s->got + ORIGIN, (const uint8_t *)s->b + w, w);
        compare_outputs(s);
    }
    bench_new(s->got, (const uint8_t *)s->b, 256);
}

static void check_import16(Samples *s)
{
    declare_func(void, int16_t *, const uint16_t *, int, int);

    EACH_ROW_WIDTH () {
        const int shift = random_or_limit(0, 6);

        /* Some pixels are within their depth, and some beyond it. */
        for (int x = 0; x < w; x++)
            s->b[x] = (uint16_t)s->a[x] >> (rnd() & 1 ? shift : 0);
        call_ref(s->ref + ORIGIN, (const uint16_t *)s->b, w, shift);
        call_new(s->got + ORIGIN, (const uint16_t *)s->b, w, shift);
        compare_outputs(s);
    }
    bench_new(s->got, (const uint16_t *)s->b, 256, 6);
}

static void check_from_rgb(Samples *s)
{
    int16_t *ref[3], *got[3];
    int weights[2] = { 0 };
    declare_func(void, int16_t *const *, const int *, int);

    for (int p = 0; p < 3; p++) {
        ref[p] = s->ref + ORIGIN + p * STRIDE;
        got[p] = s->got + ORIGIN + p * STRIDE;
    }
    EACH_ROW_WIDTH () {
        weights[rnd() & 1] =
            (int)(rnd() % (2 * FRACTAL_MAX_LUMA_WEIGHT + 1)) - FRACTAL_MAX_LUMA_WEIGHT;
        for (int p = 0; p < 3; p++) {
            const int16_t *row = (rnd() & 1 ? s->a : s->b) + p * STRIDE;

            memcpy(ref[p], row, w * sizeof(*row));
            memcpy(got[p], row, w * sizeof(*row));
        }
        call_ref(ref, weights, w);
        call_new(got, weights, w);
        for (int p = 0; p < 3; p++)
            excuse(s, ORIGIN + p * STRIDE, w, 16);
        compare_outputs(s);
    }
    bench_new(got, weights, 256);
}

void checkasm_check_fractal_encdsp(void)
{
    static Samples s;
    FractalEncDSP dsp;

    ff_fractal_encdsp_init(&dsp);

    CHECK_KERNEL(dsp.sse, "sse", check_sse, &s);
    CHECK_KERNEL(dsp.cell_costs, "cell_costs", check_cell_costs, &s);
    CHECK_KERNEL(dsp.sketch, "sketch", check_sketch, &s);
    CHECK_KERNEL(dsp.cell_error, "glance", check_cell_error, &s);
    CHECK_KERNEL(dsp.local_peak, "local_peak", check_local_peak, &s);
    CHECK_KERNEL(dsp.outer_peak, "outer_peak", check_outer_peak, &s);
    CHECK_KERNEL(dsp.gather, "gather", check_gather, &s);
    report("errors");

    CHECK_KERNEL(dsp.subtract, "subtract", check_subtract, &s);
    CHECK_KERNEL(dsp.weigh, "weigh", check_weigh, &s);
    CHECK_KERNEL(dsp.energy, "energy", check_energy, &s);
    CHECK_KERNEL(dsp.find_last, "find_last", check_find_last, &s);
    CHECK_KERNEL(dsp.estimate, "estimate", check_estimate, &s);
    report("coefficients");

    CHECK_KERNEL(dsp.match, "match", check_match, &s);
    CHECK_KERNEL(dsp.distances, "distances", check_distances, &s);
    report("maps");

    CHECK_KERNEL(dsp.satd, "satd", check_satd, &s);
    CHECK_KERNEL(dsp.scan, "scan", check_scan, &s);
    CHECK_KERNEL(dsp.orient, "orient", check_orient, &s);
    CHECK_KERNEL(dsp.extremes, "extremes", check_extremes, &s);
    report("likeness");

    CHECK_KERNEL(dsp.import8, "import8", check_import8, &s);
    CHECK_KERNEL(dsp.import16, "import16", check_import16, &s);
    CHECK_KERNEL(dsp.from_rgb, "from_rgb", check_from_rgb, &s);
    report("import");
}
