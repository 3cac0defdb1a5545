/*
 * Fractal codec: syntax of a tile, for reading and for writing
 * See doc/format.md, section 5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "coeffs.h"
#include "copies.h"
#include "exact.h"
#include "palette.h"
#include "ranked.h"
#include "texture_map.h"

#define READING (FRACTAL_OP == FRACTAL_READ)

/** A walk through the trees of one tile plane. */
typedef struct Walk {
    FractalCoder *coder;
    FractalWeights *weights;
    const FractalPicture *pic;
    FractalTilePlane *tp;
    int block, split; ///< the next of each
    FractalBlockVectorList recent;

    /* Left empty by a walk that only teaches the weights. */
    const FractalTile *tile;
    FractalIndexPlane index_planes[FRACTAL_MAX_PLANES];
    FractalIndexModel index_model;
    int has_indices; ///< the plane has had some, and so the model is its own

    int64_t *bits; ///< by FractalField, or NULL
    int64_t counted;
} Walk;

/** Put what was coded since the last call down to a field. */
static av_always_inline void account(Walk *k, int field)
{
    if (READING && k->bits) {
        const int64_t now =
            k->coder->position * 8 * FRACTAL_BIT - ff_fractal_log2_q8(k->coder->range);

        k->bits[field] += now - k->counted;
        k->counted = now;
    }
}

static void code_map(Walk *k, const FractalSite *site, FractalBlock *b)
{
    FractalMap candidates[FRACTAL_MAP_CANDIDATES];
    int count;

    b->join = code_join(k->coder, k->weights, site, b->join);
    if (b->join) {
        if (READING) {
            const FractalBlock *other = b->join == FRACTAL_JOIN_LEFT ? site->left : site->above;
            FractalBlock *head        = &k->tp->blocks[other->head];

            b->map     = ff_fractal_extend_map(head->map, head->box, b->box);
            b->head    = other->head;
            b->next    = head->next;
            head->next = k->block;
        }
        return;
    }
    count = ff_fractal_map_candidates(site, candidates);
    code_map_fields(k->coder, k->weights, site, candidates, count, &b->map);
}

static int code_indices(Walk *k, FractalBlock *b)
{
    FractalTilePlane *tp           = k->tp;
    const FractalIndexPlane *plane = &k->index_planes[tp->plane];
    uint16_t *indices = READING ? ff_fractal_add_indices(tp, b) : tp->indices + b->first_coeff;

    if (!indices || (!k->has_indices && ff_fractal_index_model_init(&k->index_model, tp) < 0))
        return AVERROR(ENOMEM);
    k->has_indices = 1;
    for (int y = b->box.y; y < b->box.y + (1 << b->box.log2_h); y++) {
        uint16_t *row = ff_fractal_index_at(plane, tp, b->box.x, y);
        FractalIndexGuide guides[2];

        find_guides(guides, k->pic, k->tile, k->index_planes, tp->plane, b->box.x, y);
        for (int x = 0; x < 1 << b->box.log2_w; x++, indices++)
            *indices = code_index(k->coder, &k->index_model, &tp->palette, row, plane->stride,
                                  guides, x, READING ? 0 : *indices);
    }
    return 0;
}

/** What a block's kind needs to predict it. */
static int code_prediction(Walk *k, const FractalSite *site, FractalBlock *b)
{
    FractalMotion motions[FRACTAL_CANDIDATES];
    FractalBlockVectorList bvs;
    FractalCoder *c   = k->coder;
    FractalWeights *w = k->weights;

    switch (b->kind) {
    case FRACTAL_MAP:
        code_map(k, site, b);
        break;
    case FRACTAL_LUMA:
        b->map.scale = code_luma_scale(c, w, site, b->map.scale);
        break;
    case FRACTAL_MOTION:
        if (k->tp->plane)
            break;
        b->candidate = code_candidate(c, w, site, b->candidate);
        code_motion(c, w, site, motions,
                    ff_fractal_motion_candidates(site, motions, b->candidate + 1), b);
        break;
    case FRACTAL_COPY:
        ff_fractal_bv_candidates(site, &k->recent, &bvs);
        code_copy(c, w, site, &bvs, b);
        ff_fractal_remember_copy(&k->recent, &b->copy);
        if (k->index_planes[k->tp->plane].data)
            ff_fractal_index_plane_note(&k->index_planes[k->tp->plane], k->tp, b);
        break;
    case FRACTAL_RANKED:
        code_ranked(c, w, site, &b->ranked);
        break;
    case FRACTAL_INTRA:
        b->angle = code_angle(c, w, site, b->angle);
        break;
    case FRACTAL_PALETTE:
        return k->tile ? code_indices(k, b) : 0;
    }
    return 0;
}

static int code_block(Walk *k, const FractalSite *site)
{
    FractalTilePlane *tp                          = k->tp;
    FractalCoder *c                               = k->coder;
    FractalWeights *w                             = k->weights;
    FractalBlock *b                               = &tp->blocks[k->block];
    static const uint8_t fields[FRACTAL_NB_KINDS] = {
        [FRACTAL_MAP] = FRACTAL_FIELD_MAP,       [FRACTAL_LUMA] = FRACTAL_FIELD_MAP,
        [FRACTAL_MOTION] = FRACTAL_FIELD_MOTION, [FRACTAL_COPY] = FRACTAL_FIELD_COPY,
        [FRACTAL_INTRA] = FRACTAL_FIELD_INTRA,   [FRACTAL_PALETTE] = FRACTAL_FIELD_PALETTE,
    };
    int ret;

    if (READING)
        *b = (FractalBlock){ .box         = site->box,
                             .head        = k->block,
                             .first_coeff = tp->nb_coeffs,
                             .qindex      = ff_fractal_box_qindex(&k->pic->header, &k->pic->qmap,
                                                                  tp->plane, site->box) };
    b->kind = code_kind(c, w, site, b->kind);
    account(k, FRACTAL_FIELD_KIND);

    if ((ret = code_prediction(k, site, b)) < 0)
        return ret;
    account(k, fields[ff_fractal_reported_kind(b)]);

    if (k->pic->tools.coefficients && b->kind != FRACTAL_PALETTE &&
        code_is_coded(c, w, site, b, b->nb_coeffs > 0)) {
        if (READING && (ret = ff_fractal_reserve_coeffs(tp, max_coeffs(b->box))) < 0)
            return ret;
        b->transform_skip = code_transform_skip(c, w, site, b);
        b->nb_coeffs      = code_coeffs(c, w, site, b, tp->coeffs + b->first_coeff);
        b->activity       = activity_class(b->box, b->nb_coeffs);
        if (READING)
            tp->nb_coeffs += b->nb_coeffs;
    }
    account(k, FRACTAL_FIELD_COEFFS);

    if (has_mean(&k->pic->header, b))
        b->mean_delta = code_mean(c, w, site, b);
    account(k, FRACTAL_FIELD_MEAN);

    if (READING)
        ff_fractal_grid_fill(&k->pic->grids[tp->plane], b);
    k->block++;
    return 0;
}

/** An exact picture's block tells its domain, and whether its samples have residuals. */
static int code_exact_block(Walk *k, const FractalSite *site)
{
    FractalBlock *b = &k->tp->blocks[k->block];

    if (READING)
        *b = (FractalBlock){ .box = site->box, .head = k->block };
    b->kind = code_exact_kind(k->coder, k->weights, site, b->kind);
    account(k, FRACTAL_FIELD_KIND);
    if (b->kind == FRACTAL_COPY) {
        if (!code_repeat(k->coder, k->weights, site, &k->recent, b))
            return AVERROR_INVALIDDATA;
        account(k, FRACTAL_FIELD_COPY);
    } else if (b->kind != FRACTAL_PALETTE) {
        code_prediction(k, site, b);
        account(k, FRACTAL_FIELD_MOTION);
        b->activity = code_is_coded(k->coder, k->weights, site, b, b->activity);
        account(k, FRACTAL_FIELD_KIND);
    }
    if (READING)
        ff_fractal_grid_fill(&k->pic->grids[k->tp->plane], b);
    k->block++;
    return 0;
}

static int code_node(Walk *k, FractalBox box)
{
    const FractalHeader *h = &k->pic->header;
    int split              = ff_fractal_forced_split(h, k->tp, box);
    int ret;

    if (!split) {
        const FractalSite site = ff_fractal_site(k->pic, k->tp, box);
        uint8_t *stored        = &k->tp->splits[k->split++];

        *stored = split = code_split(k->coder, k->weights, &site, READING ? 0 : *stored);
        account(k, FRACTAL_FIELD_PARTITION);
        if (!split)
            return h->seq.format.exact ? code_exact_block(k, &site) : code_block(k, &site);
    }
    for (int i = 0; i < ff_fractal_count_parts(split); i++) {
        const FractalBox part = ff_fractal_part(box, split, i);

        if (ff_fractal_is_inside(h, k->tp, part) && (ret = code_node(k, part)) < 0)
            return ret;
    }
    return 0;
}

static void code_mask_row(FractalCoder *c, FractalWeight (*weights)[2], uint8_t *row,
                          const uint8_t *above, int width)
{
    for (int x = 0; x < width; x++) {
        const int left = x ? row[x - 1] : above[x], corner = above[FFMAX(x - 1, 0)];
        FractalWeight *w =
            weights[((left * 3 + corner) * 3 + above[x]) * 3 + above[FFMIN(x + 1, width - 1)]];

        if (code_bit_at(c, CONTEXT(&w[0]), FRACTAL_ADAPT_MASK, row[x] != left))
            row[x] =
                (left + 1 +
                 code_bit_at(c, CONTEXT(&w[1]), FRACTAL_ADAPT_MASK, row[x] != (left + 1) % 3)) %
                3;
        else
            row[x] = left;
    }
}

static int same_rows(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int w, int h)
{
    for (int y = 0; y < h; y++)
        if (memcmp(a + y * stride, b + y * stride, w) != 0)
            return 0;
    return 1;
}

/**
 * A frame repeats the one before, or else each row repeats the one above or comes
 * sample by sample. No context is taken from the frame before, which may be lost.
 */
static void code_mask(FractalCoder *c, const FractalPicture *pic, const FractalTilePlane *tp)
{
    static const uint8_t opaque_row[FRACTAL_MAX_TILE_SIDE];
    const ptrdiff_t stride = pic->part.width;
    const ptrdiff_t frame  = stride * pic->part.height;
    const ptrdiff_t corner = tp->y0 * stride + tp->x0;
    const int w = tp->x1 - tp->x0, h = tp->y1 - tp->y0;
    const int inter                                 = pic->header.type == FRACTAL_PACKET_INTER;
    FractalWeight samples[FRACTAL_MASK_CONTEXTS][2] = { { 0 } }, repeats[2] = { 0 };

    for (int z = 0; z < pic->header.frames; z++) {
        uint8_t *row          = pic->mask + z * frame + corner;
        const uint8_t *before = z ? row - frame : inter ? pic->past->fields[0]->mask + corner : row;
        const int unchanged =
            (inter || z) && code_bit_at(c, CONTEXT(&repeats[0]), FRACTAL_ADAPT_MASK,
                                        !READING && same_rows(row, before, stride, w, h));

        for (int y = 0; y < h; y++, row += stride) {
            const uint8_t *above = y ? row - stride : opaque_row;

            if (unchanged)
                memcpy(row, before + y * stride, w);
            else if (code_bit_at(c, CONTEXT(&repeats[1]), FRACTAL_ADAPT_MASK,
                                 !READING && !memcmp(row, above, w)))
                memcpy(row, above, w);
            else
                code_mask_row(c, samples, row, above, w);
        }
    }
}

static void code_qmap(Walk *k)
{
    const FractalQMap *qmap = &k->pic->qmap;
    const int shift = k->pic->header.log2_qcell, x0 = k->tp->x0 >> shift, y0 = k->tp->y0 >> shift;

    for (int y = y0; y < AV_CEIL_RSHIFT(k->tp->y1, shift); y++)
        for (int x = x0; x < AV_CEIL_RSHIFT(k->tp->x1, shift); x++) {
            int8_t *at = qmap->offsets + y * qmap->stride + x;

            *at = code_qoffset(k->coder, k->weights, at, x > x0, y > y0 ? qmap->stride : 0, *at);
        }
    account(k, FRACTAL_FIELD_QMAP);
}

static int start_palette(Walk *k)
{
    FractalTilePlane *tp = k->tp;

    if (!k->pic->header.planes[tp->plane].palettes) {
        tp->palette.count = 0;
        return 0;
    }
    if (!code_palette(k->coder, k->weights, &tp->palette))
        return AVERROR_INVALIDDATA;
    account(k, FRACTAL_FIELD_PALETTE);
    k->has_indices = 0;
    return ff_fractal_index_plane_init(&k->index_planes[tp->plane], tp);
}

static int code_tile_plane(Walk *k)
{
    FractalTilePlane *tp = k->tp;
    int ret;

    k->block = k->split = k->recent.count = 0;
    if (READING)
        ff_fractal_clear_tile_plane(tp);
    if (!tp->plane && k->pic->header.log2_qcell)
        code_qmap(k);
    if (k->pic->format.exact)
        code_sample_range(k->coder, &tp->samples, k->pic->format.depth);
    if ((ret = start_palette(k)) < 0)
        return ret;

    for (int y = tp->y0; y < tp->y1; y += FRACTAL_SB_SIZE) {
        for (int x = tp->x0; x < tp->x1; x += FRACTAL_SB_SIZE) {
            if ((ret = code_node(k, ff_fractal_superblock(&k->pic->header, x, y))) < 0)
                return ret;
            if (READING && k->coder->position > k->coder->size + 3)
                return AVERROR_INVALIDDATA;
        }
    }
    tp->nb_blocks = k->block;
    tp->nb_splits = k->split;
    return 0;
}

/** @param bits NULL, or where to count the bits of each FractalField */
static int code_tile(FractalCoder *c, const FractalPicture *pic, FractalTile *tile, int64_t *bits)
{
    Walk k  = { .coder = c, .pic = pic, .tile = tile, .bits = bits };
    int ret = 0;

    tile->coding = code_tile_coding(c, pic, tile->coding);
    if (tile->coding != FRACTAL_AS_PLANES)
        return 0;
    for (int p = 0; p < pic->nb_planes && ret >= 0; p++) {
        k.tp      = &tile->planes[p];
        k.weights = &tile->models[ff_fractal_is_chroma(p)].w;
        ret       = code_tile_plane(&k);
    }
    if (ret >= 0 && pic->format.alpha && !pic->format.exact) {
        code_mask(c, pic, &tile->planes[0]);
        account(&k, FRACTAL_FIELD_MASK);
    }
    if (ret >= 0 && pic->header.texture.max_level) {
        code_texture_map(c, &pic->texture_map, &tile->planes[0], pic->header.texture.max_level);
        account(&k, FRACTAL_FIELD_TEXTURE);
    }

    for (int p = 0; p < pic->nb_planes; p++)
        ff_fractal_index_plane_free(&k.index_planes[p]);
    ff_fractal_index_model_free(&k.index_model);
    return ret;
}
