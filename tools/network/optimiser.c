/*
 * Training zoom's networks: from gradients to better weights
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "common.h"
#include "optimiser.h"
#include "vector.h"

#define MEAN_MEMORY  0.95f
#define POWER_MEMORY 0.99f
#define BASIS_PERIOD 40 ///< steps between updates of the bases, once they have settled

/** Four rows and one vector of a product. */
static void multiply_block(float *dst, const float *a, const float *b, int inner, int columns)
{
    Vector sums[4] = { 0 };

    for (int k = 0; k < inner; k++)
        for (int i = 0; i < 4; i++)
            sums[i] += a[i * inner + k] * *(const Vector *)(b + k * columns);
    for (int i = 0; i < 4; i++)
        *(Vector *)(dst + i * columns) = sums[i];
}

/** Where a block starts, so that the last one overlaps its neighbour rather than the edge. */
static int block_start(int at, int block, int size)
{
    return at + block < size ? at : size - block;
}

/** dst = a b, where a has the given rows and b the given columns. */
static void multiply(float *restrict dst, const float *a, const float *b, int rows, int inner,
                     int columns)
{
    if (rows >= 4 && columns >= LANES) {
        for (int y = 0; y < rows; y += 4)
            for (int x = 0; x < columns; x += LANES) {
                const int top = block_start(y, 4, rows), left = block_start(x, LANES, columns);

                multiply_block(dst + top * columns + left, a + top * inner, b + left, inner,
                               columns);
            }
        return;
    }
    memset(dst, 0, sizeof(*dst) * rows * columns);
    for (int y = 0; y < rows; y++)
        for (int k = 0; k < inner; k++)
            for (int x = 0; x < columns; x++)
                dst[y * columns + x] += a[y * inner + k] * b[k * columns + x];
}

static void transpose(float *dst, const float *src, int rows, int columns)
{
    for (int y = 0; y < rows; y++)
        for (int x = 0; x < columns; x++)
            dst[x * rows + y] = src[y * columns + x];
}

static float dot(const float *a, const float *b, int count)
{
    float sum = 0;

    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static void basis_init(Basis *b, int size)
{
    b->size       = size;
    b->covariance = allocate(size * size, sizeof(float));
    b->vectors    = allocate(size * size, sizeof(float));
    b->transposed = allocate(size * size, sizeof(float));
    for (int i = 0; i < size; i++)
        b->vectors[i * size + i] = b->transposed[i * size + i] = 1;
}

/** Add the product of a gradient and its transpose to the covariance. */
static void basis_observe(Basis *b, const float *left, const float *right, int inner, float *spare)
{
    multiply(spare, left, right, b->size, inner, b->size);
    for (int i = 0; i < b->size * b->size; i++)
        b->covariance[i] += (1 - POWER_MEMORY) * (spare[i] - b->covariance[i]);
}

/** One round of orthogonal iteration. */
static void basis_update(Basis *b, float *spare)
{
    const int n = b->size;
    float trace = 1e-20f;

    for (int i = 0; i < n; i++)
        trace += b->covariance[i * n + i];
    multiply(spare, b->vectors, b->covariance, n, n, n);
    for (int i = 0; i < n; i++) {
        float *v = b->vectors + i * n, scale;

        /* A little of the old vector holds it in place where the gradient has nothing to say. */
        for (int k = 0; k < n; k++)
            v[k] = spare[i * n + k] / trace + 1e-6f * v[k];
        /* Twice, since once leaves too much in single precision. */
        for (int j = 0; j < 2 * i; j++) {
            const float *earlier = b->vectors + j % i * n;
            const float shared   = dot(v, earlier, n);

            for (int k = 0; k < n; k++)
                v[k] -= shared * earlier[k];
        }
        scale = 1 / sqrtf(dot(v, v, n) + 1e-30f);
        for (int k = 0; k < n; k++)
            v[k] *= scale;
    }
    transpose(b->transposed, b->vectors, n, n);
}

void optimiser_init(Optimiser *o, int rows, int columns)
{
    const int side = rows > columns ? rows : columns;

    basis_init(&o->rows, rows);
    basis_init(&o->columns, columns);
    o->mean  = allocate(rows * columns, sizeof(float));
    o->power = allocate(rows * columns, sizeof(float));
    for (int i = 0; i < 3; i++)
        o->spare[i] = allocate(side * side, sizeof(float));
}

static void change_basis(Optimiser *o, float *dst, const float *left, const float *src,
                         const float *right)
{
    multiply(o->spare[2], left, src, o->rows.size, o->rows.size, o->columns.size);
    multiply(dst, o->spare[2], right, o->rows.size, o->columns.size, o->columns.size);
}

void optimiser_step(Optimiser *o, float *weights, const float *gradient, float rate)
{
    const int rows = o->rows.size, columns = o->columns.size, count = rows * columns;
    float *turned = o->spare[0], *move = o->spare[1];

    o->steps++;
    transpose(turned, gradient, rows, columns);
    basis_observe(&o->rows, gradient, turned, columns, move);
    basis_observe(&o->columns, turned, gradient, rows, move);
    if (o->steps < BASIS_PERIOD || o->steps % BASIS_PERIOD == 0) {
        basis_update(&o->rows, move);
        basis_update(&o->columns, move);
    }

    for (int i = 0; i < count; i++)
        o->mean[i] += (1 - MEAN_MEMORY) * (gradient[i] - o->mean[i]);
    change_basis(o, turned, o->rows.vectors, gradient, o->columns.transposed);
    change_basis(o, move, o->rows.vectors, o->mean, o->columns.transposed);
    for (int i = 0; i < count; i++) {
        o->power[i] += (1 - POWER_MEMORY) * (turned[i] * turned[i] - o->power[i]);
        move[i] /= sqrtf(o->power[i]) + 1e-7f;
    }
    change_basis(o, move, o->rows.transposed, move, o->columns.vectors);
    for (int i = 0; i < count; i++)
        weights[i] -= rate * move[i];
}
