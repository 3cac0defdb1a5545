/*
 * Fractal encoder: choosing the partition
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/modes.h"

#include "block_cost.h"
#include "palette.h"
#include "copies.h"
#include "glyphs.h"
#include "intra.h"
#include "maps.h"
#include "match.h"
#include "motion.h"
#include "motion_cost.h"
#include "partition.h"
#include "ranked.h"
#include "residual.h"
#include "static_blocks.h"

/*
 * While a superblock is searched, the source stands in for its blocks. The best way to
 * code a box is then nearly the same however the tree came to it, so each box is
 * searched once, and shared by all the splits that lead there.
 */

/* Below these costs, by pruning, a block is not split. Higher is faster, and a little larger. */
static const uint8_t least_bits[2][4] = { { 16, 42, 56, 100 }, { 16, 84, 84, 148 } }; ///< [moved]
static const uint8_t least_error_bits[4] = { 6, 10, 16, 32 };                         ///< in pure
/** The same for each sample and each step of pruning, in 1/256 bit, if it has no coefficients. */
static const uint8_t noise_cost[2] = { 40, 60 };

static const uint8_t least_previewed_bits[4] = { 0, 36, 60, 100 }; ///< for copies and intra blocks
#define CLOSE_BITS    5 ///< with a sixteenth of the cost: how far off an estimate often is
#define LOG2_PARTED   5 ///< the least side of a bridge's box that is split in time
#define LEAST_PAINTED (4 * FRACTAL_BIT) ///< no copy or intra block costs less

/** The most blocks that one map is tried against, in a frame and in a group. Fewer is faster. */
static const uint8_t most_replaced[2] = { 12, 6 };

/* A box is not split in time if its change costs less than this. Higher is faster. */
#define STEADY_BITS  12
#define STEADY_NOISE 12 ///< on top, for each sample, in 1/256 bit

#define QUARTERS_MARGIN 6 ///< with a sixteenth of the cost: how far quarters may fall behind

#define MOVED_MARGIN 50 ///< the same for a moved block, as one part in so many of its cost

/*
 * In an inter frame, neither a flat block nor a map is tried against motion that costs less than
 * so many bits, or has so many times less error. By profile: pure has no other way to add detail.
 */
static const uint8_t flat_bits[2] = { 24, 16 }, flat_error_ratio[2] = { 3, 16 };
#define LOG2_BLANK_AREA 8

typedef struct FractalNodes {
    unsigned sb;
    int log2_side; ///< of the table, along x and y
    FractalNode table[];
} FractalNodes;

int ff_fractal_partition_init(FractalSearch *s, int pure, int max_frames)
{
    const int log2_side = FRACTAL_LOG2_SB_SIZE - !pure;
    const int intervals = (2 << av_ceil_log2(max_frames)) - 1; // of time, in a superblock

    s->nodes = av_mallocz(sizeof(*s->nodes) + (sizeof(FractalNode) * intervals << 2 * log2_side));
    if (!s->nodes)
        return AVERROR(ENOMEM);
    s->nodes->log2_side = log2_side;
    return 0;
}

FractalNode *ff_fractal_node(const FractalSearch *s, FractalBox box)
{
    /* Along each axis, the intervals are numbered as in a binary heap. */
    const int frames = 1 << av_ceil_log2(s->task->pic->header.frames), side = s->nodes->log2_side;
    const int x = (FRACTAL_SB_SIZE + box.x % FRACTAL_SB_SIZE) >> box.log2_w;
    const int y = (FRACTAL_SB_SIZE + box.y % FRACTAL_SB_SIZE) >> box.log2_h;
    const int z = ((frames + box.z) >> box.log2_d) - 1;

    return &s->nodes->table[(((z << side) + y) << side) + x];
}

/** Let the boxes that follow see a box's blocks as their neighbours. */
static void publish(const FractalSearch *s, FractalBox box)
{
    const FractalPicture *pic = s->task->pic;
    const FractalGrid *grid   = &pic->grids[s->task->plane];
    const FractalNode *node   = ff_fractal_node(s, box);
    FractalBox parts[4];

    if (node->split) {
        for (int i = ff_fractal_split_box(parts, box, node->split); i--;)
            if (ff_fractal_is_inside(&pic->header, s->tp, parts[i]))
                publish(s, parts[i]);
        return;
    }
    /* Only the last row and column are ever looked at, and all of the frame before another. */
    for (int z = box.z, end = box.z + (1 << box.log2_d); z < end; z++) {
        const int w = 1 << (box.log2_w - grid->log2_cell), h = 1 << (box.log2_h - grid->log2_cell);
        const int is_guide         = z == end - 1 && end < pic->header.frames;
        const FractalBlock **cells = ff_fractal_cell(grid, box.x, box.y, z);

        for (int y = 0; y < h; y++, cells += grid->stride)
            for (int x = is_guide || y == h - 1 ? 0 : w - 1; x < w; x++)
                cells[x] = &node->whole.block;
    }
}

static const FractalNode *search(FractalSearch *s, FractalBox box, const FractalNode *parent);

/** @return the cost of the parts, or at least limit if they are no better */
static int64_t search_parts(FractalSearch *s, FractalBox box, int split, const FractalNode *parent,
                            int64_t limit)
{
    const int count = ff_fractal_count_parts(split);
    int64_t cost    = 0;

    for (int i = 0; i < count && cost < limit; i++) {
        const FractalBox part = ff_fractal_part(box, split, i);

        if (!ff_fractal_is_inside(&s->task->pic->header, s->tp, part))
            continue;
        cost += search(s, part, parent)->cost;
        if (i < count - 1)
            publish(s, part);
    }
    return cost;
}

static int split_rate(FractalSearch *s, const FractalSite *site, int split)
{
    FractalCoder c = { 0 };

    code_split(&c, &s->model->w, site, split);
    return c.rate;
}

static int may_split(const FractalSearch *s, FractalBox box, int split)
{
    const FractalTask *task = s->task;
    const int wider         = box.log2_w - box.log2_h;
    int least               = task->effort.min_log2 - task->pic->format.pure;
    int aspect              = task->effort.max_aspect;
    /* Each shape costs a search for maps at each depth. Long, deep boxes are the least used. */
    if (task->pic->format.pure && box.log2_d && task->effort.pruning)
        aspect = FFMIN(aspect, 1);
    if (s->has_repeats && aspect)
        aspect = FRACTAL_LOG2_SB_SIZE; // for lines of text, and rules

    if (task->pic->header.type == FRACTAL_PACKET_INTER && task->effort.motion < FRACTAL_THOROUGH) {
        /* In pure, small ranges are the only way to mend what motion leaves. */
        least  = task->pic->format.pure ? least : FFMAX(least, 3 - !!task->plane);
        aspect = FFMIN(aspect, 1);
    }
    switch (split) {
    case FRACTAL_SPLIT_X:
        return box.log2_w > least && (wider > 0 || 1 - wider <= aspect);
    case FRACTAL_SPLIT_Y:
        return box.log2_h > least && (wider < 0 || 1 + wider <= aspect);
    case FRACTAL_SPLIT_XY:
        return box.log2_w > least && !wider;
    default:
        return box.log2_d > 0 &&
               (!task->effort.pruning || (!wider && (task->pic->header.type == FRACTAL_PACKET_KEY ||
                                                     box.log2_w >= LOG2_PARTED)));
    }
}

/** In pure, whether a box's later half is too like its earlier one for a split in time to pay. */
static int is_steady(const FractalSearch *s, FractalBox box)
{
    const FractalBox earlier = ff_fractal_part(box, FRACTAL_SPLIT_Z, 0);
    const FractalPrediction later =
        ff_fractal_plane_prediction(s->task->source, ff_fractal_part(box, FRACTAL_SPLIT_Z, 1));

    /* The mean of the two halves misses each by half of their difference. */
    return s->task->pic->format.pure && ff_fractal_pruning(s) &&
           ff_fractal_error_cost(s, ff_fractal_prediction_error(s, earlier, later) / 2) <
               STEADY_BITS * FRACTAL_BIT + (STEADY_NOISE << ff_fractal_log2_volume(box));
}

/** Whether a block is so cheap that splitting it hardly ever pays. */
static int is_good_enough(const FractalSearch *s, const FractalChoice *whole, int64_t error)
{
    const FractalBlock *b = &whole->block;
    const int pruning = ff_fractal_pruning(s), moved = b->kind == FRACTAL_MOTION;

    if (s->task->pic->format.pure)
        return ff_fractal_error_cost(s, error) < least_error_bits[pruning] * FRACTAL_BIT;
    if (whole->cost < least_bits[moved][pruning] * FRACTAL_BIT)
        return 1;
    /* Mere noise: no coefficient stood out, and the error is thinly spread. */
    return !b->nb_coeffs && !s->has_repeats &&
           whole->cost < (int64_t)noise_cost[moved] * pruning << ff_fractal_log2_volume(b->box);
}

/** The split across an oblong box's longer side. */
static int halving(FractalBox box)
{
    return box.log2_w > box.log2_h ? FRACTAL_SPLIT_X : FRACTAL_SPLIT_Y;
}

/** List the motions of a box's parent, and of its halves if those were searched before it. */
static int related_motions(const FractalSearch *s, FractalBox box, const FractalNode *parent,
                           const FractalMotion *list[3])
{
    const FractalNode *nodes[3] = { parent };
    int count                   = 0;

    for (int i = 0; i < 2 && box.log2_w != box.log2_h; i++)
        nodes[1 + i] = ff_fractal_node(s, ff_fractal_part(box, halving(box), i));
    for (int i = 0; i < 3; i++)
        if (nodes[i] && nodes[i]->sb == s->nodes->sb && nodes[i]->whole.cost != FRACTAL_NO_COST &&
            nodes[i]->whole.block.kind == FRACTAL_MOTION)
            list[count++] = &nodes[i]->whole.block.motion;
    return count;
}

/** Whether copies and intra blocks may make a box a leaf. All leaves get to try them afterwards. */
static int is_worth_previewing(const FractalSearch *s, const FractalChoice *flat)
{
    const FractalBox box = flat->block.box;
    const int pruning    = ff_fractal_pruning(s);

    return s->has_repeats || (FFABS(box.log2_w - box.log2_h) <= 1 && !(s->task->plane && pruning) &&
                              flat->cost >= least_previewed_bits[pruning] * FRACTAL_BIT);
}

/** Put the source on the canvas where a box's superblock lies, or make that blank. */
static void cover_sb(const FractalSearch *s, FractalBox box, int blank)
{
    const int x0 = box.x & -FRACTAL_SB_SIZE, y0 = box.y & -FRACTAL_SB_SIZE;
    const size_t size = FFMIN(FRACTAL_SB_SIZE, s->tp->x1 - x0) * sizeof(int16_t);

    for (int y = y0; y < FFMIN(y0 + FRACTAL_SB_SIZE, s->tp->y1); y++) {
        int16_t *dst = ff_fractal_at(s->task->recon->canvas, x0, y, 0);

        if (blank)
            memset(dst, 0, size);
        else
            memcpy(dst, ff_fractal_at(s->task->source, x0, y, 0), size);
    }
}

/** Most superblocks of an inter picture get by with motion, so this waits until it is needed. */
static void prepare_sb(FractalSearch *s, FractalBox box)
{
    if (s->previewing)
        cover_sb(s, box, 0);
    ff_fractal_orient_sb(s, (FractalBox){ box.x & -FRACTAL_SB_SIZE, box.y & -FRACTAL_SB_SIZE });
    s->is_prepared = 1;
}

/** The choices that draw on what is painted before the box. */
static void try_painted(FractalSearch *s, const FractalSite *site, FractalNode *node,
                        const FractalChoice *flat)
{
    const FractalPlaneHeader *header = &site->pic->header.planes[s->task->plane];
    const FractalBox box             = site->box;
    const int large_square           = box.log2_w == box.log2_h && box.log2_w > 3;
    FractalBaseline baseline         = { flat->block.mean, flat->cost };

    if (!header->intra || FFMIN(node->whole.cost, flat->cost) < LEAST_PAINTED ||
        (s->previewing && !is_worth_previewing(s, flat)))
        return;
    if (!s->is_prepared)
        prepare_sb(s, box);
    baseline.least_rough = baseline.rough = ff_fractal_rough_flat_cost(s, box, baseline.mean);
    ff_fractal_try_intra(s, site, &baseline, &node->angle, &node->whole);
    if (header->copies && (!s->previewing || s->has_repeats ||
                           (!s->task->plane && (s->expects_copies || large_square))))
        ff_fractal_try_copy(s, site, &baseline, &node->copy, &node->whole);
    ff_fractal_try_ranked(s, site, &baseline, &node->may_repeat, &node->whole);
}

/** Whether two estimates are too close to trust, at a preset that quantises both.
 */
static int is_close(const FractalSearch *s, const FractalChoice *a, const FractalChoice *b)
{
    const FractalEffort *effort = &s->task->effort;

    return !effort->full_rdo &&
           effort->pruning <=
               (!s->task->plane && s->task->pic->header.type == FRACTAL_PACKET_KEY) &&
           (a->block.nb_coeffs || b->block.nb_coeffs) &&
           FFABS(a->cost - b->cost) < (a->cost / 16 + CLOSE_BITS * FRACTAL_BIT) >> effort->pruning;
}

void ff_fractal_reconsider(FractalSearch *s, const FractalSite *site, FractalNode *node)
{
    const int kind     = node->whole.block.kind;
    FractalChoice flat = { .block = { .box = site->box } };

    node->whole.block.box = site->box;
    if (!site->pic->header.planes[s->task->plane].intra || kind == FRACTAL_MOTION ||
        kind == FRACTAL_MAP || kind == FRACTAL_PALETTE)
        return;
    flat.block.mean = ff_fractal_source_mean(s, site->box);
    ff_fractal_evaluate(s, site, &flat, FRACTAL_NO_COST);
    if (kind != FRACTAL_LUMA)
        node->whole.cost = FRACTAL_NO_COST;
    try_painted(s, site, node, &flat);
    if (is_close(s, &flat, &node->whole)) {
        ff_fractal_evaluate_fully(s, site, &flat);
        ff_fractal_evaluate_fully(s, site, &node->whole);
    }
    ff_fractal_keep_cheaper(&node->whole, &flat);
    ff_fractal_try_palette(s, site, &node->whole);
}

/** Whether a large box is of one colour in the source, where the faintest ghost would show. */
static int is_blank(FractalSearch *s, FractalBox box)
{
    FractalBlock flat = { .box = box, .mean = *ff_fractal_box_at(s->task->source, box, 0) };

    return ff_fractal_log2_volume(box) >= LOG2_BLANK_AREA &&
           ff_fractal_box_at(s->task->source, box, 0)[(1 << box.log2_w) - 1] == flat.mean &&
           !ff_fractal_prediction_error(s, box, ff_fractal_predict(s, &flat));
}

/** The choices that need no shrunk domain. @return the squared error of the best prediction */
static int64_t choose_plain_block(FractalSearch *s, const FractalSite *site, FractalNode *node,
                                  const FractalNode *parent, FractalChoice *flat)
{
    const FractalTask *task = s->task;
    const int pure          = task->pic->format.pure;
    int64_t error           = FRACTAL_NO_COST, flat_error;

    flat->cost = FRACTAL_NO_COST;
    if (task->pic->header.type == FRACTAL_PACKET_INTER) {
        const FractalMotion *related[3];
        const int count = related_motions(s, site->box, parent, related);

        error = ff_fractal_choose_motion(s, site, &node->whole, related, count);
        if (node->whole.cost >= FRACTAL_SUBSTITUTION_COST)
            error = FRACTAL_NO_COST;
        else if ((node->whole.cost < flat_bits[pure] * FRACTAL_BIT ||
                  (!node->whole.block.nb_coeffs && !pure &&
                   task->effort.motion < FRACTAL_THOROUGH)) &&
                 !(error && is_blank(s, site->box)))
            return error;
    }
    flat->block = (FractalBlock){ .box = site->box, .mean = ff_fractal_source_mean(s, site->box) };
    if (error != FRACTAL_NO_COST &&
        ff_fractal_prediction_error(s, site->box, ff_fractal_predict(s, &flat->block)) >
            error * flat_error_ratio[pure] << !ff_fractal_pruning(s))
        return error;
    flat_error = ff_fractal_evaluate(s, site, flat, node->whole.cost);
    ff_fractal_keep_cheaper(&node->whole, flat);
    if (ff_fractal_is_chroma(task->plane))
        ff_fractal_try_luma(s, site, flat, &node->whole);
    ff_fractal_try_palette(s, site, &node->whole);
    if (node->whole.block.kind != FRACTAL_MOTION || s->has_repeats || !ff_fractal_pruning(s))
        try_painted(s, site, node, flat);
    return FFMIN(error, flat_error);
}

/** Whether half of an inter picture's oblong box was found to be better in smaller parts still. */
static int has_busy_half(const FractalSearch *s, FractalBox box)
{
    if (box.log2_w == box.log2_h || s->has_repeats || !s->task->effort.hasty ||
        s->task->pic->header.type == FRACTAL_PACKET_KEY || s->task->pic->format.pure)
        return 0;
    for (int i = 0; i < 2; i++) {
        const FractalNode *half = ff_fractal_node(s, ff_fractal_part(box, halving(box), i));

        if (half->sb == s->nodes->sb && half->split)
            return 1;
    }
    return 0;
}

/** How many blocks a searched box has. The count stops soon after it has passed most. */
static int count_blocks(const FractalSearch *s, FractalBox box, int most)
{
    const int split = ff_fractal_node(s, box)->split;
    int count       = !split;

    for (int i = 0; split && i < ff_fractal_count_parts(split) && count <= most; i++)
        count += count_blocks(s, ff_fractal_part(box, split, i), most - count);
    return count;
}

/** Whether a searched box is best in so many blocks that one map will hardly replace them. */
static int is_too_busy_to_map(const FractalSearch *s, FractalBox box)
{
    const int most = most_replaced[s->task->pic->header.frames > 1];

    return ff_fractal_pruning(s) && count_blocks(s, box, most) > most;
}

static const FractalNode *search(FractalSearch *s, FractalBox box, const FractalNode *parent)
{
    static const uint8_t order[] = { FRACTAL_SPLIT_Z, FRACTAL_SPLIT_XY, FRACTAL_SPLIT_X,
                                     FRACTAL_SPLIT_Y };
    FractalNode *node            = ff_fractal_node(s, box);
    FractalMap inherited[2 * FRACTAL_NB_SPLITS];
    FractalChoice flat;
    FractalSite site;
    int64_t error;
    int nb_inherited = 0, skips_halves = 0, whole_rate;

    if (node->sb == s->nodes->sb)
        return node;
    node->sb                 = s->nodes->sb;
    node->map.scale          = 0;
    node->copy               = parent ? parent->copy : (FractalCopy){ 0 };
    node->angle              = -1;
    node->may_repeat         = parent && parent->may_repeat;
    node->whole.cost         = FRACTAL_NO_COST;
    node->whole.is_unchecked = 0;
    node->split              = ff_fractal_forced_split(&s->task->pic->header, s->tp, box);
    if (node->split) {
        node->cost = search_parts(s, box, node->split, parent, FRACTAL_NO_COST);
        return node;
    }

    if (ff_fractal_is_static(s, box, &node->whole.block)) {
        node->cost = node->whole.cost = 0;
        return node;
    }

    site = ff_fractal_enter_box(s, box);
    if (has_busy_half(s, box)) {
        node->split = halving(box);
        node->cost  = split_rate(s, &site, node->split);
        node->cost += search_parts(s, box, node->split, parent, FRACTAL_NO_COST);
        return node;
    }
    whole_rate = split_rate(s, &site, FRACTAL_LEAF);
    error      = choose_plain_block(s, &site, node, parent, &flat);
    node->cost = node->whole.cost + whole_rate;
    if (is_good_enough(s, &node->whole, error))
        return node;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(order); i++) {
        int64_t cost;

        if (!may_split(s, box, order[i]) || skips_halves ||
            (order[i] == FRACTAL_SPLIT_Z && is_steady(s, box)))
            continue;
        cost = split_rate(s, &site, order[i]);
        if (order[i] == FRACTAL_SPLIT_XY) {
            /* Where quarters do much worse than the whole, halves will not do better. */
            const int is_moved  = node->whole.block.kind == FRACTAL_MOTION && !s->has_repeats;
            const int64_t limit = node->cost + node->cost / 16 + QUARTERS_MARGIN * FRACTAL_BIT;

            cost += search_parts(s, box, order[i], node, limit - cost);
            skips_halves =
                (cost >= limit || (is_moved && cost > node->cost + node->cost / MOVED_MARGIN)) &&
                ff_fractal_pruning(s);
        } else {
            cost += search_parts(s, box, order[i], node, node->cost - cost);
        }
        if (cost < node->cost) {
            node->cost  = cost;
            node->split = order[i];
        }
        for (int k = 0; k < 2 && s->task->domains.anywhere; k++) {
            const FractalBox from   = ff_fractal_part(box, order[i], k);
            const FractalNode *part = ff_fractal_node(s, from);

            if (part->sb == node->sb && part->map.scale)
                inherited[nb_inherited++] = ff_fractal_extend_map(part->map, from, box);
        }
    }

    /* Maps come last, to start from those of the parts and to know what they must beat. */
    if (s->task->domains.anywhere && flat.cost != FRACTAL_NO_COST && !is_too_busy_to_map(s, box)) {
        FractalChoice mapped;

        ff_fractal_enter_box(s, box);
        node->map = ff_fractal_choose_map(s, &site, &flat, inherited, nb_inherited,
                                          node->cost - whole_rate, &mapped);
        if (mapped.cost + whole_rate < node->cost) {
            node->whole = mapped;
            node->cost  = mapped.cost + whole_rate;
            node->split = FRACTAL_LEAF;
        }
    }
    return node;
}

static int is_substitution(FractalSearch *s, const FractalBlock *b)
{
    const FractalSite site       = ff_fractal_enter_box(s, b->box);
    const FractalPrediction pred = ff_fractal_predict(s, b);

    return ff_fractal_is_substitution(s, &site, b, pred,
                                      ff_fractal_prediction_error(s, b->box, pred));
}

/**
 * Checking a block means quantising it, and few fail. So only the chosen ones are checked, and one
 * that fails is searched again, now with every choice checked.
 */
static void check_leaves(FractalSearch *s, FractalBox box)
{
    const FractalNode *node = ff_fractal_node(s, box);
    FractalBox parts[4];

    if (node->split) {
        for (int i = 0, count = ff_fractal_split_box(parts, box, node->split); i < count; i++)
            if (ff_fractal_is_inside(&s->task->pic->header, s->tp, parts[i]))
                check_leaves(s, parts[i]);
        return;
    }
    if (node->whole.is_unchecked && is_substitution(s, &node->whole.block)) {
        s->nodes->sb++;
        search(s, box, NULL);
    }
    publish(s, box);
}

void ff_fractal_partition(FractalSearch *s, FractalBox sb)
{
    const FractalHeader *h = &s->task->pic->header;

    s->nodes->sb++;
    ff_fractal_motion_cost_reset(s);
    s->is_prepared = 0;
    /* Text on a screen fails too often for that to save time. */
    s->defers_checks = h->type == FRACTAL_PACKET_INTER && !s->has_repeats;
    search(s, sb, NULL);
    if (s->defers_checks) {
        s->defers_checks = 0;
        check_leaves(s, sb);
    }
    s->previewing = 0;
    /* Copies must find what the decoder has where nothing is painted yet. */
    if (h->type == FRACTAL_PACKET_KEY && h->planes[s->task->plane].copies)
        cover_sb(s, sb, 1);
}
