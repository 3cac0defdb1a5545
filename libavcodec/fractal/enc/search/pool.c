/*
 * Fractal encoder: nearest-neighbour search among far domains
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/modes.h"
#include "libavcodec/fractal/enc/port.h"

#include "pool.h"

/*
 * A block is described by the Hadamard transform of its 4x4 thumbnail, without
 * the mean and scaled to one length: near descriptions then mean a good map at
 * some scale. Flips and the scale's sign only change signs there, so each block
 * is first turned to make three coefficients positive. One query so covers
 * eight cases; a second, transposed, covers the rest.
 */

#define LEAF_SIZE 32
#define MAX_DEPTH 40  ///< bounds the recursion where many domains are alike
#define LENGTH    120 ///< of a description
#define SHAPES    FRACTAL_LOG2_SB_SIZE

/** Nearest points, for each leaf visited, that are matched exactly: in main and in pure. */
static const int points_per_leaf[2] = { 2, 4 };

#define LEAST_ENERGY 1024 ///< of a domain worth keeping: 4 squared quantiser steps, times 256

typedef struct Place {
    int16_t x, y;
    uint8_t z;
    uint8_t flips; ///< that made the description
} Place;

typedef struct Description {
    uint8_t feature[FRACTAL_FEATURES];
} Description;

/** A node of a k-d tree. Its parts follow it: the lower at once, the upper at index upper. */
typedef struct Branch {
    int start, end; ///< of its points
    int upper;      ///< 0 for a leaf
    uint8_t axis, threshold;
} Branch;

/** The domains of one shape. */
typedef struct Tree {
    Description *points;
    Place *places;
    Branch *branches;
    unsigned points_size, places_size, branches_size;
    int nb_points, nb_branches; ///< no branches until it is built
} Tree;

typedef struct FractalPool {
    Tree trees[SHAPES][SHAPES];
    /** Summed-area tables of the tile's part of the half-size plane. They may wrap around. */
    uint32_t *sums;
    unsigned sums_size;
    int width, height; ///< 0 until they are made
} FractalPool;

int ff_fractal_pool_init(FractalSearch *s)
{
    s->pool = av_mallocz(sizeof(*s->pool));
    return s->pool ? 0 : AVERROR(ENOMEM);
}

void ff_fractal_pool_free(FractalSearch *s)
{
    if (!s->pool)
        return;
    for (int i = 0; i < SHAPES * SHAPES; i++) {
        Tree *tree = &s->pool->trees[i / SHAPES][i % SHAPES];

        av_free(tree->points);
        av_free(tree->places);
        av_free(tree->branches);
    }
    av_free(s->pool->sums);
    av_freep(&s->pool);
}

void ff_fractal_pool_reset(FractalSearch *s)
{
    for (int i = 0; i < SHAPES * SHAPES; i++)
        s->pool->trees[i / SHAPES][i % SHAPES].nb_branches = 0;
    s->pool->width = 0;
}

/** In order of sequency, so that odd outputs change sign when the input is reversed. */
static av_always_inline void hadamard(int *v, ptrdiff_t step)
{
    const int outer = v[0] + v[3 * step], inner = v[step] + v[2 * step];
    const int far = v[0] - v[3 * step], near = v[step] - v[2 * step];

    v[0]        = outer + inner;
    v[step]     = far + near;
    v[2 * step] = outer - inner;
    v[3 * step] = far - near;
}

/**
 * @param cells the thumbnail, 10 bits deep
 * @param least the energy below which a block is too flat to describe
 * @return the flips that were applied, or -1 if it is
 */
static av_always_inline int describe(Description *d, int cells[16], unsigned least)
{
    unsigned energy = 0;
    int flip_x, flip_y, negate, factor;

    for (int i = 0; i < 4; i++)
        hadamard(cells + 4 * i, 1);
    for (int i = 0; i < 4; i++)
        hadamard(cells + i, 4);
    cells[0] = 0;
    for (int i = 1; i < 16; i++)
        energy += cells[i] * cells[i];
    if (energy <= least)
        return -1;
    negate = (cells[1] ^ cells[4] ^ cells[5]) < 0;
    flip_x = (cells[1] < 0) ^ negate;
    flip_y = (cells[4] < 0) ^ negate;
    factor = (LENGTH << 16) / (ff_sqrt(energy) + 1);
    for (int i = 0; i < 16; i++) {
        const int sign = negate ^ (flip_x & i) ^ (flip_y & i >> 2);

        d->feature[i] = 128 + ((sign ? -cells[i] : cells[i]) * factor >> 16);
    }
    return flip_x * FRACTAL_FLIP_X + flip_y * FRACTAL_FLIP_Y;
}

static int make_sums(FractalSearch *s)
{
    FractalPool *pool           = s->pool;
    const FractalPlane *domains = s->task->domains.anywhere;
    const int x0 = s->tp->x0 / 2, w = FFMIN(s->tp->x1 / 2 + FRACTAL_SB_SIZE, domains->width) - x0;
    const int y0 = s->tp->y0 / 2, h = FFMIN(s->tp->y1 / 2 + FRACTAL_SB_SIZE, domains->height) - y0;
    uint32_t *row;

    av_fast_malloc(&pool->sums, &pool->sums_size,
                   sizeof(*row) * (w + 1) * (h + 1) * domains->frames);
    if (!(row = pool->sums))
        return AVERROR(ENOMEM);
    for (int z = 0; z < domains->frames; z++, row += w + 1) {
        memset(row, 0, sizeof(*row) * (w + 1));
        for (int y = 0; y < h; y++, row += w + 1) {
            const int16_t *src = ff_fractal_at(domains, x0, y0 + y, z);
            uint32_t sum = row[w + 1] = 0;

            for (int x = 1; x <= w; x++) {
                sum += src[x - 1];
                row[w + 1 + x] = row[x] + sum;
            }
        }
    }
    pool->width  = w;
    pool->height = h;
    return 0;
}

/** How far a sum over a thumbnail's cell is from 10 bits. */
static int cell_shift(int log2_w, int log2_h)
{
    return FFMAX(log2_w - 2, 0) + FFMAX(log2_h - 2, 0) + FRACTAL_MATCH_SHIFT;
}

static void add_domain(const FractalPool *pool, Tree *tree, Place place, int x, int y, int log2_w,
                       int log2_h, unsigned least)
{
    const ptrdiff_t stride = pool->width + 1;
    const ptrdiff_t right = 1 << FFMAX(log2_w - 2, 0), down = stride << FFMAX(log2_h - 2, 0);
    const uint32_t *corner = pool->sums + (place.z * (pool->height + 1) + y) * stride + x;
    const int shift        = cell_shift(log2_w, log2_h);
    int cells[16], flips;

    for (int i = 0; i < 16; i++) {
        const uint32_t *p = corner + (i >> 2 << log2_h >> 2) * stride + ((i & 3) << log2_w >> 2);

        cells[i] = (int32_t)(p[0] - p[right] - p[down] + p[down + right]) >> shift;
    }
    if ((flips = describe(&tree->points[tree->nb_points], cells, least)) >= 0) {
        place.flips                     = flips;
        tree->places[tree->nb_points++] = place;
    }
}

/** Split points at their mean along the axis of most variance, judged by a sample. */
static void grow(Tree *tree, int start, int end, int depth)
{
    Branch *branch             = &tree->branches[tree->nb_branches++];
    const int step             = FFMAX((end - start) / 32, 1);
    int sums[FRACTAL_FEATURES] = { 0 }, squares[FRACTAL_FEATURES] = { 0 };
    int count = 0, widest = 0, middle = start;

    *branch = (Branch){ .start = start, .end = end };
    if (end - start <= LEAF_SIZE || !depth)
        return;
    for (int i = start; i < end; i += step, count++) {
        for (int k = 0; k < FRACTAL_FEATURES; k++) {
            sums[k] += tree->points[i].feature[k];
            squares[k] += tree->points[i].feature[k] * tree->points[i].feature[k];
        }
    }
    for (int k = 0; k < FRACTAL_FEATURES; k++) {
        if (squares[k] * count - sums[k] * sums[k] > widest) {
            widest            = squares[k] * count - sums[k] * sums[k];
            branch->axis      = k;
            branch->threshold = sums[k] / count;
        }
    }
    if (!widest)
        return;
    for (int i = start; i < end; i++) {
        const int lower = tree->points[i].feature[branch->axis] <= branch->threshold;

        FFSWAP(Description, tree->points[i], tree->points[middle]);
        FFSWAP(Place, tree->places[i], tree->places[middle]);
        middle += lower;
    }
    grow(tree, start, middle, depth - 1);
    branch->upper = tree->nb_branches;
    grow(tree, middle, end, depth - 1);
}

static int build_tree(FractalSearch *s, Tree *tree, int log2_w, int log2_h)
{
    const FractalPool *pool    = s->pool;
    const FractalTilePlane *tp = s->tp;
    const int frames           = s->task->domains.anywhere->frames;
    /* The tree holds only some of the addresses; the local search reaches those in between. */
    const int step = 1 << FFMAX3(lattice_shift((FractalBox){ .log2_w = log2_w, .log2_h = log2_h }),
                                 1, frames > 2 ? 2 : 0);
    const int columns = FFMIN((tp->x1 - tp->x0) / 2, pool->width + 1 - (1 << log2_w));
    const int rows    = FFMIN((tp->y1 - tp->y0) / 2, pool->height + 1 - (1 << log2_h));
    /* Eight more, for FractalEncDSP.distances() to read. */
    const size_t most =
        (size_t)(FFMAX(columns, 0) / step + 1) * (FFMAX(rows, 0) / step + 1) * frames + 8;
    /* Leave out domains so flat that even the largest scale saves less than an address costs. */
    const int64_t contrast =
        ff_fractal_plane_step(&s->task->pic->header, tp->plane) >> (8 + FRACTAL_MATCH_SHIFT);
    const unsigned least = FFMIN(contrast * contrast * LEAST_ENERGY >> (log2_w + log2_h), 1 << 30);

    av_fast_mallocz(&tree->points, &tree->points_size, most * sizeof(*tree->points));
    av_fast_malloc(&tree->places, &tree->places_size, most * sizeof(*tree->places));
    av_fast_malloc(&tree->branches, &tree->branches_size, 2 * most * sizeof(*tree->branches));
    if (!tree->points || !tree->places || !tree->branches)
        return AVERROR(ENOMEM);
    tree->nb_points = 0;
    for (int z = 0; z < frames; z++)
        for (int y = 0; y < rows; y += step)
            for (int x = 0; x < columns; x += step)
                add_domain(pool, tree, (Place){ tp->x0 / 2 + x, tp->y0 / 2 + y, z, 0 }, x, y,
                           log2_w, log2_h, least);
    grow(tree, 0, tree->nb_points, MAX_DEPTH);
    return 0;
}

/** A branch or a point, and how far it is from the query. */
typedef struct Entry {
    int distance, index;
} Entry;

/** Insert into a list that runs from nearest to farthest. @return the new count */
static av_always_inline int insert(Entry *list, int count, int capacity, Entry entry)
{
    int i = FFMIN(count, capacity - 1);

    if (count == capacity && entry.distance >= list[i].distance)
        return count;
    for (; i && list[i - 1].distance > entry.distance; i--)
        list[i] = list[i - 1];
    list[i] = entry;
    return FFMIN(count + 1, capacity);
}

/** Visit the leaves that are nearest the query first. @return how many points are in nearest */
static int query_tree(const FractalEncDSP *dsp, const Tree *tree, const Description *query,
                      int leaves, Entry *nearest, int wanted)
{
    Entry queue[FRACTAL_MAX_LEAVES];
    int found = 0;

    queue[0] = (Entry){ 0, 0 };

    for (int next = 0, queued = 1; next < FFMIN(queued, leaves); next++) {
        const Entry entry    = queue[next];
        const Branch *branch = &tree->branches[entry.index];
        uint32_t distances[LEAF_SIZE];
        int count;

        while (branch->upper) {
            const int beyond = query->feature[branch->axis] - branch->threshold;
            const int lower = branch + 1 - tree->branches, upper = branch->upper;

            if (next + 1 < leaves)
                queued =
                    next + 1 +
                    insert(queue + next + 1, queued - next - 1, leaves - next - 1,
                           (Entry){ entry.distance + beyond * beyond, beyond > 0 ? lower : upper });
            branch = &tree->branches[beyond > 0 ? upper : lower];
        }
        count = FFMIN(branch->end - branch->start, LEAF_SIZE);
        dsp->distances(distances, tree->points[branch->start].feature, query->feature, count);
        for (int i = 0; i < count; i++)
            found = insert(nearest, found, wanted, (Entry){ distances[i], branch->start + i });
    }
    return found;
}

static int find_oriented(FractalSearch *s, FractalBox box, const int thumbnail[16], int transposed,
                         FractalMap *found)
{
    const int log2_w = transposed ? box.log2_h : box.log2_w,
              log2_h = transposed ? box.log2_w : box.log2_h;
    const int leaves = ff_fractal_map_effort(s)->leaves;
    Tree *tree       = &s->pool->trees[log2_w - 1][log2_h - 1];
    Entry nearest[FRACTAL_MAX_FOUND / 2];
    Description query;
    int cells[16], flips, count, ret;

    for (int i = 0; i < 16; i++)
        cells[i] = thumbnail[transposed ? (i & 3) * 4 + (i >> 2) : i];
    if ((flips = describe(&query, cells, 0)) < 0)
        return 0;
    if ((!s->pool->width && (ret = make_sums(s)) < 0) ||
        (!tree->nb_branches && (ret = build_tree(s, tree, log2_w, log2_h)) < 0)) {
        s->error = ret;
        return 0;
    }
    count = query_tree(
        s->task->dsp, tree, &query, leaves, nearest,
        FFMIN(2 + points_per_leaf[s->task->pic->format.pure] * leaves, FRACTAL_MAX_FOUND / 2));
    for (int i = 0; i < count; i++) {
        const Place *place = &tree->places[nearest[i].index];
        const int both     = flips ^ place->flips; // along the domain's axes

        found[i] = (FractalMap){
            place->x,
            place->y,
            place->z - (1 << box.log2_d) / 2,
            transposed ? FRACTAL_TRANSPOSE | (both & 1) << 1 | both >> 1 : both,
            0,
        };
    }
    return count;
}

int ff_fractal_pool_find(FractalSearch *s, FractalBox box, FractalMap found[FRACTAL_MAX_FOUND])
{
    const FractalPlane *source = s->task->source;
    const int16_t *src         = ff_fractal_box_at(source, box, (1 << box.log2_d) / 2);
    int thumbnail[16], count;

    for (int i = 0; i < 16; i++)
        thumbnail[i] = s->task->recon->dsp->sum(src + (i >> 2 << box.log2_h >> 2) * source->stride +
                                                    ((i & 3) << box.log2_w >> 2),
                                                source->stride, 1 << FFMAX(box.log2_w - 2, 0),
                                                1 << FFMAX(box.log2_h - 2, 0)) >>
                       cell_shift(box.log2_w, box.log2_h);
    count = find_oriented(s, box, thumbnail, 0, found);
    return count + find_oriented(s, box, thumbnail, 1, found + count);
}
