/*
 * Fractal encoder: motion search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/motion.h"
#include "libavcodec/fractal/syntax/modes.h"

#include "block_cost.h"
#include "motion.h"
#include "motion_cost.h"
#include "static_blocks.h"

/* By FractalEffort.motion. Each gives up a little size for time. */

/** From this area on, a box searches all references. No box is as large as the first two. */
static const uint8_t log2_large_area[] = { 16, 14, 12, 8 };

/** From this one on, it searches the nearest frames on both sides. */
static const uint8_t log2_two_sided_area[] = { 10, 8, 6, 6 };

/** From this side on, it refines each of a pair of vectors. */
static const uint8_t log2_paired_side[] = { 7, 7, 5, 0 };

/** How many candidates a square tries, and an oblong box, which has its halves' motions too. */
static const uint8_t most_merges[2][4] = { { 3, 3, 5, 5 }, { 2, 2, 2, 5 } };

/** A box that costs no more than this cannot win back the bits of a vector of its own. */
static const uint8_t least_bits[]       = { 72, 54, 40, 18 };
static const uint8_t least_per_sample[] = { 32, 20, 12, 0 };  ///< on top, in 1/256 bit
static const uint8_t least_pure_bits[]  = { 40, 28, 20, 14 }; ///< in place of both

/** How far behind, in 1/256, a thorough search still weighs the best two candidates in full. */
static const uint8_t runner_up_margin[2] = { 12, 8 };

#define PAIR_MARGIN 16  ///< a pair of vectors that is behind by one part in so many is not refined
#define LOST_COST   250 ///< for each sample, in 1/256 bit: above it, look far away too

/** The search for one box. */
typedef struct MotionSearch {
    FractalSearch *s;
    const FractalSite *site;
} MotionSearch;

typedef struct Candidate {
    FractalMotion motion;
    int candidate;
    int cost;
} Candidate;

static int motion_rate(const MotionSearch *h, const FractalMotion *motion, int candidate)
{
    FractalBlock block = { .candidate = candidate, .motion = *motion };
    FractalCoder c     = { 0 };

    code_candidate(&c, &h->s->model->w, h->site, candidate);
    code_motion(&c, &h->s->model->w, h->site, h->s->candidates, h->s->nb_candidates, &block);
    return c.rate;
}

/** About what a vector costs beside the one that predicts it. */
static av_always_inline int guess_vector_rate(const FractalPicture *pic, FractalVector base,
                                              FractalVector v)
{
    int bits = 3;

    if (base.ref != v.ref) {
        base = ff_fractal_retarget_vector(pic->past, base, v.ref);
        bits += 2;
    }
    return bits + 2 * (av_log2(2 * FFABS(v.x - base.x) + 1) + av_log2(2 * FFABS(v.y - base.y) + 1));
}

static av_always_inline int guess_rate(const MotionSearch *h, const FractalMotion *m, int candidate)
{
    const FractalMotion *base = &h->s->candidates[candidate];
    int bits                  = 1 + candidate;

    if (ff_fractal_same_motion(base, m))
        return bits * FRACTAL_BIT;
    if (is_mirrored_delta(h->site->pic->past, base, m))
        bits += 1 + guess_vector_rate(h->site->pic, base->v[0], m->v[0]);
    else
        bits += 3 + guess_vector_rate(h->site->pic, base->v[0], m->v[0]) +
                (ff_fractal_same_vector(m->v[0], m->v[1])
                     ? 0
                     : guess_vector_rate(h->site->pic, base->v[1], m->v[1]));
    return bits * FRACTAL_BIT;
}

/** @return whether the motion, predicted from best's candidate, is better */
static int try_motion(const MotionSearch *h, Candidate *best, FractalMotion motion)
{
    int cost = guess_rate(h, &motion, best->candidate);

    if (cost >= best->cost ||
        (cost += ff_fractal_motion_cost(h->s, h->site->box, &motion)) >= best->cost)
        return 0;
    best->motion = motion;
    best->cost   = cost;
    return 1;
}

/** Predict a motion from the candidate that makes it cheapest. */
static void choose_candidate(const MotionSearch *h, Candidate *candidate, int exact)
{
    int least = INT_MAX;

    candidate->cost -= guess_rate(h, &candidate->motion, candidate->candidate);
    for (int i = 0; i < h->s->nb_candidates; i++) {
        const int rate =
            exact ? motion_rate(h, &candidate->motion, i) : guess_rate(h, &candidate->motion, i);

        if (rate < least) {
            candidate->candidate = i;
            least                = rate;
        }
    }
    candidate->cost += guess_rate(h, &candidate->motion, candidate->candidate);
}

static FractalMotion single(FractalVector v)
{
    return (FractalMotion){ { v, v } };
}

/** How much longer a vector is than the way that it takes a box of a bridge. */
static int leverage(const MotionSearch *h, int ref)
{
    const FractalPicture *pic = h->site->pic;
    const FractalBox box      = h->site->box;
    const int age             = pic->past->ages[ref];

    if (pic->header.frames == 1)
        return 1;
    return FFABS(age) /
           ff_fractal_frames_apart(pic, ref, age > 0 ? box.z + (1 << box.log2_d) - 1 : box.z);
}

#define BOTH_MIRRORED 4

/** @param which a bit for each of the two vectors to move, or BOTH_MIRRORED */
static FractalMotion step(const MotionSearch *h, FractalMotion from, int which, int dx, int dy)
{
    const int factor = leverage(h, from.v[which == 2].ref);

    dx *= factor;
    dy *= factor;
    if (which == BOTH_MIRRORED)
        from = apply_mirrored_delta(
            h->site->pic->past, &from,
            (FractalVector){ av_clip_int16(from.v[0].x + dx), av_clip_int16(from.v[0].y + dy) });
    for (int i = 0; i < 2; i++) {
        if (which >> i & 1) {
            from.v[i].x = av_clip_int16(from.v[i].x + dx);
            from.v[i].y = av_clip_int16(from.v[i].y + dy);
        }
    }
    return from;
}

static int try_step(const MotionSearch *h, Candidate *best, FractalMotion from, int which, int dx,
                    int dy)
{
    return try_motion(h, best, step(h, from, which, dx, dy));
}

static const int8_t directions[8][2] = { { 1, 0 }, { -1, 0 },  { 0, 1 },  { 0, -1 },
                                         { 1, 1 }, { -1, -1 }, { -1, 1 }, { 1, -1 } };

/** Walk downhill, in steps of a size: along x, then along y. */
static void descend(const MotionSearch *h, Candidate *best, int which, int size, int rounds)
{
    for (int back = -1, moved = 1; moved && rounds--;) {
        moved = 0;
        for (int i = 0; i < 4; i++) {
            if (i != back && try_step(h, best, best->motion, which, size * directions[i][0],
                                      size * directions[i][1])) {
                moved = 1;
                back  = i ^ 1;
                i |= 1;
            }
        }
    }
}

static void try_whole(const MotionSearch *h, Candidate *best, FractalVector v, int ref)
{
    v = ff_fractal_retarget_vector(h->site->pic->past, v, ref);
    try_motion(
        h, best,
        single((FractalVector){ av_clip_int16(v.x + 2) & ~3, av_clip_int16(v.y + 2) & ~3, ref }));
}

/** Search one reference, first in whole samples and then between them. */
static Candidate search_ref(const MotionSearch *h, int ref, const FractalVector *starts, int count,
                            int candidate)
{
    const int effort     = h->s->task->effort.motion;
    const FractalBox box = h->site->box;
    Candidate best       = { .candidate = candidate, .cost = INT_MAX };
    FractalVector start  = ff_fractal_retarget_vector(h->site->pic->past, starts[0], ref);

    /* A small box has a start nearby as a rule, from the search of a larger one. */
    if (effort < FRACTAL_THOROUGH && box.log2_w < FRACTAL_LOG2_SB_SIZE) {
        for (int i = 0; i < count; i++)
            try_motion(h, &best,
                       single(ff_fractal_retarget_vector(h->site->pic->past, starts[i], ref)));
        descend(h, &best, 3, 2, 1);
        descend(h, &best, 3, 1, 1 + (effort > 1));
        return best;
    }
    for (int i = 0; i < count; i++)
        try_whole(h, &best, starts[i], ref);
    if (!ref && effort > 1 && box.log2_w == box.log2_h && box.log2_w > 3 &&
        best.cost > LOST_COST << ff_fractal_log2_volume(box)) {
        const FractalMotion from = best.motion;

        for (int size = 16; size <= 32 << (effort - 1); size *= 2)
            for (int i = 0; i < 8; i++)
                try_step(h, &best, from, 3, size * directions[i][0], size * directions[i][1]);
    }
    descend(h, &best, 3, 4, 16);
    /* If that led back to the start, its fraction is a better guess than the half samples. */
    if (effort > 2 || FFABS(best.motion.v[0].x - start.x) > 3 ||
        FFABS(best.motion.v[0].y - start.y) > 3)
        descend(h, &best, 3, 2, 1);
    try_motion(h, &best, single(start));
    descend(h, &best, 3, 1, 1 + (effort == FRACTAL_THOROUGH));
    return best;
}

/** The lookahead's vector for a box, to the nearest frame on one side. */
static FractalVector hint(const MotionSearch *h, int ref)
{
    const FractalBox box = h->site->box;
    const FractalFlowVector *d =
        ff_fractal_flow_at(&h->s->task->hints[ref], (box.x + (1 << box.log2_w) / 2) / 2,
                           (box.y + (1 << box.log2_h) / 2) / 2);

    const FractalVector warp = ff_fractal_warp_at(
        &h->site->pic->header, ref, box.x + (1 << box.log2_w) / 2, box.y + (1 << box.log2_h) / 2);

    return (FractalVector){ av_clip_int16(2 * d->x - warp.x / 2),
                            av_clip_int16(2 * d->y - warp.y / 2), ref };
}

static int is_pair(const FractalMotion *m)
{
    return !ff_fractal_same_vector(m->v[0], m->v[1]);
}

/** Search a reference from all that is known of the box's motion. */
static Candidate search_widely(const MotionSearch *h, const Candidate *known,
                               const FractalMotion *parent, int ref)
{
    const int side = ref && ref == h->site->pic->past->ahead;
    const int k    = known->motion.v[0].ref != ref && known->motion.v[1].ref == ref;
    FractalVector starts[FRACTAL_CANDIDATES + 3] = { known->motion.v[k] };
    int count                                    = 1;

    for (int i = 0; i < h->s->nb_candidates && h->s->task->effort.motion == FRACTAL_THOROUGH; i++)
        if (!ff_fractal_same_vector(h->s->candidates[i].v[side], starts[0]))
            starts[count++] = h->s->candidates[i].v[side];
    if (parent)
        starts[count++] = parent->v[side];
    starts[count++] = hint(h, side && ref == 1);
    return search_ref(h, ref, starts, count, known->candidate);
}

static void keep_better(Candidate *best, const Candidate *other)
{
    if (other->cost < best->cost)
        *best = *other;
}

/** Search all references, and try them in pairs. */
static void search(const MotionSearch *h, Candidate *best, const FractalMotion *parent)
{
    const FractalRefInfo *past = h->site->pic->past;
    const FractalBox box       = h->site->box;
    const int effort           = h->s->task->effort.motion;
    /* With nothing ahead to pair with, the older frames count for more. */
    const int is_one_sided = !past->ahead && h->site->pic->header.temporal_layer && effort > 1;
    const int large        = box.log2_w + box.log2_h >= log2_large_area[effort] || is_one_sided;
    const int both_sides =
        past->ahead == 1 && box.log2_w + box.log2_h >= log2_two_sided_area[effort];
    const Candidate known = *best;
    Candidate first, pair = { .candidate = known.candidate, .cost = INT_MAX };

    if (is_pair(&known.motion)) {
        pair = known;
        descend(h, &pair, BOTH_MIRRORED, 1, 1 + (effort == FRACTAL_THOROUGH));
    }
    /* Large boxes find out which references serve an area; small ones keep to that. */
    first = search_widely(h, &known, parent, large || both_sides ? 0 : known.motion.v[0].ref);
    keep_better(best, &first);
    for (int ref = 1; ref < (large ? past->nb_refs : 1 + both_sides); ref++) {
        const FractalVector from[] = { known.motion.v[known.motion.v[1].ref == ref],
                                       first.motion.v[0] };
        const Candidate other      = ref == past->ahead ? search_widely(h, &known, parent, ref)
                                                        : search_ref(h, ref, from, 2, known.candidate);

        keep_better(best, &other);
        try_motion(h, &pair, (FractalMotion){ { first.motion.v[0], other.motion.v[0] } });
        if (ref == past->ahead && known.motion.v[0].ref != ref)
            try_motion(h, &pair, (FractalMotion){ { known.motion.v[0], other.motion.v[0] } });
    }
    if (effort)
        try_motion(h, &pair, (FractalMotion){ { first.motion.v[0], known.motion.v[1] } });
    if (box.log2_w >= log2_paired_side[effort] &&
        pair.cost - pair.cost / PAIR_MARGIN < best->cost && is_pair(&pair.motion))
        for (int which = 2; which; which--)
            descend(h, &pair, which, 1, effort - 1);
    keep_better(best, &pair);
}

/** Rank the candidates as they are. */
static void rank_merges(const MotionSearch *h, Candidate best[2])
{
    const int is_oblong = h->site->box.log2_w != h->site->box.log2_h;
    const int most      = most_merges[is_oblong][h->s->task->effort.motion];

    best[0].cost = best[1].cost = INT_MAX;
    for (int i = 0; i < FFMIN(h->s->nb_candidates, most); i++) {
        Candidate copy = { .candidate = i, .cost = best[1].cost };

        if (try_motion(h, &copy, h->s->candidates[i]))
            best[1] = copy;
        if (best[1].cost < best[0].cost)
            FFSWAP(Candidate, best[0], best[1]);
    }
}

static void try_scrolls(const MotionSearch *h, Candidate *best)
{
    for (int ref = 0; ref <= (h->site->pic->past->ahead == 1); ref++) {
        const FractalScrolls *scrolls = &h->s->task->hints[ref].scrolls;

        for (int i = 0; i < scrolls->count; i++)
            try_motion(
                h, best,
                single((FractalVector){ 4 * scrolls->shifts[i].x, 4 * scrolls->shifts[i].y, ref }));
    }
}

static void evaluate_candidate(const MotionSearch *h, const Candidate *c, FractalChoice *best,
                               int64_t *error)
{
    FractalChoice choice = {
        .block = { .box       = h->site->box,
                   .kind      = FRACTAL_MOTION,
                   .candidate = c->candidate,
                   .motion    = c->motion },
    };
    const int64_t own = ff_fractal_evaluate(h->s, h->site, &choice, best->cost);

    if (choice.cost < best->cost) {
        *best  = choice;
        *error = own;
    }
}

/** Give each step from a motion its full cost. @param which as for step() */
static void evaluate_steps(const MotionSearch *h, FractalMotion from, int which,
                           FractalChoice *best, int64_t *error)
{
    for (int i = 0; i < 4; i++) {
        Candidate c = { step(h, from, which, directions[i][0], directions[i][1]) };

        choose_candidate(h, &c, 0);
        evaluate_candidate(h, &c, best, error);
    }
}

/** The same for every candidate, and then for the steps from the best motion, while they pay. */
static void polish(const MotionSearch *h, FractalChoice *best, int64_t *error)
{
    for (int i = 0; i < h->s->nb_candidates; i++)
        evaluate_candidate(h, &(Candidate){ h->s->candidates[i], i }, best, error);
    for (int round = 0; round < h->s->task->effort.polish; round++) {
        const FractalMotion from = best->block.motion;

        evaluate_steps(h, from, is_pair(&from) ? BOTH_MIRRORED : 3, best, error);
        for (int which = 1; which <= 2 && is_pair(&from); which++)
            evaluate_steps(h, from, which, best, error);
        if (ff_fractal_same_motion(&from, &best->block.motion))
            break;
    }
}

/** For deciding what to try. In a bridged group a vector serves several frames, so it is higher. */
static int motion_effort(const FractalSearch *s)
{
    return FFMIN(s->task->effort.motion + !!s->task->pic->header.seq.bridged, FRACTAL_THOROUGH);
}

/** Whether a vector of the box's own may pay, if the best known motion has this cost. */
static int is_worth_searching(const FractalSearch *s, FractalBox box, int cost)
{
    const int effort = motion_effort(s), pure = s->task->pic->format.pure;

    if (FFMIN(box.log2_w, box.log2_h) <= s->task->effort.min_log2 - pure ||
        (box.log2_w != box.log2_h && effort < FRACTAL_THOROUGH))
        return 0;
    if (pure)
        return cost > least_pure_bits[effort] * FRACTAL_BIT;
    return cost > least_bits[effort] * FRACTAL_BIT +
                      (least_per_sample[effort] << ff_fractal_log2_volume(box));
}

int64_t ff_fractal_choose_motion(FractalSearch *s, const FractalSite *site, FractalChoice *best,
                                 const FractalMotion *const *related, int count)
{
    const FractalBox box = site->box;
    MotionSearch h       = { .s = s, .site = site };
    Candidate merges[2]  = { 0 }, found;
    int64_t error        = 0;

    if (s->task->plane) {
        evaluate_candidate(&h, &merges[0], best, &error);
        return error;
    }
    s->nb_candidates = ff_fractal_motion_candidates(site, s->candidates, FRACTAL_CANDIDATES);
    rank_merges(&h, merges);
    found = merges[0];
    for (int i = 0; i < count; i++)
        try_motion(&h, &found, *related[i]);
    try_scrolls(&h, &found);
    if (is_worth_searching(s, box, found.cost))
        search(&h, &found, count ? related[0] : NULL);
    if (found.cost != merges[0].cost)
        choose_candidate(&h, &found, 0);

    /* Rough costs are too coarse to rank close candidates, so evaluate those in full. */
    evaluate_candidate(&h, &found, best, &error);
    for (int i = 0; i < 2 && motion_effort(s) == FRACTAL_THOROUGH; i++)
        if (merges[i].cost < found.cost + (int64_t)found.cost * runner_up_margin[i] / 256 +
                                 ff_fractal_margin(s, found.cost) &&
            !ff_fractal_same_motion(&merges[i].motion, &found.motion))
            evaluate_candidate(&h, &merges[i], best, &error);
    if (s->task->effort.polish && best->block.kind == FRACTAL_MOTION)
        polish(&h, best, &error);
    return error;
}

void ff_fractal_settle_motion(FractalSearch *s, const FractalSite *site, FractalBlock *block)
{
    MotionSearch h = { .s = s, .site = site };
    Candidate own  = { .motion = block->motion }, merges[2];

    s->nb_candidates = ff_fractal_motion_candidates(site, s->candidates, FRACTAL_CANDIDATES);
    own.cost         = guess_rate(&h, &own.motion, 0);
    choose_candidate(&h, &own, 1);
    block->candidate = own.candidate;
    code_motion(&(FractalCoder){ 0 }, &s->model->w, site, s->candidates, s->nb_candidates, block);
    if (!block->vectors || !s->task->effort.motion || ff_fractal_is_static(s, site->box, NULL))
        return;
    rank_merges(&h, merges);
    if (merges[0].cost < own.cost + ff_fractal_motion_cost(s, site->box, &own.motion)) {
        FractalChoice best = { .cost = FRACTAL_NO_COST };
        int64_t error;

        evaluate_candidate(&h, &own, &best, &error);
        evaluate_candidate(&h, &merges[0], &best, &error);
        *block = best.block;
    }
}
