/*
 * Fractal codec: the samples of an exact picture's tiles
 * See doc/format.md, section 12.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_EXACT_SAMPLES_H
#define AVCODEC_FRACTAL_EXACT_SAMPLES_H

#include "libavcodec/fractal/recon/recon.h"

/** The packed value that is nearest to a sample of a plane. */
static inline int ff_fractal_pack_sample(const FractalPackedPlane *pp, int depth, int sample)
{
    const int value = ((sample - INT16_MIN + (1 << (16 - depth) >> 1)) >> (16 - depth)) - pp->low;

    return av_clip(pp->spacing > 1 ? (value + pp->spacing / 2) / pp->spacing : value, 0,
                   pp->maxval);
}

/** The largest error that a packed sample may have. Alpha is always exact. */
static inline int ff_fractal_tolerance(const FractalHeader *h, const FractalTilePlane *tp)
{
    return tp->plane == 3 ? 0 : h->seq.max_error / tp->samples.spacing;
}

/** x and y count from the tile's corner. An inter picture's domains are frames -1 and -2. */
static inline uint16_t *ff_fractal_packed_at(const FractalPackedPlane *pp, int x, int y, int z)
{
    return pp->data + (z * pp->frame_stride + y * pp->stride + x);
}

/** Make room for some frames, and for some domains before them, all 0. */
int ff_fractal_alloc_samples(FractalPackedPlane *pp, int width, int height, int frames,
                             int domains);

/** Make room for a tile plane's samples, all 0, and fetch the domains of luma's vectors. */
int ff_fractal_prepare_samples(const FractalRecon *r, FractalScratch *scratch, int tile, int plane);

/** Fill the margins that a finished row decides. */
void ff_fractal_finish_sample_row(const FractalPackedPlane *pp, int y, int z);

/**
 * Read what ff_fractal_parse_tile() left of an exact tile.
 *
 * @return 0, AVERROR_INVALIDDATA if it is damaged, or another negative error code
 */
int ff_fractal_read_samples(const FractalRecon *r, FractalScratch *scratch, int index,
                            const uint8_t *data, int size);

#endif /* AVCODEC_FRACTAL_EXACT_SAMPLES_H */
