/*
 * Fractal codec: checks of zoom's row kernels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/zoom/dsp.h"

#include "fractal_samples.h"

#define BATCH       FRACTAL_ZOOM_BATCH
#define GROUP       FRACTAL_ZOOM_TAP_GROUP
#define RANGE       FRACTAL_ZOOM_RANGE
#define SEARCH      FRACTAL_ZOOM_SEARCH
#define MAX_DOMAINS (SEARCH * SEARCH + 1)
#define MAX_WIDTH   128
#define MAX_GROUPS  8
#define MAX_SOURCES (2 * FRACTAL_MAX_CHANNELS + 8)

/** Weights whose magnitudes add up to the most allowed, or less; at times all of one sign. */
static void random_weights(int16_t *weights, int count)
{
    const int signs = rnd() % 4;
    int left        = FRACTAL_MAX_WEIGHT_SUM >> rnd() % 3;

    for (int i = 0; i < count; i++) {
        const int size = left / (count - i) - (i < count - 1 ? random_between(0, 15) : 0);

        weights[i] = (signs < 2 ? signs : rnd() & 1) ? size : -size;
        left -= size;
    }
}

static void check_roughness(Samples *s)
{
    declare_func(int, const int16_t *, ptrdiff_t);

    for (int x = 0; x < MAX_WIDTH; x++) {
        /* One odd sample, anywhere in or around the cell. */
        int16_t *odd = s->a + ORIGIN + x + random_between(-2, FRACTAL_ZOOM_CELL_WIDTH + 2) +
                       random_between(-2, FRACTAL_ZOOM_CELL_HEIGHT + 2) * STRIDE;
        int ref, got;

        *odd = ~*odd;
        ref  = call_ref(s->a + ORIGIN + x, STRIDE);
        got  = call_new(s->a + ORIGIN + x, STRIDE);
        if (ref != got)
            fail();
        *odd = ~*odd;
    }
    bench_new(s->a + ORIGIN, STRIDE);
}

static void check_interleave(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, const int16_t *, int);

    EACH_ROW_WIDTH () {
        call_ref(s->ref + ORIGIN, s->a + ORIGIN + w, s->b + ORIGIN, w);
        call_new(s->got + ORIGIN, s->a + ORIGIN + w, s->b + ORIGIN, w);
        excuse(s, ORIGIN, 2 * w, 2 * BATCH);
        compare_outputs(s);
    }
    bench_new(s->got + ORIGIN, s->a + ORIGIN, s->b + ORIGIN, MAX_WIDTH);
}

static void random_layer(FractalLayer *layer, int16_t *weights, int sources, int outputs)
{
    *layer = (FractalLayer){ weights, sources, outputs, random_between(8, 16), rnd() & 1 };
    for (int o = 0; o < outputs; o++) {
        int16_t row[2 * MAX_SOURCES];

        random_weights(row, 2 * sources);
        for (int i = 0; i < 2 * sources; i++)
            weights[(i / 2 * outputs + o) * 2 + i % 2] = row[i];
        layer->biases[o] = random_or_limit(-FRACTAL_MAX_BIAS, FRACTAL_MAX_BIAS) >> rnd() % 3 * 8;
        layer->slopes[o] = random_or_limit(-INT16_MAX, INT16_MAX);
    }
}

static void check_convolve(Samples *s)
{
    int16_t weights[MAX_SOURCES * FRACTAL_MAX_CHANNELS * 2];
    const int16_t *sources[MAX_SOURCES];
    FractalLayer layer;
    declare_func(void, int16_t *, ptrdiff_t, const int16_t *const *, const FractalLayer *, int);

    for (int i = 0; i < MAX_SOURCES; i++)
        sources[i] = s->a + ORIGIN + i * STRIDE + i % 4 * 2;
    EACH_ROW_WIDTH () {
        random_layer(&layer, weights, random_or_limit(8, MAX_SOURCES),
                     4 * random_or_limit(1, FRACTAL_MAX_CHANNELS / 4));
        call_ref(s->ref + ORIGIN, STRIDE, sources, &layer, w);
        call_new(s->got + ORIGIN, STRIDE, sources, &layer, w);
        for (int i = 0; i < layer.nb_outputs / 2; i++)
            excuse(s, ORIGIN + i * STRIDE, 2 * w, 2 * BATCH);
        compare_outputs(s);
    }
    random_layer(&layer, weights, 16, 8);
    bench_new(s->got + ORIGIN, STRIDE, sources, &layer, MAX_WIDTH);
}

static void check_resample_row(Samples *s)
{
    int16_t taps[MAX_GROUPS * MAX_WIDTH * GROUP];
    int32_t starts[MAX_WIDTH];
    declare_func(void, int16_t *, const int16_t *, const int32_t *, const int16_t *, int, int);

    EACH_ROW_WIDTH () {
        const int groups = random_or_limit(1, MAX_GROUPS), rounded = FFALIGN(w, BATCH);

        for (int x = 0; x < rounded; x++) {
            int16_t filter[MAX_GROUPS * GROUP];

            starts[x] = random_between(0, 200);
            random_weights(filter, groups * GROUP);
            for (int i = 0; i < groups * GROUP; i++)
                taps[(i / GROUP * rounded + x) * GROUP + i % GROUP] = filter[i];
        }
        call_ref(s->ref + ORIGIN, s->a + ORIGIN, starts, taps, groups, w);
        call_new(s->got + ORIGIN, s->a + ORIGIN, starts, taps, groups, w);
        excuse(s, ORIGIN, w, BATCH);
        compare_outputs(s);
    }
    bench_new(s->got + ORIGIN, s->a + ORIGIN, starts, taps, 1, MAX_WIDTH);
}

static void check_resample_columns(Samples *s)
{
    int16_t taps[MAX_GROUPS * GROUP];
    declare_func(void, int16_t *, const int16_t *, ptrdiff_t, const int16_t *, int, int);

    EACH_ROW_WIDTH () {
        const int groups = random_or_limit(1, MAX_GROUPS);

        random_weights(taps, groups * GROUP);
        call_ref(s->ref + ORIGIN, s->a + ORIGIN, STRIDE, taps, groups, w);
        call_new(s->got + ORIGIN, s->a + ORIGIN, STRIDE, taps, groups, w);
        excuse(s, ORIGIN, w, BATCH);
        compare_outputs(s);
    }
    bench_new(s->got + ORIGIN, s->a + ORIGIN, STRIDE, taps, 1, MAX_WIDTH);
}

static void check_correlate(Samples *s)
{
    int32_t ref[SEARCH][FRACTAL_ZOOM_SEARCH_ROW], got[SEARCH][FRACTAL_ZOOM_SEARCH_ROW];
    int16_t shape[RANGE * RANGE];
    declare_func(void, int32_t *, const int16_t *, const int16_t *, ptrdiff_t);

    for (int x = 0; x < MAX_WIDTH; x++) {
        random_weights(shape, RANGE * RANGE);
        call_ref(ref[0], shape, s->a + ORIGIN + x, STRIDE);
        call_new(got[0], shape, s->a + ORIGIN + x, STRIDE);
        for (int y = 0; y < SEARCH; y++)
            if (memcmp(ref[y], got[y], SEARCH * sizeof(**ref)) != 0)
                fail();
    }
    bench_new(got[0], shape, s->a + ORIGIN, STRIDE);
}

static void check_blend(Samples *s)
{
    int32_t ref[2 * RANGE][3 * RANGE], got[2 * RANGE][3 * RANGE];
    const int16_t *domains[MAX_DOMAINS];
    int16_t scales[MAX_DOMAINS];
    declare_func(void, int32_t *, ptrdiff_t, const int16_t *const *, ptrdiff_t, const int16_t *,
                 int, int);

    for (int pairs = 0; pairs <= MAX_DOMAINS / 2; pairs++) {
        const int offset = random_or_limit(-FRACTAL_MAX_BIAS, FRACTAL_MAX_BIAS);

        for (int i = 0; i < 2 * pairs; i++)
            domains[i] = s->a + ORIGIN + random_between(0, 8) * STRIDE + random_between(0, 99);
        random_weights(scales, 2 * pairs);
        for (int y = 0; y < 2 * RANGE; y++)
            for (int x = 0; x < 3 * RANGE; x++)
                ref[y][x] = got[y][x] = random_between(-(1 << 25), 1 << 25);
        call_ref(&ref[0][1], 3 * RANGE, domains, STRIDE, scales, pairs, offset);
        call_new(&got[0][1], 3 * RANGE, domains, STRIDE, scales, pairs, offset);
        if (memcmp(ref, got, sizeof(ref)) != 0)
            fail();
    }
    bench_new(got[0], 3 * RANGE, domains, STRIDE, scales, MAX_DOMAINS / 4, 0);
}

static void check_add_within(Samples *s)
{
    declare_func(void, int16_t *, const int16_t *, const int16_t *, ptrdiff_t, int, int);

    EACH_ROW_WIDTH () {
        const int overshoot = random_between(0, 4);

        call_ref(s->ref + ORIGIN, s->b + ORIGIN, s->a + ORIGIN + w, STRIDE, overshoot, w);
        call_new(s->got + ORIGIN, s->b + ORIGIN, s->a + ORIGIN + w, STRIDE, overshoot, w);
        excuse(s, ORIGIN, 2 * w, 2 * BATCH);
        compare_outputs(s);
    }
    bench_new(s->got + ORIGIN, s->b + ORIGIN, s->a + ORIGIN, STRIDE, 1, MAX_WIDTH);
}

void checkasm_check_fractal_zoom(void)
{
    static Samples samples;
    FractalZoomDSP dsp;

    ff_fractal_zoom_dsp_init(&dsp);

    CHECK_KERNEL(dsp.roughness, "zoom_roughness", check_roughness, &samples);
    CHECK_KERNEL(dsp.interleave, "zoom_interleave", check_interleave, &samples);
    CHECK_KERNEL(dsp.layer.convolve, "zoom_convolve", check_convolve, &samples);
    report("network");

    CHECK_KERNEL(dsp.resample_row, "zoom_resample_row", check_resample_row, &samples);
    CHECK_KERNEL(dsp.resample_columns, "zoom_resample_columns", check_resample_columns, &samples);
    report("resample");

    CHECK_KERNEL(dsp.correlate, "zoom_correlate", check_correlate, &samples);
    CHECK_KERNEL(dsp.blend, "zoom_blend", check_blend, &samples);
    CHECK_KERNEL(dsp.add_within, "zoom_add_within", check_add_within, &samples);
    report("maps");
}
