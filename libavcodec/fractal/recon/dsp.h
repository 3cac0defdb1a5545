/*
 * Fractal codec: kernels of the reconstruction
 * See doc/format.md, sections 6 to 9.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_DSP_H
#define AVCODEC_FRACTAL_RECON_DSP_H

#include <stddef.h>
#include <stdint.h>

#include "libavcodec/fractal/port.h"

#include "fit_dsp.h"
#include "layer_dsp.h"
#include "predict/optical_flow.h"
#include "predict/ranked_dsp.h"

#define FRACTAL_TAPS           8 ///< of the interpolation filter
#define FRACTAL_CHROMA_TAPS    4 ///< of that for chroma's motion, since version 2
#define FRACTAL_ANGULAR_PHASES 32
#define FRACTAL_MAX_REACH      16 ///< samples that deblocking changes on one side
#define FRACTAL_RESTORE_PAIRS  12
#define FRACTAL_MAX_LIMIT      ((1 << 14) - 1) ///< of either filter, in samples
#define FRACTAL_DIRECTIONS     8
#define FRACTAL_COHERENCES     3
#define FRACTAL_CONTRASTS      6
#define FRACTAL_NB_CLASSES     (FRACTAL_CONTRASTS * FRACTAL_COHERENCES * FRACTAL_DIRECTIONS)
#define FRACTAL_MAX_CLASSIFY   256 ///< samples of a row in one call

#define FRACTAL_NOISE_SIDE 96   ///< of a table of noise
#define FRACTAL_MAX_GAIN   2047 ///< of that noise; it then has a deviation of 4 samples for each

/** Samples that belong to someone else. */
typedef struct FractalView {
    const int16_t *data;
    ptrdiff_t stride;
} FractalView;

/** Where a moved block comes from. */
typedef struct FractalMove {
    FractalView src;        ///< from the first sample that a tap lies on
    const int16_t *taps[2]; ///< across and down, in 1/32768; NULL where it moves by whole samples
    int nb_taps;            ///< 4 or 8
    FractalView other;      ///< a prediction to average with, unless its data is NULL
} FractalMove;

/** The brightness and the roughness of 4 rows of 16 samples, each without its low 4 bits. */
typedef struct FractalSurface {
    int sum;       ///< of the samples
    int roughness; ///< the sum of the distances from each to the one on its right
} FractalSurface;

/** How to smooth one stretch of a block edge. Side 0 is left or above. */
typedef struct FractalEdge {
    int limit;         ///< a quarter of the step at which smoothing has faded out, below 2^14
    int log2_reach[2]; ///< how many samples may change
    int ramp_limit[2]; ///< a quarter of the largest step that is spread over all of them
} FractalEdge;

/** One class's filter. Weights are in 1/32768. */
typedef struct FractalFilter {
    int16_t pairs[FRACTAL_RESTORE_PAIRS]; ///< of the samples at ff_fractal_restore_offsets
    int16_t aux[3]; ///< of the auxiliary picture: here, left and right, above and below
    int16_t limit;  ///< in 1/32 of the step: differences from the centre are clipped to it
} FractalFilter;

/**
 * Strides count samples. Unless a kernel says otherwise, w and h are powers of
 * two up to 64, and results saturate.
 */
typedef struct FractalDSP {
    /**
     * dst = a * b / 2^15. No sum may leave 32 bits.
     * Rows are a multiple of 4, depth of 2, and columns are 4, 8 or a multiple of 16.
     * dst and b have a stride of columns.
     */
    void (*multiply)(int16_t *dst, const int16_t *a, ptrdiff_t a_stride, const int16_t *b, int rows,
                     int columns, int depth);

    /** dst += residual << shift, up to 15. At least 4x4; the residual has a stride of w. */
    void (*add)(int16_t *dst, ptrdiff_t stride, const int16_t *residual, int w, int h, int shift);

    void (*fill)(int16_t *dst, ptrdiff_t stride, int w, int h, int value);

    /** dst = (a + b + 1) >> 1 */
    void (*average)(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                    const int16_t *b, ptrdiff_t b_stride, int w, int h);

    /** dst = (src * factor + bias) >> 6, for a factor within 9 bits and a bias within 30. */
    void (*scale)(int16_t *dst, ptrdiff_t stride, const int16_t *src, ptrdiff_t src_stride, int w,
                  int h, int factor, int bias);

    int (*sum)(const int16_t *src, ptrdiff_t stride, int w, int h);

    /**
     * Filter with 4 or 8 taps, in 1/128, that lie step apart from src on. h may be any
     * number. At least 8 columns are read and written.
     */
    void (*interpolate)(int16_t *dst, ptrdiff_t stride, const int16_t *src, ptrdiff_t src_stride,
                        ptrdiff_t step, int w, int h, const int16_t *taps, int nb_taps);

    /**
     * Filter across, then down, then average, all in 16 bits. Each product is rounded. Those of the
     * outer taps are added, and cannot overflow; then each of the middle two, with saturation.
     */
    void (*move)(int16_t *dst, ptrdiff_t stride, const FractalMove *move, int w, int h);

    /**
     * One row at half size: the mean of each pair in src and of the pair below
     * samples on. w is rounded up to a multiple of 8.
     */
    void (*halve)(int16_t *dst, const int16_t *src, ptrdiff_t below, int w);

    /**
     * Draw a line out over w by h samples, at least 4x4, with a stride of w. Row y
     * filters the 4 samples from (y + 1) * slope / FRACTAL_ANGULAR_PHASES on by that phase's taps,
     * in 1/128. Up to 16 samples more of the line are read.
     */
    void (*angular)(int16_t *dst, const int16_t *line, int w, int h, int slope,
                    const int16_t (*taps)[4]);

    /**
     * Fill a block of at least 4x4, without gaps between rows, from the row above it and the column
     * to its left. Each has one sample more than the block.
     */
    void (*planar)(int16_t *dst, const int16_t *above, const int16_t *left, int log2_w, int log2_h);

    /** dst, of w by h samples and at least 4x4, from src of h by w. Neither has gaps between rows.
     */
    void (*transpose)(int16_t *dst, const int16_t *src, int w, int h);

    /** Smooth length samples of a vertical [0] or horizontal [1] edge that ends just before pix. */
    void (*deblock[2])(int16_t *pix, ptrdiff_t stride, int length, const FractalEdge *edge);

    /**
     * Class of each 4x4 cell in a row of them. w is a multiple of 16, and
     * classes has room for w / 4 rounded up to 8.
     *
     * @param gain scales gradients, in 1/32768
     */
    void (*classify)(uint8_t *classes, const int16_t *src, ptrdiff_t stride, int w, int gain);

    /**
     * Filter a row of 4x4 cells, each by its class. All planes share the stride,
     * auxiliary picture may be NULL, and w is a multiple of 16. The step counts samples, and is
     * below 2^18.
     */
    void (*restore)(int16_t *dst, const int16_t *src, const int16_t *aux, ptrdiff_t stride, int w,
                    const uint8_t *classes, const FractalFilter *filters, int step);

    /** Measure the first 4 rows. 17 samples of each are read. */
    FractalSurface (*survey)(const int16_t *src, ptrdiff_t stride);

    /**
     * dst = src + noise * gain, over 16x16 samples. The gain goes linearly between those of the
     * corners: top left, top right, bottom left, bottom right. The noise has a stride of
     * FRACTAL_NOISE_SIDE.
     */
    void (*add_noise)(int16_t *dst, ptrdiff_t stride, const int16_t *src, ptrdiff_t src_stride,
                      const int16_t *noise, const int16_t gains[4]);

    /** From samples to w pixels of 8 bits, or of 16 - shift. */
    void (*export8)(uint8_t *dst, const int16_t *src, int w);
    void (*export16)(uint16_t *dst, const int16_t *src, int w, int shift);

    /**
     * From rows of luma, Co and Cg to rows of G, B and R. w is rounded up to a multiple of 16.
     *
     * @param weights as FractalFormat.luma_weights
     */
    void (*to_rgb)(int16_t *const dst[3], const int16_t *const src[3], const int weights[2], int w);

    FractalFitDSP fit;
    FractalFlowDSP flow;
    FractalLayerDSP layer;
    FractalRankedDSP ranked;
} FractalDSP;

/** Half of the filter's diamond, as x and y; the other half mirrors it. */
extern const int8_t ff_fractal_restore_offsets[FRACTAL_RESTORE_PAIRS][2];

/** The sums of squared gradients at which the next contrast class starts. */
extern const int32_t ff_fractal_contrast_steps[FRACTAL_CONTRASTS - 1];

/** The share of a step that each sample takes, in 1/32768, outwards from the edge. */
extern const int16_t ff_fractal_ramps[5][FRACTAL_MAX_REACH];
extern const int16_t ff_fractal_kinks[FRACTAL_MAX_REACH];

/** In 1/32768, how much FractalDSP.planar() leans on a border at each distance, by the block's
 * size.
 */
extern const int16_t ff_fractal_border_weights[3][64];

static inline const int16_t *ff_fractal_border_weight(int log2_w, int log2_h)
{
    return ff_fractal_border_weights[(log2_w + log2_h - 2) >> 2];
}

/** value * weight / 32768, rounded as vector units do it. */
static inline int ff_fractal_mul15(int value, int weight)
{
    return (value * weight + (1 << 14)) >> 15;
}

/** What luma has beside Y. @param weights as FractalFormat.luma_weights */
static inline int ff_fractal_luma_excess(int co, int cg, const int weights[2])
{
    return av_clip_int16(ff_fractal_mul15(co, weights[0] * 2048) +
                         ff_fractal_mul15(cg, weights[1] * 2048));
}

/* Vector kernels leave what does not fill a vector to these. */
void ff_fractal_fill_c(int16_t *dst, ptrdiff_t stride, int w, int h, int value);
void ff_fractal_average_c(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                          const int16_t *b, ptrdiff_t b_stride, int w, int h);
void ff_fractal_scale_c(int16_t *dst, ptrdiff_t stride, const int16_t *src, ptrdiff_t src_stride,
                        int w, int h, int factor, int bias);
void ff_fractal_move_c(int16_t *dst, ptrdiff_t stride, const FractalMove *move, int w, int h);
int ff_fractal_sum_c(const int16_t *src, ptrdiff_t stride, int w, int h);
void ff_fractal_deblock_vertical_c(int16_t *pix, ptrdiff_t stride, int length,
                                   const FractalEdge *edge);
void ff_fractal_deblock_horizontal_c(int16_t *pix, ptrdiff_t stride, int length,
                                     const FractalEdge *edge);
void ff_fractal_export8_c(uint8_t *dst, const int16_t *src, int w);
void ff_fractal_export16_c(uint16_t *dst, const int16_t *src, int w, int shift);

void ff_fractal_dsp_init(FractalDSP *dsp);
void ff_fractal_dsp_init_x86(FractalDSP *dsp);
void ff_fractal_move_init_x86(FractalDSP *dsp);
void ff_fractal_dsp_init_simd128(FractalDSP *dsp);

#endif /* AVCODEC_FRACTAL_RECON_DSP_H */
