/*
 * Fractal encoder: choosing among ranked domains
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/ranked.h"
#include "libavcodec/fractal/syntax/ranked.h"

#include "block_cost.h"
#include "ranked.h"

#define KEPT            2 ///< of the maps with the least rough costs, to be weighed
#define PREVIEWED_RANKS 8
#define LEAST_COST      (14 * FRACTAL_BIT) ///< of another kind that a ranked map may yet beat

/* In 1/64 of the least rough cost of other kinds. Higher is slower, and a little smaller. */
#define CLOSE           66 ///< the box's parts are then searched too
#define WORTH_SHRINKING 84 ///< for larger domains to be tried after those of the range's size
#define WORTH_GOING_ON  72 ///< for still larger ones
#define WORTH_WEIGHING  72
#define WORTH_VARYING   76

/* A preview's domains and borders have none of the error that coding will give them. */
#define PREVIEW_RATE  550 ///< in 1/256 bit
#define PREVIEW_SHARE 28  ///< and one part in so many of a flat block's cost

#define SIGN_WEIGHT 4 ///< of a neighbour with a domain, or a larger box that came close

/** By effort, the promise from which a preview tries squares, other shapes, and a second ratio. */
static const uint8_t least_promise[3][3] = { { 6, 12, 24 }, { 0, 5, 9 }, { 0, 0, 0 } };

typedef struct FractalRankedSearch {
    FractalRanking rankings[FRACTAL_NB_RATIOS]; ///< of the box at hand
    DECLARE_ALIGNED(32, int16_t, pools)[FRACTAL_NB_RATIOS][FRACTAL_POOL_SIZE];
    DECLARE_ALIGNED(32, int16_t, range)[FRACTAL_SB_AREA / 4]; ///< at the pools' amplitude
} FractalRankedSearch;

typedef struct Candidate {
    FractalRanked map;
    int64_t cost;
} Candidate;

/** The search for one range. */
typedef struct RangeSearch {
    FractalSearch *s;
    const FractalSite *site;
    int mean;
    int64_t to_beat; ///< the least rough cost of other kinds
    Candidate best[KEPT];
} RangeSearch;

int ff_fractal_ranked_search_init(FractalSearch *s)
{
    if (!(s->ranked = av_mallocz(sizeof(*s->ranked))))
        return AVERROR(ENOMEM);
    for (int ratio = 0; ratio < FRACTAL_NB_RATIOS; ratio++)
        s->ranked->rankings[ratio].pool = s->ranked->pools[ratio];
    return 0;
}

static void predict(FractalSearch *s, FractalRanked *map)
{
    ff_fractal_predict_ranked(s->task->recon, s->scratch, s->prediction,
                              &s->ranked->rankings[map->ratio], map);
}

void ff_fractal_predict_searched(FractalSearch *s, const FractalBlock *b)
{
    FractalRanked map = b->ranked;

    predict(s, &map);
}

/** @return its rough cost */
static int64_t try_map(RangeSearch *h, FractalRanked map)
{
    const FractalBox box = h->site->box;
    FractalCoder c       = { 0 };
    Candidate candidate;
    int64_t cost;

    code_ranked(&c, &h->s->model->w, h->site, &map);
    predict(h->s, &map);
    cost = c.rate + ff_fractal_rough_cost(
                        h->s, box, (FractalView){ h->s->prediction, 1 << box.log2_w }, h->mean);
    candidate = (Candidate){ map, cost };
    for (int i = 0; i < KEPT; i++)
        if (candidate.cost < h->best[i].cost)
            FFSWAP(Candidate, candidate, h->best[i]);
    return cost;
}

/** The rank of the domain that is most like the range itself, for its rate. */
static int closest_domain(const RangeSearch *h, const FractalRanking *ranking)
{
    const FractalSearch *s = h->s;
    const int w = 1 << ranking->box.log2_w, height = 1 << ranking->box.log2_h;
    int64_t least = FRACTAL_NO_COST;
    int best      = 0;

    for (int rank = 0; rank < ranking->count; rank++) {
        const FractalView domain = ff_fractal_ranked_domain(ranking, rank);
        const int64_t error =
            s->task->dsp->sse(s->ranked->range, w, domain.data, domain.stride, w, height);
        const int64_t cost =
            ff_fractal_error_cost(s, 16 * error) + 2LL * ff_fractal_log2_chord(rank + 1);

        if (cost < least) {
            least = cost;
            best  = rank;
        }
    }
    return best;
}

/** From a blend of 4 domains, go on to more or to fewer while that helps. */
static void vary_count(RangeSearch *h, FractalRanked map, int64_t least)
{
    for (map.log2_count = 3; map.log2_count <= FRACTAL_MAX_LOG2_BLEND; map.log2_count++) {
        const int64_t cost = try_map(h, map);

        if (cost >= least)
            break;
        least = cost;
    }
    if (map.log2_count == 3) {
        map.log2_count = 1;
        try_map(h, map);
    }
}

static void try_ratio(RangeSearch *h, int ratio)
{
    FractalSearch *s        = h->s;
    FractalRanking *ranking = &s->ranked->rankings[ratio];
    const int contrast      = ratio == FRACTAL_HALF;
    const int is_brief =
        s->previewing && s->task->effort.ranked < 3 && !ff_fractal_is_repetitive(s);
    FractalRanked map = { ratio, 2, 0, contrast };
    int64_t cost;

    ff_fractal_rank_domains(ranking, s->task->recon, s->tp, h->site->box, ratio,
                            is_brief ? PREVIEWED_RANKS : FRACTAL_MAX_RANKS);
    if (!ranking->count)
        return;
    cost = try_map(h, map);
    try_map(h, (FractalRanked){ ratio, 0, closest_domain(h, ranking), contrast });
    if (!is_brief && cost < h->to_beat * WORTH_VARYING >> 6)
        vary_count(h, map, cost);
    if (ratio == FRACTAL_HALF && h->best[0].map.ratio == ratio) {
        map = h->best[0].map;
        for (map.contrast = 0; map.contrast < FRACTAL_MAP_CONTRASTS; map.contrast += 2)
            try_map(h, map);
    }
}

/** How many ratios to try. Most boxes of a preview are not worth the time, unless there are signs.
 */
static int count_ratios(const FractalSearch *s, const FractalSite *site, int was_close)
{
    const uint8_t *least = least_promise[s->task->effort.ranked - 1];
    const FractalBox box = site->box;
    const int is_square  = box.log2_w == box.log2_h && box.log2_w > 2;
    const int promise    = s->repetition + SIGN_WEIGHT * (ff_fractal_borrows(site->left) +
                                                       ff_fractal_borrows(site->above) + was_close);

    if (!s->previewing)
        return FRACTAL_NB_RATIOS;
    if (ff_fractal_is_repetitive(s))
        return FRACTAL_HALF; // all but that
    return promise >= least[2] ? 2 : promise >= least[!is_square];
}

void ff_fractal_try_ranked(FractalSearch *s, const FractalSite *site, const FractalBaseline *flat,
                           int *is_close, FractalChoice *best)
{
    const FractalBox box       = site->box;
    const FractalPlane *source = s->task->source;
    RangeSearch h              = { s, site, flat->mean, flat->least_rough };
    int ratios;

    if (!may_rank(site) || best->cost < LEAST_COST || !(ratios = count_ratios(s, site, *is_close)))
        return;
    for (int i = 0; i < KEPT; i++)
        h.best[i].cost = FRACTAL_NO_COST;
    s->task->recon->dsp->scale(s->ranked->range, 1 << box.log2_w, ff_fractal_box_at(source, box, 0),
                               source->stride, 1 << box.log2_w, 1 << box.log2_h, 64 / 4, 0);
    try_ratio(&h, FRACTAL_SAME);
    for (int ratio = FRACTAL_SIXTEENTH; ratio < ratios; ratio++)
        if (h.best[0].cost <
            h.to_beat * (ratio == FRACTAL_SIXTEENTH ? WORTH_SHRINKING : WORTH_GOING_ON) >> 6)
            try_ratio(&h, ratio);
    *is_close = h.best[0].cost < h.to_beat * CLOSE >> 6;

    for (int i = 0;
         i < (s->previewing ? 1 : KEPT) && h.best[i].cost < h.to_beat * WORTH_WEIGHING >> 6; i++) {
        FractalChoice choice = {
            .block = { .box = box, .kind = FRACTAL_RANKED, .ranked = h.best[i].map }
        };

        ff_fractal_evaluate(s, site, &choice, best->cost);
        if (s->previewing && (box.x | box.y) % FRACTAL_SB_SIZE)
            choice.cost += PREVIEW_RATE + flat->cost / PREVIEW_SHARE;
        ff_fractal_keep_cheaper(best, &choice);
    }
}
