/*
 * Fractal encoder: choosing domains of the range's own size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/copy.h"
#include "libavcodec/fractal/syntax/copies.h"

#include "block_cost.h"
#include "copies.h"
#include "block_matching.h"
#include "ranked.h"
#include "repeats.h"

#define MAX_TRIED (FRACTAL_BV_CANDIDATES + FRACTAL_MAX_REPEATS + FRACTAL_MAX_MATCHES + 32)
#define KEPT      4 ///< of the best block vectors, to be tried in pairs

/* In sixteenths of a flat block's rough cost. Higher is slower, and a little smaller. */
#define WORTH_REFINING 18
#define WORTH_PAIRING  20

#define FAR_RATE     (20 * FRACTAL_BIT) ///< of a block vector that is no candidate
#define PREVIEW_RATE 700                ///< see hidden_cost()

typedef struct Candidate {
    FractalBlockVector bv;
    int rate;
    int64_t cost;
} Candidate;

/** The search for one range. */
typedef struct CopySearch {
    FractalSearch *s;
    const FractalSite *site;
    int mean;
    Candidate best[KEPT];
    FractalBlockVector tried[MAX_TRIED];
    int nb_tried;
} CopySearch;

static FractalView view_domain(FractalSearch *s, FractalBox box, FractalBlockVector bv, int which)
{
    return ff_fractal_copy_domain(s->task->recon, s->scratch,
                                  s->prediction + (ptrdiff_t)which * FRACTAL_SB_AREA, s->tp, box,
                                  bv);
}

/** @param direction 0 to 3 for left, right, up and down */
static FractalBlockVector step_bv(FractalBlockVector bv, int direction, int size)
{
    static const int8_t steps[4][2] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };

    return (FractalBlockVector){ bv.x + size * steps[direction][0],
                                 bv.y + size * steps[direction][1] };
}

int ff_fractal_refine_bv(FractalSearch *s, FractalBox box, FractalBlockVector *bv, int size)
{
    const int mean     = ff_fractal_source_mean(s, box);
    const int64_t flat = ff_fractal_rough_flat_cost(s, box, mean);
    int64_t least      = ff_fractal_rough_cost(s, box, view_domain(s, box, *bv, 0), mean);

    for (; size && least < flat * WORTH_REFINING >> 4; size /= 2) {
        for (int i = 0; i < 4; i++) {
            const FractalBlockVector moved = step_bv(*bv, i, size);
            int64_t cost;
            if (ff_fractal_is_painted(s, box, moved) &&
                (cost = ff_fractal_rough_cost(s, box, view_domain(s, box, moved, 0), mean)) <
                    least) {
                least = cost;
                *bv   = moved;
                i |= 1;
            }
        }
    }
    return least < flat;
}

static int bv_rate(const CopySearch *h, FractalBlockVector bv)
{
    FractalCoder c           = { 0 };
    uint8_t explicit_vectors = 0;

    code_bv(&c, &h->s->model->w, h->site, &h->s->bvs, 0, bv, &explicit_vectors);
    return c.rate;
}

static void try_bv(CopySearch *h, FractalBlockVector bv)
{
    const FractalBox box = h->site->box;
    Candidate find       = { bv };

    if (!ff_fractal_is_painted(h->s, box, bv) || (!bv.x && !bv.y))
        return;
    for (int i = 0; i < h->nb_tried; i++)
        if (ff_fractal_same_bv(h->tried[i], bv))
            return;
    if (h->nb_tried < MAX_TRIED)
        h->tried[h->nb_tried++] = bv;
    find.cost = ff_fractal_rough_cost(h->s, box, view_domain(h->s, box, bv, 0), h->mean);
    if (find.cost >= h->best[KEPT - 1].cost)
        return;
    find.rate = bv_rate(h, bv);
    find.cost += find.rate;
    for (int i = 0; i < KEPT; i++)
        if (find.cost < h->best[i].cost)
            FFSWAP(Candidate, find, h->best[i]);
}

static void refine_best(CopySearch *h)
{
    for (int i = 0; i < 4; i++)
        try_bv(h, step_bv(h->best[0].bv, i, 1));
}

/** The mean of two domains has less of the noise of each. @return the rough cost of the copy */
static int64_t choose_pair(const CopySearch *h, FractalCopy *copy)
{
    FractalSearch *s     = h->s;
    const FractalBox box = h->site->box;
    const int w          = 1 << box.log2_w;
    int16_t *mean        = s->prediction + 2 * FRACTAL_SB_AREA;
    int64_t least        = h->best[0].cost;
    FractalView first;

    copy->bvs[0] = copy->bvs[1] = h->best[0].bv;
    if (s->has_repeats || h->best[1].cost == FRACTAL_NO_COST)
        return least;
    first = view_domain(s, box, h->best[0].bv, 0);
    for (int i = 1; i < KEPT && h->best[i].cost != FRACTAL_NO_COST; i++) {
        const FractalView second = view_domain(s, box, h->best[i].bv, 1);
        int64_t cost;

        s->task->recon->dsp->average(mean, w, first.data, first.stride, second.data, second.stride,
                                     w, 1 << box.log2_h);
        cost = h->best[0].rate + h->best[i].rate +
               ff_fractal_rough_cost(s, box, (FractalView){ mean, w }, h->mean);
        if (cost < least) {
            least        = cost;
            copy->bvs[1] = h->best[i].bv;
        }
    }
    return least;
}

/** A domain in the preview has none of the error that coding will give it. */
static int64_t hidden_cost(const FractalSearch *s, const FractalBlock *b,
                           const FractalBaseline *flat)
{
    const FractalBlockVector bv = b->copy.bvs[0];
    const int x = b->box.x % FRACTAL_SB_SIZE + (bv.x >> 2) + (1 << b->box.log2_w) / 2;
    const int y = b->box.y % FRACTAL_SB_SIZE + (bv.y >> 2) + (1 << b->box.log2_h) / 2;

    return s->previewing && x > 0 && y > 0
               ? (s->has_repeats ? flat->cost / 16 : flat->cost / 10 + PREVIEW_RATE)
               : 0;
}

/** Weigh the single domains that come close to the best, unless that has been done. */
static void evaluate_runners_up(const CopySearch *h, const FractalCopy *weighed,
                                FractalChoice *best)
{
    const int64_t limit = h->best[0].cost + ff_fractal_margin(h->s, h->best[0].cost);

    for (int i = ff_fractal_same_bv(weighed->bvs[0], weighed->bvs[1]);
         i < KEPT && h->best[i].cost < limit; i++) {
        const FractalBlockVector bv = h->best[i].bv;
        FractalChoice choice        = {
                   .block = { .box = h->site->box, .kind = FRACTAL_COPY, .copy = { { bv, bv } } }
        };

        ff_fractal_evaluate(h->s, h->site, &choice, best->cost);
        ff_fractal_keep_cheaper(best, &choice);
    }
}

void ff_fractal_try_copy(FractalSearch *s, const FractalSite *site, const FractalBaseline *flat,
                         FractalCopy *hint, FractalChoice *best)
{
    FractalChoice choice = { .block = { .box = site->box, .kind = FRACTAL_COPY } };
    FractalBlockVector found[FRACTAL_MAX_REPEATS + FRACTAL_MAX_MATCHES];
    CopySearch h;
    int count;

    h.s        = s;
    h.site     = site;
    h.mean     = flat->mean;
    h.nb_tried = 0;
    for (int i = 0; i < KEPT; i++)
        h.best[i].cost = FRACTAL_NO_COST;
    ff_fractal_bv_candidates(site, &s->recent, &s->bvs);

    for (int i = 0; i < 2; i++)
        try_bv(&h, hint->bvs[i]);
    count = s->has_repeats ? s->task->effort.repeats
                           : s->task->effort.bv_candidates
                                 << (!s->previewing + 2 * ff_fractal_is_repetitive(s));
    for (int i = 0; i < FFMIN(s->bvs.count, count); i++)
        try_bv(&h, s->bvs.bvs[i]);
    if (s->previewing && best->cost > FAR_RATE) {
        count = ff_fractal_find_repeats(s, site->box, found);
        count += ff_fractal_find_matches(s, site->box, found + count);
        for (int i = 0; i < count; i++)
            try_bv(&h, found[i]);
    }
    if (h.best[0].cost > flat->rough * WORTH_PAIRING >> 4)
        return;
    if (!s->has_repeats && !s->previewing)
        refine_best(&h);
    if (choose_pair(&h, hint) > flat->rough)
        return;

    choice.block.copy = *hint;
    ff_fractal_evaluate(s, site, &choice, best->cost);

    choice.cost += hidden_cost(s, &choice.block, flat);
    ff_fractal_keep_cheaper(best, &choice);
    if (!s->previewing && s->task->effort.margin)
        evaluate_runners_up(&h, hint, best);
}
