/*
 * Fractal codec: maps whose domains the decoder ranks
 * See doc/format.md, section 13.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_PREDICT_RANKED_H
#define AVCODEC_FRACTAL_RECON_PREDICT_RANKED_H

#include "libavcodec/fractal/recon/recon.h"

/*
 * A domain's address would cost more bits than most maps save. But a domain that resembles a range
 * tends to have like surroundings, and the decoder has painted those above and left of both. It
 * therefore ranks the domains within reach by that border, and a block only names a rank, or asks
 * for the mean of the best few. The domains are all painted, so the map is applied once, in order.
 */

/** A domain's size over its range's, in sixteenths. */
static inline int ff_fractal_ratio_numerator(int ratio)
{
    return ratio == FRACTAL_HALF ? 32 : 16 + ratio;
}

static inline int ff_fractal_has_ranked_maps(const FractalHeader *h)
{
    return h->planes[0].ranked || h->planes[1].ranked || h->planes[2].ranked || h->planes[3].ranked;
}

typedef struct FractalRanking {
    FractalBox box;
    int ratio;
    int16_t *pool;                    ///< FRACTAL_POOL_SIZE samples, which the caller provides
    int x, y;                         ///< its corner in the picture
    uint32_t keys[FRACTAL_MAX_RANKS]; ///< the best first
    int count;
} FractalRanking;

#define FRACTAL_POOL_SIZE (FRACTAL_POOL_STRIDE * FRACTAL_POOL_ROWS)

/** Rank the domains of one ratio for a box, as far as the wanted best. There may be fewer. */
void ff_fractal_rank_domains(FractalRanking *k, const FractalRecon *r, const FractalTilePlane *tp,
                             FractalBox box, int ratio, int wanted);

/** A shrunk domain, at a quarter of its amplitude. */
static inline FractalView ff_fractal_ranked_domain(const FractalRanking *ranking, int rank)
{
    return (FractalView){ ranking->pool + (~ranking->keys[rank] & FRACTAL_OFFSET_MASK),
                          FRACTAL_POOL_STRIDE };
}

/** Where a block's first domain lies, in quarters of a sample. The block must have been painted. */
static inline FractalRect ff_fractal_ranked_rect(const FractalBlock *b)
{
    const int w = 4 << b->box.log2_w, h = 4 << b->box.log2_h;
    const int wider  = w * ff_fractal_ratio_numerator(b->ranked.ratio) / 16 - w;
    const int higher = h * ff_fractal_ratio_numerator(b->ranked.ratio) / 16 - h;

    return (FractalRect){ 4 * b->box.x + b->ranked.bv.x - wider / 2,
                          4 * b->box.y + b->ranked.bv.y - higher / 2, w + wider, h + higher };
}

/** Write what a map predicts to dst, whose stride is the box's width, and fill in its bv. */
void ff_fractal_predict_ranked(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                               const FractalRanking *ranking, FractalRanked *map);

#endif /* AVCODEC_FRACTAL_RECON_PREDICT_RANKED_H */
