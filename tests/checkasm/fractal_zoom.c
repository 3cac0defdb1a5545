/*
 * Fractal codec: checks of zoom's row kernels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/common.h"

#include "libavcodec/fractal/zoom/dsp.h"

#include "checkasm.h"

#define MAX_WIDTH FRACTAL_ZOOM_MAX_WIDTH
#define MARGIN    4L ///< around the samples that a kernel is pointed at
#define STRIDE    (2L * MAX_WIDTH + 4L * FRACTAL_ZOOM_BATCH)
#define ROWS      (2 * MARGIN + FRACTAL_ZOOM_TAPS)

enum Content {
    CONTENT_NOISE,
    CONTENT_EXTREMES, ///< black and white only: the worst case for sums
    CONTENT_STRIPES,  ///< the worst case for gradients and variances
    CONTENT_FAINT,    ///< near the thresholds of classes and of noise
    NB_CONTENTS,
};

/* The widest comes last, to be the one that is timed. */
static const int widths[] = { 1, 7, 16, 37, MAX_WIDTH - 5, MAX_WIDTH };

#define NB_WIDTHS ((int)FF_ARRAY_ELEMS(widths))
#define NB_CASES  (NB_CONTENTS * NB_WIDTHS)

typedef int16_t Picture[ROWS * STRIDE];

/** What the reference and the kernel under test write to. */
typedef struct Outputs {
    int16_t ref[2 * STRIDE], got[2 * STRIDE];
} Outputs;

static int case_width(int test_case)
{
    return widths[test_case % NB_WIDTHS];
}

/** @return where a kernel may start */
static const int16_t *fill(Picture picture, int test_case)
{
    const int contrast = 64 << rnd() % 8;

    for (int i = 0; i < ROWS * STRIDE; i++) {
        switch (test_case / NB_WIDTHS) {
        case CONTENT_NOISE:
            picture[i] = (int)(rnd() & UINT16_MAX) + INT16_MIN;
            break;
        case CONTENT_EXTREMES:
            picture[i] = rnd() & 1 ? INT16_MAX : INT16_MIN;
            break;
        case CONTENT_STRIPES:
            picture[i] = (i + i / STRIDE) & 2 ? INT16_MAX : INT16_MIN;
            break;
        default:
            picture[i] = (int)(rnd() % contrast) - 10000;
        }
    }
    return picture + MARGIN * STRIDE + MARGIN;
}

/** Taps of random sign whose magnitudes add up to total. */
static void random_taps(int16_t *taps, int count, int total)
{
    for (int i = 0; i < count; i++) {
        const int size = i < count - 1 ? total / (count - i) - (int)(rnd() % 16) : total;

        taps[i] = rnd() & 1 ? size : -size;
        total -= size;
    }
}

static void start_outputs(Outputs *out, const int16_t *samples)
{
    memcpy(out->ref, samples, sizeof(out->ref));
    memcpy(out->got, samples, sizeof(out->got));
}

/** Whether a row agrees over its width, and nothing is written past its last batch. */
static int same_row(const int16_t *ref, const int16_t *got, int width)
{
    const int end = FFALIGN(width, FRACTAL_ZOOM_BATCH);

    return !memcmp(ref, got, width * sizeof(*ref)) &&
           !memcmp(ref + end, got + end, (STRIDE - end) * sizeof(*ref));
}

static void check_load8(void)
{
    Picture picture;
    Outputs out;
    declare_func(void, int16_t *, const uint8_t *, int);

    for (int i = 0; i < NB_CASES; i++) {
        const uint8_t *src = (const uint8_t *)fill(picture, i) + 1;

        start_outputs(&out, picture);
        call_ref(out.ref, src, case_width(i));
        call_new(out.got, src, case_width(i));
        if (memcmp(out.ref, out.got, sizeof(out.ref)) != 0)
            fail();
    }
    bench_new(out.got, (const uint8_t *)picture, MAX_WIDTH);
}

static void check_load16(int depth)
{
    Picture picture;
    Outputs out;
    declare_func(void, int16_t *, const uint16_t *, int, int);

    for (int i = 0; i < NB_CASES; i++) {
        const uint16_t *src = (const uint16_t *)fill(picture, i);

        start_outputs(&out, picture);
        call_ref(out.ref, src, case_width(i), depth);
        call_new(out.got, src, case_width(i), depth);
        if (memcmp(out.ref, out.got, sizeof(out.ref)) != 0)
            fail();
    }
    bench_new(out.got, (const uint16_t *)picture, MAX_WIDTH, depth);
}

static void check_store8(void)
{
    Picture picture;
    Outputs out;
    declare_func(void, uint8_t *, const int16_t *, int);

    for (int i = 0; i < NB_CASES; i++) {
        const int16_t *src = fill(picture, i);

        start_outputs(&out, picture);
        call_ref((uint8_t *)out.ref, src, case_width(i));
        call_new((uint8_t *)out.got, src, case_width(i));
        if (memcmp(out.ref, out.got, sizeof(out.ref)) != 0)
            fail();
    }
    bench_new((uint8_t *)out.got, picture, MAX_WIDTH);
}

static void check_store16(int depth)
{
    Picture picture;
    Outputs out;
    declare_func(void, uint16_t *, const int16_t *, int, int);

    for (int i = 0; i < NB_CASES; i++) {
        const int16_t *src = fill(picture, i);

        start_outputs(&out, picture);
        call_ref((uint16_t *)out.ref, src, case_width(i), depth);
        call_new((uint16_t *)out.got, src, case_width(i), depth);
        if (memcmp(out.ref, out.got, sizeof(out.ref)) != 0)
            fail();
    }
    bench_new((uint16_t *)out.got, picture, MAX_WIDTH, depth);
}

/* Leaves a sum just enough room to be rounded. */
#define MAX_TAP_TOTAL ((4 << FRACTAL_ZOOM_TAP_BITS) - 1)

static void check_resample_row(void)
{
    int16_t taps[MAX_WIDTH][FRACTAL_ZOOM_TAPS], starts[MAX_WIDTH];
    Picture picture;
    Outputs out;
    declare_func(void, int16_t *, const int16_t *, const int16_t *,
                 const int16_t(*)[FRACTAL_ZOOM_TAPS], int);

    for (int i = 0; i < NB_CASES; i++) {
        const int16_t *src = fill(picture, i);

        for (int x = 0; x < MAX_WIDTH; x++) {
            starts[x] = rnd() % (2 * MAX_WIDTH);
            random_taps(taps[x], FRACTAL_ZOOM_TAPS, MAX_TAP_TOTAL >> x % 3);
        }
        start_outputs(&out, picture);
        call_ref(out.ref, src, starts, taps, case_width(i));
        call_new(out.got, src, starts, taps, case_width(i));
        if (!same_row(out.ref, out.got, case_width(i)))
            fail();
    }
    bench_new(out.got, picture, starts, taps, MAX_WIDTH);
}

static void check_resample_columns(void)
{
    int16_t taps[FRACTAL_ZOOM_TAPS];
    Picture picture;
    Outputs out;
    declare_func(void, int16_t *, const int16_t *, ptrdiff_t, const int16_t *, int);

    for (int i = 0; i < NB_CASES; i++) {
        const int16_t *src = fill(picture, i);

        random_taps(taps, FRACTAL_ZOOM_TAPS, MAX_TAP_TOTAL >> i % 2);
        start_outputs(&out, picture);
        call_ref(out.ref, src, STRIDE, taps, case_width(i));
        call_new(out.got, src, STRIDE, taps, case_width(i));
        if (!same_row(out.ref, out.got, case_width(i)))
            fail();
    }
    bench_new(out.got, picture, STRIDE, taps, MAX_WIDTH);
}

static void check_classify_edges(void)
{
    uint8_t ref[MAX_WIDTH], got[MAX_WIDTH];
    const int16_t *src = NULL;
    Picture picture;
    declare_func(void, uint8_t *, const int16_t *, ptrdiff_t, int);

    for (int i = 0; i < NB_CASES; i++) {
        src = fill(picture, i);
        call_ref(ref, src, STRIDE, case_width(i));
        call_new(got, src, STRIDE, case_width(i));
        if (memcmp(ref, got, case_width(i)) != 0)
            fail();
    }
    bench_new(got, src, STRIDE, MAX_WIDTH);
}

static void check_classify_patterns(void)
{
    uint8_t ref[MAX_WIDTH], got[MAX_WIDTH];
    ptrdiff_t neighbours[8];
    const int16_t *src = NULL;
    Picture picture;
    declare_func(void, uint8_t *, const int16_t *, const ptrdiff_t *, int);

    for (int i = 0; i < NB_CASES; i++) {
        src = fill(picture, i);
        for (int n = 0; n < 8; n++) {
            const int at = rnd() % 25;

            neighbours[n] = (at / 5 - 2) * STRIDE + at % 5 - 2;
        }
        call_ref(ref, src, neighbours, case_width(i));
        call_new(got, src, neighbours, case_width(i));
        if (memcmp(ref, got, case_width(i)) != 0)
            fail();
    }
    bench_new(got, src, neighbours, MAX_WIDTH);
}

static void check_filter(int count)
{
    static FractalZoomFilter tables[FRACTAL_ZOOM_MAX_CLASSIFIERS][FRACTAL_ZOOM_CLASSES];
    const int total = (FRACTAL_ZOOM_FILTER_GAIN << FRACTAL_ZOOM_FILTER_BITS) / count;
    uint8_t classes[FRACTAL_ZOOM_MAX_CLASSIFIERS][MAX_WIDTH];
    const int16_t *src = NULL;
    Picture picture;
    Outputs out;
    declare_func(void, int16_t *, ptrdiff_t, const int16_t *, ptrdiff_t,
                 const FractalZoomFilter(*)[FRACTAL_ZOOM_CLASSES], const uint8_t(*)[MAX_WIDTH], int,
                 int);

    for (int n = 0; n < count; n++) {
        for (int i = 0; i < FRACTAL_ZOOM_CLASSES; i++)
            for (int j = 0; j < 4; j++)
                random_taps(tables[n][i].taps[j], FRACTAL_ZOOM_FILTER_AREA, total);
        for (int x = 0; x < MAX_WIDTH; x++)
            classes[n][x] = rnd();
    }
    for (int i = 0; i < NB_CASES; i++) {
        src = fill(picture, i);
        start_outputs(&out, picture);
        call_ref(out.ref, STRIDE, src, STRIDE, tables, classes, count, case_width(i));
        call_new(out.got, STRIDE, src, STRIDE, tables, classes, count, case_width(i));
        if (!same_row(out.ref, out.got, 2 * case_width(i)) ||
            !same_row(out.ref + STRIDE, out.got + STRIDE, 2 * case_width(i)))
            fail();
    }
    bench_new(out.got, STRIDE, src, STRIDE, tables, classes, count, MAX_WIDTH);
}

static void check_measure_domains(void)
{
    FractalZoomDomains ref, got;
    Picture picture;
    declare_func(void, FractalZoomDomains *, const int16_t *, ptrdiff_t, int);

    for (int i = 0; i < NB_CASES; i++) {
        const int16_t *src = fill(picture, i);
        const size_t size  = case_width(i) * sizeof(int32_t);

        call_ref(&ref, src, STRIDE, case_width(i));
        call_new(&got, src, STRIDE, case_width(i));
        for (int y = 0; y < 4; y++)
            if (memcmp(ref.pairs[y], got.pairs[y], size) != 0)
                fail();
        if (memcmp(ref.variances, got.variances, size) != 0 ||
            memcmp(ref.means, got.means, size) != 0)
            fail();
    }
    bench_new(&got, picture, STRIDE, MAX_WIDTH);
}

/* A row of domains is longer than its row of ranges, and that than its row of samples. */
#define MAX_RANGES (MAX_WIDTH - 8)

/** Two rows of domains, and ranges of which some match them as well as can be. */
typedef struct Scene {
    Picture small, large;
    FractalZoomDomains upper, lower;
    const FractalZoomDomains *domains[2];
} Scene;

static void make_scene(Scene *scene, const FractalZoomDSP *dsp, int test_case)
{
    fill(scene->small, test_case);
    fill(scene->large, test_case);
    for (int y = 0; y < 4; y++)
        for (ptrdiff_t x = 0; x < MAX_WIDTH; x += 5)
            memcpy(scene->large + y * STRIDE + 2 * x, scene->small + y * STRIDE + x,
                   sizeof(int16_t[4]));

    dsp->measure_domains(&scene->upper, scene->small, STRIDE, MAX_WIDTH);
    dsp->measure_domains(&scene->lower, scene->small + STRIDE, STRIDE, MAX_WIDTH);
    scene->domains[0] = &scene->upper;
    scene->domains[1] = &scene->lower;
}

static void check_fit_maps(const FractalZoomDSP *dsp)
{
    FractalZoomMaps ref, got;
    Scene scene;
    declare_func(void, FractalZoomMaps *, const int16_t *, ptrdiff_t,
                 const FractalZoomDomains *const *, int);

    for (int i = 0; i < NB_CASES; i++) {
        const int width   = FFMIN(case_width(i), MAX_RANGES);
        const size_t size = width * sizeof(int32_t);

        make_scene(&scene, dsp, i);
        call_ref(&ref, scene.large, STRIDE, scene.domains, width);
        call_new(&got, scene.large, STRIDE, scene.domains, width);
        if (memcmp(ref.scales[0], got.scales[0], size) != 0 ||
            memcmp(ref.scales[1], got.scales[1], size) != 0 ||
            memcmp(ref.offsets, got.offsets, size) != 0)
            fail();
    }
    bench_new(&got, scene.large, STRIDE, scene.domains, MAX_RANGES);
}

static void check_collage(const FractalZoomDSP *dsp)
{
    FractalZoomMaps rows[2];
    Scene scene;
    Outputs out;
    const FractalZoomMaps *maps[2] = { &rows[0], &rows[1] };
    const int16_t *domains[2]      = { scene.small + STRIDE + 3, scene.small + 3 * STRIDE + 3 };
    declare_func(void, int16_t *, const int16_t *, const FractalZoomMaps *const *,
                 const int16_t *const *, ptrdiff_t, int);

    for (int i = 0; i < NB_CASES; i++) {
        const int width = FFMIN(case_width(i), MAX_RANGES - 8);

        make_scene(&scene, dsp, i);
        for (int y = 0; y < 2; y++)
            dsp->fit_maps(&rows[y], scene.large + y * STRIDE, STRIDE, scene.domains, MAX_RANGES);
        start_outputs(&out, scene.small);
        call_ref(out.ref, scene.large, maps, domains, STRIDE, width);
        call_new(out.got, scene.large, maps, domains, STRIDE, width);
        if (!same_row(out.ref, out.got, 2 * width))
            fail();
    }
    bench_new(out.got, scene.large, maps, domains, STRIDE, MAX_RANGES - 8);
}

static void check_subtract_from(void)
{
    Picture picture;
    Outputs out;
    declare_func(void, int16_t *, const int16_t *, int);

    for (int i = 0; i < NB_CASES; i++) {
        const int16_t *src = fill(picture, i);

        start_outputs(&out, picture);
        call_ref(out.ref, src, case_width(i));
        call_new(out.got, src, case_width(i));
        if (!same_row(out.ref, out.got, case_width(i)))
            fail();
    }
    bench_new(out.got, picture, MAX_WIDTH);
}

static void check_correct(void)
{
    Picture picture, correction;
    const int16_t *src = NULL;
    Outputs out;
    declare_func(void, int16_t *, const int16_t *, const int16_t *, ptrdiff_t, int);

    for (int i = 0; i < NB_CASES; i++) {
        src = fill(picture, i);
        fill(correction, i);
        for (int x = 0; x < STRIDE; x++)
            correction[x] >>= x % 12;
        start_outputs(&out, picture);
        call_ref(out.ref, correction, src, STRIDE, case_width(i));
        call_new(out.got, correction, src, STRIDE, case_width(i));
        if (!same_row(out.ref, out.got, 2 * case_width(i)))
            fail();
    }
    bench_new(out.got, correction, src, STRIDE, MAX_WIDTH);
}

static void check_correlate(void)
{
    const int most = UINT16_MAX >> FRACTAL_ZOOM_COARSE_SHIFT;
    int16_t a[FRACTAL_ZOOM_EXAMPLE_BATCH], b[FRACTAL_ZOOM_EXAMPLE_BATCH];
    declare_func(int32_t, const int16_t *, const int16_t *);

    /* The most negative sum, a random one, the most positive. */
    for (int sign = -1; sign <= 1; sign++) {
        int32_t ref, got;

        for (int i = 0; i < FRACTAL_ZOOM_EXAMPLE_BATCH; i++) {
            a[i] = sign ? most : (int)(rnd() % (2 * most + 1)) - most;
            b[i] = sign ? sign * most : (int)(rnd() % (2 * most + 1)) - most;
        }
        ref = call_ref(a, b);
        got = call_new(a, b);
        if (ref != got)
            fail();
    }
    bench_new(a, b);
}

void checkasm_check_fractal_zoom(void)
{
    static const int depths[] = { 10, 12, 16 };
    FractalZoomDSP dsp;

    ff_fractal_zoom_dsp_init(&dsp);

    if (check_func(dsp.load8, "zoom_load_8"))
        check_load8();
    if (check_func(dsp.store8, "zoom_store_8"))
        check_store8();
    for (size_t i = 0; i < FF_ARRAY_ELEMS(depths); i++) {
        if (check_func(dsp.load16, "zoom_load_%d", depths[i]))
            check_load16(depths[i]);
        if (check_func(dsp.store16, "zoom_store_%d", depths[i]))
            check_store16(depths[i]);
    }
    report("samples");

    if (check_func(dsp.resample_row, "zoom_resample_row"))
        check_resample_row();
    if (check_func(dsp.resample_columns, "zoom_resample_columns"))
        check_resample_columns();
    report("resample");

    if (check_func(dsp.classify_edges, "zoom_classify_edges"))
        check_classify_edges();
    if (check_func(dsp.classify_patterns, "zoom_classify_patterns"))
        check_classify_patterns();
    for (int count = 1; count <= FRACTAL_ZOOM_MAX_CLASSIFIERS; count *= 2)
        if (check_func(dsp.filter, "zoom_filter_%d", count))
            check_filter(count);
    if (check_func(dsp.correlate, "zoom_correlate"))
        check_correlate();
    report("filters");

    if (check_func(dsp.measure_domains, "zoom_measure_domains"))
        check_measure_domains();
    if (check_func(dsp.fit_maps, "zoom_fit_maps"))
        check_fit_maps(&dsp);
    if (check_func(dsp.collage, "zoom_collage"))
        check_collage(&dsp);
    report("maps");

    if (check_func(dsp.subtract_from, "zoom_subtract_from"))
        check_subtract_from();
    if (check_func(dsp.correct, "zoom_correct"))
        check_correct();
    report("back_projection");
}
