/*
 * Fractal codec: how a picture doubles its own next octave down
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "classes.h"
#include "examples.h"
#include "resample.h"

/* Examples come in square patches. Smaller ones cover a large picture more evenly, at more cost. */
#define PATCH_SIZE 32
#define PATCH_AREA (PATCH_SIZE * PATCH_SIZE)

#define SMALL_MARGIN (FRACTAL_ZOOM_FILTER_SIZE / 2)
#define SMALL_SIZE   (PATCH_SIZE + 2 * SMALL_MARGIN)
#define LARGE_SIZE   (2 * SMALL_SIZE + 2 * FRACTAL_ZOOM_SHRINK_MARGIN)

/* A picture can be halved on four grids, a sample apart, and each gives other examples. */
#define GRIDS 4

typedef struct Patch {
    int16_t inputs[SMALL_SIZE][SMALL_SIZE]; ///< coarse samples, with their margin
    int16_t outputs[PATCH_AREA][4];
    uint8_t classes[FRACTAL_ZOOM_MAX_CLASSIFIERS][PATCH_SIZE][PATCH_SIZE];
    int width, height; ///< less than PATCH_SIZE at the picture's edges, even 0
} Patch;

struct FractalZoomExamples {
    const FractalZoomDSP *dsp;
    const FractalZoomPlane *plane;
    int classifiers;

    int columns, places; ///< where a patch could be: in a row, and in all
    int nb_patches;
    Patch *patches;

    /** For each classifier, patch * PATCH_AREA + position of every example, by class. */
    uint32_t *sorted[FRACTAL_ZOOM_MAX_CLASSIFIERS];
    int class_starts[FRACTAL_ZOOM_MAX_CLASSIFIERS][FRACTAL_ZOOM_CLASSES + 1];
};

static void fill_patch(Patch *patch, const FractalZoomWindow *small, const FractalZoomWindow *large)
{
    for (int y = 0; y < SMALL_SIZE; y++)
        for (int x = 0; x < SMALL_SIZE; x++)
            patch->inputs[y][x] = small->data[y * small->stride + x] >> FRACTAL_ZOOM_COARSE_SHIFT;

    for (int y = 0; y < 2 * PATCH_SIZE; y++) {
        const int16_t *row = ff_fractal_zoom_at(large, 0, y);

        for (int x = 0; x < 2 * PATCH_SIZE; x++)
            patch->outputs[(y >> 1) * PATCH_SIZE + (x >> 1)][2 * (y & 1) + (x & 1)] =
                row[x] >> FRACTAL_ZOOM_COARSE_SHIFT;
    }
}

static void take_patch(void *arg, int job, av_unused int thread)
{
    const FractalZoomExamples *s = arg;
    Patch *patch                 = &s->patches[job];
    const int place              = (int64_t)job * s->places / s->nb_patches;
    const int left               = place % s->columns * 2 * PATCH_SIZE + (job & 1);
    const int top                = place / s->columns * 2 * PATCH_SIZE + (job >> 1 & 1);
    /* A row more than the windows hold, for the kernels' overrun. */
    int16_t buffers[3][(LARGE_SIZE + 1) * FFALIGN(LARGE_SIZE, FRACTAL_ZOOM_BATCH)] = { { 0 } };
    const FractalZoomWindow small = ff_fractal_zoom_window(
        buffers[0],
        ff_fractal_zoom_grow((FractalZoomRect){ 0, 0, PATCH_SIZE, PATCH_SIZE }, SMALL_MARGIN));
    const FractalZoomWindow large =
        ff_fractal_zoom_window(buffers[1], ff_fractal_zoom_grow(ff_fractal_zoom_double(small.rect),
                                                                FRACTAL_ZOOM_SHRINK_MARGIN));
    FractalZoomWindow placed = large;

    placed.rect.x += left;
    placed.rect.y += top;
    ff_fractal_zoom_load(s->dsp, &placed, s->plane);
    ff_fractal_zoom_shrink(s->dsp, &small, &large, buffers[2]);

    patch->width  = FFMIN((s->plane->width - left) / 2, PATCH_SIZE);
    patch->height = FFMIN((s->plane->height - top) / 2, PATCH_SIZE);
    fill_patch(patch, &small, &large);
    for (int n = 0; n < s->classifiers; n++)
        for (int y = 0; y < patch->height; y++)
            ff_fractal_zoom_classify(s->dsp, n, patch->classes[n][y],
                                     ff_fractal_zoom_at(&small, 0, y), small.stride, PATCH_SIZE);
}

static void sort_by_class(void *arg, int classifier, av_unused int thread)
{
    FractalZoomExamples *s         = arg;
    int *starts                    = s->class_starts[classifier];
    int next[FRACTAL_ZOOM_CLASSES] = { 0 };

    for (int i = 0; i < s->nb_patches; i++)
        for (int y = 0; y < s->patches[i].height; y++)
            for (int x = 0; x < s->patches[i].width; x++)
                next[s->patches[i].classes[classifier][y][x]]++;

    for (int i = 0; i < FRACTAL_ZOOM_CLASSES; i++) {
        starts[i + 1] = starts[i] + next[i];
        next[i]       = starts[i];
    }

    for (int i = 0; i < s->nb_patches; i++)
        for (int y = 0; y < s->patches[i].height; y++)
            for (int x = 0; x < s->patches[i].width; x++)
                s->sorted[classifier][next[s->patches[i].classes[classifier][y][x]]++] =
                    i * PATCH_AREA + y * PATCH_SIZE + x;
}

FractalZoomExamples *ff_fractal_zoom_examples_collect(const FractalZoomDSP *dsp,
                                                      const FractalJobs *jobs,
                                                      const FractalZoomPlane *plane,
                                                      int classifiers, int limit)
{
    const int span         = 2 * PATCH_SIZE;
    FractalZoomExamples *s = av_mallocz(sizeof(*s));

    if (!s)
        return NULL;
    s->dsp         = dsp;
    s->plane       = plane;
    s->classifiers = classifiers;
    s->columns     = (plane->width + span - 1) / span;
    s->places      = (plane->height + span - 1) / span * s->columns;
    s->nb_patches  = FFMIN(s->places * GRIDS, limit / PATCH_AREA);

    s->patches = av_malloc_array(s->nb_patches, sizeof(*s->patches));
    if (!s->patches)
        goto fail;
    for (int n = 0; n < classifiers; n++) {
        s->sorted[n] = av_malloc_array(s->nb_patches, sizeof(uint32_t[PATCH_AREA]));
        if (!s->sorted[n])
            goto fail;
    }

    ff_fractal_run(jobs, take_patch, s, s->nb_patches);
    ff_fractal_run(jobs, sort_by_class, s, classifiers);
    return s;

fail:
    ff_fractal_zoom_examples_free(&s);
    return NULL;
}

/** Write one example into a column of a batch. */
static void gather(int16_t (*batch)[FRACTAL_ZOOM_EXAMPLE_BATCH], int column, const Patch *patch,
                   int position)
{
    const int left = position % PATCH_SIZE, top = position / PATCH_SIZE;
    const int middle = patch->inputs[top + SMALL_MARGIN][left + SMALL_MARGIN];

    for (int x = 0; x < FRACTAL_ZOOM_FILTER_SIZE; x++)
        for (int y = 0; y < FRACTAL_ZOOM_FILTER_SIZE; y++)
            (*batch++)[column] = patch->inputs[top + y][left + x] - middle;
    for (int i = 0; i < 4; i++)
        batch[i][column] = patch->outputs[position][i] - middle;
}

void ff_fractal_zoom_examples_measure(const FractalZoomExamples *s, int classifier, int class_id,
                                      FractalZoomMoments *moments)
{
    const int *starts      = s->class_starts[classifier];
    const uint32_t *sorted = s->sorted[classifier] + starts[class_id];
    int16_t batch[FRACTAL_ZOOM_TERMS][FRACTAL_ZOOM_EXAMPLE_BATCH];

    *moments = (FractalZoomMoments){ .count = starts[class_id + 1] - starts[class_id] };
    for (int left = moments->count; left > 0; left -= FRACTAL_ZOOM_EXAMPLE_BATCH) {
        if (left < FRACTAL_ZOOM_EXAMPLE_BATCH)
            memset(batch, 0, sizeof(batch));
        for (int i = 0; i < FFMIN(left, FRACTAL_ZOOM_EXAMPLE_BATCH); i++, sorted++)
            gather(batch, i, &s->patches[*sorted / PATCH_AREA], *sorted % PATCH_AREA);

        for (int i = 0; i < FRACTAL_ZOOM_TERMS; i++)
            for (int j = 0; j <= i; j++)
                moments->products[i][j] += s->dsp->correlate(batch[i], batch[j]);
    }
    for (int i = 0; i < FRACTAL_ZOOM_TERMS; i++)
        for (int j = 0; j < i; j++)
            moments->products[j][i] = moments->products[i][j];
}

void ff_fractal_zoom_examples_free(FractalZoomExamples **examples)
{
    FractalZoomExamples *s = *examples;

    if (!s)
        return;
    for (int n = 0; n < s->classifiers; n++)
        av_free(s->sorted[n]);
    av_free(s->patches);
    av_freep(examples);
}
