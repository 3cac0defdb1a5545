/*
 * Fractal encoder: searching for maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/modes.h"

#include "block_cost.h"
#include "maps.h"
#include "match.h"
#include "pool.h"

/*
 * Estimates of a map's rate. A box that already costs less is not searched, so higher values are
 * faster.
 */
#define LEAST_MAP_RATE (20 * FRACTAL_BIT) ///< in main, with its block's mean and flags
#define FAR_RATE       (20 * FRACTAL_BIT) ///< of a far address
#define FAR_MARGIN     (12 * FRACTAL_BIT) ///< more in main, where the residual has a cost too

#define LEAST_PURE_RATE (12 * FRACTAL_BIT) ///< of a mapped block in pure
#define USUAL_PURE_RATE (16 * FRACTAL_BIT)
#define LEAST_ADDRESS   (4 * FRACTAL_BIT) ///< with the scale

#define UNSEEN_SHARE 64 ///< 1 / this of a mapped block's cost is added if it has coefficients

#define LOG2_TRIED 5 ///< domains that a search remembers

/*
 * By how many sixteenths a map's cost may exceed what it must beat, for the search to go on: after
 * the maps of the box's parts, and before polishing. Lower is faster. For a frame, and for a group.
 */
static const uint8_t inherited_margin[2] = { 16, 8 }, polish_margin[2] = { 8, 3 };

/** The search for one range. */
typedef struct MapSearch {
    FractalSearch *s;
    const FractalSite *site;
    FractalRangeSums range;
    FractalMap candidates[FRACTAL_MAP_CANDIDATES];
    int nb_candidates;
    int64_t error_weight; ///< the cost of an error of 2^FRACTAL_ERROR_SHIFT, in 1/65536
    /* The best so far, among domains apart from the range [0] and those that cover it [1]. */
    FractalMap best[2];
    int64_t cost[2];
    FractalMap tried[1 << LOG2_TRIED]; ///< a hash table; a scale of 0 marks a free entry
} MapSearch;

static int is_candidate(const FractalMap *candidates, int count, FractalMap map)
{
    for (int i = 0; i < count; i++)
        if (ff_fractal_same_domain(candidates[i], map))
            return 1;
    return 0;
}

/** Neighbours, parts and small moves often lead to the same domain. Remember this one. */
static int was_tried(MapSearch *h, FractalMap map)
{
    FractalMap *entry =
        &h->tried[(map.x + 5 * map.y + 11 * map.z + 13 * map.isometry) & ((1 << LOG2_TRIED) - 1)];

    if (entry->scale && ff_fractal_same_domain(*entry, map))
        return 1;
    *entry       = map;
    entry->scale = 1;
    return 0;
}

static void try_map(MapSearch *h, FractalMap map)
{
    const FractalBox box = h->site->box;
    FractalWeights *w    = &h->s->model->w;
    FractalMatch match   = { 0 };
    FractalCoder c       = { 0 };
    int64_t cost;
    int own;

    if (was_tried(h, map) ||
        (!is_addressable(h->site, map) && !is_candidate(h->candidates, h->nb_candidates, map)))
        return;
    ff_fractal_match_map(h->s, map, &match);
    cost = (ff_fractal_fit_scale(h->s, &h->range, &match, box, &map) >> FRACTAL_ERROR_SHIFT) *
               h->error_weight >>
           16;
    own = ff_fractal_covers_range(box, map);
    if (cost + LEAST_ADDRESS >= h->cost[own])
        return;
    code_map_fields(&c, w, h->site, h->candidates, h->nb_candidates, &map);
    if (cost + c.rate < h->cost[own]) {
        h->cost[own] = cost + c.rate;
        h->best[own] = map;
    }
}

static void try_window(MapSearch *h, FractalMap centre, int reach, int step)
{
    for (int y = -reach; y <= reach; y += step) {
        for (int x = -reach; x <= reach; x += step) {
            FractalMap map = centre;

            map.x += x;
            map.y += y;
            try_map(h, map);
        }
    }
}

static void try_near(MapSearch *h)
{
    const FractalBox box = h->site->box;
    const int reach      = ff_fractal_map_effort(h->s)->reach;

    try_window(h, ff_fractal_concentric_map(box, 0), reach, 1);
    for (int isometry = 1; isometry < FRACTAL_ISOMETRIES && reach > 2; isometry++)
        try_window(h, ff_fractal_concentric_map(box, isometry), reach / 4, 1);
}

static void try_far(MapSearch *h)
{
    FractalMap found[FRACTAL_MAX_FOUND];
    const int count = ff_fractal_pool_find(h->s, h->site->box, found);

    for (int i = 0; i < count; i++)
        try_map(h, found[i]);
}

/** Refine the best map by a local search, along x and y and then along time. */
static void polish(MapSearch *h, int own)
{
    const FractalBox box = h->site->box;
    FractalMap map;

    for (int round = 0;
         round <= ff_fractal_map_effort(h->s)->reach && h->cost[own] != FRACTAL_NO_COST; round++) {
        map = h->best[own];
        for (int i = 0; i < 4; i++) {
            const int step   = (i & 1 ? 1 : -1) * (is_near(box, map) ? 1 : 1 << lattice_shift(box));
            FractalMap moved = map;

            *(i & 2 ? &moved.y : &moved.x) += step;
            try_map(h, moved);
        }
        if (ff_fractal_same_domain(map, h->best[own]))
            break;
    }
    for (int i = 0; i < 4 && h->site->pic->header.frames > 1 && h->cost[own] != FRACTAL_NO_COST;
         i++) {
        map = h->best[own];
        if (i < 2)
            map.z += 2 * i - 1;
        else if (i == 2 && !(map.isometry & FRACTAL_HALVE))
            map = (FractalMap){ map.x, map.y, map.z - (1 << box.log2_d) / 2,
                                map.isometry | FRACTAL_HALVE, 0 };
        else if (box.log2_d)
            map.isometry ^= FRACTAL_REVERSE;
        try_map(h, map);
    }
}

/** Whether a box is worth a search. In main, a map saves only a part of the flat block's cost. */
static int is_promising(const FractalSearch *s, const FractalChoice *flat, int64_t limit)
{
    const FractalBox box = flat->block.box;

    if (s->task->pic->format.pure)
        return limit > LEAST_PURE_RATE;
    if (box.log2_w + box.log2_h < 5)
        return 0;
    if (ff_fractal_pruning(s))
        return flat->cost > 3 * LEAST_MAP_RATE / 2 && flat->cost < limit + limit / 8 &&
               FFABS(box.log2_w - box.log2_h) <= 2;
    return flat->cost > LEAST_MAP_RATE && flat->cost < limit + limit / 2;
}

/** Whether a map costs so much more than a limit that no search is likely to close the gap. */
static int is_out_of_reach(const FractalSearch *s, int64_t cost, int64_t limit,
                           const uint8_t margin[2])
{
    return s->task->pic->format.pure && ff_fractal_pruning(s) && cost != FRACTAL_NO_COST &&
           cost > limit + limit / 16 * margin[s->task->pic->header.frames > 1];
}

/** An estimate of the cost that a map adds once the domains are decoded ones, not the source. */
static int64_t hidden_cost(const FractalSearch *s, const FractalChoice *c)
{
    /* In pure all but the side information is error; in main about half of the cost. */
    const int64_t error =
        s->task->pic->format.pure ? FFMAX(c->cost - USUAL_PURE_RATE, 0) : c->cost / 2;

    /* Coefficients are added after the sweep, so earlier maps that read this block miss them. */
    return ff_fractal_scale_penalty(s, error, c->block.map.scale) +
           (c->block.nb_coeffs ? c->cost / UNSEEN_SHARE : 0);
}

FractalMap ff_fractal_choose_map(FractalSearch *s, const FractalSite *site,
                                 const FractalChoice *flat, const FractalMap *inherited, int count,
                                 int64_t limit, FractalChoice *best)
{
    const int pure = site->pic->format.pure;
    MapSearch h    = { .s = s, .site = site, .cost = { FRACTAL_NO_COST, FRACTAL_NO_COST } };
    int64_t variance;

    best->cost = FRACTAL_NO_COST;
    if (!is_promising(s, flat, limit))
        return h.best[0];
    ff_fractal_load_range(s, site->box, &h.range);
    variance = h.range.squares - (h.range.sum * h.range.sum >> ff_fractal_log2_volume(site->box));
    /* In main, coefficients remove most of the error, so weigh it as the flat block's variance is.
     */
    h.error_weight = ff_fractal_error_cost(s, 1 << (FRACTAL_ERROR_SHIFT + 16));
    if (!pure)
        h.error_weight = FFMIN(h.error_weight, (flat->cost << 16) * 3 / FFMAX(variance, 1));
    h.error_weight  = FFMIN(h.error_weight, 1 << 26);
    h.nb_candidates = ff_fractal_map_candidates(site, h.candidates);

    for (int i = 0; i < h.nb_candidates; i++)
        try_map(&h, h.candidates[i]);
    for (int i = 0; i < count; i++) {
        FractalMap map = inherited[i];

        ff_fractal_settle_map(site, &map);
        try_map(&h, map);
    }
    if (count && is_out_of_reach(s, FFMIN(h.cost[0], h.cost[1]), limit, inherited_margin))
        return h.best[h.cost[1] < h.cost[0]];
    try_near(&h);

    if (ff_fractal_map_effort(s)->leaves &&
        FFMIN(limit, pure ? FFMIN(h.cost[0], h.cost[1]) : limit) >
            FAR_RATE + (pure ? 0 : FAR_MARGIN))
        try_far(&h);

    for (int own = 0; own < 2; own++) {
        FractalChoice choice = {
            { .box = site->box, .kind = FRACTAL_MAP, .mean = flat->block.mean }, 0
        };

        if (!is_out_of_reach(s, h.cost[own], FFMIN(limit, h.cost[!own]), polish_margin))
            polish(&h, own);
        if (h.cost[own] == FRACTAL_NO_COST || h.cost[own] > (pure ? limit : 2 * flat->cost))
            continue;
        choice.block.map = h.best[own];
        ff_fractal_evaluate(s, site, &choice, FFMIN(limit, best->cost));
        choice.cost += hidden_cost(s, &choice);
        ff_fractal_keep_cheaper(best, &choice);
    }
    return h.best[h.cost[1] < h.cost[0]];
}

void ff_fractal_settle_map(const FractalSite *site, FractalMap *map)
{
    const FractalTilePlane *tp = site->tp;
    const int mask             = ~((1 << lattice_shift(site->box)) - 1);
    FractalMap candidates[FRACTAL_MAP_CANDIDATES];

    if (is_addressable(site, *map) ||
        is_candidate(candidates, ff_fractal_map_candidates(site, candidates), *map))
        return;
    map->x = av_clip(map->x, tp->x0 / 2, tp->x1 / 2 - 1) & mask;
    map->y = av_clip(map->y, tp->y0 / 2, tp->y1 / 2 - 1) & mask;
    map->z = av_clip(map->z, 0, FRACTAL_MAX_FRAMES - 1);
    if (!site->box.log2_d)
        map->isometry &= ~FRACTAL_REVERSE;
}
