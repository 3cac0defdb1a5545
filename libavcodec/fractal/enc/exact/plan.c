/*
 * Fractal encoder: the blocks of an exact tile
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/mathematics.h"

#include "cells.h"
#include "plan.h"

#define CELL (1 << FRACTAL_LOG2_EXACT_CELL)

/* Smaller squares cost more in the partition than they save. */
#define MIN_SKIP  16 ///< that is left as its domain has it
#define MIN_BLANK 32 ///< that is of one tone

/** Find the sparsest tones that hold every sample. */
static void choose_tones(FractalTilePlane *tp, const FractalPlane *source, int depth)
{
    FractalTones *l = &tp->tones;
    const int first  = *ff_fractal_at(source, tp->x0, tp->y0, 0), unit = 1 << (16 - depth);
    int least = first, most = first, spacing = 0;

    for (int z = 0; z < source->frames; z++) {
        for (int y = 0; y < l->height; y++) {
            const int16_t *row = ff_fractal_at(source, tp->x0, tp->y0 + y, z);

            for (int x = 0; x < l->width; x++) {
                least = FFMIN(least, row[x]);
                most  = FFMAX(most, row[x]);
                if (spacing != unit && row[x] != first && (!spacing || (row[x] - first) % spacing))
                    spacing = av_gcd(spacing, FFABS(row[x] - first));
            }
        }
    }
    l->low     = (least - INT16_MIN) / unit;
    l->spacing = FFMAX(spacing / unit, 1);
    l->top     = (most - least) / unit / l->spacing;
}

static void load_tones(const FractalTilePlane *tp, const FractalPlane *source, int depth)
{
    const FractalTones *l = &tp->tones;

    for (int z = 0; z < source->frames; z++) {
        for (int y = 0; y < l->height; y++) {
            const int16_t *src = ff_fractal_at(source, tp->x0, tp->y0 + y, z);
            uint16_t *dst      = ff_fractal_tone_at(l, 0, y, z);

            for (int x = 0; x < l->width; x++)
                dst[x] = ff_fractal_to_tone(l, depth, src[x]);
            ff_fractal_finish_tone_row(l, y, z);
        }
    }
}

/** Whether a square is within a tolerance of what lies some way off in memory. */
static int matches(const FractalTones *l, FractalRect r, int z, ptrdiff_t offset, int tolerance)
{
    for (int y = r.y; y < r.y + r.height; y++)
        for (const uint16_t *at = ff_fractal_tone_at(l, r.x, y, z), *end = at + r.width; at < end;
             at++)
            if (FFABS(at[0] - at[offset]) > tolerance)
                return 0;
    return 1;
}

static FractalRect visible_square(const FractalTones *l, int x, int y, int side)
{
    return (FractalRect){ x, y, FFMIN(side, l->width - x), FFMIN(side, l->height - y) };
}

static void mark(const FractalCells *c, FractalRect r, int z, int kind, int coded)
{
    for (int y = r.y; y < r.y + r.height; y += CELL) {
        for (int x = r.x; x < r.x + r.width; x += CELL) {
            FractalCell *cell = ff_fractal_exact_cell(c, x, y, z);

            cell->kind  = kind;
            cell->coded = coded;
        }
    }
}

/**
 * Whether a square is better coded by its patterns than by forecasts: so it is if
 * most of its changes leave a neighbour's tone as it is, or repeat a recent pattern.
 */
static int is_drawn(const FractalCells *c, FractalRect r, int z, uint32_t *seen)
{
    const FractalTones *l = &c->tp->tones;
    const ptrdiff_t up     = l->stride;
    int uneven = 0, known = 0, rough = 0;

    for (int y = r.y; y < r.y + r.height; y++) {
        for (const uint16_t *at = ff_fractal_tone_at(l, r.x, y, z), *end = at + r.width; at < end;
             at++) {
            const int change = FFABS(at[0] - at[-1]) + FFABS(at[0] - at[-up]);
            const uint32_t hash =
                ((at[0] | at[-1] << 10 | at[-up] << 20) * 0x9E3779B1U + (at[-up - 1] | at[1 - up] << 10)) * 0x2C9277B5U;

            if (!change)
                continue;
            uneven++;
            if (change <= 4)
                continue;
            rough++;
            known += seen[hash >> 16] == hash;
            seen[hash >> 16] = hash;
        }
    }
    return uneven * 8 < r.width * r.height || known * 32 > rough + uneven / 8;
}

static int choose_coding(const FractalCells *c, int z)
{
    const FractalHeader *h = &c->enc->pic.header;
    const FractalTones *l = &c->tp->tones;
    const int inter = h->type == FRACTAL_PACKET_INTER, has_domain = inter || z;
    const int plain = inter && !c->tp->plane ? FRACTAL_MOTION : FRACTAL_FLAT;
    const int side  = has_domain ? MIN_SKIP : MIN_BLANK;
    /* Only an inter picture's domains are what the decoder has. Elsewhere errors would add up. */
    const int tolerance = inter ? ff_fractal_tolerance(h, c->tp) : 0;
    uint32_t *seen      = av_calloc(1 << 16, sizeof(*seen));

    if (!seen)
        return AVERROR(ENOMEM);
    for (int y = 0; y < l->height; y += FRACTAL_ROOT) {
        for (int x = 0; x < l->width; x += FRACTAL_ROOT) {
            const FractalRect r = visible_square(l, x, y, FRACTAL_ROOT);
            const int drawn     = l->top < FRACTAL_MAX_COLOURS && is_drawn(c, r, z, seen);

            mark(c, r, z, drawn ? FRACTAL_PALETTE : plain, !drawn);
        }
    }
    av_free(seen);
    for (int y = 0; y < l->height; y += side) {
        for (int x = 0; x < l->width; x += side) {
            const FractalRect r = visible_square(l, x, y, side);

            if (has_domain ? matches(l, r, z, -l->frame_stride, tolerance)
                           : (x || y || !*l->data) && matches(l, r, z, -1, 0))
                mark(c, r, z, plain, 0);
        }
    }
    return 0;
}

static int are_alike(const FractalCell *a, const FractalCell *b)
{
    return a->kind == b->kind && a->coded == b->coded &&
           (a->kind != FRACTAL_MOTION || ff_fractal_same_motion(&a->motion, &b->motion)) &&
           (a->kind != FRACTAL_COPY || ff_fractal_same_shift(a->shift, b->shift));
}

/** @return the cell that all in a box are like, or NULL */
static const FractalCell *common_cell(const FractalCells *c, FractalBox box)
{
    const int x0 = box.x - c->tp->x0, y0 = box.y - c->tp->y0;
    const FractalCell *first = ff_fractal_exact_cell(c, x0, y0, box.z);

    for (int t = 0; t < 1 << box.log2_d; t++)
        for (int y = 0; y < 1 << box.log2_h; y += CELL)
            for (int x = 0; x < 1 << box.log2_w; x += CELL)
                if (!are_alike(first, ff_fractal_exact_cell(c, x0 + x, y0 + y, box.z + t)))
                    return NULL;
    return first;
}

static void add_block(const FractalCells *c, FractalBox box, const FractalCell *cell)
{
    const FractalPicture *pic = &c->enc->pic;
    FractalTilePlane *tp      = c->tp;
    FractalBlock *b           = &tp->blocks[tp->nb_blocks];

    *b = (FractalBlock){
        .box = box, .kind = cell->kind, .activity = cell->coded, .head = tp->nb_blocks++
    };
    if (b->kind == FRACTAL_COPY)
        b->copy = (FractalCopy){ { cell->shift, cell->shift } };
    if (b->kind == FRACTAL_MOTION) {
        const FractalSite site = ff_fractal_site(pic, tp, box);
        FractalMotion candidates[FRACTAL_CANDIDATES];

        b->motion = cell->motion;
        for (int i = ff_fractal_motion_candidates(&site, candidates); i--;)
            if (ff_fractal_same_motion(&candidates[i], &b->motion))
                b->candidate = i;
    }
    ff_fractal_grid_fill(&pic->grids[tp->plane], b);
}

static void grow_tree(const FractalCells *c, FractalBox box)
{
    const FractalHeader *h = &c->enc->pic.header;
    int split              = ff_fractal_forced_split(h, c->tp, box);
    FractalBox parts[4];

    if (!ff_fractal_is_inside(h, c->tp, box))
        return;
    if (!split) {
        const FractalCell *cell = common_cell(c, box);

        split = cell                       ? FRACTAL_LEAF
                : box.log2_d               ? FRACTAL_SPLIT_Z
                : box.log2_w == box.log2_h ? FRACTAL_SPLIT_XY
                : box.log2_w > box.log2_h  ? FRACTAL_SPLIT_X
                                           : FRACTAL_SPLIT_Y;

        c->tp->splits[c->tp->nb_splits++] = split;
        if (cell) {
            add_block(c, box, cell);
            return;
        }
    }
    for (int i = 0, count = ff_fractal_split_box(parts, box, split); i < count; i++)
        grow_tree(c, parts[i]);
}

static void make_blocks(const FractalCells *c)
{
    ff_fractal_clear_tile_plane(c->tp);
    for (int y = c->tp->y0; y < c->tp->y1; y += FRACTAL_ROOT)
        for (int x = c->tp->x0; x < c->tp->x1; x += FRACTAL_ROOT)
            grow_tree(c, ff_fractal_root(&c->enc->pic.header, x, y));
}

static int plan_plane(const FractalCells *c, int tile)
{
    const FractalHeader *h     = &c->enc->pic.header;
    const int plane            = c->tp->plane;
    const FractalPlane *source = &c->enc->source[plane];
    int ret;

    choose_tones(c->tp, source, h->format.depth);
    if (h->type == FRACTAL_PACKET_INTER && !plane) {
        ff_fractal_find_exact_motion(c);
        make_blocks(c);
    }
    if ((ret = ff_fractal_prepare_tones(c->recon, c->scratch, tile, plane)) < 0)
        return ret;
    load_tones(c->tp, source, h->format.depth);
    for (int z = 0; z < h->frames; z++)
        if ((ret = choose_coding(c, z)) < 0)
            return ret;
    if (h->frames == 1 && c->enc->maps && (ret = ff_fractal_find_exact_copies(c)) < 0)
        return ret;
    make_blocks(c);
    return 0;
}

int ff_fractal_plan_exact_tile(const FractalEncoder *enc, const FractalRecon *r,
                               FractalScratch *scratch, int tile)
{
    int ret = 0;

    for (int p = 0; p < enc->pic.nb_planes && ret >= 0; p++) {
        FractalTilePlane *tp = &enc->pic.tiles[tile].planes[p];
        FractalCells c       = { enc, r, scratch, tp };

        c.columns = AV_CEIL_RSHIFT(tp->x1 - tp->x0, FRACTAL_LOG2_EXACT_CELL);
        c.rows    = AV_CEIL_RSHIFT(tp->y1 - tp->y0, FRACTAL_LOG2_EXACT_CELL);
        c.cells   = av_calloc((size_t)c.columns * c.rows, enc->pic.header.frames * sizeof(*c.cells));
        ret       = c.cells ? plan_plane(&c, tile) : AVERROR(ENOMEM);
        av_free(c.cells);
    }
    return ret;
}
