/*
 * Fractal codec: doubling filters fitted to the picture itself
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "classes.h"
#include "examples.h"
#include "filters.h"
#include "solve.h"

#define SIZE   FRACTAL_ZOOM_FILTER_SIZE
#define AREA   FRACTAL_ZOOM_FILTER_AREA
#define MIDDLE FRACTAL_ZOOM_MIDDLE_TERM

/* The linear filter counts as this many examples. More steadies rare classes, and blunts them. */
#define PRIOR_EXAMPLES 16

/* The best linear filter of five taps for the first of a sample's two halves, in 1/256. */
static const int linear_taps[SIZE] = { -5, 42, 269, -70, 20 };

typedef struct Fit {
    FractalZoomFilters *filters;
    const FractalZoomExamples *examples;
    FractalZoomWeights linear;
    uint8_t turned_terms[FRACTAL_ZOOM_ISOMETRIES][FRACTAL_ZOOM_TERMS];
} Fit;

static void init_linear(FractalZoomWeights *weights)
{
    for (int out = 0; out < 4; out++)
        for (int x = 0; x < SIZE; x++)
            for (int y = 0; y < SIZE; y++)
                weights->of[out][x * SIZE + y] = linear_taps[out & 1 ? SIZE - 1 - x : x] *
                                                 linear_taps[out & 2 ? SIZE - 1 - y : y];
}

/** Which term an isometry takes each term of an example to. */
static void init_turned_terms(uint8_t *terms, int isometry)
{
    for (int i = 0; i < AREA; i++) {
        const FractalZoomPoint from = { i / SIZE - SIZE / 2, i % SIZE - SIZE / 2 };
        const FractalZoomPoint to   = ff_fractal_zoom_turn_point(from, isometry);

        terms[i] = MIDDLE + to.x * SIZE + to.y;
    }
    for (int out = 0; out < 4; out++) {
        const FractalZoomPoint from = { out & 1 ? 1 : -1, out & 2 ? 1 : -1 };
        const FractalZoomPoint to   = ff_fractal_zoom_turn_point(from, isometry);

        terms[AREA + out] = AREA + (to.x > 0) + 2 * (to.y > 0);
    }
}

/** Add the moments of examples that are a turned form of the sum's. */
static void add_turned(FractalZoomMoments *sum, const FractalZoomMoments *moments,
                       const uint8_t *terms)
{
    for (int i = 0; i < FRACTAL_ZOOM_TERMS; i++)
        for (int j = 0; j < FRACTAL_ZOOM_TERMS; j++)
            sum->products[i][j] += moments->products[terms[i]][terms[j]];
    sum->count += moments->count;
}

static int64_t choose_ridge(const FractalZoomMoments *moments)
{
    int64_t energy = 0;

    for (int i = 0; i < AREA; i++)
        energy += moments->products[i][i];
    energy /= (int64_t)(AREA - 1) * moments->count;
    return PRIOR_EXAMPLES * energy + 1;
}

/** @return whether the filter's gain is low enough for the kernels */
static int quantise(FractalZoomFilter *filter, const FractalZoomWeights *weights, int classifiers,
                    const uint8_t *terms)
{
    const int unity = (1 << FRACTAL_ZOOM_FILTER_BITS) / classifiers;
    const int step  = (1 << FRACTAL_ZOOM_WEIGHT_BITS) / unity;

    for (int out = 0; out < 4; out++) {
        int taps[AREA], rest = unity, gain = 0;

        /* The examples were relative to their middle sample, so it makes up the sum. */
        for (int i = 0; i < AREA; i++) {
            taps[i] = i == MIDDLE ? 0 : ROUNDED_DIV(weights->of[out][i], step);
            rest -= taps[i];
        }
        taps[MIDDLE] = rest;

        for (int i = 0; i < AREA; i++)
            gain += FFABS(taps[i]);
        if (gain > FRACTAL_ZOOM_FILTER_GAIN * unity)
            return 0;
        for (int i = 0; i < AREA; i++)
            filter->taps[terms[AREA + out] - AREA][terms[i]] = taps[i];
    }
    return 1;
}

/* Classes that are turned forms of each other pool their examples; the lowest does the work. */
static void fit_class(void *arg, int job, av_unused int thread)
{
    const Fit *fit       = arg;
    const int classifier = job / FRACTAL_ZOOM_CLASSES, class_id = job % FRACTAL_ZOOM_CLASSES;
    const int classifiers      = fit->filters->classifiers;
    FractalZoomWeights weights = fit->linear;
    FractalZoomMoments pooled  = { .count = 0 };
    int turned[FRACTAL_ZOOM_ISOMETRIES];
    unsigned added = 0;

    for (int i = 0; i < FRACTAL_ZOOM_ISOMETRIES; i++) {
        turned[i] = ff_fractal_zoom_turn_class(classifier, class_id, i);
        if (turned[i] < class_id)
            return;
    }

    for (int i = 0; i < FRACTAL_ZOOM_ISOMETRIES; i++) {
        FractalZoomMoments moments;

        if (added >> i & 1)
            continue;
        ff_fractal_zoom_examples_measure(fit->examples, classifier, turned[i], &moments);
        for (int j = i; j < FRACTAL_ZOOM_ISOMETRIES; j++) {
            if (turned[j] == turned[i]) {
                add_turned(&pooled, &moments, fit->turned_terms[j]);
                added |= 1U << j;
            }
        }
    }
    if (pooled.count)
        ff_fractal_zoom_solve(&weights, &pooled, choose_ridge(&pooled));

    for (int i = 0; i < FRACTAL_ZOOM_ISOMETRIES; i++) {
        FractalZoomFilter *filter = &fit->filters->tables[classifier][turned[i]];

        if (!quantise(filter, &weights, classifiers, fit->turned_terms[i]))
            quantise(filter, &fit->linear, classifiers, fit->turned_terms[i]);
    }
}

int ff_fractal_zoom_filters_fit(FractalZoomFilters *filters, const FractalZoomDSP *dsp,
                                const FractalJobs *jobs, const FractalZoomPlane *plane,
                                int classifiers, int limit)
{
    FractalZoomExamples *examples =
        ff_fractal_zoom_examples_collect(dsp, jobs, plane, classifiers, limit);
    Fit fit = { .filters = filters, .examples = examples };

    if (!examples)
        return AVERROR(ENOMEM);
    init_linear(&fit.linear);
    for (int i = 0; i < FRACTAL_ZOOM_ISOMETRIES; i++)
        init_turned_terms(fit.turned_terms[i], i);

    filters->classifiers = classifiers;
    ff_fractal_run(jobs, fit_class, &fit, classifiers * FRACTAL_ZOOM_CLASSES);
    ff_fractal_zoom_examples_free(&examples);
    return 0;
}

void ff_fractal_zoom_filters_apply(const FractalZoomFilters *filters, const FractalZoomDSP *dsp,
                                   const FractalZoomWindow *dst, const FractalZoomWindow *src)
{
    const FractalZoomRect out                                             = dst->rect;
    uint8_t classes[FRACTAL_ZOOM_MAX_CLASSIFIERS][FRACTAL_ZOOM_MAX_WIDTH] = { { 0 } };

    for (int y = out.y; y < out.y + out.height; y += 2) {
        const int16_t *row = ff_fractal_zoom_at(src, out.x / 2, y / 2);

        for (int n = 0; n < filters->classifiers; n++)
            ff_fractal_zoom_classify(dsp, n, classes[n], row, src->stride, out.width / 2);
        dsp->filter(ff_fractal_zoom_at(dst, out.x, y), dst->stride, row, src->stride,
                    filters->tables, classes, filters->classifiers, out.width / 2);
    }
}
