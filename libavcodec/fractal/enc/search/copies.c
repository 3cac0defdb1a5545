/*
 * Fractal encoder: choosing domains of the range's own size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/copy.h"
#include "libavcodec/fractal/syntax/copies.h"

#include "block_cost.h"
#include "copies.h"
#include "likeness.h"
#include "repeats.h"

#define MAX_TRIED (FRACTAL_SHIFT_CANDIDATES + FRACTAL_MAX_REPEATS + FRACTAL_MAX_LIKENESSES + 32)
#define KEPT      4 ///< of the best shifts, to be tried in pairs

/* In sixteenths of a flat block's rough cost. Higher is slower, and a little smaller. */
#define WORTH_REFINING 18
#define WORTH_PAIRING  20

#define FAR_PRICE     (20 * FRACTAL_BIT) ///< of a shift that is no candidate
#define PREVIEW_PRICE 700                ///< see hidden_cost()

typedef struct Find {
    FractalShift shift;
    int price;
    int64_t cost;
} Find;

/** The search for one range. */
typedef struct Hunt {
    FractalSearch *s;
    const FractalSite *site;
    int mean;
    Find best[KEPT];
    FractalShift tried[MAX_TRIED];
    int nb_tried;
} Hunt;

static FractalView view_domain(FractalSearch *s, FractalBox box, FractalShift shift, int which)
{
    return ff_fractal_shifted(s->task->recon, s->scratch,
                              s->prediction + (ptrdiff_t)which * FRACTAL_ROOT_AREA, s->tp, box,
                              shift);
}

int ff_fractal_refine_shift(FractalSearch *s, FractalBox box, FractalShift *shift, int size)
{
    const int mean     = ff_fractal_source_mean(s, box);
    const int64_t flat = ff_fractal_rough_flat_cost(s, box, mean);
    int64_t least      = ff_fractal_rough_cost(s, box, view_domain(s, box, *shift, 0), mean);

    for (; size && least < flat * WORTH_REFINING >> 4; size /= 2) {
        for (int i = 0; i < 4; i++) {
            FractalShift moved = *shift;
            int64_t cost;

            *(i & 2 ? &moved.y : &moved.x) += i & 1 ? size : -size;
            if (ff_fractal_is_painted(s, box, moved) &&
                (cost = ff_fractal_rough_cost(s, box, view_domain(s, box, moved, 0), mean)) <
                    least) {
                least  = cost;
                *shift = moved;
                i |= 1;
            }
        }
    }
    return least < flat;
}

static int shift_price(const Hunt *h, FractalShift shift)
{
    FractalCoder c = { 0 };
    uint8_t told   = 0;

    code_shift(&c, &h->s->model->w, h->site, &h->s->shifts, 0, shift, &told);
    return c.price;
}

static void try_shift(Hunt *h, FractalShift shift)
{
    const FractalBox box = h->site->box;
    Find find            = { shift };

    if (!ff_fractal_is_painted(h->s, box, shift) || (!shift.x && !shift.y))
        return;
    for (int i = 0; i < h->nb_tried; i++)
        if (ff_fractal_same_shift(h->tried[i], shift))
            return;
    if (h->nb_tried < MAX_TRIED)
        h->tried[h->nb_tried++] = shift;
    find.cost = ff_fractal_rough_cost(h->s, box, view_domain(h->s, box, shift, 0), h->mean);
    if (find.cost >= h->best[KEPT - 1].cost)
        return;
    find.price = shift_price(h, shift);
    find.cost += find.price;
    for (int i = 0; i < KEPT; i++)
        if (find.cost < h->best[i].cost)
            FFSWAP(Find, find, h->best[i]);
}

static void nudge(Hunt *h)
{
    for (int i = 0; i < 4; i++) {
        FractalShift moved = h->best[0].shift;

        *(i & 2 ? &moved.y : &moved.x) += i & 1 ? 1 : -1;
        try_shift(h, moved);
    }
}

/** The mean of two domains has less of the noise of each. @return the rough cost of the copy */
static int64_t choose_pair(const Hunt *h, FractalCopy *copy)
{
    FractalSearch *s     = h->s;
    const FractalBox box = h->site->box;
    const int w          = 1 << box.log2_w;
    int16_t *mean        = s->prediction + 2 * FRACTAL_ROOT_AREA;
    int64_t least        = h->best[0].cost;
    FractalView first;

    copy->shifts[0] = copy->shifts[1] = h->best[0].shift;
    if (s->has_repeats || h->best[1].cost == FRACTAL_NO_COST)
        return least;
    first = view_domain(s, box, h->best[0].shift, 0);
    for (int i = 1; i < KEPT && h->best[i].cost != FRACTAL_NO_COST; i++) {
        const FractalView second = view_domain(s, box, h->best[i].shift, 1);
        int64_t cost;

        s->task->recon->dsp->average(mean, w, first.data, first.stride, second.data, second.stride,
                                     w, 1 << box.log2_h);
        cost = h->best[0].price + h->best[i].price +
               ff_fractal_rough_cost(s, box, (FractalView){ mean, w }, h->mean);
        if (cost < least) {
            least           = cost;
            copy->shifts[1] = h->best[i].shift;
        }
    }
    return least;
}

/** A domain in the preview has none of the error that coding will give it. */
static int64_t hidden_cost(const FractalSearch *s, const FractalBlock *b, const FractalRival *flat)
{
    const FractalShift shift = b->copy.shifts[0];
    const int x              = b->box.x % FRACTAL_ROOT + (shift.x >> 2) + (1 << b->box.log2_w) / 2;
    const int y              = b->box.y % FRACTAL_ROOT + (shift.y >> 2) + (1 << b->box.log2_h) / 2;

    return s->previewing && x > 0 && y > 0
               ? (s->has_repeats ? flat->cost / 16 : flat->cost / 10 + PREVIEW_PRICE)
               : 0;
}

/** Weigh the single domains that come close to the best, unless that has been done. */
static void weigh_runners_up(const Hunt *h, const FractalCopy *weighed, FractalChoice *best)
{
    const int64_t limit = h->best[0].cost + ff_fractal_doubt(h->s, h->best[0].cost);

    for (int i = ff_fractal_same_shift(weighed->shifts[0], weighed->shifts[1]);
         i < KEPT && h->best[i].cost < limit; i++) {
        const FractalShift shift = h->best[i].shift;
        FractalChoice choice     = {
                .block = { .box = h->site->box, .kind = FRACTAL_COPY, .copy = { { shift, shift } } }
        };

        ff_fractal_weigh(h->s, h->site, &choice, best->cost);
        ff_fractal_keep_cheaper(best, &choice);
    }
}

void ff_fractal_try_copy(FractalSearch *s, const FractalSite *site, const FractalRival *flat,
                         FractalCopy *hint, FractalChoice *best)
{
    FractalChoice choice = { .block = { .box = site->box, .kind = FRACTAL_COPY } };
    FractalShift found[FRACTAL_MAX_REPEATS + FRACTAL_MAX_LIKENESSES];
    Hunt h;
    int count;

    h.s        = s;
    h.site     = site;
    h.mean     = flat->mean;
    h.nb_tried = 0;
    for (int i = 0; i < KEPT; i++)
        h.best[i].cost = FRACTAL_NO_COST;
    ff_fractal_shift_candidates(site, &s->recent, &s->shifts);

    for (int i = 0; i < 2; i++)
        try_shift(&h, hint->shifts[i]);
    count = s->has_repeats ? s->task->effort.repeats : s->task->effort.shifts << !s->previewing;
    for (int i = 0; i < FFMIN(s->shifts.count, count); i++)
        try_shift(&h, s->shifts.shifts[i]);
    if (s->previewing && best->cost > FAR_PRICE) {
        count = ff_fractal_find_repeats(s, site->box, found);
        count += ff_fractal_find_likenesses(s, site->box, found + count);
        for (int i = 0; i < count; i++)
            try_shift(&h, found[i]);
    }
    if (h.best[0].cost > flat->rough * WORTH_PAIRING >> 4)
        return;
    if (!s->has_repeats && !s->previewing)
        nudge(&h);
    if (choose_pair(&h, hint) > flat->rough)
        return;

    choice.block.copy = *hint;
    ff_fractal_weigh(s, site, &choice, best->cost);

    choice.cost += hidden_cost(s, &choice.block, flat);
    ff_fractal_keep_cheaper(best, &choice);
    if (!s->previewing && s->task->effort.doubt)
        weigh_runners_up(&h, hint, best);
}
