/*
 * Fractal codec: doubling a patch with a small trained network
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "network.h"

#define SIDE          4 ///< of the input that the first and the last layer filter
#define INPUT_SOURCES (SIDE * SIDE / 2)
#define MAX_SOURCES   (4 * FRACTAL_MAX_CHANNELS / 2 + INPUT_SOURCES)

/* The range of quantiser steps that the networks were trained on. */
#define MIN_STEP (1 << 8)
#define MAX_STEP (56 << 8)

/*
 * Where no second difference passes this and a share of the step, the network does little else than
 * interpolate. Most of a large picture is like that. In 1/256 of an 8-bit sample.
 */
#define SMOOTH       (2 << 8)
#define SMOOTH_SHARE 8

#define MAX_CELLS        (FRACTAL_ZOOM_MAX_DOUBLE_WIDTH / 2 / CELL_WIDTH + 2)
#define CELL_WIDTH       FRACTAL_ZOOM_CELL_WIDTH
#define CELL_HEIGHT      FRACTAL_ZOOM_CELL_HEIGHT
#define LOG2_CELL_WIDTH  4
#define LOG2_CELL_HEIGHT 3

/* Rows of input are kept in pairs until the last layer is done with them. */
#define INPUT_ROWS 8

/* Catmull and Rom's cubic at 1/4 and 3/4: the weights of one column, on two rows. */
#define CUBIC_ROWS(left, right, a, b) (left) * (a), (left) * (b), (right) * (a), (right) * (b)
#define CUBIC_UPPER(left, right)      CUBIC_ROWS(left, right, -9, 111), CUBIC_ROWS(left, right, -3, 29)
#define CUBIC_LOWER(left, right)      CUBIC_ROWS(left, right, 29, -3), CUBIC_ROWS(left, right, 111, -9)

static const int16_t cubic_weights[INPUT_SOURCES * 4 * 2] = {
    CUBIC_UPPER(-9, -3), CUBIC_UPPER(111, 29), CUBIC_UPPER(29, 111), CUBIC_UPPER(-3, -9),
    CUBIC_LOWER(-9, -3), CUBIC_LOWER(111, 29), CUBIC_LOWER(29, 111), CUBIC_LOWER(-3, -9),
};

static const FractalLayer cubic = {
    .weights    = cubic_weights,
    .nb_sources = INPUT_SOURCES,
    .nb_outputs = 4,
    .shift      = 14,
    .biases     = { 1 << 13, 1 << 13, 1 << 13, 1 << 13 },
};

/** A row of cells, as alternating smooth and rough runs. The first, smooth, may be empty. */
typedef struct Runs {
    uint8_t rough[MAX_CELLS];
    int16_t ends[MAX_CELLS + 1]; ///< in corners
    int count;
} Runs;

/**
 * The state of one doubling. All layers advance together, a row at a time, so each keeps only its
 * last two rows. In every layer, position 0 is the first that the first corner depends on.
 */
typedef struct Rows {
    const FractalZoomDSP *dsp;
    const FractalDoubler *doubler;
    const FractalPlane *dst;
    FractalRect corners, cells;
    int16_t *data;
    ptrdiff_t stride;
    int pairs;    ///< of channels
    Runs runs[2]; ///< the last two rows of cells
    Runs both;    ///< rough wherever either is
} Rows;

/** Which cells beside a row of corners need the network. */
static Runs *runs_at(Rows *r, int y)
{
    return &r->runs[(r->corners.y + y) >> LOG2_CELL_HEIGHT & 1];
}

/** Each sample of an input row, paired with the one below it. */
static int16_t *input_row(const Rows *r, int y)
{
    return r->data + y % INPUT_ROWS * r->stride;
}

static int16_t *layer_row(const Rows *r, int layer, int y)
{
    return r->data + (INPUT_ROWS + (2 * layer + y % 2) * r->pairs) * r->stride;
}

static void list_input(const int16_t **sources, const Rows *r, int x, int y)
{
    for (int i = 0; i < INPUT_SOURCES; i++)
        sources[i] = input_row(r, y + i / SIDE * 2) + 2 * (x + i % SIDE);
}

static void list_layer(const int16_t **sources, const Rows *r, int layer, int x, int y)
{
    const int16_t *rows[2] = { layer_row(r, layer, y), layer_row(r, layer, y + 1) };

    for (int i = 0; i < 4 * r->pairs; i++)
        sources[i] = rows[i >> 1 & 1] + (i >> 2) * r->stride + 2 * (x + (i & 1));
}

/** Set the last layer's biases so that a flat input comes out as it went in. */
static void keep_flat(FractalDoubler *d, const FractalZoomDSP *dsp)
{
    static const int16_t grey[2 * FRACTAL_ZOOM_BATCH];
    int16_t values[2][FRACTAL_MAX_CHANNELS / 2][2 * FRACTAL_ZOOM_BATCH];
    FractalLayer *last = &d->layers[d->nb_layers - 1];
    const int16_t *sources[MAX_SOURCES];

    for (int l = 0; l < d->nb_layers; l++) {
        for (int i = 0; i < d->layers[l].nb_sources; i++)
            sources[i] = l && i < 2 * d->layers->nb_outputs ? values[~l & 1][i / 4] : grey;
        dsp->layer.convolve(values[l & 1][0], FF_ARRAY_ELEMS(grey), sources, &d->layers[l], 1);
    }
    for (int o = 0; o < 4; o++)
        last->biases[o] -= values[(d->nb_layers - 1) & 1][o / 2][o % 2] * (1 << last->shift);
}

void ff_fractal_doubler_init(FractalDoubler *d, const FractalZoomDSP *dsp,
                             const FractalZoomNetwork *network, int step)
{
    const FractalZoomChannel *channel = network->channels;
    const int16_t *weights            = network->weights;

    step         = av_clip(step, MIN_STEP, MAX_STEP);
    d->nb_layers = network->nb_layers;
    d->smooth    = (SMOOTH + step / SMOOTH_SHARE) / 4;
    for (int l = 0; l < d->nb_layers; l++) {
        FractalLayer *layer = &d->layers[l];
        const int last      = l == d->nb_layers - 1;

        *layer = (FractalLayer){
            .weights    = weights,
            .nb_sources = (l ? 2 * network->nb_channels : 0) + (!l || last ? INPUT_SOURCES : 0),
            .nb_outputs = last ? 4 : network->nb_channels,
            .shift      = network->shifts[l],
            .rectify    = !last,
        };
        weights += 2 * layer->nb_sources * layer->nb_outputs;
        for (int o = 0; o < layer->nb_outputs; o++) {
            int64_t bias = 128; /* rounds the sum */

            if (!last) {
                bias += channel->bias + ((int64_t)channel->step_bias * step >> 8);
                layer->slopes[o] = channel++->slope;
            }
            layer->biases[o] =
                av_clip64(bias * (1 << layer->shift) >> 8, -FRACTAL_MAX_BIAS, FRACTAL_MAX_BIAS);
        }
    }
    keep_flat(d, dsp);
}

/** The corners around which a rectangle's samples lie. Corner i is before input sample i. */
static FractalRect corners_of(FractalRect rect)
{
    rect.x++;
    rect.y++;
    return ff_fractal_rect_shrink(rect, 1, 1);
}

static FractalRect input_of(FractalRect corners, int nb_layers)
{
    const int span = SIDE + nb_layers - 1;

    return (FractalRect){ corners.x - span / 2, corners.y - span / 2, corners.width + span - 1,
                          corners.height + span - 1 };
}

static FractalRect cells_of(FractalRect corners)
{
    return ff_fractal_rect_shrink(corners, LOG2_CELL_WIDTH, LOG2_CELL_HEIGHT);
}

FractalRect ff_fractal_double_input(const FractalZoomNetwork *network, FractalRect rect)
{
    const FractalRect corners = corners_of(rect);
    const FractalRect classified =
        ff_fractal_rect_enlarge(cells_of(corners), LOG2_CELL_WIDTH, LOG2_CELL_HEIGHT);

    return ff_fractal_rect_join(input_of(corners, network->nb_layers),
                                ff_fractal_rect_grow(classified, SIDE / 2));
}

static void list_runs(Runs *runs, const Rows *r)
{
    runs->count = 0;
    for (int i = 0; i < r->cells.width; i++)
        if (runs->rough[i] != runs->count % 2)
            runs->ends[runs->count++] = FFMAX((r->cells.x + i) * CELL_WIDTH - r->corners.x, 0);
    runs->ends[runs->count++] = r->corners.width;
}

/** Classify the row of cells that holds a row of corners. */
static void find_rough_cells(Rows *r, const FractalPlane *src, int y)
{
    const int top = (r->corners.y + y) & ~(CELL_HEIGHT - 1);
    Runs *runs    = runs_at(r, y);

    for (int i = 0; i < r->cells.width; i++) {
        const int16_t *cell = ff_fractal_patch_at(src, (r->cells.x + i) * CELL_WIDTH - 1, top - 1);

        runs->rough[i]   = r->dsp->roughness(cell, src->stride) > r->doubler->smooth;
        r->both.rough[i] = r->runs[0].rough[i] | r->runs[1].rough[i];
    }
    list_runs(runs, r);
    list_runs(&r->both, r);
}

/** Compute the part of one layer that a run of corners needs. */
static void run_layer(const Rows *r, int l, int x, int y, int width, int rough)
{
    const int last            = r->doubler->nb_layers - 1;
    const FractalLayer *layer = rough ? &r->doubler->layers[l] : &cubic;
    const int hidden          = rough && l ? 4 * r->pairs : 0;
    const int16_t *sources[MAX_SOURCES];

    if (hidden)
        list_layer(sources, r, l - 1, x, y);
    if (!l || l == last)
        list_input(sources + hidden, r, x + l / 2, y + l / 2);
    if (l == last)
        r->dsp->layer.convolve(r->dst->data + 2 * (y * r->dst->stride + x), r->dst->stride, sources,
                               layer, width);
    else
        r->dsp->layer.convolve(layer_row(r, l, y) + 2 * x, r->stride, sources, layer,
                               width + last - l);
}

/** Kernels write past their width, so go from left to right: the next run overwrites the excess. */
static void run_row(Rows *r, int l, int y)
{
    const int ahead   = r->doubler->nb_layers - 1 - l;
    const Runs *above = runs_at(r, FFMAX(y - ahead, 0));
    const Runs *runs  = above == runs_at(r, FFMIN(y, r->corners.height - 1)) ? above : &r->both;

    for (int i = 0, x = 0; i < runs->count; x = runs->ends[i++])
        if (i % 2 || !ahead)
            run_layer(r, l, x, y, runs->ends[i] - x, i % 2);
}

int ff_fractal_double(const FractalZoomDSP *dsp, const FractalDoubler *d, FractalPlane *dst,
                      FractalRect rect, const FractalPlane *src, FractalPlane *rows)
{
    const FractalRect corners = corners_of(rect), in = input_of(corners, d->nb_layers);
    Rows r = {
        .dsp     = dsp,
        .doubler = d,
        .dst     = dst,
        .corners = corners,
        .cells   = cells_of(corners),
        .stride  = 2 * FFALIGN(in.width + FRACTAL_ZOOM_BATCH, 32) + 32,
        .pairs   = d->layers->nb_outputs / 2,
    };
    const int nb_rows = INPUT_ROWS + 2 * (d->nb_layers - 1) * r.pairs;
    int ret;

    av_assert0(r.cells.width <= MAX_CELLS);
    rect = ff_fractal_rect_enlarge(corners, 1, 1);
    rect.x--;
    rect.y--;
    if ((ret = ff_fractal_patch_place(dst, rect)) < 0 ||
        (ret = ff_fractal_patch_place(rows, (FractalRect){ 0, 0, r.stride, nb_rows })) < 0)
        return ret;
    /* On whole cache lines, the widest vectors load twice as fast. */
    r.data = rows->data + -(uintptr_t)rows->data % 64 / sizeof(*r.data);

    for (int bottom = 1; bottom < in.height; bottom++) {
        const int16_t *below = ff_fractal_patch_at(src, in.x, in.y + bottom);
        const int y          = bottom - (SIDE - 1);

        dsp->interleave(input_row(&r, bottom - 1), below - src->stride, below, in.width);
        if (!y || (y > 0 && y < corners.height && (corners.y + y) % CELL_HEIGHT == 0))
            find_rough_cells(&r, src, y);
        for (int l = 0; l < d->nb_layers && l <= y; l++)
            run_row(&r, l, y - l);
    }
    return 0;
}
