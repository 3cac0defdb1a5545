/*
 * Fractal encoder: kernels of the search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_DSP_H
#define AVCODEC_FRACTAL_ENC_DSP_H

#include <stddef.h>
#include <stdint.h>

#define FRACTAL_MATCH_SHIFT      6  ///< matching looks at 10 bits, so that its sums fit in 32
#define FRACTAL_FEATURES         16 ///< bytes that describe a range or a domain
#define FRACTAL_CELL_ERROR_SHIFT 3
#define FRACTAL_LOG2_KNEE        12 ///< where a cell's cost turns from linear to logarithmic

/** Sums over a domain, and of its product with a range. */
typedef struct FractalMatch {
    int64_t sum, squares, product;
} FractalMatch;

/** How far the largest of a cell's errors stands out. */
typedef struct FractalPeak {
    int largest, sum;
} FractalPeak;

/** The cost of a coefficient of t/64 steps, in 1/256 bit: the lesser of dropping and coding it. */
typedef struct FractalRateCurve {
    int factor, shift; ///< t = |coefficient| * factor >> shift; the factor is below 2^15
    int dropped;       ///< its distortion costs t^2 * dropped >> 8
    int base, slope;   ///< coding it costs base + log2(1 + t / 64) * slope * 16
} FractalRateCurve;

#define FRACTAL_PATCH     32   ///< the side of what is scanned at once: 4x4 cells of 8x8 bytes
#define FRACTAL_MAX_ROUGH 2047 ///< the largest difference that FractalEncDSP.satd() sees

/**
 * The best block vector so far for each cell of a patch [0], and for its group of 2x2 cells [1].
 */
typedef struct FractalScan {
    int16_t first[2][16], last[2][16]; ///< the range of horizontal offsets that each may take
    uint16_t best[2][16];              ///< the sum of absolute differences and the rates, saturated
    int16_t x[2][16], y[2][16];
    int row, row_rate;
} FractalScan;

/** Strides count samples, and w and h are powers of two up to 64. */
typedef struct FractalEncDSP {
    /** The sum of squared differences. */
    uint64_t (*sse)(const int16_t *a, ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride,
                    int w, int h);

    /**
     * For each 8x8 cell, with rows of 8 results: a piecewise linear
     * log2(1 + squared error / 2^FRACTAL_LOG2_KNEE), in 1/256 and below 16.
     * Differences saturate, are scaled by gain / 32768, and are clipped to 12 bits.
     */
    void (*cell_costs)(int16_t *costs, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                       ptrdiff_t b_stride, int w, int h, int gain);

    /**
     * A quick 4-tap interpolation at some quarters of a sample right of and below src. At least
     * 8x8; dst has a stride of w.
     */
    void (*sketch)(int16_t *dst, const int16_t *src, ptrdiff_t stride, int w, int h, int quarters_x,
                   int quarters_y);

    /**
     * The squared error of a's 8x8 cell from that interpolation of b. Differences saturate, and are
     * divided by 2^FRACTAL_CELL_ERROR_SHIFT.
     */
    int (*cell_error)(const int16_t *a, ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride,
                      int quarters_x, int quarters_y);

    /**
     * Of the differences between two 8x8 cells, as cell_error() scales them: the largest magnitude
     * of a sum of 2x2, and the sum of all magnitudes.
     */
    FractalPeak (*local_peak)(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                              ptrdiff_t b_stride);

    /**
     * Of the differences from an 8x8 cell to two predictions, scaled likewise: the furthest that a
     * sample lies outside both, and the sum of each sample's lesser magnitude.
     */
    FractalPeak (*outer_peak)(const int16_t *cell, ptrdiff_t stride, const int16_t *a,
                              ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride);

    /**
     * Add weight * (a - b) / 32768 to w by h sums, at least 4x4, that have a stride of w.
     * Differences are clipped to the limit, and sums saturate.
     */
    void (*gather)(int16_t *sums, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                   ptrdiff_t b_stride, int w, int h, int limit, int weight);

    /** dst = (a - b) / 2^shift, with a stride of w. At least 4x4, and the results must fit. */
    void (*subtract)(int16_t *dst, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                     ptrdiff_t b_stride, int w, int h, int shift);

    /** Multiply count values, a multiple of 16, by positive weights in 1/32768. */
    void (*weigh)(int16_t *values, const int16_t *weights, int count);

    /** The sum of count squares, which must fit. count is a multiple of 16. */
    uint32_t (*energy)(const int16_t *coeffs, int count);

    /**
     * The first coefficient in coding order whose magnitude is above a threshold.
     *
     * @return (its diagonal + 1) * 32 + 31 - its column, or 0 if there is none
     */
    int (*find_last)(const int16_t *coeffs, int log2_columns, int count, int threshold);

    /** Add up a rate curve over count coefficients, a multiple of 16. */
    int (*estimate)(const int16_t *coeffs, int count, const FractalRateCurve *curve);

    /**
     * The sum of the magnitudes of the 4x4 Hadamard transforms of a - (b + offset). At least 4x4.
     * Sums and differences saturate, are scaled by gain / 32768, and are clipped to
     * FRACTAL_MAX_ROUGH.
     */
    int (*satd)(const int16_t *a, ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride, int w,
                int h, int offset, int gain);

    /** Compare a patch with the domains at horizontal offsets first to last, which index rates. */
    void (*scan)(FractalScan *scan, const uint8_t *range, const uint8_t *domains, ptrdiff_t stride,
                 int first, int last, const uint16_t *rates);

    /**
     * For a row of 4x4 cells, with the gradients of 10-bit samples between each 2x2 and their
     * neighbours to the left and above: the sums of gx^2 - gy^2, and of gx gy. w is rounded up
     * to 16.
     */
    void (*orient)(int32_t *axial, int32_t *diagonal, const int16_t *src, ptrdiff_t stride, int w);

    /** The lowest and the highest sample in each of a row of 8x8 cells. */
    void (*extremes)(int16_t *low, int16_t *high, const int16_t *src, ptrdiff_t stride, int cells);

    /** Add to the sums. range has a stride of w, and is already shifted by FRACTAL_MATCH_SHIFT. */
    void (*match)(FractalMatch *sums, const int16_t *range, const int16_t *domain, ptrdiff_t stride,
                  int w, int h);

    /** The sum of absolute differences from a query to each of count points, rounded up to 8. */
    void (*distances)(uint32_t *dst, const uint8_t *points, const uint8_t *query, int count);

    /** From w pixels of 8 bits, or of 16 - shift, to samples. */
    void (*import8)(int16_t *dst, const uint8_t *src, int w);
    void (*import16)(int16_t *dst, const uint16_t *src, int w, int shift);

    /** From rows of G, B and R to rows of luma, Co and Cg, in place. See FractalDSP.to_rgb(). */
    void (*from_rgb)(int16_t *const rows[3], const int weights[2], int w);
} FractalEncDSP;

/** For 1, 2 and 3 quarters of a sample, in 1/32768. */
extern const int16_t ff_fractal_sketch_taps[3][4];

/* Vector kernels leave what does not fill a vector to these. */
uint64_t ff_fractal_sse_c(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                          ptrdiff_t b_stride, int w, int h);
void ff_fractal_match_c(FractalMatch *sums, const int16_t *range, const int16_t *domain,
                        ptrdiff_t stride, int w, int h);
void ff_fractal_import8_c(int16_t *dst, const uint8_t *src, int w);
void ff_fractal_import16_c(int16_t *dst, const uint16_t *src, int w, int shift);

void ff_fractal_encdsp_init(FractalEncDSP *dsp);
void ff_fractal_encdsp_init_x86(FractalEncDSP *dsp);
void ff_fractal_encdsp_init_simd128(FractalEncDSP *dsp);

#endif /* AVCODEC_FRACTAL_ENC_DSP_H */
