/*
 * Training zoom's networks: the network in floating point, and its gradient
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "common.h"
#include "network.h"

/*
 * A plane is one long row, in which the picture's rows follow each other; so a tap is an offset,
 * and a convolution a product of matrices. What wraps round a row's end is never scored.
 */
#define LANES 8
#define WIDE  3 ///< four times this many sums just fit the registers of AVX2
#define RUN   (WIDE * LANES)
#define PLANE 1552 ///< floats from one plane to the next, with zeros between
#define LEAD  256  ///< zeros before the first

/* Each example counts by its root mean square error, lest the busiest decide everything. */
#define NOISE_FLOOR (3.f / GREY_SCALE)

#define MAX_SLOPE 0.99f

typedef float Vector __attribute__((vector_size(4 * LANES), aligned(4)));

static float *planes(int count)
{
    float *memory = allocate(LEAD + LANES + count * PLANE, sizeof(float));

    return memory + LEAD + -(uintptr_t)memory % sizeof(Vector) / sizeof(float);
}

/** Plane o of dst is the sum of the sources, each times its weight in row o. */
static void combine(float *dst, int outputs, const float *weights, const float **sources, int taps,
                    int length)
{
    for (int at = 0; at < length; at += RUN)
        for (int o = 0; o < outputs; o += 4) {
            Vector sums[4][WIDE] = { 0 };

            for (int t = 0; t < taps; t++)
                for (int i = 0; i < 4; i++)
                    for (int v = 0; v < WIDE; v++)
                        sums[i][v] +=
                            weights[(o + i) * taps + t] * ((const Vector *)(sources[t] + at))[v];
            for (int i = 0; i < 4; i++)
                for (int v = 0; v < WIDE; v++)
                    ((Vector *)(dst + (o + i) * PLANE + at))[v] = sums[i][v];
        }
}

static float total(const Vector *v)
{
    float sum = 0;

    for (int i = 0; i < LANES; i++)
        sum += (*v)[i];
    return sum;
}

/** Add to each weight's gradient the product of its source and its output's errors. */
static void correlate(Layer *l)
{
    for (int o = 0; o < l->outputs; o += 4)
        for (int t = 0; t < l->taps; t += WIDE) {
            Vector sums[4][WIDE] = { 0 };

            for (int at = 0; at < l->length; at += LANES)
                for (int i = 0; i < 4; i++)
                    for (int j = 0; j < WIDE; j++)
                        sums[i][j] += *(const Vector *)(l->errors + (o + i) * PLANE + at) *
                                      *(const Vector *)(l->sources[t + j] + at);
            for (int i = 0; i < 4; i++)
                for (int j = 0; j < WIDE; j++)
                    if (t + j < l->taps)
                        l->gradient[(o + i) * l->taps + t + j] += total(&sums[i][j]);
        }
}

/** Shift weights alike, so that they have the given sum. */
static void set_sum(float *weights, int count, float sum)
{
    for (int i = 0; i < count; i++)
        sum -= weights[i];
    for (int i = 0; i < count; i++)
        weights[i] += sum / count;
}

static float *direct_taps(const Layer *last, float *matrix, int output)
{
    return matrix + output * last->taps + last->inputs * last->side * last->side;
}

/** The first layer must be blind to brightness, and the direct taps must pass it on. */
static void constrain(const Network *net, float *first_matrix, float *last_matrix, float direct_sum)
{
    const Layer *first = net->layers, *last = first + net->nb_layers - 1;

    for (int o = 0; o < first->outputs; o++)
        set_sum(first_matrix + o * first->taps, first->side * first->side, 0);
    for (int o = 0; o < last->outputs; o++)
        set_sum(direct_taps(last, last_matrix, o), DIRECT_SIDE * DIRECT_SIDE, direct_sum);
}

static void connect(Network *net, Layer *l, const float *input, int is_last)
{
    const int stride = PATCH + net->span - 1, area = l->side * l->side;
    const int inset = (net->span - DIRECT_SIDE) / 2;

    l->sources = allocate(l->inputs * area + DIRECT_SIDE * DIRECT_SIDE + 2 + WIDE, sizeof(float *));
    l->sinks   = allocate(l->outputs * area, sizeof(float *));
    for (int i = 0; i < l->inputs * area; i++)
        l->sources[l->taps++] =
            input + i / area * PLANE + i % area / l->side * stride + i % l->side;
    for (int i = 0; is_last && i < DIRECT_SIDE * DIRECT_SIDE; i++)
        l->sources[l->taps++] =
            net->input + (inset + i / DIRECT_SIDE) * stride + inset + i % DIRECT_SIDE;
    l->sources[l->taps++] = net->ones;
    l->sources[l->taps++] = net->steps;
    for (int i = 0; i < WIDE; i++) /* correlate() reads past the last */
        l->sources[l->taps + i] = net->ones;
    for (int i = 0; i < l->outputs * area; i++)
        l->sinks[i] = l->errors + i / area * PLANE - i % area / l->side * stride - i % l->side;
}

void network_init(Network *net, int channels, int nb_layers, uint64_t *seed)
{
    static const float cubic[2][DIRECT_SIDE] = { { -0.11f, 0.88f, 0.26f, -0.03f },
                                                 { -0.03f, 0.26f, 0.88f, -0.11f } };
    const int span = FIRST_SIDE + nb_layers - 1, stride = PATCH + span - 1;
    Layer *last = &net->layers[nb_layers - 1];
    int rows    = stride;

    net->nb_layers = nb_layers;
    net->span      = span;
    net->input     = planes(1);
    net->ones      = planes(1);
    net->steps     = planes(1);
    for (int i = 0; i < 4; i++)
        net->target[i] = planes(1);
    for (int i = 0; i < PLANE; i++)
        net->ones[i] = 1.f / GREY_SCALE;

    for (Layer *l = net->layers; l <= last; l++) {
        const int side   = l == net->layers ? FIRST_SIDE : 2;
        const int inputs = l == net->layers ? 1 : channels, count = inputs * side * side;
        const float limit = sqrtf((l == last ? 0.01f : 4.f) / count);

        l->side    = side;
        l->inputs  = inputs;
        l->outputs = l == last ? 4 : channels;
        rows -= l->side - 1;
        l->length = (rows * stride - (stride - rows) + RUN - 1) / RUN * RUN;
        l->sums   = planes(l->outputs);
        l->values = planes(l->outputs);
        l->errors = planes(l->outputs);
        connect(net, l, l == net->layers ? net->input : l[-1].values, l == last);
        l->weights  = allocate(l->outputs * l->taps, sizeof(float));
        l->gradient = allocate(l->outputs * l->taps, sizeof(float));
        optimiser_init(&l->optimiser, l->outputs, l->taps);
        optimiser_init(&l->slope_optimiser, 1, l->outputs);
        for (int o = 0; o < l->outputs; o++) {
            l->slopes[o] = 0.2f;
            for (int i = 0; i < count; i++)
                l->weights[o * l->taps + i] = between(seed, -limit, limit);
        }
    }
    for (int o = 0; o < 4; o++)
        for (int i = 0; i < DIRECT_SIDE * DIRECT_SIDE; i++)
            direct_taps(last, last->weights, o)[i] =
                cubic[o % 2][i % DIRECT_SIDE] * cubic[o / 2][i / DIRECT_SIDE];
    constrain(net, net->layers->weights, last->weights, 1);
}

static void activate(Layer *l)
{
    for (int o = 0; o < l->outputs; o++) {
        const float *restrict sums = l->sums + o * PLANE, slope = l->slopes[o];
        float *restrict values = l->values + o * PLANE, peak = l->peak[o] * 0.9999f;

        for (int i = 0; i < l->length; i++) {
            values[i] = fmaxf(sums[i], sums[i] * slope);
            peak      = fmaxf(peak, fabsf(sums[i]));
        }
        l->peak[o] = peak;
    }
}

/** Carry a layer's errors to the one before it. */
static void propagate(const Layer *l, Layer *before)
{
    static float turned[MAX_CHANNELS * MAX_CHANNELS * 2 * 2];
    const int area = l->side * l->side, taps = l->outputs * area;

    for (int i = 0; i < l->inputs; i++)
        for (int o = 0; o < l->outputs; o++)
            for (int t = 0; t < area; t++)
                turned[i * taps + o * area + t] = l->weights[o * l->taps + i * area + t];
    combine(before->errors, l->inputs, turned, l->sinks, taps, before->length);

    for (int o = 0; o < before->outputs; o++) {
        const float *restrict sums = before->sums + o * PLANE, slope = before->slopes[o];
        float *restrict errors = before->errors + o * PLANE, gradient = 0;

        for (int i = 0; i < before->length; i++) {
            gradient += errors[i] * fminf(sums[i], 0);
            errors[i] *= sums[i] < 0 ? slope : 1;
        }
        before->slope_gradient[o] += gradient;
    }
}

static float score(const Network *net, Layer *last)
{
    const int stride = PATCH + net->span - 1;
    float sum        = 0, error;

    for (int o = 0; o < 4; o++)
        for (int y = 0; y < PATCH; y++)
            for (int i = y * stride; i < y * stride + PATCH; i++) {
                const float difference = last->sums[o * PLANE + i] - net->target[o][i];

                last->errors[o * PLANE + i] = difference;
                sum += difference * difference;
            }
    error = sqrtf(sum / (4 * PATCH * PATCH) + NOISE_FLOOR * NOISE_FLOOR);
    for (int o = 0; o < 4; o++)
        for (int i = 0; i < last->length; i++)
            last->errors[o * PLANE + i] *= 1 / (error * PATCH * PATCH);
    return error * GREY_SCALE;
}

float network_study(Network *net, const Corpus *corpus, uint64_t *seed)
{
    Layer *last      = &net->layers[net->nb_layers - 1];
    const float step = pick_example(corpus, seed, net->span, net->input, net->target);
    float error;

    for (int i = 0; i < PLANE; i++)
        net->steps[i] = step;
    for (Layer *l = net->layers; l <= last; l++) {
        combine(l->sums, l->outputs, l->weights, l->sources, l->taps, l->length);
        if (l < last)
            activate(l);
    }
    error = score(net, last);
    for (Layer *l = last; l >= net->layers; l--) {
        correlate(l);
        if (l > net->layers)
            propagate(l, l - 1);
    }
    return error;
}

void network_improve(Network *net, float rate)
{
    Layer *first = net->layers, *last = first + net->nb_layers - 1;

    constrain(net, first->gradient, last->gradient, 0);
    for (Layer *l = first; l <= last; l++) {
        optimiser_step(&l->optimiser, l->weights, l->gradient, rate);
        optimiser_step(&l->slope_optimiser, l->slopes, l->slope_gradient, rate);
        for (int o = 0; o < l->outputs; o++)
            l->slopes[o] = fminf(fmaxf(l->slopes[o], -MAX_SLOPE), MAX_SLOPE);
        memset(l->gradient, 0, sizeof(float) * l->outputs * l->taps);
        memset(l->slope_gradient, 0, sizeof(l->slope_gradient));
    }
    constrain(net, first->weights, last->weights, 1);
}
