/*
 * Fractal codec: applying maps to ranges
 * See doc/format.md, section 7.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_MAPS_DOMAIN_H
#define AVCODEC_FRACTAL_RECON_MAPS_DOMAIN_H

#include "libavcodec/fractal/recon/recon.h"

/** Where a block's domain comes from: as src for ff_fractal_fetch_domain(). */
typedef struct FractalDomains {
    const FractalPlane *anywhere;
    const FractalPlane *in_tile; ///< if not NULL, serves domains that lie wholly in the tile
} FractalDomains;

/** What a tile's maps may read of a plane on a level: since version 2, only the tile. */
static inline FractalPlane ff_fractal_domain_pool(const FractalPicture *pic,
                                                  const FractalTilePlane *tp,
                                                  const FractalPlane *plane, int level)
{
    return !pic->tools.tile_domains ? *plane
                                    : ff_fractal_plane_part(plane, tp->x0 >> level, tp->y0 >> level,
                                                            AV_CEIL_RSHIFT(tp->x1, level),
                                                            AV_CEIL_RSHIFT(tp->y1, level));
}

/** Which of the two a map reads. */
const FractalPlane *ff_fractal_domain_plane(FractalDomains src, const FractalTilePlane *tp,
                                            FractalBox box, FractalMap map);

/** Copy w by h samples so that dst[y][x] is what an isometry takes from src. */
void ff_fractal_orient(int16_t *dst, FractalView src, int w, int h, int isometry);

/**
 * Put a block's domain in scratch->volume, oriented and as large as the range is at a level.
 *
 * @param src for a map the level after; for FRACTAL_LUMA the luma plane at the level
 * @return the sum of the samples
 */
int64_t ff_fractal_fetch_domain(const FractalDSP *dsp, FractalScratch *scratch,
                                const FractalFormat *format, const FractalPlane *src,
                                const FractalBlock *block, int level);

/** The factor for FractalDSP.scale(). Chroma is weak beside luma, so its scales are finer. */
static inline int ff_fractal_scale_factor(const FractalBlock *block)
{
    return block->map.scale * (block->kind == FRACTAL_LUMA ? 2 : 4);
}

/** The bias for FractalDSP.scale() that swaps a domain's mean for a range's. */
static inline int ff_fractal_scale_bias(const FractalBlock *block, int64_t sum, int64_t count)
{
    return 64 * block->mean + 32 - ROUNDED_DIV(sum, count) * ff_fractal_scale_factor(block);
}

/**
 * Write the region that a block heads, at a level. Blocks that are less than
 * a sample wide or high there are left alone.
 */
void ff_fractal_map_region(const FractalDSP *dsp, FractalScratch *scratch,
                           const FractalFormat *format, const FractalPlane *dst, FractalDomains src,
                           const FractalTilePlane *tp, const FractalBlock *head, int level);

#endif /* AVCODEC_FRACTAL_RECON_MAPS_DOMAIN_H */
