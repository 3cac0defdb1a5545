/*
 * Fractal encoder: hash-based block matching within a plane of an exact picture
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "cells.h"

#define SIDE           16
#define ROW_BASE       0x9E3779B1U ///< the bases of the hash along a row and down a column
#define COLUMN_BASE    0x2C9277B5U
#define MAX_LOG2_TABLE 22

/** How many of a square's samples must differ from both neighbours for a copy to pay. */
#define MIN_DETAIL 24

typedef struct Place {
    uint16_t x, y;
} Place;

typedef struct Index {
    const FractalCells *c;
    uint32_t *rows;   ///< the hash of SIDE samples from each place, for the last SIDE rows
    uint32_t *hashes; ///< of the square that ends in the current row, by its left column
    Place *table;     ///< the latest square with each hash; x counts from 1
    int shift;
    FractalBlockVector last;
} Index;

static uint32_t power(uint32_t base)
{
    uint32_t result = 1;

    for (int i = 0; i < SIDE; i++)
        result *= base;
    return result;
}

static void roll(const Index *in, int y)
{
    const FractalPackedPlane *pp = &in->c->tp->samples;
    const uint16_t *row          = ff_fractal_packed_at(pp, 0, y, 0);
    const uint32_t along = power(ROW_BASE), down = power(COLUMN_BASE);
    uint32_t *oldest = in->rows + (ptrdiff_t)(y % SIDE) * pp->width, hash = 0;

    for (int x = 0; x < SIDE - 1; x++)
        hash = hash * ROW_BASE + row[x];
    for (int x = 0; x <= pp->width - SIDE; x++) {
        hash          = hash * ROW_BASE + row[x + SIDE - 1] - (x ? row[x - 1] * along : 0);
        in->hashes[x] = in->hashes[x] * COLUMN_BASE + hash - oldest[x] * down;
        oldest[x]     = hash;
    }
}

static Place *slot_of(const Index *in, int x)
{
    const uint32_t hash = in->hashes[x];

    return &in->table[(hash ^ hash >> 15) * ROW_BASE >> in->shift];
}

static int has_detail(const FractalPackedPlane *pp, int x0, int y0)
{
    int count = 0;

    for (int y = y0; y < y0 + SIDE && count < MIN_DETAIL; y++)
        for (const uint16_t *at = ff_fractal_packed_at(pp, x0, y, 0), *end = at + SIDE; at < end;
             at++)
            count += at[0] != at[-1] && at[0] != at[-pp->stride];
    return count >= MIN_DETAIL;
}

static int is_repeat(const FractalPackedPlane *pp, int x, int y, FractalBlockVector bv)
{
    const int dx = bv.x / 4, dy = bv.y / 4;

    if (dy > 0 || (!dy && dx >= 0) || x + dx < 0 || y + dy < 0 || x + dx + SIDE > pp->width)
        return 0;
    for (int j = y; j < y + SIDE; j++)
        if (memcmp(ff_fractal_packed_at(pp, x, j, 0), ff_fractal_packed_at(pp, x + dx, j + dy, 0),
                   SIDE * sizeof(*pp->data)) != 0)
            return 0;
    return 1;
}

static void match_square(Index *in, int x, int y)
{
    const FractalCells *c        = in->c;
    const FractalPackedPlane *pp = &c->tp->samples;
    const FractalCell *own       = ff_fractal_exact_cell(c, x, y, 0);
    const Place place            = *slot_of(in, x);
    FractalBlockVector bvs[3]    = { in->last };

    if (own->kind != FRACTAL_PALETTE && !own->coded)
        return;
    bvs[1] = y ? ff_fractal_exact_cell(c, x, y - 1, 0)->bv : in->last;
    if (place.x)
        bvs[2] = (FractalBlockVector){ 4 * (place.x - 1 - x), 4 * (place.y - y) };
    for (size_t k = 0; k < FF_ARRAY_ELEMS(bvs); k++) {
        if (!is_repeat(pp, x, y, bvs[k]))
            continue;
        if (!has_detail(pp, x, y))
            return;
        in->last = bvs[k];
        for (int j = y; j < y + SIDE; j += FRACTAL_EXACT_CELL)
            for (int i = x; i < x + SIDE; i += FRACTAL_EXACT_CELL) {
                FractalCell *cell = ff_fractal_exact_cell(c, i, j, 0);

                *cell = (FractalCell){ cell->motion, in->last, FRACTAL_COPY };
            }
        return;
    }
}

static void scan(Index *in)
{
    const FractalPackedPlane *pp = &in->c->tp->samples;

    for (int bottom = 0; bottom < pp->height; bottom++) {
        const int y = bottom - SIDE + 1;

        roll(in, bottom);
        for (int x = 0; y >= 0 && x <= pp->width - SIDE; x++) {
            if (x % SIDE == 0 && y % SIDE == 0)
                match_square(in, x, y);
            *slot_of(in, x) = (Place){ x + 1, y };
        }
    }
}

int ff_fractal_find_exact_copies(const FractalCells *c)
{
    const FractalPackedPlane *pp = &c->tp->samples;
    const int bits               = FFMIN(av_log2(pp->width * pp->height) + 1, MAX_LOG2_TABLE);
    Index in                     = { .c = c, .shift = 32 - bits };
    int ret                      = AVERROR(ENOMEM);

    if (pp->width < SIDE || pp->height < SIDE || !pp->maxval)
        return 0;
    in.rows   = av_calloc(pp->width, SIDE * sizeof(*in.rows));
    in.hashes = av_calloc(pp->width, sizeof(*in.hashes));
    in.table  = av_calloc(1 << bits, sizeof(*in.table));
    if (in.rows && in.hashes && in.table) {
        scan(&in);
        ret = 0;
    }
    av_free(in.rows);
    av_free(in.hashes);
    av_free(in.table);
    return ret;
}
