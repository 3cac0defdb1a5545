/*
 * Fractal codec: maps whose domains the decoder ranks
 * See doc/format.md, section 13.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/neighbours.h"

#include "ranked.h"

#define STRIDE FRACTAL_POOL_STRIDE
#define BORDER 2 ///< rows and columns of the template

#define DOWNWARDS 4  ///< how much lower than its range a domain may lie
#define WAVE_LEAD 24 ///< how far right of a superblock domains may lie in the row above it

#define MEAN_SHARE 52000 ///< in 1/65536: a difference in brightness is easily made up for

/* By FractalShrink, in the picture. */
static const uint8_t supports[FRACTAL_NB_RATIOS]      = { 1, 4, 4, 2 }; ///< what makes one sample
static const uint8_t first_middles[FRACTAL_NB_RATIOS] = { 16, 48, 48,
                                                          32 }; ///< where it lies, in 1/32

/** All that lies above a row and left of a column is painted. */
typedef struct Corner {
    int right, bottom;
} Corner;

static void find_painted(Corner painted[4], const FractalTilePlane *tp, FractalBox box)
{
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int sb_x = box.x & -FRACTAL_SB_SIZE, sb_y = box.y & -FRACTAL_SB_SIZE;

    painted[0] = (Corner){ sb_x + FRACTAL_SB_SIZE + WAVE_LEAD, sb_y };
    painted[1] = (Corner){ box.x + (box.ahead & FRACTAL_ABOVE_RIGHT ? 2 * w : w), box.y };
    painted[2] = (Corner){ box.x, box.y + (box.ahead & FRACTAL_BELOW_LEFT ? 2 * h : h) };
    painted[3] = (Corner){ sb_x, sb_y + FRACTAL_SB_SIZE };
    for (int i = 0; i < 4; i++)
        painted[i] = (Corner){ FFMIN(painted[i].right, tp->x1), FFMIN(painted[i].bottom, tp->y1) };
}

static void add_pair(FractalTemplate *t, const int16_t *src, ptrdiff_t stride, int x, int y)
{
    t->offsets[t->pairs]      = y * STRIDE + x;
    t->samples[t->pairs][0]   = src[y * stride + x] >> 2;
    t->samples[t->pairs++][1] = src[y * stride + x + 1] >> 2;
}

/** Each side gives a few pairs, evenly spread. Those above lie in its two rows by turns. */
static void read_template(FractalTemplate *t, const FractalPlane *canvas, FractalBox box, int most)
{
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int16_t *src = ff_fractal_box_at(canvas, box, 0);

    t->pairs = 0;
    for (int x = 0, step = FFMAX(w / most, 1); x < w; x += step)
        add_pair(t, src, canvas->stride, x & ~1, -1 - t->pairs % 2);
    for (int y = 0, step = FFMAX(h / most, 1); y < h; y += step)
        add_pair(t, src, canvas->stride, -BORDER, y + step / 2);
    av_assert0(t->pairs);
    t->mean_weight = MEAN_SHARE / (2 * t->pairs);
}

/** How many samples of the pool some of the picture make. */
static av_always_inline int shrunk_length(int ratio, int length)
{
    length -= supports[ratio];
    if (length < 0)
        return 0;
    /* Each case divides by a constant. */
    switch (ratio) {
    case FRACTAL_SAME:
        return length + 1;
    case FRACTAL_SIXTEENTH:
        return (16 * length + 15) / 17 + 1;
    case FRACTAL_EIGHTH:
        return (16 * length + 15) / 18 + 1;
    default:
        return length / 2 + 1;
    }
}

/** From the pool's corner to the middle of the domain at an index, in 1/32 of a sample. */
static int to_middle(int ratio, int index, int length)
{
    return (2 * index + length - 1) * ff_fractal_ratio_numerator(ratio) + first_middles[ratio];
}

/** A larger range has more to gain, and so has one where the neighbours found the picture to
 * repeat. */
static int looks_far(const FractalSite *site, int ratio)
{
    int signs = site->box.log2_w + site->box.log2_h >= 6;

    av_assert0(site->left && site->above); // the syntax allows no ranked map on a tile's edge
    signs += ff_fractal_borrows(site->left) + ff_fractal_borrows(site->above);
    return ratio != FRACTAL_HALF && signs >= 2;
}

/** Shrink what is painted of the pool's columns and rows, and score the domains in it. */
static void score_domains(FractalBuckets *buckets, const FractalRanking *k, const FractalRecon *r,
                          const FractalTilePlane *tp, int columns, int rows, int far)
{
    const FractalRankedDSP *dsp = &r->dsp->ranked;
    const int w = 1 << k->box.log2_w, h = 1 << k->box.log2_h;
    FractalTemplate template;
    Corner painted[4];

    find_painted(painted, tp, k->box);
    read_template(&template, r->canvas, k->box, far ? 8 : 4);
    for (int i = 0, done = 0; i < 4; i++) {
        const int width = FFMIN(shrunk_length(k->ratio, painted[i].right - k->x), columns);
        const int end   = FFMIN(shrunk_length(k->ratio, painted[i].bottom - k->y), rows);
        const int first = FFMAX(done - h + 1, BORDER);

        if (end <= done || width < BORDER + w)
            continue;
        dsp->shrink[k->ratio](k->pool, ff_fractal_at(r->canvas, k->x, k->y, 0), r->canvas->stride,
                              width, done, end);
        dsp->score(buckets, k->pool, &template, first * STRIDE + BORDER, width - BORDER - w + 1,
                   end - h + 1 - first);
        done = end;
    }
}

void ff_fractal_rank_domains(FractalRanking *k, const FractalRecon *r, const FractalTilePlane *tp,
                             FractalBox box, int ratio, int wanted)
{
    const FractalSite site = ff_fractal_site(r->pic, tp, box);
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int far = looks_far(&site, ratio), reach = far ? 32 : 16;
    /* So many domains lie to the left of, and above, the one that is concentric with the range. */
    const int left = w + reach - 1, up = h + reach - DOWNWARDS;
    const int x         = box.x + ((16 * w - to_middle(ratio, BORDER + left, w) + 16) >> 5);
    const int y         = box.y + ((16 * h - to_middle(ratio, BORDER + up, h) + 16) >> 5);
    const int numerator = ff_fractal_ratio_numerator(ratio);
    FractalBuckets buckets;

    k->box   = box;
    k->ratio = ratio;
    k->x     = FFMAX(x, tp->x0);
    k->y     = FFMAX(y, tp->y0);
    memset(&buckets, 0xFF, sizeof(buckets));
    /* What the tile's edge cuts off is not made up for on the other side. */
    score_domains(&buckets, k, r, tp,
                  BORDER + ((left + reach) & ~15) + w - 1 - (k->x - x) * 16 / numerator,
                  BORDER + up + DOWNWARDS + h - (k->y - y) * 16 / numerator, far);
    k->count = r->dsp->ranked.select(k->keys, &buckets, wanted);
}

/** From the middle of the range to that of a domain. */
static FractalBlockVector domain_vector(const FractalRanking *k, int rank)
{
    const int offset = ~k->keys[rank] & FRACTAL_OFFSET_MASK;
    const int w = 1 << k->box.log2_w, h = 1 << k->box.log2_h;

    return (FractalBlockVector){
        4 * (k->x - k->box.x) - 2 * w + ((to_middle(k->ratio, offset % STRIDE, w) + 4) >> 3),
        4 * (k->y - k->box.y) - 2 * h + ((to_middle(k->ratio, offset / STRIDE, h) + 4) >> 3),
    };
}

/** The mean of a map's domains, with the row above and the column to the left, at its contrast. */
static void blend_domains(const FractalDSP *dsp, int16_t *dst, const FractalRanking *ranking,
                          const FractalRanked *map, int first)
{
    const int count = FFMIN(1 << map->log2_count, ranking->count);
    const int16_t *domains[1 << FRACTAL_MAX_LOG2_BLEND];

    for (int i = 0; i < count; i++)
        domains[i] = ff_fractal_ranked_domain(ranking, first + i).data - STRIDE - 1;
    dsp->ranked.blend(dst, domains, count,
                      FFMIN((ff_fractal_ranked_contrast(map) << 11) / count, INT16_MAX),
                      (1 << ranking->box.log2_w) + 1, (1 << ranking->box.log2_h) + 1);
}

/**
 * A map's offset is what makes its domains meet the range's border. It follows half of each
 * difference there, around their mean. At full contrast that mean fades towards the far corner, as
 * the domains' own brightness is then a fair guess too.
 */
static void make_offsets(const FractalRecon *r, int16_t *dst, const int16_t *blend, FractalBox box,
                         int fades)
{
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int16_t *src     = ff_fractal_box_at(r->canvas, box, 0);
    const ptrdiff_t stride = r->canvas->stride;
    int16_t above[FRACTAL_SB_SIZE], left[FRACTAL_SB_SIZE];
    int mean = 0;

    for (ptrdiff_t x = 0; x < w; x++)
        mean += above[x] = av_clip_int16(src[x - stride] - 4 * blend[x - FRACTAL_BLEND_STRIDE]);
    for (ptrdiff_t y = 0; y < h; y++)
        mean += left[y] =
            av_clip_int16(src[y * stride - 1] - 4 * blend[y * FRACTAL_BLEND_STRIDE - 1]);
    mean /= w + h;
    for (int x = 0; x < w; x++)
        above[x] = (above[x] + mean) >> 1;
    for (int y = 0; y < h; y++)
        left[y] = (left[y] + mean) >> 1;
    above[w] = left[h] = mean >> fades;
    r->dsp->planar(dst, above, left, box.log2_w, box.log2_h);
}

void ff_fractal_predict_ranked(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                               const FractalRanking *ranking, FractalRanked *map)
{
    const int w = 1 << ranking->box.log2_w, h = 1 << ranking->box.log2_h;
    const int first = FFMIN(map->rank, ranking->count - 1);
    int16_t *blend = scratch->area[0], *offsets = scratch->area[1];

    if (ranking->count) {
        map->bv = domain_vector(ranking, first);
        blend_domains(r->dsp, blend, ranking, map, first);
    } else {
        map->bv = (FractalBlockVector){ 0 };
        memset(blend, 0, (h + 1) * sizeof(int16_t[FRACTAL_BLEND_STRIDE]));
    }
    blend += FRACTAL_BLEND_STRIDE + 1;
    make_offsets(r, offsets, blend, ranking->box, ranking->count && !map->contrast);
    r->dsp->scale(dst, w, blend, FRACTAL_BLEND_STRIDE, w, h, 4 * 64, 0);
    r->dsp->add(dst, w, offsets, w, h, 0);
}
