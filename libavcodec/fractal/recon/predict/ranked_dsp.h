/*
 * Fractal codec: kernels for ranked maps
 * See doc/format.md, section 13.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_PREDICT_RANKED_DSP_H
#define AVCODEC_FRACTAL_RECON_PREDICT_RANKED_DSP_H

#include <stddef.h>
#include <stdint.h>

#include "libavcodec/fractal/syntax/block.h"

/*
 * A pool holds a shrunk part of the picture, at a quarter of their amplitude, so that neither
 * filters nor differences overflow. A domain is named by the offset of its first sample there.
 */
#define FRACTAL_POOL_STRIDE 128
#define FRACTAL_POOL_ROWS   100
#define FRACTAL_OFFSET_BITS 15
#define FRACTAL_OFFSET_MASK ((1 << FRACTAL_OFFSET_BITS) - 1)

/*
 * A key is a domain's score, above the complement of its offset. The lowest key is the best, and of
 * equal scores the last domain's.
 */
#define FRACTAL_WORST_SCORE ((1 << (32 - FRACTAL_OFFSET_BITS)) - 2)
#define FRACTAL_NO_KEY      UINT32_MAX

#define FRACTAL_TEMPLATE_PAIRS 16
#define FRACTAL_BLEND_STRIDE   48
#define FRACTAL_MILD_PHASES    16

/** The painted samples along a range's top and left, in pairs that lie side by side. */
typedef struct FractalTemplate {
    int pairs;
    int mean_weight; ///< in 1/65536: how much of the squared sum of differences is forgiven
    int offsets[FRACTAL_TEMPLATE_PAIRS]; ///< from a domain's first sample
    int16_t samples[FRACTAL_TEMPLATE_PAIRS][2];
} FractalTemplate;

/** Only the best domain of each bucket is ranked. This spares sorting them all. */
typedef struct FractalBuckets {
    uint32_t keys[4][2][8]; ///< by the row modulo 4, and the column modulo 2 and, halved, modulo 8
} FractalBuckets;

typedef struct FractalRankedDSP {
    /**
     * For each FractalShrink: fill w samples of the pool's rows from first to before end, with a
     * source whose corner is at src. Vector kernels round w up to a multiple of 16.
     */
    void (*shrink[FRACTAL_NB_RATIOS])(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w,
                                      int first, int end);

    /**
     * Score the domains from an offset on, whose column is 2, over some columns and rows.
     * Samples are read as if there were a multiple of 16 columns.
     */
    void (*score)(FractalBuckets *buckets, const int16_t *pool, const FractalTemplate *t,
                  int offset, int columns, int rows);

    /** List the lowest keys in order, at most wanted of them. @return how many there are */
    int (*select)(uint32_t *keys, const FractalBuckets *buckets, int wanted);

    /**
     * Add up domains, each times a weight of at most 32768 / count, in 1/32768. dst has a stride of
     * FRACTAL_BLEND_STRIDE. Vector kernels round w up to a multiple of 16.
     */
    void (*blend)(int16_t *dst, const int16_t *const *domains, int count, int weight, int w, int h);
} FractalRankedDSP;

/** A cubic filter, by tap and phase, in 1/16384. */
extern const int16_t ff_fractal_mild_taps[4][FRACTAL_MILD_PHASES];

void ff_fractal_ranked_dsp_init(FractalRankedDSP *dsp);
void ff_fractal_ranked_dsp_init_avx2(FractalRankedDSP *dsp);
void ff_fractal_ranked_dsp_init_simd128(FractalRankedDSP *dsp);

#endif /* AVCODEC_FRACTAL_RECON_PREDICT_RANKED_DSP_H */
