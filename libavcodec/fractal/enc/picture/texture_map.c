/*
 * Fractal encoder: the texture that a still has lost
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/analysis/fineness.h"
#include "libavcodec/fractal/recon/texture/gains.h"
#include "libavcodec/fractal/recon/texture/noise.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "texture_map.h"

/*
 * Each cell of 8x8 gets a cost for each level: how far its fine detail would then be from the
 * source's, in octaves of energy. A node adds up the cells that it reaches. Then nodes take turns
 * to choose the level that is cheapest, counting a price for differing from their neighbours.
 */

#define CELL   8
#define LEVELS (FRACTAL_TEXTURE_LEVELS + 1)

#define STRENGTH 18 ///< of level 1: a deviation of 5/8 of an 8-bit level
#define TOP      6  ///< the highest level; stronger noise no longer passes for a surface

/*
 * The two finest octaves. Coding loses coarser ones too, but noise there reads as dirt, and costs
 * twice as much by SSIMULACRA2.
 */
#define SPECTRUM 1

#define LEEWAY 10 ///< a node may exceed the source's energy by one part in so many

/* Fine detail, in samples. */
#define FAINT 700 ///< from here to twice this, it turns from texture into edges
#define FLOOR 64  ///< differences well below this are not seen

/* Of a difference of one level, in 1/256 octave. Higher makes the map smaller, and less true. */
#define PRICE          6
#define PRICE_PER_STEP 6 ///< more for each 16 of the quantiser step, since files shrink

#define ROUNDS 3

typedef struct Cell {
    int source, decoded; ///< fine detail
} Cell;

typedef struct Choice {
    FractalTextureMap *map;
    const FractalPlane *source, *decoded;
    int columns, rows; ///< of cells
    Cell *cells;
    int (*costs)[LEVELS]; ///< of each node
    int energies[LEVELS]; ///< of each level's noise
} Choice;

/** Squares are scaled to fit ff_fractal_log2_chord(). */
static int energy(int detail)
{
    detail = FFMIN(detail, 1 << 13);
    return detail * detail >> 4;
}

static void measure_row(void *arg, int row, av_unused int thread)
{
    const Choice *c = arg;

    for (int i = 0; i < c->columns; i++)
        c->cells[row * c->columns + i] =
            (Cell){ ff_fractal_detail_at(c->source, i * CELL, row * CELL, CELL, 1),
                    ff_fractal_detail_at(c->decoded, i * CELL, row * CELL, CELL, 1) };
}

/** In 1/256 octave. Strong detail is edges, for which noise is no likeness: its loss is free. */
static void cell_costs(const Choice *c, const Cell *cell, int costs[LEVELS])
{
    const int kept   = energy(cell->decoded) + energy(FLOOR);
    const int lost   = FFMAX(energy(cell->source) - energy(cell->decoded), 0);
    const int wanted = ff_fractal_log2_chord(kept + lost);
    const int weight = av_clip(32 - 16 * cell->source / FAINT, 0, 16);

    for (int level = 0; level < LEVELS; level++) {
        const int over = ff_fractal_log2_chord(kept + c->energies[level]) - wanted;

        costs[level] = over > 0 ? over : -over * weight >> 4;
    }
}

/** The most energy that noise may add to the cells that a node reaches. */
static int headroom(const Choice *c, int x, int y)
{
    int source = 0, decoded = 0;

    for (int j = 2 * y - 2; j < 2 * y + 2; j++) {
        const Cell *row = c->cells + av_clip(j, 0, c->rows - 1) * c->columns;

        for (int i = 2 * x - 2; i < 2 * x + 2; i++) {
            source += row[av_clip(i, 0, c->columns - 1)].source;
            decoded += row[av_clip(i, 0, c->columns - 1)].decoded;
        }
    }
    return energy(source / 16) + energy(source / 16) / LEEWAY - energy(decoded / 16);
}

/** A row of nodes reaches two rows of cells above it, and two below. */
static void cost_row(void *arg, int row, av_unused int thread)
{
    static const int shares[4] = { 1, 3, 3, 1 };
    const Choice *c            = arg;
    const int first            = row * c->map->columns;

    for (int x = -2; x < 2 * c->map->columns; x++) {
        int sums[LEVELS] = { 0 }, is_clean = 0;

        for (int j = 0; j < 4; j++) {
            const Cell *cell = &c->cells[av_clip(2 * row - 2 + j, 0, c->rows - 1) * c->columns +
                                         av_clip(x, 0, c->columns - 1)];
            int costs[LEVELS];

            cell_costs(c, cell, costs);
            for (int level = 0; level < LEVELS; level++)
                sums[level] += shares[j] * costs[level];
            is_clean |= cell->source < FRACTAL_CLEAN_DETAIL;
        }
        for (int node = FFMAX(x >> 1, 0); node <= FFMIN((x >> 1) + 1, c->map->columns - 1);
             node++) {
            for (int level = 0; level < LEVELS; level++)
                c->costs[first + node][level] += shares[x - 2 * node + 2] * sums[level];
            if (is_clean)
                c->map->levels[first + node] = 0;
        }
    }
    for (int node = first; node < first + c->map->columns; node++) {
        const int most = c->map->levels[node] ? headroom(c, node - first, row) : 0;

        for (int level = 1; level < LEVELS; level++)
            if (c->energies[level] > most || level > TOP)
                c->costs[node][level] = INT_MAX / 2;
    }
}

static int cheapest_level(const Choice *c, int x, int y, int price)
{
    const FractalTextureMap *map = c->map;
    const uint8_t *at            = map->levels + y * map->columns + x;
    const int around[4] = { at[x ? -1 : 0], at[x + 1 < map->columns], at[y ? -map->columns : 0],
                            at[y + 1 < map->rows ? map->columns : 0] };
    int best = 0, least = INT_MAX;

    for (int level = 0; level < LEVELS; level++) {
        int cost = c->costs[y * map->columns + x][level];

        for (int i = 0; i < 4; i++)
            cost += price * FFMIN(abs(level - around[i]), 2);
        if (cost < least) {
            least = cost;
            best  = level;
        }
    }
    return best;
}

/** @return the highest level */
static int choose_levels(const Choice *c, int price)
{
    int highest = 0;

    for (int round = 0; round <= ROUNDS; round++) {
        highest = 0;
        for (int y = 0; y < c->map->rows; y++) {
            for (int x = 0; x < c->map->columns; x++) {
                const int level = cheapest_level(c, x, y, price * round / ROUNDS);

                c->map->levels[y * c->map->columns + x] = level;
                highest                                 = FFMAX(highest, level);
            }
        }
    }
    return highest;
}

/** The frames of an all-intra video get the same noise only if they are the same. */
static int choose_seed(const Choice *c)
{
    uint32_t sum = 0;

    for (int i = 0; i < c->columns * c->rows; i++)
        sum += c->cells[i].source;
    return ff_fractal_scramble(sum) % FRACTAL_TEXTURE_SEEDS;
}

static void choose(Choice *c, FractalHeader *h, const FractalJobs *jobs)
{
    FractalTextureHeader *t = &h->texture;
    const int step          = ff_fractal_plane_step(h, 0) >> 16;

    ff_fractal_run(jobs, measure_row, c, c->rows);
    t->model = (FractalTextureModel){ { STRENGTH }, { SPECTRUM }, choose_seed(c) };
    for (int level = 1; level < LEVELS; level++)
        c->energies[level] = energy(
            ff_fractal_strength_to_gain(STRENGTH + FRACTAL_STRENGTHS_PER_LEVEL * (level - 1)) *
                ff_fractal_noise_detail(SPECTRUM) >>
            10);
    ff_fractal_run(jobs, cost_row, c, c->map->rows);
    t->max_level = choose_levels(c, 64 * (PRICE + FFMIN(step, 128) * PRICE_PER_STEP / 16));
    t->present   = t->max_level > 0;
}

int ff_fractal_choose_texture_map(FractalPicture *pic, const FractalJobs *jobs,
                                  const FractalPlane *source, const FractalPlane *decoded)
{
    Choice c = { &pic->texture_map, source, decoded, source->width / CELL, source->height / CELL };
    int ret  = AVERROR(ENOMEM);

    c.cells = av_malloc_array(c.columns, c.rows * sizeof(*c.cells));
    c.costs = av_calloc(c.map->columns, c.map->rows * sizeof(*c.costs));
    if (c.cells && c.costs) {
        choose(&c, &pic->header, jobs);
        ret = 0;
    }
    av_free(c.cells);
    av_free(c.costs);
    return ret;
}
