/*
 * Training a convolutional layer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "common.h"
#include "layer.h"

/*
 * A plane is one long row, in which the picture's rows follow each other; so a tap is an offset,
 * and a convolution a product of matrices. What wraps round a row's end is never scored.
 *
 * Planes hold bfloat16, and one instruction multiplies a pair of neighbours by a pair of weights.
 * A vector loaded at an even place thus serves the even outputs, and one place later the odd ones.
 */
#define RUN  (2 * LANES) ///< samples in a vector
#define WIDE 3           ///< taps at a time in layer_correlate()
#define LEAD 256         ///< zeros before the first

#define UNROLL _Pragma("GCC unroll 8")
#define INLINE inline __attribute__((always_inline))

static void *allocate_aligned(size_t count, size_t size)
{
    char *memory = allocate(count * size + sizeof(Vector), 1);

    return memory + -(uintptr_t)memory % sizeof(Vector);
}

Half *allocate_planes(int count)
{
    return (Half *)allocate_aligned(LEAD + count * PLANE, sizeof(Half)) + LEAD;
}

/** Each output is its bias plus the sum of some pairs of sources, times its row of weights. */
typedef struct Product {
    const Half **sources; ///< every second one is read, together with the sample after it
    int taps;
    uint32_t weights[MAX_CHANNELS][MAX_TAPS / 2];
    float biases[MAX_CHANNELS];
} Product;

/** One vector of some outputs. The count is a constant, so that the sums stay in registers. */
static INLINE void combine_run(Half *dst, const Product *p, int first, int count, int at)
{
    Vector even[TALL], odd[TALL];

    UNROLL
    for (int i = 0; i < count; i++)
        even[i] = odd[i] = (Vector){ 0 } + p->biases[first + i];
    for (int t = 0; t < p->taps / 2; t++) {
        const Pairs a = load(p->sources[2 * t] + at), b = load(p->sources[2 * t] + at + 1);

        UNROLL
        for (int i = 0; i < count; i++) {
            const Pairs weights = (Pairs){ 0 } + p->weights[first + i][t];

            even[i] = add_products(even[i], a, weights);
            odd[i]  = add_products(odd[i], b, weights);
        }
    }
    UNROLL
    for (int i = 0; i < count; i++)
        store(dst + (first + i) * PLANE + at, even[i], odd[i]);
}

static void combine(Half *dst, const Product *p, int outputs, int length)
{
    for (int at = 0; at < length; at += RUN) {
        int o = 0;

        for (; o + TALL <= outputs; o += TALL)
            combine_run(dst, p, o, TALL, at);
        if (o < outputs)
            combine_run(dst, p, o, 4, at);
    }
}

static float total(Vector v)
{
    float sum = 0;

    for (int i = 0; i < LANES; i++)
        sum += v[i];
    return sum;
}

/** For some outputs from o, and WIDE taps from t. */
static INLINE void correlate_part(Layer *l, int o, int count, int t)
{
    Vector *partial         = l->partial + o * (l->taps + WIDE) + t;
    Vector sums[TALL][WIDE] = { 0 };

    for (int at = 0; at < l->length; at += RUN) {
        Pairs sources[WIDE];

        UNROLL
        for (int j = 0; j < WIDE; j++)
            sources[j] = load(l->sources[t + j] + at);
        UNROLL
        for (int i = 0; i < count; i++) {
            const Pairs errors = load(l->errors + (o + i) * PLANE + at);

            UNROLL
            for (int j = 0; j < WIDE; j++)
                sums[i][j] = add_products(sums[i][j], errors, sources[j]);
        }
    }
    UNROLL
    for (int i = 0; i < count; i++) {
        UNROLL
        for (int j = 0; j < WIDE; j++)
            partial[i * (l->taps + WIDE) + j] += sums[i][j];
    }
}

void layer_correlate(Layer *l)
{
    for (int o = 0; o < l->outputs; o += TALL)
        for (int t = 0; t < l->taps; t += WIDE)
            if (o + TALL <= l->outputs)
                correlate_part(l, o, TALL, t);
            else
                correlate_part(l, o, 4, t);
}

void layer_collect_gradient(Layer *l)
{
    Vector *partial = l->partial;

    for (int o = 0; o < l->outputs; o++)
        for (int t = 0; t < l->taps; t++)
            l->gradient[o * l->taps + t] = total(partial[o * (l->taps + WIDE) + t]);
    memset(partial, 0, sizeof(*partial) * l->outputs * (l->taps + WIDE));
}

void set_sum(float *weights, int count, float sum)
{
    for (int i = 0; i < count; i++)
        sum -= weights[i];
    for (int i = 0; i < count; i++)
        weights[i] += sum / count;
}

void layer_init(Layer *l, const LayerShape *shape)
{
    const int area = shape->side * shape->side, stride = shape->stride;

    l->side    = shape->side;
    l->inputs  = shape->inputs;
    l->outputs = shape->outputs;
    l->length  = (shape->rows * stride - (stride - shape->rows) + RUN - 1) / RUN * RUN;
    l->sums    = allocate_planes(l->outputs);
    l->values  = allocate_planes(l->outputs);
    l->errors  = allocate_planes(l->outputs);
    l->sources = allocate(MAX_TAPS + 2 + WIDE, sizeof(Half *));
    l->sinks   = allocate(l->outputs * 4, sizeof(Half *));
    for (int i = 0; i < l->inputs * area; i++)
        l->sources[l->taps++] =
            shape->input + i / area * PLANE + i % area / l->side * stride + i % l->side;
    for (int i = 0; i < shape->nb_direct; i++)
        l->sources[l->taps++] = shape->direct[i];
    l->sources[l->taps++] = shape->constants;
    l->sources[l->taps++] = shape->constants + PLANE;
    for (int i = 0; i < WIDE; i++) /* layer_correlate() reads past the last */
        l->sources[l->taps + i] = shape->constants;
    for (int i = 0; i < l->outputs * 4; i++)
        l->sinks[i] = l->errors + i / 4 * PLANE + (i % 4 / 2 - 1) * stride + i % 2 - 1;

    l->weights  = allocate(l->outputs * l->taps, sizeof(float));
    l->gradient = allocate(l->outputs * l->taps, sizeof(float));
    l->partial  = allocate_aligned(l->outputs * (l->taps + WIDE), sizeof(Vector));
    optimiser_init(&l->optimiser, l->outputs, l->taps);
    optimiser_init(&l->slope_optimiser, 1, l->outputs);
}

void layer_randomise(Layer *l, float gain, uint64_t *seed)
{
    const int count   = l->inputs * l->side * l->side;
    const float limit = sqrtf(gain / count);

    for (int o = 0; o < l->outputs; o++) {
        l->slopes[o] = 0.2f;
        for (int i = 0; i < count; i++)
            l->weights[o * l->taps + i] = between(seed, -limit, limit);
    }
}

static uint32_t pair_of(float first, float second)
{
    return to_half(first) | (uint32_t)to_half(second) << 16;
}

void layer_convolve(const Layer *l)
{
    static Product p;

    p.sources = l->sources;
    p.taps    = l->taps - 2;
    for (int o = 0; o < l->outputs; o++) {
        const float *row = l->weights + o * l->taps;

        for (int t = 0; t < p.taps / 2; t++)
            p.weights[o][t] = pair_of(row[2 * t], row[2 * t + 1]);
        p.biases[o] = row[p.taps] * to_float(*l->sources[p.taps]) +
                      row[p.taps + 1] * to_float(*l->sources[p.taps + 1]);
    }
    combine(l->sums, &p, l->outputs, l->length);
}

void layer_activate(Layer *l)
{
    for (int o = 0; o < l->outputs; o++) {
        const float slope = l->slopes[o];
        Vector peaks      = { 0 };

        for (int at = o * PLANE; at < o * PLANE + l->length; at += RUN) {
            const Vector even = first_of(load(l->sums + at)), odd = second_of(load(l->sums + at));

            store(l->values + at, larger(even, even * slope), larger(odd, odd * slope));
            peaks = larger(peaks, larger(larger(even, -even), larger(odd, -odd)));
        }
        l->peak[o] *= 0.9999f;
        for (int i = 0; i < LANES; i++)
            l->peak[o] = fmaxf(l->peak[o], peaks[i]);
    }
}

/* Errors go back through the weights turned by half a circle. */
void layer_propagate(const Layer *l, Layer *before)
{
    static Product p;

    p.sources = l->sinks;
    p.taps    = 4 * l->outputs;
    for (int i = 0; i < l->inputs; i++)
        for (int o = 0; o < l->outputs; o++) {
            const float *taps = l->weights + o * l->taps + 4 * i;

            p.weights[i][2 * o]     = pair_of(taps[3], taps[2]);
            p.weights[i][2 * o + 1] = pair_of(taps[1], taps[0]);
        }
    combine(before->errors, &p, l->inputs, before->length);

    for (int o = 0; o < before->outputs; o++) {
        const float slope = before->slopes[o];
        Vector gradient   = { 0 };

        for (int at = o * PLANE; at < o * PLANE + before->length; at += RUN) {
            const Pairs sums = load(before->sums + at), errors = load(before->errors + at);
            const Vector even = where_negative(first_of(sums), first_of(errors));
            const Vector odd  = where_negative(second_of(sums), second_of(errors));

            gradient += even * first_of(sums) + odd * second_of(sums);
            store(before->errors + at, first_of(errors) + even * (slope - 1),
                  second_of(errors) + odd * (slope - 1));
        }
        before->slope_gradient[o] += total(gradient);
    }
}

void layer_improve(Layer *l, float rate)
{
    optimiser_step(&l->optimiser, l->weights, l->gradient, rate);
    optimiser_step(&l->slope_optimiser, l->slopes, l->slope_gradient, rate);
    for (int o = 0; o < l->outputs; o++)
        l->slopes[o] = fminf(fmaxf(l->slopes[o], -MAX_SLOPE), MAX_SLOPE);
    memset(l->slope_gradient, 0, sizeof(l->slope_gradient));
}
