/*
 * Fractal encoder: deciding the blocks of one tile of one plane
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/write.h"
#include "libavcodec/fractal/recon/predict/base.h"
#include "libavcodec/fractal/recon/maps/completion.h"
#include "libavcodec/fractal/syntax/modes.h"

#include "block_cost.h"
#include "palette.h"
#include "block_matching.h"
#include "maps.h"
#include "motion.h"
#include "partition.h"
#include "pool.h"
#include "residual.h"
#include "tile.h"

#define LEAST_COPIES 4 ///< beside a superblock, for its own for a wide search

/** Of the two deltas around the mean in b->mean, take the one that costs less. */
static void choose_mean(FractalSearch *s, const FractalSite *site, FractalBlock *b, int predicted)
{
    const int64_t unit   = ff_fractal_mean_unit(s->rd.step, b->box);
    const int64_t wanted = (b->mean - predicted) * 256LL;
    const int nearer     = wanted / unit;
    int64_t costs[2];

    for (int i = 0; i < 2; i++) {
        FractalCoder c = { 0 };
        int64_t missed;

        b->mean_delta = av_clip(nearer + i * FFSIGN(wanted), -UINT16_MAX, UINT16_MAX);
        missed        = b->mean - av_clip_int16(predicted + ((b->mean_delta * unit + 128) >> 8));
        code_mean(&c, &s->model->w, site, b);
        costs[i] = c.rate +
                   ff_fractal_mean_error_cost(s, missed * missed << ff_fractal_log2_volume(b->box));
    }
    if (costs[0] <= costs[1])
        b->mean_delta = nearer;
}

/** As the decoder does, but choosing the mean on the way. */
static void paint(FractalSearch *s, const FractalSite *site, FractalBlock *b)
{
    const FractalRecon *recon = s->task->recon;
    const int shift           = ff_fractal_early_residual(recon, s->scratch, s->tp, b);
    int predicted             = 0;

    if (ff_fractal_starts_flat(b->kind) && !b->join) {
        predicted = ff_fractal_predict_mean(recon, s->scratch, s->tp, b->box, shift);
        choose_mean(s, site, b, predicted);
    }
    ff_fractal_paint_block(recon, s->scratch, s->tp, b, predicted, shift);
}

static void quantise(FractalSearch *s, const FractalSite *site, FractalBlock *b,
                     FractalPrediction pred)
{
    ff_fractal_residual(s, site, b, pred, ff_fractal_prediction_error(s, b->box, pred),
                        FRACTAL_COMMIT);
}

static void finish_block(FractalSearch *s, const FractalSite *site, FractalBlock *b)
{
    const FractalRecon *recon = s->task->recon;

    ff_fractal_predict_mapped(recon, s->scratch, s->tp, b);
    if (!site->pic->format.pure)
        quantise(s, site, b, ff_fractal_plane_prediction(recon->canvas, b->box));
    ff_fractal_complete_block(recon, s->scratch, s->tp, b);
}

/** Code what a block's prediction leaves, and put both on the canvas. */
static void code_and_paint(FractalSearch *s, const FractalSite *site, FractalBlock *b)
{
    const FractalRecon *recon = s->task->recon;

    if (ff_fractal_completes_at_once(recon, b)) {
        paint(s, site, b);
        finish_block(s, site, b);
        return;
    }
    if (b->kind == FRACTAL_PALETTE) {
        ff_fractal_draw_block(recon, s->scratch, s->tp, b);
    } else if (b->kind == FRACTAL_MOTION || !site->pic->format.pure) {
        /* A mapped block's coefficients are made again after the sweep; these teach the model. */
        const FractalPrediction pred = ff_fractal_predict(s, b);

        if (b->nb_coeffs || !ff_fractal_pruning(s))
            quantise(s, site, b, pred);
        for (int t = 0; !ff_fractal_starts_flat(b->kind) && t < 1 << b->box.log2_d; t++)
            ff_fractal_copy(recon->dsp, ff_fractal_box_at(recon->canvas, b->box, t),
                            recon->canvas->stride,
                            (FractalView){ pred.data + t * pred.frame_stride, pred.stride },
                            1 << b->box.log2_w, 1 << b->box.log2_h);
    }
    paint(s, site, b);
}

static void commit_block(FractalSearch *s, FractalBox box, FractalNode *node)
{
    const FractalTask *task = s->task;
    const FractalSite site  = ff_fractal_enter_box(s, box);
    FractalBlock *b         = &s->tp->blocks[s->tp->nb_blocks];
    int ret;

    ff_fractal_reconsider(s, &site, node);
    *b = node->whole.block;
    if (b->kind == FRACTAL_MAP)
        ff_fractal_settle_map(&site, &b->map);
    else if (b->kind == FRACTAL_MOTION && !task->plane)
        ff_fractal_settle_motion(s, &site, b);
    else if (b->kind == FRACTAL_COPY)
        ff_fractal_remember_copy(&s->recent, &b->copy);
    b->qindex = s->rd.qindex;
    b->head   = s->tp->nb_blocks++;
    if ((ret = ff_fractal_commit_colours(s, b)) < 0)
        s->error = ret;
    code_and_paint(s, &site, b);
    ff_fractal_grid_fill(&task->pic->grids[task->plane], b);
}

static void commit(FractalSearch *s, FractalBox box)
{
    const FractalHeader *h = &s->task->pic->header;
    FractalNode *node      = ff_fractal_node(s, box);
    FractalBox parts[4];

    if (!ff_fractal_forced_split(h, s->tp, box))
        s->tp->splits[s->tp->nb_splits++] = node->split;
    if (!node->split) {
        commit_block(s, box, node);
        return;
    }
    av_assert0(node->split != FRACTAL_SPLIT_Z || box.log2_d);
    for (int i = 0, count = ff_fractal_split_box(parts, box, node->split); i < count; i++)
        if (ff_fractal_is_inside(h, s->tp, parts[i]))
            commit(s, parts[i]);
}

/** How many of 32 places along a superblock's left and upper sides have a kind of block. */
static int count_beside(const FractalSearch *s, FractalBox sb, int kind)
{
    const FractalGrid *grid = &s->task->pic->grids[s->tp->plane];
    int count               = 0;

    for (int i = 2; i < FRACTAL_SB_SIZE; i += 4) {
        if (sb.x > s->tp->x0 && sb.y + i < s->tp->y1)
            count += has_kind(*ff_fractal_cell(grid, sb.x - 1, sb.y + i, 0), kind);
        if (sb.y > s->tp->y0 && sb.x + i < s->tp->x1)
            count += has_kind(*ff_fractal_cell(grid, sb.x + i, sb.y - 1, 0), kind);
    }
    return count;
}

void ff_fractal_enter_tile(FractalSearch *s, const FractalTask *task, int tile)
{
    s->task  = task;
    s->tile  = tile;
    s->tp    = ff_fractal_tile_plane(task->recon, tile);
    s->model = &task->pic->tiles[tile].models[ff_fractal_is_chroma(task->plane)];
    s->error = s->lag = 0;
    s->colours        = NULL;
    s->repeats        = NULL;
    ff_fractal_enter_plane(s);
}

void ff_fractal_search_sb(FractalSearch *s, int x, int y)
{
    const FractalPicture *pic = s->task->pic;
    const FractalBox sb       = ff_fractal_superblock(&pic->header, x, y);
    const int split = s->tp->nb_splits, block = s->tp->nb_blocks;
    const FractalBlockVectorList recent = s->recent;
    const int copies                    = count_beside(s, sb, FRACTAL_COPY),
              ranked                    = count_beside(s, sb, FRACTAL_RANKED);

    s->known_tolerances = 0;
    s->has_repeats =
        s->repeats && ff_fractal_is_drawn(s->task->content, &pic->format, s->tp->plane, x, y);
    s->repetition = copies + ranked;
    s->expects_copies =
        s->has_repeats || !ff_fractal_pruning(s) || copies + ranked / 4 >= LEAST_COPIES;
    s->previewing = 1;
    ff_fractal_scan_sb(s, sb);
    ff_fractal_partition(s, sb);
    commit(s, sb);
    if (ff_fractal_learns(s->task))
        ff_fractal_learn_sb(s->model, pic, s->tp, sb, split, block, &recent);
    if (s->error >= 0)
        s->error = ff_fractal_sb_done(s->task->progress);
}

void ff_fractal_search_tile(FractalSearch *s)
{
    ff_fractal_clear_tile_plane(s->tp);
    ff_fractal_pool_reset(s);
    s->recent.count = s->tp->palette.count = 0;
    for (int y = s->tp->y0; y < s->tp->y1; y += FRACTAL_SB_SIZE)
        for (int x = s->tp->x0; x < s->tp->x1 && s->error >= 0; x += FRACTAL_SB_SIZE)
            ff_fractal_search_sb(s, x, y);
}

void ff_fractal_repaint_tile(FractalSearch *s)
{
    for (int i = 0; i < s->tp->nb_blocks; i++) {
        FractalBlock *b = &s->tp->blocks[i];
        int64_t sum = 0, count = 0;
        const FractalSite site = ff_fractal_enter_box(s, b->box);

        if (!ff_fractal_starts_flat(b->kind)) {
            code_and_paint(s, &site, b);
            continue;
        }
        for (int k = i; !b->join && (k || !count); k = s->tp->blocks[k].next) {
            const FractalBox box = s->tp->blocks[k].box;

            sum += ff_fractal_source_mean(s, box) * (1LL << ff_fractal_log2_volume(box));
            count += 1 << ff_fractal_log2_volume(box);
        }
        b->mean       = count ? ROUNDED_DIV(sum, count) : 0;
        b->mean_delta = 0;
        paint(s, &site, b);
    }
}

static void review_block(FractalSearch *s, const FractalSite *site, FractalBlock *b)
{
    FractalChoice flat = {
        .block = { .box = b->box, .mean = ff_fractal_source_mean(s, b->box), .head = b->head }
    };
    FractalChoice best;

    ff_fractal_settle_map(site, &b->map);
    ff_fractal_evaluate(s, site, &flat, FRACTAL_NO_COST);
    ff_fractal_choose_map(s, site, &flat, &b->map, 1, flat.cost, &best);
    if (best.cost < flat.cost)
        b->map = best.block.map;
    /* Even if it becomes flat, this leaves later maps about what they will then find. */
    finish_block(s, site, b);
    if (best.cost >= flat.cost) {
        *b        = flat.block;
        b->qindex = s->rd.qindex;
        quantise(s, site, b, ff_fractal_predict(s, b));
    }
}

/** Keep a region's map, or move it to the nearest address if it was a copy that is now gone. */
static void settle_region(const FractalSite *site, FractalBlock *head)
{
    FractalBlock *blocks = site->tp->blocks;

    ff_fractal_settle_map(site, &head->map);
    for (int i = head->next; i; i = blocks[i].next)
        blocks[i].map = ff_fractal_extend_map(head->map, head->box, blocks[i].box);
}

static void complete_tile(FractalSearch *s, int review)
{
    ff_fractal_start_completion(s->task->recon, s->tp);
    for (int i = 0; i < s->tp->nb_blocks; i++) {
        FractalBlock *b = &s->tp->blocks[i];
        FractalSite site;

        if (!ff_fractal_needs_completion(b) || ff_fractal_completes_at_once(s->task->recon, b))
            continue;
        site = ff_fractal_enter_box(s, b->box);
        if (review && !b->join && b->next)
            settle_region(&site, b);
        if (review && b->kind == FRACTAL_MAP && !b->join && !b->next)
            review_block(s, &site, b);
        else
            finish_block(s, &site, b);
    }
}

void ff_fractal_review_tile(FractalSearch *s)
{
    ff_fractal_pool_reset(s);
    complete_tile(s, 1);
}

void ff_fractal_finish_tile(FractalSearch *s)
{
    complete_tile(s, 0);
}
