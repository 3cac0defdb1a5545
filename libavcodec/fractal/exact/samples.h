/*
 * Fractal codec: the samples of an exact picture's tiles, as sample indices
 * See doc/format.md, section 12.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_EXACT_SAMPLES_H
#define AVCODEC_FRACTAL_EXACT_SAMPLES_H

#include "libavcodec/fractal/recon/recon.h"

/** The sample index that is nearest to a plane's sample. */
static inline int ff_fractal_to_sample_index(const FractalSampleIndices *l, int depth, int sample)
{
    const int value = ((sample - INT16_MIN + (1 << (16 - depth) >> 1)) >> (16 - depth)) - l->low;

    return av_clip(l->spacing > 1 ? (value + l->spacing / 2) / l->spacing : value, 0, l->top);
}

/** By how many sample indices a sample may be off. Alpha is always exact. */
static inline int ff_fractal_tolerance(const FractalHeader *h, const FractalTilePlane *tp)
{
    return tp->plane == 3 ? 0 : h->seq.max_error / tp->samples.spacing;
}

/** x and y count from the tile's corner. An inter picture's domains are frames -1 and -2. */
static inline uint16_t *ff_fractal_sample_index_at(const FractalSampleIndices *l, int x, int y,
                                                   int z)
{
    return l->data + (z * l->frame_stride + y * l->stride + x);
}

/** Make room for a tile plane's sample indices, all 0, and fetch the domains of luma's vectors. */
int ff_fractal_prepare_samples(const FractalRecon *r, FractalScratch *scratch, int tile, int plane);

/** Fill the margins that a finished row decides. */
void ff_fractal_finish_sample_row(const FractalSampleIndices *l, int y, int z);

/**
 * Read what ff_fractal_parse_tile() left of an exact tile.
 *
 * @return 0, AVERROR_INVALIDDATA if it is damaged, or another negative error code
 */
int ff_fractal_read_samples(const FractalRecon *r, FractalScratch *scratch, int index,
                            const uint8_t *data, int size);

#endif /* AVCODEC_FRACTAL_EXACT_SAMPLES_H */
