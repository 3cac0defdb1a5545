/*
 * Fractal encoder: merging ranges into irregular regions
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/modes.h"

#include "block_cost.h"
#include "match.h"
#include "regions.h"

/*
 * After Ruhl: every possible merge waits in a priority queue, and is priced
 * again when it comes up if either side has grown meanwhile. A merge tries both
 * sides' maps, and their nearest neighbours, over the whole union.
 */

#define MAX_MEMBERS 32 ///< bounds the time that pricing a merge takes
#define MAX_TRIES   10
#define JOIN_RATE   1900 ///< in 1/256 bit: a join's flag, and its harm to neighbours' predicted means
#define ROUNDS      2

/** Kept at the index of the region's first block. */
typedef struct Region {
    int64_t cost; ///< of its error, map and mean; FRACTAL_NO_COST if it cannot merge
    int members;
    int pinned; ///< a later block copies its map, which must therefore stay
} Region;

/** The region headed by block joining the one that it touches. */
typedef struct Merge {
    int64_t gain;
    int block, join;
    int members; ///< of the union when this was priced
    FractalMap map;
} Merge;

typedef struct Merger {
    FractalSearch *s;
    FractalBlock *blocks;
    Region *regions;
    Merge *heap;
    int heap_size;
} Merger;

static void push(Merger *m, Merge merge)
{
    int i = m->heap_size++;

    for (; i && m->heap[(i - 1) / 2].gain < merge.gain; i = (i - 1) / 2)
        m->heap[i] = m->heap[(i - 1) / 2];
    m->heap[i] = merge;
}

static Merge pop(Merger *m)
{
    const Merge top = m->heap[0], last = m->heap[--m->heap_size];
    int i = 0;

    for (int child = 1; child < m->heap_size; i = child, child = 2 * i + 1) {
        child += child + 1 < m->heap_size && m->heap[child + 1].gain > m->heap[child].gain;
        if (m->heap[child].gain <= last.gain)
            break;
        m->heap[i] = m->heap[child];
    }
    m->heap[i] = last;
    return top;
}

/** Add a region's blocks to the sums of each map. The maps are given for the box anchor. */
static void match_region(const Merger *m, int head, FractalBox anchor, const FractalMap *maps,
                         int count, FractalRangeSums *range, FractalMatch *matches)
{
    int i = head;

    do {
        ff_fractal_load_range(m->s, m->blocks[i].box, range);
        for (int k = 0; k < count; k++)
            ff_fractal_match_map(m->s, ff_fractal_extend_map(maps[k], anchor, m->blocks[i].box),
                                 &matches[k]);
    } while ((i = m->blocks[i].next));
}

/** The bits of a block that heads a region with a map. */
static int head_rate(FractalSearch *s, const FractalSite *site, FractalBlock b, FractalMap map)
{
    FractalCoder c = { 0 };

    b.map = map;
    code_mean(&c, &s->model->w, site, &b);
    return c.rate + ff_fractal_side_rate(s, site, &b);
}

static void start_region(Merger *m, int index)
{
    const FractalBlock *b    = &m->blocks[index];
    const FractalSite site   = ff_fractal_enter_box(m->s, b->box);
    const int mapped         = b->kind == FRACTAL_MAP;
    FractalRangeSums range   = { 0 };
    FractalMatch match       = { 0 };
    FractalMap map           = b->map;
    const int relies_on_copy = mapped && (!is_near(b->box, map) || !is_addressable(&site, map));
    int64_t error;

    m->regions[index] = (Region){ .cost = FRACTAL_NO_COST, .members = 1 };
    for (int side = 0; relies_on_copy && side < 3; side++) {
        const FractalBlock *other = side == 2 ? site.guide : side ? site.above : site.left;

        if (has_kind(other, FRACTAL_MAP) && (side < 2 || !ff_fractal_is_chroma(m->s->tp->plane)) &&
            ff_fractal_same_domain(ff_fractal_extend_map(other->map, other->box, b->box), map))
            m->regions[other->head].pinned = 1;
    }
    if (b->nb_coeffs || (!mapped && b->kind != FRACTAL_FLAT))
        return;
    match_region(m, index, b->box, &map, mapped, &range, &match);
    error = ff_fractal_fit_scale(m->s, &range, &match, b->box, &map);
    m->regions[index].cost =
        ff_fractal_error_cost(m->s, error) + head_rate(m->s, &site, *b, b->map);
}

/** @return the head of the region that a block would join, or -1 if it cannot */
static int find_target(const Merger *m, int block, int join)
{
    const FractalSite site    = ff_fractal_site(m->s->task->pic, m->s->tp, m->blocks[block].box);
    const FractalBlock *other = join == FRACTAL_JOIN_LEFT ? site.left : site.above;

    if (m->blocks[block].join || !has_kind(other, FRACTAL_MAP) ||
        m->regions[block].cost == FRACTAL_NO_COST ||
        m->regions[other->head].cost == FRACTAL_NO_COST ||
        m->regions[block].members + m->regions[other->head].members > MAX_MEMBERS)
        return -1;
    return other->head;
}

/** Whether a map's domain overlaps the region. Such a map cannot be judged by decoded domains. */
static int covers_region(const Merger *m, int head, FractalBox anchor, FractalMap map)
{
    int i = head;

    do {
        if (ff_fractal_covers_range(m->blocks[i].box,
                                    ff_fractal_extend_map(map, anchor, m->blocks[i].box)))
            return 1;
    } while ((i = m->blocks[i].next));
    return 0;
}

static int list_maps(const Merger *m, const FractalSite *site, int target, int block,
                     FractalMap *maps)
{
    static const int8_t steps[5][2] = { { 0, 0 }, { 1, 0 }, { -1, 0 }, { 0, 1 }, { 0, -1 } };
    const FractalBlock *a = &m->blocks[target], *b = &m->blocks[block];
    const FractalMap own[2] = { a->map, ff_fractal_extend_map(b->map, b->box, a->box) };
    int count               = 0;

    for (int i = 0; i < (b->kind == FRACTAL_MAP ? MAX_TRIES : MAX_TRIES / 2); i++) {
        FractalMap map = own[i / 5];

        map.x += steps[i % 5][0];
        map.y += steps[i % 5][1];
        if ((!i || is_addressable(site, map)) && !covers_region(m, target, a->box, map) &&
            !covers_region(m, block, a->box, map) &&
            (!m->regions[target].pinned || ff_fractal_same_domain(map, own[0])) &&
            (!m->regions[block].pinned || ff_fractal_same_domain(map, own[1])))
            maps[count++] = map;
    }
    return count;
}

/** Price a merge, and queue it if it pays. */
static void offer(Merger *m, int block, int join)
{
    const int target                = find_target(m, block, join);
    FractalMatch matches[MAX_TRIES] = { { 0 } };
    FractalRangeSums range          = { 0 };
    Merge merge                     = { .block = block, .join = join };
    FractalMap maps[MAX_TRIES];
    FractalSite site;
    int count;

    if (target < 0)
        return;
    site = ff_fractal_enter_box(m->s, m->blocks[target].box);
    if (!(count = list_maps(m, &site, target, block, maps)))
        return;
    match_region(m, target, site.box, maps, count, &range, matches);
    match_region(m, block, site.box, maps, count, &range, matches);
    merge.members = m->regions[target].members + m->regions[block].members;
    for (int k = 0; k < count; k++) {
        const int64_t error = ff_fractal_fit_scale(m->s, &range, &matches[k], site.box, &maps[k]);
        const int64_t gain  = m->regions[target].cost + m->regions[block].cost - JOIN_RATE -
                             ff_fractal_error_cost(m->s, error) -
                             head_rate(m->s, &site, m->blocks[target], maps[k]);

        if (gain > merge.gain) {
            merge.gain = gain;
            merge.map  = maps[k];
        }
    }
    if (merge.gain > 0)
        push(m, merge);
}

static void apply(Merger *m, int target, const Merge *merge)
{
    Region *region = &m->regions[target], *other = &m->regions[merge->block];
    int last = target, i = target;

    region->cost += other->cost - JOIN_RATE - merge->gain;
    region->members = merge->members;
    region->pinned |= other->pinned;
    while (m->blocks[last].next)
        last = m->blocks[last].next;
    m->blocks[last].next         = merge->block;
    m->blocks[merge->block].join = merge->join;
    do {
        m->blocks[i].kind = FRACTAL_MAP;
        m->blocks[i].head = target;
        m->blocks[i].map =
            ff_fractal_extend_map(merge->map, m->blocks[target].box, m->blocks[i].box);
    } while ((i = m->blocks[i].next));
}

static void merge_all(Merger *m, int count)
{
    for (int i = 0; i < count; i++)
        start_region(m, i);
    /* A merge makes new ones possible, by changing maps and turning flat blocks into mapped ones.
     */
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < 2 * count; i++)
            offer(m, i / 2, FRACTAL_JOIN_LEFT + i % 2);
        while (m->heap_size) {
            const Merge merge = pop(m);
            const int target  = find_target(m, merge.block, merge.join);

            if (target >= 0 &&
                merge.members == m->regions[target].members + m->regions[merge.block].members)
                apply(m, target, &merge);
            else
                offer(m, merge.block, merge.join);
        }
    }
}

void ff_fractal_merge_regions(FractalSearch *s)
{
    const int count = s->tp->nb_blocks;
    Merger m        = {
               .s       = s,
               .blocks  = s->tp->blocks,
               .regions = av_malloc_array(count, sizeof(*m.regions)),
               .heap    = av_malloc_array(2 * (size_t)count, sizeof(*m.heap)),
    };

    if (m.regions && m.heap)
        merge_all(&m, count);
    else
        s->error = AVERROR(ENOMEM);
    av_free(m.regions);
    av_free(m.heap);
}
