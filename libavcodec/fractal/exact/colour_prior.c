/*
 * Fractal codec: how likely each colour of a table is, from the pixels around
 * See doc/format.md, section 12.7.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "colour_prior.h"

#define HEADROOM 512 ///< keeps a component positive when the dither is taken from it
#define MAXVAL   2047

#define LOG2_DITHER_UNIT 10 ///< more bits follow a dither more slowly, with less noise
#define LOG2_DITHER_LEAK 11 ///< draws the offsets to 0, since no error limits their mean

#define MIN_SCALE 128 ///< added to every scale, so that a flat area allows for other colours
#define PEAK      (1LL << 44)

int64_t ff_fractal_masses[31 * 16];

static av_cold void init_masses(void)
{
    for (int i = 16 * av_log2(FRACTAL_MASS_CORE); i < (int)FF_ARRAY_ELEMS(ff_fractal_masses); i++) {
        int64_t mass = PEAK;

        for (int k = 0; k < 3; k++)
            mass = mass * FRACTAL_MASS_CORE / ((16 + i % 16) << (i / 16 - 4));
        ff_fractal_masses[i] = mass + 1;
    }
}

static void describe_cluster(const FractalColourPrior *p, FractalColourCluster *cluster,
                             const FractalColour *colours, int count)
{
    cluster->count = count;
    for (int k = 0; count && k < p->nb_components; k++) {
        const int which = p->components[k].which;
        int sum = 0, deviation = 0;

        for (int i = 0; i < count; i++)
            sum += FRACTAL_FINE * ff_fractal_colour_component(colours[i], which);
        cluster->means[k] = sum / count;
        for (int i = 0; i < count; i++)
            deviation += FFABS(FRACTAL_FINE * ff_fractal_colour_component(colours[i], which) -
                               cluster->means[k]);
        cluster->radii[k] = deviation / count;
    }
}

static void describe_tree(FractalColourPrior *p, int node, const FractalColour *colours, int count)
{
    describe_cluster(p, &p->clusters[node], colours, count);
    if (node < 1 << p->depth) {
        describe_tree(p, 2 * node, colours, count / 2);
        describe_tree(p, 2 * node + 1, colours + count / 2, count - count / 2);
    }
}

static void find_rows(FractalColourComponent *c, int y)
{
    const ptrdiff_t stride = c->plane.stride;
    FractalRows *rows      = &c->rows;

    rows->own    = ff_fractal_packed_at(&c->plane, 0, y, 0);
    rows->errors = c->errors + (y + FRACTAL_SAMPLE_MARGIN) * stride + FRACTAL_SAMPLE_MARGIN;
    for (int i = 0; i < 2; i++)
        rows->errors_before[i] = rows->errors - stride + 1 - i;
    if (rows->guides[0])
        rows->guides[0] = ff_fractal_packed_at(&c->plane, 0, y, -1);
}

static void load_previous(FractalColourComponent *c, const FractalColour *previous,
                          ptrdiff_t stride)
{
    for (int y = 0; y < c->plane.height; y++) {
        uint16_t *row = ff_fractal_packed_at(&c->plane, 0, y, -1);

        for (int x = 0; x < c->plane.width; x++)
            row[x] = HEADROOM + ff_fractal_colour_component(previous[y * stride + x], c->which);
        ff_fractal_finish_sample_row(&c->plane, y, -1);
    }
}

static int init_component(FractalColourComponent *c, const FractalFitDSP *dsp,
                          const FractalColour *previous, ptrdiff_t stride)
{
    FractalPackedPlane *pp = &c->plane;
    int ret;

    if ((ret = ff_fractal_alloc_samples(pp, pp->width, pp->height, 1, !!previous)) < 0 ||
        (ret = ff_fractal_predictor_init(&c->predictor, dsp, pp->width)) < 0)
        return ret;
    if (!(c->errors = av_calloc(pp->frame_stride + FRACTAL_RUN, sizeof(*c->errors))))
        return AVERROR(ENOMEM);
    if (previous)
        load_previous(c, previous, stride);
    c->rows = (FractalRows){ .guides  = { previous ? pp->data : NULL },
                             .columns = c->predictor.columns,
                             .stride  = pp->stride,
                             .maxval  = MAXVAL };
    find_rows(c, 0);
    ff_fractal_reset_scale_factors(c->factors);
    ff_fractal_predictor_start(&c->predictor, c->factors, &c->rows, !!previous);
    return 0;
}

int ff_fractal_colour_prior_init(FractalColourPrior *p, const FractalFitDSP *dsp,
                                 const FractalColourTable *table, const FractalColour *previous,
                                 ptrdiff_t stride, int width, int height)
{
    static AVOnce once = AV_ONCE_INIT;
    int ret            = 0;

    ff_thread_once(&once, init_masses);
    memset(p, 0, sizeof(*p));
    for (int which = 0; which < FRACTAL_COMPONENTS && ret >= 0; which++) {
        FractalColourComponent *c = &p->components[p->nb_components];

        if (!ff_fractal_colour_extent(table->colours, table->count, which))
            continue;
        p->nb_components++;
        c->which = which;
        c->plane = (FractalPackedPlane){ .width = width, .height = height };
        ret      = init_component(c, dsp, previous, stride);
    }
    while (1 << p->depth < table->count)
        p->depth++;
    describe_tree(p, 1, table->colours, table->count);
    return ret;
}

void ff_fractal_colour_prior_free(FractalColourPrior *p)
{
    for (int i = 0; i < p->nb_components; i++) {
        ff_fractal_predictor_free(&p->components[i].predictor);
        av_free(p->components[i].plane.buffer);
        av_free(p->components[i].errors);
    }
}

static av_always_inline int32_t *dither_at(FractalColourComponent *c, unsigned x, unsigned y)
{
    return &c->dither[y % FRACTAL_DITHER_PERIOD][x % FRACTAL_DITHER_PERIOD];
}

static av_always_inline int round_dither(int dither)
{
    return (dither + (1 << LOG2_DITHER_UNIT >> 1)) >> LOG2_DITHER_UNIT;
}

void ff_fractal_predict_colour(FractalColourPrior *p, int x)
{
    for (int k = 0; k < p->nb_components; k++) {
        FractalColourComponent *c = &p->components[k];
        const int offset          = round_dither(*dither_at(c, x, p->y)) - HEADROOM;

        if (!c->predictor.started)
            start_run(&c->predictor, &c->rows, x / FRACTAL_RUN);
        c->prediction  = predict_sample(&c->predictor, &c->rows, x);
        p->centres[k]  = av_clip(c->prediction.mean + FRACTAL_FINE * offset, 0,
                                 FRACTAL_FINE * FRACTAL_MAX_COMPONENT);
        p->inverses[k] = 65536 / (c->prediction.scale + MIN_SCALE);
    }
    p->is_predicted = 1;
}

int64_t ff_fractal_table_mass(const FractalColourPrior *p, int level)
{
    const int first = 1 << FFMIN(level, p->depth);
    int64_t mass    = 0;

    for (int node = first; node < 2 * first; node++)
        mass += ff_fractal_cluster_mass(p, &p->clusters[node]);
    return mass;
}

int64_t ff_fractal_colour_mass(const FractalColourPrior *p, FractalColour colour)
{
    FractalColourCluster one = { .count = 1 };

    for (int k = 0; k < p->nb_components; k++)
        one.means[k] = FRACTAL_FINE * ff_fractal_colour_component(colour, p->components[k].which);
    return ff_fractal_cluster_mass(p, &one);
}

static void record_sample(FractalColourComponent *c, int x, int y, FractalColour colour,
                          int is_predicted)
{
    int32_t *dither = dither_at(c, x, y);
    const int value = ff_fractal_colour_component(colour, c->which);

    c->rows.own[x] = av_clip(HEADROOM + value - round_dither(*dither), 0, MAXVAL);
    if (is_predicted) {
        const int limit = c->prediction.scale;

        update_predictor(c->prediction, &c->predictor, &c->rows, x);
        *dither += av_clip(c->rows.errors[x], -limit, limit) - (*dither >> LOG2_DITHER_LEAK);
    }
    if ((x + 1) % FRACTAL_RUN == 0 || x + 1 == c->plane.width)
        finish_run(&c->predictor, x / FRACTAL_RUN);
}

void ff_fractal_record_colours(FractalColourPrior *p, const FractalColour *row, int start, int end)
{
    const int ends_row = end == p->components->plane.width;

    for (FractalColourComponent *c = p->components; c < p->components + p->nb_components; c++) {
        for (int x = start; x < end; x++)
            record_sample(c, x, p->y, row[x], p->is_predicted);
        if (ends_row) {
            ff_fractal_finish_sample_row(&c->plane, p->y, 0);
            find_rows(c, p->y + 1);
        }
    }
    p->y += ends_row;
    p->is_predicted = 0;
}
